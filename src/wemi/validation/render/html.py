"""The report as one self-contained HTML file."""

import base64
import hashlib
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from wemi.text import printable
from wemi.validation.findings import Report
from wemi.validation.render.text import group_count, summary, text_with_focus

_HERE = Path(__file__).parent


def render_html(report: Report) -> str:
    page, style, script = (
        (_HERE / f"report.{extension}").read_text(encoding="utf-8") for extension in ("html", "css", "js")
    )
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string(page).render(
        report=report,
        summary=summary(report),
        group_count=group_count,
        text_with_focus=text_with_focus,
        style=style,
        script=script,
        policy=f"default-src 'none'; style-src {_csp_hash(style)}; script-src {_csp_hash(script)}",
    )
    return printable(html) + "\n"


def _csp_hash(content: str) -> str:
    """The hash by which the Content Security Policy allows this inline style or script, and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()}'"
