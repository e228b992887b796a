"""However the command is started or stopped, and whatever goes wrong, there is no traceback."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.rdf.documents import read, saved
from wemi.cli.group import cli
from wemi.rdf.write import serializer

EXAMPLES = Path(__file__).parents[2] / "examples"
WEMI = [sys.executable, "-m", "wemi"]
DATA = '<a:s> <http://www.cidoc-crm.org/cidoc-crm/P3_has_note> "Том\\u009B7m \\u202Ereversed" .\n'

PRINTING = {
    "build": "terms.ttl -o site",
    "diff": "terms.ttl terms.ttl",
    "serve": ". --port 0",
    "check": "terms.ttl",
    "show": "lrmoo:F1",
    "validate": "a.ttl",
    "fix": "a.ttl",
    "reason": "a.ttl",
    "assess": "issue.ttl",
    "convert": "a.ttl --to lrmoo",
}


class Panic(BaseException):
    pass


@pytest.fixture
def fail_with(run, monkeypatch):
    def fail(error):
        def raise_it(*arguments, **options):
            raise error

        monkeypatch.setattr("wemi.reasoning.api.reason", raise_it)
        return run("reason", "a.ttl")

    return fail


@pytest.mark.parametrize("error", [KeyError("x"), RecursionError(), EOFError(), Panic("a\nb"), MemoryError()])
def test_an_unforeseen_error_is_one_line_and_status_2(fail_with, monkeypatch, error):
    monkeypatch.delenv("WEMI_DEBUG", raising=False)
    result = fail_with(error)
    [line] = result.stderr.splitlines()
    assert result.exit_code == 2
    assert line == "wemi: error: out of memory" or (type(error).__name__ in line and "cli/reason.py:" in line)


def test_the_traceback_can_be_asked_for(fail_with, monkeypatch):
    monkeypatch.setenv("WEMI_DEBUG", "1")
    result = fail_with(KeyError("x"))
    assert (result.exit_code, "Traceback" in result.stderr) == (2, True)


@pytest.mark.parametrize("arguments", ["--help", "reason --help", *map(" ".join, PRINTING.items())])
def test_a_result_for_a_closed_standard_output_is_an_error(tmp_path, arguments):
    saved(tmp_path, "a.ttl", DATA.replace("http://www.cidoc", "https://www.cidoc"))
    saved(tmp_path, "index.html", "")
    shutil.copy(EXAMPLES / "releases/binding-1.0.ttl", tmp_path / "terms.ttl")
    shutil.copy(EXAMPLES / "isbdm/magazine-issue.ttl", tmp_path / "issue.ttl")
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "timeout": 200}
    done = subprocess.run([*WEMI, *arguments.split()], preexec_fn=lambda: os.close(1), **options)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert done.stderr.splitlines()[-1].startswith("wemi: error: standard output")


def test_every_command_is_tried_with_a_closed_standard_output():
    assert set(PRINTING) == set(cli.list_commands(None))


def test_a_job_that_writes_a_file_needs_no_standard_stream(tmp_path):
    command = [*WEMI, "reason", saved(tmp_path, "a.ttl", DATA), "-o", tmp_path / "out.nt"]
    assert subprocess.run(command, preexec_fn=lambda: os.closerange(0, 3)).returncode == 0
    assert read(tmp_path / "a.ttl")[0] in read(tmp_path / "out.nt")


@pytest.mark.parametrize(
    ("module", "action"),
    [
        ("wemi.cli.process", "stop()"),
        ("click", "stop()"),
        *((f"wemi.cli.{name}", "stop()") for name in PRINTING),
        ("wemi.cli.reason", "disguise()"),
        ("wemi.cli.reason", "Finalized(); [time.sleep(0.01) for _ in range(2000)]"),
    ],
)
def test_ctrl_c_during_start_up_is_an_interruption(module, action):
    program = f"""
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def stop():
    signal.raise_signal(signal.SIGINT)
def disguise():
    try:
        stop()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None
class Finalized:
    def __del__(self):
        stop()
class Finder:
    def find_spec(self, name, *rest):
        if name == {module!r}:
            {action}
sys.meta_path.insert(0, Finder())
from wemi.cli import main
main()
"""
    done = subprocess.run(
        [sys.executable, "-c", program, "--help"], capture_output=True, text=True, timeout=30
    )
    assert (done.returncode, done.stderr) == (130, "wemi: interrupted\n")


@pytest.mark.parametrize("is_job_stopped", [True, False])
def test_a_signal_during_the_cleanup_leaves_no_scratch_folder(tmp_path, is_job_stopped):
    program = f"""
import signal, sys, tempfile
from wemi.cli.process import prepared_process
from wemi.files import scratch_folder
tempfile.tempdir = {str(tmp_path)!r}
stops = [signal.SIGTERM] * {1 + 2 * is_job_stopped}
sys.addaudithook(lambda event, _: event == "os.remove" and stops and signal.raise_signal(stops.pop()))
try:
    with prepared_process(), scratch_folder() as folder:
        (folder / "a").touch()
        if {is_job_stopped}:
            signal.raise_signal(signal.SIGTERM)
except KeyboardInterrupt:
    print(folder.parent, len(stops))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == (
        f"{tmp_path} {2 * is_job_stopped}\n",
        "",
        [],
    )


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    path = saved(tmp_path, "a.ttl", "<a:b/Том> a <http://www.w3.org/2002/07/owl#Class> .")
    done = subprocess.run(
        [*WEMI, "check", path], env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert "Том" in done.stdout.decode()


@pytest.mark.parametrize("limit", [0, 1 << 20], ids=["streamed", "sorted"])
def test_turtle_on_standard_output_cannot_steer_a_terminal(tmp_path, run, monkeypatch, limit):
    monkeypatch.setattr(serializer, "MAX_PRETTY_SIZE", limit)
    written = run("reason", saved(tmp_path, "a.ttl", DATA)).stdout
    assert '"Том\\u009B7m \\u202Ereversed"' in written
    assert read(tmp_path / "a.ttl")[0] in read(saved(tmp_path, "b.ttl", written))
