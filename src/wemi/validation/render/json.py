"""The report as JSON, one finding a line."""

import json
from collections.abc import Iterator
from itertools import islice

from wemi.text import printable
from wemi.validation.findings import Cause, Finding, Fix, Report
from wemi.validation.render.summary import fixable_count

_BATCH_SIZE = 1000
_encode = json.JSONEncoder(ensure_ascii=False).encode


def render_json(report: Report) -> Iterator[str]:
    head = {
        "conforms": report.conforms,
        "triples": report.triples,
        "known": report.known,
        "unchecked": dict(report.unchecked),
        "counts": report.counts,
        "fixable": {kind: fixable_count(report, kind) for kind in ("certain", "unsafe")},
    }
    # `printable` writes valid JSON escapes, so a parser gets the original characters back.
    yield printable("{\n" + "".join(f"  {_encode(key)}: {_encode(value)},\n" for key, value in head.items()))
    yield from _array('  "causes": ', map(_cause_fields, report.causes))
    yield from _array(',\n  "findings": ', map(_fields, report.findings))
    yield "\n}\n"


def fix_fields(fix: Fix) -> dict[str, object]:
    return {"certain": fix.certain, "renames": dict(fix.renames), "remove": fix.remove, "add": fix.add}


def _array(key: str, items: Iterator[dict[str, object]]) -> Iterator[str]:
    yield f"{key}["
    comma = ""
    while batch := list(islice(items, _BATCH_SIZE)):
        yield printable(comma + ",".join(f"\n    {_encode(item)}" for item in batch))
        comma = ","
    yield "\n  ]" if comma else "]"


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
