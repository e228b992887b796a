"""The report as one HTML file that needs nothing else."""

import base64
import hashlib
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from wemi.text import printable
from wemi.validation.formats.text import summary, tally, with_focus
from wemi.validation.report import ValidationReport

_HERE = Path(__file__).parent


def as_html(report: ValidationReport) -> str:
    page, style, script = (
        (_HERE / f"report.{extension}").read_text(encoding="utf-8") for extension in ("html", "css", "js")
    )
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string(page).render(
        report=report,
        summary=summary(report),
        tally=tally,
        with_focus=with_focus,
        style=style,
        script=script,
        policy=f"default-src 'none'; style-src {_source(style)}; script-src {_source(script)}",
    )
    return printable(html) + "\n"


def _source(content: str) -> str:
    """The content security policy's name for an inline style or script: nothing else may run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()}'"
