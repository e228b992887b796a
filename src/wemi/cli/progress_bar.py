"""Shows on a terminal how far a long job has come. It is imported only when standard error is one."""

import logging
import os
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TextIO, cast

import click

from wemi.progress import ADVANCES, PHASES, STEPS, TOTALS
from wemi.text import printable

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
# A rate that is measured over less time than this would mislead.
_SETTLING_SECONDS = 0.5
_BAR_WIDTH = 24
_ERASE_LINE = "\r\x1b[K"


@contextmanager
def showing_progress(command: str | None) -> Iterator[None]:
    """Draw a bar while the block runs. Where the terminal cannot erase one, print a line for each phase."""
    with ExitStack() as cleanup:
        # The phases of `serve` are its requests. On Windows, click writes to the console past `sys.stderr`.
        if command == "serve" or os.environ.get("TERM") == "dumb" or sys.platform == "win32":
            cleanup.enter_context(_listening(_PhaseLines(), PHASES))
        else:
            bar = ProgressBar(sys.stderr, is_typed_in="-" in sys.argv and os.isatty(0))
            cleanup.enter_context(_sharing_terminal(bar))
            cleanup.callback(bar.stop)
            cleanup.enter_context(_listening(bar, PHASES, TOTALS, ADVANCES, STEPS))
            if command != "build":  # it forks, which it will not do beside a thread
                threading.Thread(target=bar.keep_drawing, daemon=True).start()
        yield


@contextmanager
def _listening(handler: logging.Handler, *loggers: logging.Logger) -> Iterator[None]:
    with ExitStack() as cleanup:
        for logger in loggers:
            cleanup.callback(logger.setLevel, logger.level)
            cleanup.callback(logger.removeHandler, handler)
            logger.setLevel(logging.DEBUG)
            logger.addHandler(handler)
        yield


class _PhaseLines(logging.Handler):
    """Prints each phase with the elapsed time, once the job has run for `_QUIET_SECONDS`."""

    def __init__(self) -> None:
        super().__init__()
        self._start = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= _QUIET_SECONDS:
            click.echo(f"[{elapsed:6.1f} s] {printable(record.getMessage())}", err=True)


@dataclass
class _Work:
    """So much `done` since `start`. A total of 0 is unknown, and an amount without a unit is not shown."""

    start: float
    total: float = 0
    unit: str = "B"
    done: float = 0


