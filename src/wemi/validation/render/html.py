"""The report as one self-contained HTML file."""

import base64
import hashlib
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from wemi.standards.shapes.model import SEVERITIES
from wemi.text import printable
from wemi.validation.findings import Cause, Report
from wemi.validation.render.summary import fix_mark, size_of, summary_lines, text_with_focus

_HERE = Path(__file__).parent
_MAX_CAUSES = 500
_MAX_FINDINGS = 1500
_MAX_STATEMENTS = 20


def render_html(report: Report, examples: int | None) -> str:
    """With a number of `examples` for each cause, the page's size has a bound, however large the report."""
    shown = report.causes if examples is None else _largest(report.causes)
    causes = sorted(shown, key=lambda cause: (SEVERITIES.index(cause.severity), -cause.count))
    if examples is not None:
        examples = min(examples, max(1, _MAX_FINDINGS // max(1, len(causes))))
    page, style, script = (
        (_HERE / f"report.{extension}").read_text(encoding="utf-8") for extension in ("html", "css", "js")
    )
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string(page).render(
        report=report,
        summary=list(summary_lines(report)),
        causes=[(cause, cause.findings[:examples]) for cause in causes],
        max_statements=None if examples is None else _MAX_STATEMENTS,
        size_of=size_of,
        fix_mark=fix_mark,
        text_with_focus=text_with_focus,
        style=style,
        script=script,
        policy=f"default-src 'none'; style-src {_csp_hash(style)}; script-src {_csp_hash(script)}",
    )
    return printable(html) + "\n"


def _largest(causes: tuple[Cause, ...]) -> tuple[Cause, ...]:
    """As many causes as fit, in their order: each rule's largest, then each rule's second, and so on."""
    ranks = [rank for _, group in groupby(causes, key=lambda each: each.rule) for rank, _ in enumerate(group)]
    kept = sorted(range(len(causes)), key=ranks.__getitem__)[:_MAX_CAUSES]
    return tuple(causes[index] for index in sorted(kept))


def _csp_hash(content: str) -> str:
    """The hash by which the Content Security Policy allows this inline style or script, and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()}'"
