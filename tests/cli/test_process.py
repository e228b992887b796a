"""However the command is started or stopped, and whatever goes wrong, there is no traceback."""

import os
import subprocess
import sys

import pytest

from tests.rdf.documents import read, saved
from wemi.rdf.write import serializer

WEMI = [sys.executable, "-m", "wemi"]
DATA = '<a:s> <http://www.cidoc-crm.org/cidoc-crm/P3_has_note> "Том\\u009B7m \\u202Ereversed" .\n'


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


@pytest.mark.parametrize("arguments", [["--help"], ["reason", "--help"], ["reason", "a.ttl"]])
def test_a_result_for_a_closed_standard_output_is_an_error(tmp_path, arguments):
    saved(tmp_path, "a.ttl", DATA)
    done = subprocess.run(
        [*WEMI, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: os.close(1)
    )
    [line] = done.stderr.splitlines()
    assert (done.returncode, line.startswith("wemi: error: standard output")) == (2, True)


def test_a_job_that_writes_a_file_needs_no_standard_stream(tmp_path):
    command = [*WEMI, "reason", saved(tmp_path, "a.ttl", DATA), "-o", tmp_path / "out.nt"]
    assert subprocess.run(command, preexec_fn=lambda: os.closerange(0, 3)).returncode == 0
    assert read(tmp_path / "a.ttl")[0] in read(tmp_path / "out.nt")


@pytest.mark.parametrize(
    ("module", "action"),
    [
        ("wemi.cli.process", "stop()"),
        ("click", "stop()"),
        ("wemi.cli.reason", "stop()"),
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
