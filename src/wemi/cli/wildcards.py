"""Expands `*`, `?` and `~` in the arguments that are paths, since the shells of Windows do not.

click's own expansion would take any argument for a path: `--disable "R*"` would become README.md.
"""

import os
from collections.abc import Iterable, Iterator
from itertools import islice

import click

from wemi.cli.options import SOURCE


def expanded_arguments(command: click.Command, arguments: Iterable[str]) -> Iterator[str]:
    """The arguments of a subcommand. An option that may be repeated is repeated for each match."""
    options = {
        name: each
        for each in command.params
        if isinstance(each, click.Option) and not each.is_flag
        for name in each.opts
    }
    positional = next((each for each in command.params if isinstance(each, click.Argument)), None)
    rest = iter(arguments)
    for argument in rest:
        name, equals, attached = argument.partition("=")
        if argument == "--":
            yield argument
            yield from (path for each in rest for path in _paths(each, positional))
        elif not argument.startswith("-"):
            yield from _paths(argument, positional)
        elif option := options.get(name):
            values = [attached] if equals else list(islice(rest, option.nargs))
            for each in _paths(values[0], option) if values else ():
                yield from (name, each, *values[1:])
            if not values:
                yield name  # click reports it
        else:
            yield argument


def _paths(value: str, parameter: click.Parameter | None) -> list[str]:
    if parameter is None or not isinstance(parameter.type, click.Path):
        return [value]
    if value.startswith(("~/", f"~{os.sep}")) and not os.path.lexists("~"):
        value = os.path.expanduser(value)  # noqa: PTH111  (a Path would drop a final slash)
    takes_several = parameter.type is SOURCE and (parameter.multiple or isinstance(parameter, click.Argument))
    if not takes_several or ("*" not in value and "?" not in value):
        return [value]
    from wemi.files import matching_paths

    return [f".{os.sep}{each}" if each.startswith("-") else each for each in matching_paths(value)]
