"""The command line: one thin module for each command."""

from wemi.cli.group import main

__all__ = ["main"]
