"""`wemi reason`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from wemi.cli.options import SOURCE, data_options

if TYPE_CHECKING:
    from wemi.engines.base import EngineName


@click.command("reason")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Where to write, in the syntax of its extension; on Spark, a folder of parts."
    " [default: Turtle on standard output]",
)
@click.option("--vocab", metavar="FILE", multiple=True, type=SOURCE, help="Your own RDFS or OWL vocabulary.")
@click.option(
    "--map", "maps", metavar="NAME", multiple=True, help="Apply a bundled map, such as isbd-to-rda."
)
@click.option("--only-new", is_flag=True, help="Write the inferences without the input.")
@click.option(
    "--schema", is_flag=True, help="Also write what follows about the data's classes and properties."
)
@click.option(
    "--explain",
    metavar="S P O",
    nargs=3,
    help="Show how this triple follows, or say that it does not. Takes IRIs or prefixed names.",
)
@click.option("--all", "show_all", is_flag=True, help="List every contradiction, with all its statements.")
@data_options
def command(
    data: tuple[str, ...],
    output: str | None,
    vocab: tuple[str, ...],
    maps: tuple[str, ...],
    only_new: bool,
    schema: bool,
    explain: tuple[str, str, str] | None,
    show_all: bool,
    engine: "EngineName",
    memory: str | None,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Write the data with all that follows from it under OWL 2 RL and the standards' rules.

    Contradictions go to standard error, with the statements behind them, and the exit status is then 1.

    \b
    Example:
      wemi reason catalogue.ttl -o inferred.nt
      wemi reason catalogue.ttl --explain ex:book lrmoo:R4_embodies ex:text
    """
    from wemi.reasoning.api import reason
    from wemi.reasoning.render import MAX_CONTRADICTIONS, contradictions_text, explanation_text, summary

    if explain and output == "-":
        raise click.UsageError("--explain prints to standard output; give -o a file")
    result = reason(
        data,
        output="-" if output is None and not explain else output,
        vocab=vocab,
        maps=maps,
        only_new=only_new,
        schema=schema,
        explain=explain,
        max_contradictions=None if show_all else MAX_CONTRADICTIONS,
        engine=engine,
        memory=memory,
        input_format=input_format,
        contexts=contexts,
        skip_bad=skip_bad,
    )
    if result.explanation:
        click.echo(explanation_text(result.explanation, result.prefixes))
    if result.contradictions:
        click.echo(contradictions_text(result, every=show_all) + "\n", err=True)
    click.echo(f"wemi: {summary(result)}", err=True)
    click.get_current_context().exit(0 if result.consistent else 1)
