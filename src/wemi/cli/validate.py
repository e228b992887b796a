"""`wemi validate`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import click

from wemi.cli.options import FILE, SOURCE, data_options, rule_options
from wemi.validation.render import ReportFormat, examples_shown, format_for_file, render_report

if TYPE_CHECKING:
    from wemi.engines.base import EngineName
    from wemi.standards.shapes.model import Severity

_SEVERITY = click.Choice(["violation", "warning", "info"])


@click.command()
@click.option(
    "--shapes", multiple=True, type=SOURCE, metavar="FILE", help="Your own SHACL shapes, run as well."
)
@click.option("--vocab", multiple=True, type=SOURCE, metavar="FILE", help="Your own classes and properties.")
@click.option(
    "--level", type=_SEVERITY, default="warning", show_default=True, help="The least that is reported."
)
@click.option(
    "--fail-on", type=_SEVERITY, default="violation", show_default=True, help="The least that exits 1."
)
@rule_options(*_SEVERITY.choices)
@click.option(
    "--format",
    "report_format",
    type=click.Choice(get_args(ReportFormat)),
    help="The report's format. [default: by the extension of -o, else text]",
)
@click.option("--all", "show_all", is_flag=True, help="List every finding in a text or HTML report.")
@click.option("-o", "--output", type=FILE, help="Write the report here, not to standard output.")
@data_options
def command(
    data: tuple[str, ...],
    shapes: tuple[str, ...],
    vocab: tuple[str, ...],
    level: "Severity",
    fail_on: "Severity",
    disable: tuple[str, ...],
    severity: "dict[str, Severity]",
    report_format: ReportFormat | None,
    show_all: bool,
    output: Path | None,
    engine: "EngineName",
    memory: str | None,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    """Check DATA against the standards whose terms it uses.

    DATA is files, folders, or - for standard input. Exit status: 0 the data conforms, 1 it does not,
    2 it could not be checked.

    \b
    Example:
      wemi validate catalogue.ttl
      wemi validate export/ --disable 'P138-*' -o report.html
    """
    from wemi.progress import expect, notice, phase
    from wemi.rdf.read.input import Input, ReadOptions
    from wemi.rdf.write.output import atomic_output, check_output_file
    from wemi.validation.api import Validator
    from wemi.validation.render.summary import summary_lines

    target, inputs = output or Path("-"), [*data, *shapes, *vocab, *map(str, contexts.values())]
    check_output_file(target, inputs)
    report_format, to_stdout = report_format or format_for_file(target), str(target) == "-"
    validator = Validator(shapes, vocab, level, fail_on, disable, severity, engine, memory, contexts)
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        report = validator.run(
            source,
            examples=examples_shown(report_format, show_all=show_all),
            statements=report_format != "json",
            on_disk=True,
        )
    colour = to_stdout and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    phase("writing")
    if not isinstance(report.findings, tuple):  # they are in a file, and reading it advances
        expect(len(report.findings), "findings")
    with atomic_output(target, inputs) as file:
        file.writelines(
            map(str.encode, render_report(report, report_format, show_all=show_all, colour=colour))
        )
    if report_format != "text" or not to_stdout:
        for line in summary_lines(report):
            notice(line)
    sys.exit(0 if report.conforms else 1)
