"""The report as JSON, one finding a line."""

import json
from collections.abc import Iterator
from itertools import islice
from json.encoder import encode_basestring as _quoted

from wemi.rdf.terms import Triple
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
    yield from _array('  "causes": ', map(_encode, map(_cause_fields, report.causes)))
    yield from _array(',\n  "findings": ', map(_finding_text, report.findings))
    yield "\n}\n"


def fix_fields(fix: Fix) -> dict[str, object]:
    return {"certain": fix.certain, "renames": dict(fix.renames), "remove": fix.remove, "add": fix.add}


def _array(key: str, items: Iterator[str]) -> Iterator[str]:
    yield f"{key}["
    comma = ""
    while batch := list(islice(items, _BATCH_SIZE)):
        # In ASCII, JSON's own escapes leave only one character that is not printable.
        safe = (each if each.isascii() and "\x7f" not in each else printable(each) for each in batch)
        yield f"{comma}\n    " + ",\n    ".join(safe)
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


def _finding_text(finding: Finding) -> str:
    """The finding as a JSON object. A template takes a third of the time that the encoder does."""
    return (
        f'{{"rule": {_quoted(finding.rule)}, "severity": "{finding.severity}", '
        f'"focus": {_quoted(finding.focus)}, "path": {_text(finding.path)}, "value": {_text(finding.value)}, '
        f'"message": {_quoted(finding.message)}, "file": {_text(finding.file)}, '
        f'"line": {"null" if finding.line is None else finding.line}, "cause": {_quoted(finding.cause)}, '
        f'"fix": {_fix_text(finding.fix) if finding.fix else "null"}}}'
    )


def _fix_text(fix: Fix) -> str:
    renames = ", ".join([f"{_quoted(old)}: {_quoted(new)}" for old, new in dict(fix.renames).items()])
    return (
        f'{{"certain": {"true" if fix.certain else "false"}, "renames": {{{renames}}}, '
        f'"remove": {_triple_text(fix.remove)}, "add": {_triple_text(fix.add)}}}'
    )


def _triple_text(triple: Triple | None) -> str:
    return f"[{_quoted(triple[0])}, {_quoted(triple[1])}, {_quoted(triple[2])}]" if triple else "null"


def _text(text: str | None) -> str:
    return "null" if text is None else _quoted(text)
