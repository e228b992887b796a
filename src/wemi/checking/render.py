"""The report of `check` as text or JSON."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

from wemi.checking.result import CheckReport, Level, Problem
from wemi.standards import MAPPINGS, ONTOLOGY
from wemi.text import counted, printable

_MAX_NOTES_PER_RULE = 5


def as_text(report: CheckReport, every_note: bool) -> str:
    return printable("\n".join(_text_lines(report, every_note)))


def as_json(report: CheckReport) -> str:
    counts = {"fault": len(report.faults), "note": len(report.notes)}
    return json.dumps({"clean": report.clean, "counts": counts} | asdict(report), indent=2)


def _text_lines(report: CheckReport, every_note: bool) -> Iterator[str]:
    for (level, rule), group in groupby(report.problems, lambda each: (each.level, each.rule)):
        problems = list(group)
        shown = problems if every_note or level is Level.FAULT else problems[:_MAX_NOTES_PER_RULE]
        yield f"{level} {rule} ({len(problems):,})"
        yield from (f"  {_location(each)}{each.message}".replace("\n", " ") for each in shown)
        if len(shown) < len(problems):
            yield f"  … {len(problems) - len(shown):,} more (--all lists them)"
        yield ""
    checked = []
    if report.element_sets or not report.tables:
        checked.append(f"{counted(report.terms, 'term')} in {counted(report.element_sets, 'set')}")
    if report.tables:
        checked.append(f"{counted(report.rows, 'row')} in {counted(report.tables, 'table')}")
    outcome = f"{counted(len(report.faults), 'fault')}, {counted(len(report.notes), 'note')}"
    yield f"Checked {' and '.join(checked)}: {outcome}."


def _location(problem: Problem) -> str:
    """The `file:line` before a message. The path of a bundled file is made relative."""
    if problem.file is None:
        return ""
    path = Path(problem.file)
    bundled = any(path.is_relative_to(folder) for folder in (ONTOLOGY, MAPPINGS))
    name = path.relative_to(ONTOLOGY.parent) if bundled else path
    file = str(name) if problem.sheet is None else f"{name}[{problem.sheet}]"
    return f"{file}:{problem.line}  " if problem.line else f"{file}  "
