"""`wemi build`."""

from pathlib import Path

import click
from click.core import ParameterSource

from wemi.cli.options import SOURCE, prefix_option, reading_options
from wemi.text import counted, printable


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1, type=SOURCE)
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    default="build/site",
    show_default=True,
    help="A new or empty folder, or one that an earlier build made.",
)
@click.option(
    "--base-url", metavar="URL", help="Where the site will stand, for its sitemap and server rules."
)
@click.option(
    "--overlay",
    metavar="FILE",
    multiple=True,
    type=SOURCE,
    help="A publisher's own file, or a folder of them: adds its definitions and translations.",
)
@click.option(
    "--earlier",
    metavar="SOURCE",
    multiple=True,
    type=SOURCE,
    help="An earlier release, to publish with a page of changes; repeat it for more.",
)
@click.option(
    "--language",
    "languages",
    metavar="TAG",
    multiple=True,
    help="Write the pages in this language; repeat it for more, which stand under TAG/. [default: en]",
)
@click.option(
    "--markup/--no-markup",
    default=None,
    help="Render Markdown, rdf:HTML and rdf:XMLLiteral in definitions and notes.",
)
@click.option(
    "--config",
    metavar="FILE",
    type=SOURCE,
    help="Options, and the site's title, logo and colour. [default: a wemi.toml beside the sources]",
)
@prefix_option
@reading_options
def command(
    sources: tuple[str, ...],
    output: Path,
    base_url: str | None,
    overlay: tuple[str, ...],
    earlier: tuple[str, ...],
    languages: tuple[str, ...],
    markup: bool | None,
    config: str | None,
    prefixes: dict[str, str],
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Publish vocabularies as a static site, with a page and four RDF files for every term.

    A SOURCE is an RDFS, OWL or SKOS file, a spreadsheet of terms, an SSSOM table, or a folder of them.
    With none, the bundled standards are published.

    \b
    Example:
      wemi build -o build/site --base-url https://example.org/standards/
    """
    from wemi.site.api import DEFAULT_OUTPUT, build

    is_default = click.get_current_context().get_parameter_source("output") is ParameterSource.DEFAULT
    site = build(
        sources,
        output=DEFAULT_OUTPUT if is_default else output,
        base_url=base_url,
        overlay=overlay,
        earlier=earlier,
        languages=languages,
        markup=markup,
        prefixes=prefixes,
        config=config,
        input_format=input_format,
        contexts=contexts,
        skip_bad=skip_bad,
    )
    parts = [f"{counted(site.terms, 'term')} in {counted(site.sets, 'set')}"] * bool(site.sets)
    parts += [counted(site.tables, "mapping table")] * bool(site.tables)
    click.echo(printable(f"Published {' and '.join(parts)}. Open {site.home}"))
