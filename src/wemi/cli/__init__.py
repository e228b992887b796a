"""The command line: one thin module for each command."""

__all__ = ["main"]


def main() -> None:
    """Run `wemi`. All is imported in here, so that Ctrl-C during start-up gives no traceback."""
    try:
        from wemi.cli.process import prepared_process

        with prepared_process():
            from wemi.cli.group import cli

            cli(prog_name="wemi", windows_expand_args=False)
    except KeyboardInterrupt:
        import sys
        from contextlib import suppress

        with suppress(OSError):  # the terminal may have gone
            print("wemi: interrupted", file=sys.stderr)
        raise SystemExit(130) from None
