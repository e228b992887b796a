"""The arguments and options that the data commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, path_type=Path)
# Readers check a path themselves, so the Python functions and the commands give the same message.
SOURCE = click.Path(allow_dash=True, readable=False)


def _parse_contexts(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Path]:
    contexts = {}
    for pair in pairs:
        url, _, file = pair.rpartition("=")
        if not url or not file:
            raise click.BadParameter(f"{pair!r} is not of the form URL=FILE")
        contexts[url] = Path(file)
    return contexts


def _parse_prefixes(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    prefixes: dict[str, str] = {}
    for pair in pairs:
        name, _, namespace = (each.strip() for each in pair.partition("="))
        if not name or not namespace:
            raise click.BadParameter(f"{pair!r} is not of the form NAME=IRI")
        name, namespace = name.removesuffix(":"), namespace.removeprefix("<").removesuffix(">")
        if prefixes.setdefault(name, namespace) != namespace:
            raise click.BadParameter(f"{name} is given two namespaces")
    return prefixes


def prefix_option(command: F) -> F:
    """Add the parameter `prefixes`."""
    return click.option(
        "--prefix",
        "prefixes",
        metavar="NAME=IRI",
        multiple=True,
        callback=_parse_prefixes,
        help="Declare a prefix that a spreadsheet of terms uses.",
    )(command)


def rule_options(*levels: str) -> Callable[[F], F]:
    """Add the parameters `disable` and `severity`, which takes these levels."""

    def parse(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
        changes: dict[str, str] = {}
        for pair in pairs:
            rule, _, level = pair.rpartition("=")
            if not rule or level not in levels:
                *forms, last = (f"RULE={each}" for each in levels)
                raise click.BadParameter(f"{pair!r} is not of the form {', '.join(forms)} or {last}")
            changes.pop(rule, None)
            changes[rule] = level
        return changes

    disable = click.option(
        "--disable", multiple=True, metavar="RULE", help="Switch a rule off. * stands for any text."
    )
    severity = click.option(
        "--severity",
        multiple=True,
        metavar="RULE=LEVEL",
        callback=parse,
        help="Give a rule another severity.",
    )
    return lambda command: disable(severity(command))


def reading_options(command: F) -> F:
    """Add the parameters `input_format`, `contexts` and `skip_bad`."""
    for option in (
        click.option("--skip-bad", is_flag=True, help="Carry on past bad lines and IRIs, and count them."),
        click.option(
            "--context",
            "contexts",
            metavar="URL=FILE",
            multiple=True,
            callback=_parse_contexts,
            help="A local copy of a remote JSON-LD context.",
        ),
        click.option(
            "--input-format",
            metavar="SYNTAX",
            help="turtle, ntriples, nquads, trig, rdfxml or jsonld. [default: found from name and content]",
        ),
    ):
        command = option(command)
    return command


def data_options(command: F) -> F:
    """Add the parameters `data`, `engine` and `memory`, and the reading options."""
    command = reading_options(command)
    for option in (
        click.option("--memory", metavar="SIZE", help="Spill to disk past this much memory, such as 2GB."),
        click.option(
            "--engine",
            type=click.Choice(["auto", "reference", "duckdb", "spark"]),
            default="auto",
            show_default=True,
            help="auto is duckdb, with pySHACL or owlrl for what it cannot compile.",
        ),
        click.argument("data", nargs=-1, required=True, type=SOURCE),
    ):
        command = option(command)
    return command
