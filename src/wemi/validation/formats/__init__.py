"""A report in each format. A format's libraries are imported only when it is asked for."""

from wemi.errors import WemiError
from wemi.validation.report import ReportFormat, ValidationReport


def rendered(report: ValidationReport, format: ReportFormat, *, every: bool, colour: bool) -> str:
    if format == "text":
        from wemi.validation.formats.text import as_text

        return as_text(report, every=every, colour=colour)
    if format == "json":
        from wemi.validation.formats.json_report import as_json

        return as_json(report)
    if format == "sarif":
        from wemi.validation.formats.sarif import as_sarif

        return as_sarif(report)
    if format == "turtle":
        from wemi.validation.formats.shacl_report import as_turtle

        return as_turtle(report)
    if format == "html":
        from wemi.validation.formats.page import as_html

        return as_html(report)
    raise WemiError(f"{format!r} is not a report format: use text, json, turtle, html or sarif")
