"""`wemi fix`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wemi.cli.options import FILE, SOURCE, data_options

if TYPE_CHECKING:
    from wemi.engines.base import EngineName


@click.command()
@click.option("--diff", is_flag=True, help="Show the mends as a diff, and write nothing. [default]")
@click.option("--in-place", is_flag=True, help="Mend the files themselves.")
@click.option("-o", "--output", type=FILE, help="Write the mended data here, or to - for standard output.")
@click.option("--unsafe", is_flag=True, help="Also make the mends that assert or drop something.")
@click.option("--only", multiple=True, metavar="RULE", help="Mend only this rule. * stands for any text.")
@click.option("--vocab", multiple=True, type=SOURCE, metavar="FILE", help="Your own classes and properties.")
@data_options
def command(
    data: tuple[str, ...],
    diff: bool,
    in_place: bool,
    output: Path | None,
    unsafe: bool,
    only: tuple[str, ...],
    vocab: tuple[str, ...],
    engine: "EngineName",
    memory: str | None,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Mend the findings in DATA that have one certain mend.

    Only the mended terms change: comments, order and layout stay. DATA is files, folders, or - for standard
    input. Exit status: 0 no violation is left after the mends, 1 some are, 2 the job could not be done.

    \b
    Example:
      wemi fix catalogue.ttl
      wemi fix export/ --in-place --only 'spelling-*'
    """
    from wemi.fixing.api import fix
    from wemi.fixing.render import render_text
    from wemi.rdf.write.output import is_stream

    shows_diff = diff or not (in_place or output)
    report = fix(
        data,
        output=output,
        in_place=in_place,
        diff="-" if shows_diff else None,
        unsafe=unsafe,
        only=only,
        vocab=vocab,
        engine=engine,
        memory=memory,
        input_format=input_format,
        contexts=contexts,
        skip_bad=skip_bad,
    )
    click.echo(render_text(report), nl=False, err=shows_diff or bool(output and is_stream(output)))
    sys.exit(0 if report.conforms else 1)
