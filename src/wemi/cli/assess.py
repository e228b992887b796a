"""`wemi assess`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wemi.cli.options import data_options

if TYPE_CHECKING:
    from wemi.engines.base import EngineName


@click.command("assess")
@click.option(
    "--format", "report_format", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@click.option("--all", "show_all", is_flag=True, help="Shorten nothing in the text form.")
@data_options
def command(
    data: tuple[str, ...],
    report_format: str,
    show_all: bool,
    engine: "EngineName",
    memory: str | None,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Make ISBDM's preliminary assessment of each manifestation.

    Says whether it is one unit or several, embodies one expression or several, and is static or diachronic,
    and then what ISBDM asks to have recorded. DATA is a file, a folder or -, in ISBDM, LRMoo, LRMer or RDA.
    A missing element does not change the exit status: `wemi validate` is the check.

    \b
    Example:
      wemi assess examples/isbdm/magazine-issue.ttl
    """
    from wemi.assessment.api import assess
    from wemi.assessment.render import text_lines

    assessment = assess(
        data, engine=engine, memory=memory, input_format=input_format, contexts=contexts, skip_bad=skip_bad
    )
    lines = (
        assessment.json_lines() if report_format == "json" else text_lines(assessment, everything=show_all)
    )
    # Escape the characters that the terminal's encoding lacks.
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.writelines(f"{line}\n".encode(encoding, "backslashreplace").decode(encoding) for line in lines)
