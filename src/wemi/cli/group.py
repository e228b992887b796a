"""The `wemi` command: loads a subcommand, prints its notices, and turns errors into exit statuses."""

import errno
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, cast

import click

from wemi.cli.process import was_interrupted
from wemi.errors import WemiError
from wemi.progress import NOTICES
from wemi.text import printable

_COMMANDS = ("build", "diff", "serve", "check", "show", "validate", "fix", "reason", "assess", "convert")
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"wemi: {printable(record.getMessage())}", err=True)


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    NOTICES.addHandler(notices := _NoticeHandler())
    try:
        yield
    finally:
        NOTICES.removeHandler(notices)


@contextmanager
def _errors_as_exit_statuses() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except (click.ClickException, click.Abort, click.exceptions.Exit, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        status, message = _outcome(error)
        if message:
            with suppress(OSError):
                click.echo(f"wemi: {printable(message)}", err=True)
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                # Python flushes it again at exit, and would complain.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise click.exceptions.Exit(status) from None


def _outcome(error: BaseException) -> tuple[int, str]:
    """The exit status and the message. The status is never 1, which says that the data has faults."""
    if isinstance(error, KeyboardInterrupt) or was_interrupted():
        return _INTERRUPTED, "interrupted"
    from wemi.files import is_closed_pipe

    if is_closed_pipe(error):
        return _PIPE_CLOSED, ""
    if isinstance(error, OSError) and error.errno == errno.EBADF:
        message = "standard output is closed"
    elif isinstance(error, WemiError | OSError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "out of memory"
    else:
        message = _unforeseen(error)
    return WemiError.exit_code, f"error: {message}"


def _unforeseen(error: BaseException) -> str:
    import traceback

    if os.environ.get("WEMI_DEBUG"):
        return "".join(traceback.format_exception(error)).rstrip()
    package = Path(__file__).parents[1]
    frames = traceback.extract_tb(error.__traceback__)
    last = [each for each in frames if Path(each.filename).is_relative_to(package)][-1]
    place = f"{Path(last.filename).relative_to(package).as_posix()}:{last.lineno}"
    cause = ": ".join([type(error).__name__, *str(error).strip()[:300].splitlines()[:1]])
    return f"an unforeseen fault in wemi ({cause}, at {place}); please report it. WEMI_DEBUG=1 shows more"


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return cast(click.Command, import_module(f"wemi.cli.{cmd_name}").command)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        from wemi.cli.wildcards import expanded_arguments

        name, command, rest = super().resolve_command(ctx, args)
        return name, command, list(expanded_arguments(command, rest)) if command else rest

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _errors_as_exit_statuses():  # --help and --version print from here
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_as_exit_statuses(), _logging_to_stderr():
            return super().invoke(ctx)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wemi")
@click.pass_context
def cli(ctx: click.Context) -> None:
    """Publish ISBD, FRBRer, IFLA LRM, LRMoo and RDA, and check, reason over and convert data that uses them.

    Exit status: 0 done and clean, 1 the data has faults, 2 the job could not be done.

    \b
    Example:
      wemi validate catalogue.ttl
    """
    if sys.stderr.isatty():
        from wemi.cli.progress_bar import showing_progress

        ctx.with_resource(showing_progress(ctx.invoked_subcommand))
