"""`wemi show`."""

import click

from wemi.cli.options import SOURCE


@click.command("show")
@click.argument("words", metavar="TERM", nargs=-1, required=True)
@click.option("--vocab", metavar="FILE", multiple=True, type=SOURCE, help="Look in your own vocabulary too.")
@click.option(
    "--format", "report_format", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@click.option("--all", "show_all", is_flag=True, help="Cut no list short.")
def command(words: tuple[str, ...], vocab: tuple[str, ...], report_format: str, show_all: bool) -> None:
    """Show a term, with its mappings in words.

    TERM is an IRI, a CURIE, a number, an alias or a label in any language. Every term that it names is
    shown, or every value of a list. When there is none, the nearest are offered and the
    exit status is 2.

    \b
    Example:
      wemi show isbd:P1004
      wemi show "title proper"
      wemi show R3
      wemi show Haupttitel
    """
    from wemi.lookup.api import show
    from wemi.lookup.render import as_json, as_text

    lookup = show(" ".join(words), vocab=vocab)
    click.echo(as_json(lookup) if report_format == "json" else as_text(lookup, show_all))
