"""`wemi diff`."""

from pathlib import Path

import click

from wemi.cli.options import SOURCE, prefix_option, reading_options


@click.command("diff")
@click.argument("old", type=SOURCE)
@click.argument("new", type=SOURCE)
@click.option(
    "--format",
    "report_format",
    type=click.Choice(["text", "json", "markdown"]),
    default="text",
    show_default=True,
)
@click.option("--fail-on", type=click.Choice(["breaking"]), help="Exit with 1 if a change is breaking.")
@click.option("--all", "show_all", is_flag=True, help="List like changes one by one, and long texts whole.")
@prefix_option
@reading_options
def command(
    old: str,
    new: str,
    report_format: str,
    fail_on: str | None,
    show_all: bool,
    prefixes: dict[str, str],
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Say what changed between two releases of a vocabulary or a mapping table.

    OLD and NEW are each an RDFS, OWL or SKOS file, a spreadsheet, an SSSOM table, or a folder of them.
    A change is breaking when data that was sound may no longer be.

    \b
    Example:
      wemi diff terms-1.0.ttl terms.ttl --fail-on breaking
    """
    from wemi.comparison.api import diff
    from wemi.comparison.render import as_json, as_markdown, as_text

    comparison = diff(
        old, new, prefixes=prefixes, input_format=input_format, contexts=contexts, skip_bad=skip_bad
    )
    render = as_markdown if report_format == "markdown" else as_text
    click.echo(as_json(comparison) if report_format == "json" else render(comparison, show_all))
    click.get_current_context().exit(1 if fail_on and comparison.breaking else 0)
