"""The `wemi` command: loads a subcommand, prints its notices, and turns errors into exit statuses."""

import gc
import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, cast

import click

from wemi.errors import WemiError
from wemi.progress import NOTICES, PHASES
from wemi.text import printable

_COMMANDS = ("build", "serve", "check", "show", "validate", "reason", "assess", "convert")
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_QUIET_SECONDS = 1.0


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"wemi: {printable(record.getMessage())}", err=True)


class _PhaseHandler(logging.Handler):
    """Prints each phase with the elapsed time, once the job has run for `_QUIET_SECONDS`."""

    def __init__(self) -> None:
        super().__init__()
        self._start = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= _QUIET_SECONDS:
            click.echo(f"[{elapsed:6.1f} s] {printable(record.getMessage())}", err=True)


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    notices, phases = _NoticeHandler(), _PhaseHandler()
    NOTICES.addHandler(notices)
    if sys.stderr.isatty():
        PHASES.setLevel(logging.INFO)
        PHASES.addHandler(phases)
    try:
        yield
    finally:
        NOTICES.removeHandler(notices)
        PHASES.removeHandler(phases)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return cast(click.Command, import_module(f"wemi.cli.{cmd_name}").command)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _logging_to_stderr():
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes standard output again at exit, and would complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_PIPE_CLOSED)
        except KeyboardInterrupt:
            click.echo("wemi: interrupted", err=True)
            ctx.exit(_INTERRUPTED)
        except (WemiError, OSError) as error:
            click.echo(f"wemi: error: {printable(str(error))}", err=True)
            ctx.exit(WemiError.exit_code)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wemi")
def cli() -> None:
    """Publish ISBD, FRBRer, IFLA LRM, LRMoo and RDA, and check, reason over and convert data that uses them.

    Exit status: 0 done and clean, 1 the data has faults, 2 the job could not be done.

    \b
    Example:
      wemi validate catalogue.ttl
    """


def main() -> None:
    # SIGTERM raises KeyboardInterrupt like Ctrl-C, so temporary files and partial outputs are removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Collect garbage less often: vocabularies and findings are many small, long-lived objects.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="wemi")
    finally:
        # Skip the garbage collection at exit, for the same reason.
        gc.freeze()
