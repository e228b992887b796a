"""What every command has in common."""

import os
import pty
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from scripts.bench.catalogue import write_catalogue
from wemi.parallel import process_count

EXAMPLES = Path(__file__).parents[2] / "examples"
WEMI = [sys.executable, "-m", "wemi"]
COMMANDS = ["build", "diff", "serve", "check", "show", "validate", "fix", "reason", "assess", "convert"]
READERS = {
    "build": ["-o", "out"],
    "check": [],
    "validate": ["-o", "out.json"],
    "fix": ["-o", "out.ttl"],
    "reason": ["-o", "out.ttl"],
    "assess": [],
    "convert": ["--to", "lrmoo", "-o", "out.ttl"],
}
BAD_FILES = {
    "empty": (b"", "no triples"),
    "truncated": (b"@prefix ex: <http://example.org/> .\nex:a ex:b ", "bad.ttl:2"),
    "binary": (bytes(range(256)) * 8, "binary"),
    "web page": (b"<!DOCTYPE html>\n<html><body><h1>404 Not Found</h1></body></html>", "HTML"),
    "missing": (None, "no such file"),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command, run):
    assert f"wemi {command}" in run(command, "--help").output.partition("Example:")[2]


HEAVY = {"numpy", "rdflib", "pyshacl", "owlrl", "pyspark", "sqlglot", "elementpath", "jinja2", "uvicorn"}


def output_and_imports(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *WEMI[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    return done.stdout, imported


def test_help_imports_no_engine():
    output, imported = output_and_imports("--help")
    assert "validate" in output
    assert imported.isdisjoint({"duckdb", *HEAVY})


def test_validating_a_small_file_imports_no_heavy_library():
    output, imported = output_and_imports("validate", Path(__file__).parents[2] / "examples" / "faulty.ttl")
    assert "R3-domain" in output
    assert "duckdb" in imported
    assert imported.isdisjoint(HEAVY)


@pytest.mark.parametrize("kind", BAD_FILES)
@pytest.mark.parametrize("command", READERS)
def test_a_bad_file_is_named_for_what_it_is_and_leaves_nothing(command, kind, run, tmp_path, monkeypatch):
    content, cause = BAD_FILES[kind]
    monkeypatch.chdir(tmp_path)
    if content is not None:
        Path("bad.ttl").write_bytes(content)
    result = run(command, "bad.ttl", *READERS[command])
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert {path.name for path in tmp_path.iterdir()} <= {"bad.ttl"}


@pytest.mark.parametrize("command", ["validate", "reason", "convert"])
def test_paths_may_have_spaces_and_accents(command, run, tmp_path):
    folder = tmp_path / "données d'été [1]"
    folder.mkdir()
    (folder / "un livre.ttl").write_bytes((EXAMPLES / "convert" / "isbd-book.ttl").read_bytes())
    options = ["--to", "rda"] if command == "convert" else []
    assert run(command, folder / "un livre.ttl", *options, "-o", folder / "résultat.ttl").exit_code == 0
    assert (folder / "résultat.ttl").stat().st_size


@pytest.mark.parametrize(
    ("words", "offered"), [("wemi val", "validate"), ("wemi reason --engine du", "duckdb")]
)
def test_the_shell_can_complete(words, offered):
    asked = {"_WEMI_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    done = subprocess.run(WEMI, env=os.environ | asked, capture_output=True, text=True)
    assert done.stdout.split() == [f"plain,{offered}"]


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_asks_for_none(no_color, coloured):
    screen, terminal = pty.openpty()
    command = [*WEMI, "validate", EXAMPLES / "faulty.ttl"]
    with subprocess.Popen(command, stdout=terminal, env=os.environ | {"NO_COLOR": no_color}) as process:
        os.close(terminal)
        shown = os.read(screen, 4096)
        os.close(screen)
        process.kill()
    assert b"violation" in shown
    assert (b"\x1b[" in shown) == coloured


@pytest.mark.parametrize("command", ["validate", "reason", "assess"])
def test_a_closed_pipe_ends_the_job_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*WEMI, command, EXAMPLES / "guardian.ttl"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.fixture
def reasoning(tmp_path):
    """Starts a job on a catalogue, with a scratch folder and an output folder that it must leave empty."""
    write_catalogue(tmp_path / "catalogue.nt", 20_000)
    (tmp_path / "empty").mkdir()
    command = [*WEMI, "reason", tmp_path / "catalogue.nt", "-o", tmp_path / "empty" / "out.nt"]
    environment = os.environ | {"TMPDIR": str(tmp_path / "empty")}
    yield lambda **options: subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, text=True, **options
    )
    assert list((tmp_path / "empty").iterdir()) == []


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_stopped_job_leaves_nothing(stop, reasoning, tmp_path):
    # A shell starts a background job with the signal ignored, and that would be inherited.
    with reasoning(preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)) as job:
        while job.poll() is None and not list((tmp_path / "empty").glob("wemi-*/*")):
            pass
        job.send_signal(stop)
        assert (job.stderr.read(), job.wait()) == ("wemi: interrupted\n", 130)


@pytest.mark.skipif(process_count() < 2, reason="one core has no workers")
@pytest.mark.parametrize(("command", "stop"), [("build", signal.SIGHUP), ("validate", signal.SIGTERM)])
def test_a_stopped_job_leaves_no_worker(command, stop, tmp_path):
    """A build forks its workers, and reading starts new interpreters."""
    if command == "build":
        source = EXAMPLES.parent / "ontology" / "crm.ttl"
    else:
        source = tmp_path / "large.ttl"
        source.write_text("".join(f"<a:s{n}> <a:p> {n} .\n" for n in range(500_000)), "utf-8")
    (empty := tmp_path / "empty").mkdir()
    with subprocess.Popen(
        [*WEMI, command, source, "-o", empty / "out"],
        env=os.environ | {"TMPDIR": str(empty)},
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    ) as job:
        while not (workers := Path(f"/proc/{job.pid}/task/{job.pid}/children").read_bytes().split()):
            assert job.poll() is None
            time.sleep(0.002)
        job.send_signal(stop)
    assert job.returncode == 130
    assert [each for each in workers if Path("/proc", each.decode()).exists()] == []
    assert list(empty.iterdir()) == []


@pytest.mark.parametrize("room", [100_000, 5_000_000])
def test_a_full_disk_is_an_error_that_leaves_nothing(room, reasoning):
    with reasoning(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))) as job:
        message = job.stderr.read()
        assert job.wait() == 2
    assert "too large" in message.lower()
    assert "Traceback" not in message
