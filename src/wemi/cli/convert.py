"""`wemi convert`."""

from pathlib import Path

import click

from wemi.cli.options import FILE, data_options
from wemi.engines.base import EngineName


@click.command("convert")
@data_options
@click.option(
    "--to", required=True, metavar="rda|rdau|frbrer|lrmer|lrmoo", help="The standard to convert to."
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    default="-",
    help="Its extension gives the syntax; on Spark, a folder of parts. [default: Turtle]",
)
@click.option("--report", type=FILE, help="Write the account of every statement as JSON.")
@click.option(
    "--assume",
    metavar="FILE",
    multiple=True,
    help="Settle `>` rows by an SSSOM or Turtle file, or by the shipped `published-books`.",
)
@click.option(
    "--containers", is_flag=True, help="Make each F18 Serial Work an F56 Container (LRMoo 1.2 draft)."
)
def command(
    data: tuple[str, ...],
    to: str,
    output: str,
    report: Path | None,
    assume: tuple[str, ...],
    containers: bool,
    engine: EngineName,
    memory: str | None,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Move data to another standard.

    A statement that is not converted stays in the output as it was, and a summary says why.

    \b
    Routes:
      ISBD               to rdau, rda, frbrer, lrmer, lrmoo
      RDA                to rdau, lrmer, lrmoo
      ISBDM              to lrmer, lrmoo
      FRBRer             to lrmer, lrmoo
      FRBR Core          to lrmer, lrmoo
      LRMer              to lrmoo
      FRBRoo             to lrmoo
      CIDOC CRM 5 and 6  to lrmoo

    \b
    Example:
      wemi convert catalogue.ttl --to rda --assume published-books -o rda.ttl --report account.json
    """
    from wemi.conversion.api import convert
    from wemi.conversion.render import render_summary

    conversion = convert(
        data,
        to=to,
        output=output,
        report=report,
        assume=assume,
        containers=containers,
        engine=engine,
        memory=memory,
        input_format=input_format,
        contexts=contexts,
        skip_bad=skip_bad,
    )
    click.echo(render_summary(conversion), err=True)
