import io
import os
import pty
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import click
import pytest

import wemi
from wemi import progress
from wemi.cli import progress_bar
from wemi.engines.sql.duckdb import DuckDatabase

FAULTY = Path(__file__).parents[2] / "examples" / "faulty.ttl"
LOGGERS = (progress.PHASES, progress.TOTALS, progress.ADVANCES, progress.STEPS)


def screen(written):
    """The lines that a terminal is left showing."""
    return [line.rpartition("\r\x1b[K")[2] for line in written.replace("\r\n", "\n").split("\n")]


class Terminal(io.StringIO):
    now = 0.0

    def after(self, seconds):
        self.now += seconds
        self.bar.draw()
        return screen(self.getvalue())


@pytest.fixture
def terminal(request):
    shown = Terminal()
    shown.bar = progress_bar.ProgressBar(shown, lambda: shown.now, **getattr(request, "param", {}))
    with progress_bar._listening(shown.bar, *LOGGERS):
        yield shown


def test_a_short_job_writes_nothing(terminal):
    progress.expect(100)
    progress.advance(50)
    terminal.after(0.9)
    terminal.bar.stop()
    assert terminal.getvalue() == ""


def test_the_bar_has_a_rate_and_the_time_left(terminal):
    progress.phase("reading")
    progress.expect(400 * 10**6)
    progress.advance(100 * 10**6)
    assert terminal.after(25) == ["[0:25] reading  [######..................] 25%  4.0 MB/s  1:15 left"]


def test_a_second_pass_never_shows_more_than_the_whole(terminal):
    progress.phase("reading")
    progress.expect(100)
    progress.advance(150)
    assert terminal.after(2) == ["[0:02] reading"]


def test_a_new_phase_has_no_total(terminal):
    progress.expect(10**6)
    progress.phase("reading")
    progress.advance(4000)
    assert terminal.after(2) == ["[0:02] reading  4.0 kB  2.0 kB/s"]


def test_a_long_step_is_shown_until_it_ends(terminal):
    progress.phase("loading")
    with progress.step(lambda: 50.0):
        assert terminal.after(10)[0].endswith("] 50%  5.0%/s  0:10 left")
    with progress.step(lambda: -1.0):
        assert terminal.after(1) == ["[0:11] loading"]


@pytest.mark.parametrize("columns", [1, 20, 45, 60])
def test_the_line_never_wraps(terminal, monkeypatch, columns):
    monkeypatch.setattr(progress_bar, "_columns", lambda terminal: columns)
    progress.expect(100)
    progress.advance(1)
    assert len(terminal.after(5)[0] + "^C") < max(columns, 3)


@pytest.mark.parametrize("terminal", [{"is_typed_in": True}], indirect=True)
def test_typing_is_not_disturbed(terminal):
    progress.phase("reading")
    assert terminal.after(5) == [""]
    progress.expect(0)
    assert terminal.after(1) == ["[0:06] reading"]


def test_a_notice_stands_alone_on_its_line_and_a_result_ends_the_bar(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(progress_bar.stat, "S_ISREG", lambda mode: False)
    with progress_bar._sharing_terminal(terminal.bar):
        terminal.after(2)
        click.echo("half a ", nl=False, err=True)
        terminal.after(1)
        click.echo("notice", err=True)
        assert terminal.after(1) == ["half a notice", "[0:04] working"]
        click.echo("result")
        assert terminal.after(1) == ["half a notice", "result", ""]


def test_a_job_expects_what_it_then_does(tmp_path, caplog):
    with caplog.at_level("DEBUG", "wemi"):
        wemi.reason(FAULTY, output=tmp_path / "out.nt")
    messages = caplog.messages[caplog.messages.index("writing") :]
    records = caplog.records[-len(messages) :]
    totals, advances = (
        sum(each.args[0] for each in records if each.name == name) for name in ("wemi.total", "wemi.advance")
    )
    assert totals == advances == (tmp_path / "out.nt").stat().st_size


def test_duckdb_measures_its_queries_only_for_a_listener(tmp_path, terminal):
    setting = "SELECT current_setting('enable_progress_bar')"
    with closing(DuckDatabase(tmp_path)) as db:
        assert db.rows(setting) == [(True,)]
    progress.STEPS.removeHandler(terminal.bar)
    with closing(DuckDatabase(tmp_path)) as db:
        assert db.rows(setting) == [(False,)]


@pytest.mark.parametrize(
    ("action", "status", "last"),
    [("signal.raise_signal(2)", 130, "wemi: interrupted"), ("raise OSError('full')", 2, "wemi: error: full")],
)
def test_a_real_terminal_is_left_with_only_the_last_words(action, status, last):
    program = f"""
import signal
from wemi.cli import main, progress_bar
from wemi.engines.sql import small_input
signal.signal(2, signal.default_int_handler)  # a background job inherits it ignored
progress_bar._QUIET_SECONDS = 0
def fail(*arguments):
    {action}
small_input.SmallInputEngine = fail
main()
"""
    reader, writer = pty.openpty()
    command, written = [sys.executable, "-c", program, "validate", FAULTY], b""
    with subprocess.Popen(command, stdout=writer, stderr=writer, env=os.environ | {"TERM": "xterm"}) as job:
        os.close(writer)
        with suppress(OSError), os.fdopen(reader, "rb", buffering=0) as shown:
            while block := shown.read(4096):
                written += block
    assert b"[0:0" in written
    assert (job.returncode, screen(written.decode())) == (status, [last, ""])