class ProgressBar(logging.Handler):
    """One line that is drawn over and over, from the records of `wemi.progress`.

    If the data `is_typed_in`, nothing is drawn until it has all come.
    """

    def __init__(
        self, terminal: TextIO, clock: Callable[[], float] = time.monotonic, *, is_typed_in: bool = False
    ) -> None:
        super().__init__()
        self._terminal, self._clock, self._is_waiting = terminal, clock, is_typed_in
        self._process = os.getpid()
        self._start = clock()
        self._next_drawing = self._start + _QUIET_SECONDS
        self._phase, self._work = "working", _Work(self._start)
        self._step: tuple[Callable[[], float], float] | None = None
        self._is_drawn = self._is_mid_line = False
        self._stopped = threading.Event()
        self._guard = threading.RLock()

    def emit(self, record: logging.LogRecord) -> None:
        if os.getpid() != self._process:
            return
        arguments = cast(tuple[Any, ...], record.args)
        with self._guard:
            now = self._clock()
            if record.name == ADVANCES.name:
                self._work.done += arguments[0]
            elif record.name == TOTALS.name:
                self._work = _Work(now, *arguments)
            elif record.name == STEPS.name:
                self._step = (arguments[0], now) if arguments[0] else None
            else:
                self._phase, self._work = printable(record.getMessage()), _Work(now)
            self._is_waiting &= record.name == PHASES.name
            self.draw()

    def keep_drawing(self) -> None:
        while not self._stopped.wait(_REDRAW_SECONDS):
            self.draw()

    def draw(self) -> None:
        """Draw the line, if that is due."""
        with self._guard:
            now = self._clock()
            if now < self._next_drawing or self._stopped.is_set() or self._is_waiting or self._is_mid_line:
                return
            self._next_drawing = now + _REDRAW_SECONDS / 2
            if _is_in_foreground(self._terminal):
                self._is_drawn = True
                # There is room for the ^C that the terminal adds, since a wrapped line cannot be erased.
                self._write(_ERASE_LINE + self._line(now, max(_columns(self._terminal) - 3, 0)))

    @contextmanager
    def making_room(self, text: str | bytes) -> Iterator[None]:
        """Keep the line erased while the block writes this text to the terminal."""
        with self._guard:
            self._erase()
            self._is_mid_line = text[-1:] not in ("\n", b"\n")
            self._next_drawing = max(self._next_drawing, self._clock() + _REDRAW_SECONDS)
            yield
            self._terminal.flush()

    def stop(self) -> None:
        with self._guard:
            self._stopped.set()
            self._erase()

    def _erase(self) -> None:
        if self._is_drawn:
            self._write(_ERASE_LINE)
            self._is_drawn = False

    def _write(self, text: str) -> None:
        with suppress(OSError):  # the job goes on if its terminal has gone
            self._terminal.write(text)
            self._terminal.flush()

    def _line(self, now: float, width: int) -> str:
        phase, work = self._phase, self._work
        if self._step and now - self._step[1] >= _SETTLING_SECONDS and (percent := self._step[0]()) > 0:
            phase, work = f"{phase}, this step", _Work(self._step[1], 100, "%", min(percent, 99))
        head, seconds = f"[{_duration(now - self._start)}] {phase}", now - work.start
        rate = work.done / seconds if seconds >= _SETTLING_SECONDS else 0
        figures = [f"{_amount(rate, work.unit)}/s"] if rate and work.unit else []
        if not work.total and work.done and phase == "reading":  # other phases read only the standards
            return "  ".join([head, _amount(work.done, work.unit), *figures])[:width]
        if work.done >= work.total:  # there is no total, or more to do than was counted
            return head[:width]
        share = work.done / work.total
        figures += [f"{_duration((work.total - work.done) / rate + 0.5)} left"] if rate else []
        tail = "  ".join([f"{int(share * 100):2}%", *figures])
        cells = min(_BAR_WIDTH, width - len(head) - len(tail) - 5)
        bar = f"[{'#' * int(share * cells):.<{cells}}] " if cells >= 5 else ""
        return f"{head}  {bar}{tail}"[:width]


@contextmanager
def _sharing_terminal(bar: ProgressBar) -> Iterator[None]:
    """Erase the bar for what goes to standard error. End it for results, which a pager may be showing."""

    @contextmanager
    def stopping(text: str | bytes) -> Iterator[None]:
        bar.stop()
        yield

    streams = sys.stdout, sys.stderr
    try:
        if not stat.S_ISREG(os.fstat(1).st_mode):
            sys.stdout = _GuardedStream(sys.stdout, stopping)
        sys.stderr = _GuardedStream(sys.stderr, bar.making_room)
        yield
    finally:
        sys.stdout, sys.stderr = streams


class _GuardedStream:
    """A text or binary stream whose every write runs within `guard`."""

    def __init__(self, stream: Any, guard: Callable[[str | bytes], AbstractContextManager[None]]) -> None:
        self._stream, self._guard = stream, guard

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _GuardedStream(found, self._guard) if name == "buffer" else found

    def write(self, text: str | bytes) -> Any:
        if not text:
            return self._stream.write(text)
        with self._guard(text):
            return self._stream.write(text)

    def writelines(self, lines: Iterable[str | bytes]) -> None:
        for line in lines:
            self.write(line)


def _is_in_foreground(terminal: TextIO) -> bool:
    if sys.platform == "win32":
        return False
    try:
        return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:  # no shell controls jobs on it
        return True


def _columns(terminal: TextIO) -> int:
    with suppress(OSError):
        return os.get_terminal_size(terminal.fileno()).columns or 80
    return 80


def _duration(seconds: float) -> str:
    """
    >>> _duration(7.9), _duration(3725)
    ('0:07', '1:02:05')
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def _amount(number: float, unit: str) -> str:
    """
    >>> _amount(12_345_678, "B"), _amount(999, "B"), _amount(4321.5, "findings"), _amount(2.25, "%")
    ('12.3 MB', '999.0 B', '4,322 findings', '2.2%')
    """
    if unit != "B":
        return f"{number:.1f}%" if unit == "%" else f"{number:,.0f} {unit}"
    power = min((len(str(int(number))) - 1) // 3, 4)
    return f"{number / 1000**power:.1f} {('B', 'kB', 'MB', 'GB', 'TB')[power]}"
