"""The report as JSON, one finding a line."""

import json

from wemi.text import printable
from wemi.validation.findings import Finding, Report

_encode = json.JSONEncoder(ensure_ascii=False).encode


def render_json(report: Report) -> str:
    head = {
        "conforms": report.conforms,
        "triples": report.triples,
        "known": report.known,
        "counts": report.counts,
    }
    members = "".join(f"  {_encode(key)}: {_encode(value)},\n" for key, value in head.items())
    rows = ",\n".join(f"    {_encode(_fields(finding))}" for finding in report.findings)
    findings = f"[\n{rows}\n  ]" if rows else "[]"
    # `printable` writes valid JSON escapes, so a parser gets the original characters back.
    return printable(f'{{\n{members}  "findings": {findings}\n}}\n')


def _fields(finding: Finding) -> dict[str, str | int | None]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "focus": finding.focus,
        "path": finding.path,
        "value": finding.value,
        "message": finding.message,
        "file": finding.file,
        "line": finding.line,
    }
