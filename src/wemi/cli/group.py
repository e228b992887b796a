"""The `wemi` command: finds a subcommand, and turns what stops it into a message and an exit status."""

import gc
import os
import signal
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any, cast

import click

from wemi.cli.messages import messages_on_stderr
from wemi.errors import WemiError
from wemi.text import printable

_COMMANDS = ("build", "serve", "check", "show", "validate", "reason", "assess", "convert")
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in _COMMANDS if find_spec(f"wemi.cli.{name}")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return cast(click.Command, import_module(f"wemi.cli.{cmd_name}").command)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with messages_on_stderr():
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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wemi")
def cli() -> None:
    """Publish ISBD, FRBRer, IFLA LRM, LRMoo and RDA, and check, reason over and convert data that uses them.

    Exit status: 0 done and clean, 1 the data has faults, 2 the job could not be done.

    \b
    Example:
      wemi validate catalogue.ttl
    """


def main() -> None:
    # A request to stop unwinds like Ctrl-C, so temporary files and partial outputs are removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Vocabularies and findings are many small, long-lived objects, which the collector would scan in vain.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="wemi")
    finally:
        # Nor need it scan them on the way out.
        gc.freeze()
