"""The report as JSON, one finding a line."""

import json
from collections.abc import Iterable

from wemi.text import printable
from wemi.validation.findings import Cause, Finding, Fix, Report
from wemi.validation.render.summary import fixable_count

_encode = json.JSONEncoder(ensure_ascii=False).encode


def render_json(report: Report) -> str:
    head = {
        "conforms": report.conforms,
        "triples": report.triples,
        "known": report.known,
        "unchecked": dict(report.unchecked),
        "counts": report.counts,
        "fixable": {kind: fixable_count(report, kind) for kind in ("certain", "unsafe")},
    }
    members = [f"  {_encode(key)}: {_encode(value)}" for key, value in head.items()]
    members.append(f'  "causes": {_array(map(_cause_fields, report.causes))}')
    members.append(f'  "findings": {_array(map(_fields, report.findings))}')
    # `printable` writes valid JSON escapes, so a parser gets the original characters back.
    return printable("{\n" + ",\n".join(members) + "\n}\n")


def fix_fields(fix: Fix) -> dict[str, object]:
    return {"certain": fix.certain, "renames": dict(fix.renames), "remove": fix.remove, "add": fix.add}


def _array(items: Iterable[dict[str, object]]) -> str:
    rows = ",\n".join(f"    {_encode(item)}" for item in items)
    return f"[\n{rows}\n  ]" if rows else "[]"


def _cause_fields(cause: Cause) -> dict[str, object]:
    return {
        "id": cause.id,
        "rule": cause.rule,
        "severity": cause.severity,
        "count": cause.count,
        "term": cause.term,
        "problem": cause.problem,
        "mend": cause.mend,
        "fixable": cause.fixable,
    }


def _fields(finding: Finding) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "focus": finding.focus,
        "path": finding.path,
        "value": finding.value,
        "message": finding.message,
        "file": finding.file,
        "line": finding.line,
        "cause": finding.cause,
        "fix": finding.fix and fix_fields(finding.fix),
    }
