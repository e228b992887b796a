import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.rdf.documents import DOCUMENTS, saved
from wemi import OutputError
from wemi.rdf.read.input import Input
from wemi.rdf.write.output import atomic_output, check_output_file

WRITE = """
import sys
from wemi.rdf.write.output import atomic_output
with atomic_output(sys.argv[1], ["-"]) as file:
    file.write(b"new" * 9000)
"""


def write(path, inputs=()):
    with atomic_output(path, inputs) as file:
        file.write(b"new")


def test_an_interrupted_output_leaves_the_old_file_and_nothing_else(tmp_path):
    path = saved(tmp_path, "out.ttl", "old")
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


def test_running_out_of_room_leaves_the_old_file_and_nothing_else(tmp_path):
    path = saved(tmp_path, "out.ttl", "old")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    done = subprocess.run([sys.executable, "-B", "-c", limit + WRITE, path], capture_output=True, text=True)
    assert f"OutputError: {path}: cannot be written: file too large" in done.stderr
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
@pytest.mark.parametrize("as_folder", [False, True])
def test_an_input_is_never_replaced(tmp_path, link, as_folder):
    data = saved(tmp_path, "data/a.ttl", DOCUMENTS["ttl"])
    output = tmp_path / "out.ttl" if link else tmp_path / "data/../data/a.ttl"
    if link:
        link(output, data)
    given = data.parent if as_folder else data
    for inputs in ([given], Input(given).paths):
        with pytest.raises(OutputError, match="refusing to replace an input"):
            write(output, inputs)
    assert data.read_bytes() == DOCUMENTS["ttl"].encode()


def test_the_file_on_standard_input_is_an_input(tmp_path):
    path = saved(tmp_path, "a.ttl", "old")
    with path.open() as file:
        done = subprocess.run([sys.executable, "-c", WRITE, path], stdin=file, capture_output=True, text=True)
    assert "refusing to replace an input" in done.stderr
    assert path.read_text() == "old"


def test_a_link_and_a_mode_are_kept(tmp_path):
    real, link = saved(tmp_path, "real.ttl", "old"), tmp_path / "link.ttl"
    real.chmod(0o600)
    link.symlink_to(real)
    write(link)
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(pipe)
        assert reader.read() == b"new"
    assert pipe.is_fifo()


def test_dev_stdout_appends_where_the_shell_appends(tmp_path):
    log = saved(tmp_path, "log", "old")
    with log.open("ab") as file:
        subprocess.run([sys.executable, "-c", WRITE, "/dev/stdout"], stdout=file, check=True)
    assert log.read_text() == "old" + "new" * 9000


@pytest.mark.parametrize(
    ("name", "cause"), [("", "is a folder"), ("new/", "is a folder"), ("no/out.ttl", "does not exist")]
)
def test_an_impossible_output_fails_early(tmp_path, name, cause):
    with pytest.raises(OutputError, match=cause):
        check_output_file(f"{tmp_path}/{name}")
