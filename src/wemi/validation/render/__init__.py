"""The report formats, one module each. To add one, write its module and register it in this file.

The command line imports this file for `--help`, so a format's module is imported only when it is used.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from wemi.errors import WemiError

if TYPE_CHECKING:
    from wemi.validation.findings import Report

ReportFormat: TypeAlias = Literal["text", "json", "turtle", "html", "sarif"]

#: GitHub rejects a run that has more.
MAX_SARIF_RESULTS = 25_000
_HTML_EXAMPLES = 20
_FORMAT_BY_EXTENSION: dict[str, ReportFormat] = {
    ".txt": "text",
    ".json": "json",
    ".ttl": "turtle",
    ".html": "html",
    ".htm": "html",
    ".sarif": "sarif",
}


def format_for_file(file: Path) -> ReportFormat:
    """The format of the last extension that names one, so report.json.gz is JSON. The default is text."""
    if file.name.lower().endswith(".sarif.json"):
        return "sarif"
    formats = [_FORMAT_BY_EXTENSION.get(each.lower()) for each in file.suffixes]
    return next(filter(None, reversed(formats)), "text")


def examples_shown(format: ReportFormat, *, show_all: bool) -> int | None:
    """How many findings of each cause the format shows at most. None is all of them."""
    if format == "sarif":
        return MAX_SARIF_RESULTS
    return None if show_all else {"text": 1, "html": _HTML_EXAMPLES}.get(format)


def render_report(report: "Report", format: ReportFormat, *, show_all: bool, colour: bool) -> Iterable[str]:
    """The report in pieces, so that one with millions of findings need not be held whole."""
    if format == "text":
        from wemi.validation.render.text import render_text

        return render_text(report, show_all=show_all, colour=colour)
    if format == "json":
        from wemi.validation.render.json import render_json

        return render_json(report)
    if format == "sarif":
        from wemi.validation.render.sarif import render_sarif

        return [render_sarif(report, MAX_SARIF_RESULTS)]
    if format == "turtle":
        from wemi.validation.render.turtle import render_turtle

        return render_turtle(report)
    if format == "html":
        from wemi.validation.render.html import render_html

        return [render_html(report, examples_shown(format, show_all=show_all))]
    raise WemiError(f"{format!r} is not a report format: use text, json, turtle, html or sarif")
