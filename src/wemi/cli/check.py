"""`wemi check`."""

from pathlib import Path

import click

from wemi.cli.options import SOURCE, prefix_option, reading_options, rule_options


@click.command("check")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1, type=SOURCE)
@click.option(
    "--format", "report_format", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@click.option("--all", "show_all", is_flag=True, help="List every note, not the first few of each rule.")
@rule_options("fault", "note", "violation", "warning", "info")
@click.option(
    "--config",
    metavar="FILE",
    type=SOURCE,
    help="Options; the rules are under [check]. [default: a wemi.toml beside the sources]",
)
@prefix_option
@reading_options
def command(
    sources: tuple[str, ...],
    report_format: str,
    show_all: bool,
    disable: tuple[str, ...],
    severity: dict[str, str],
    config: str | None,
    prefixes: dict[str, str],
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Check vocabularies and mapping tables.

    A SOURCE is an RDFS, OWL or SKOS file, a spreadsheet of terms, an SSSOM table, or a folder of them.
    With none, the bundled standards are checked. Exits with 1 on a fault, and with 0 when there are only
    notes.

    \b
    Example:
      wemi check my-terms.ttl my-terms-to-rda.sssom.tsv
      wemi check terms.xlsx --disable orphan-concept --severity missing-translation=fault
    """
    from wemi.checking.api import check
    from wemi.checking.render import as_json, as_text

    report = check(
        sources or None,
        disable=disable,
        severity=severity,
        prefixes=prefixes,
        config=config,
        input_format=input_format,
        contexts=contexts,
        skip_bad=skip_bad,
    )
    click.echo(as_json(report) if report_format == "json" else as_text(report, show_all))
    click.get_current_context().exit(0 if report.clean else 1)
