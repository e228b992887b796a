"""Notices and progress, on standard error."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from wemi.progress import NOTICES, PHASES
from wemi.text import printable

_QUIET_SECONDS = 1.0


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"wemi: {printable(record.getMessage())}", err=True)


class _Phases(logging.Handler):
    """Prints each phase with the time so far, once a job has shown itself to be a long one."""

    def __init__(self) -> None:
        super().__init__()
        self._start = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= _QUIET_SECONDS:
            click.echo(f"[{elapsed:6.1f} s] {printable(record.getMessage())}", err=True)


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    notices, phases = _Notices(), _Phases()
    NOTICES.addHandler(notices)
    if sys.stderr.isatty():
        PHASES.setLevel(logging.INFO)
        PHASES.addHandler(phases)
    try:
        yield
    finally:
        NOTICES.removeHandler(notices)
        PHASES.removeHandler(phases)
