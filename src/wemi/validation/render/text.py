"""The report for a terminal: each rule, and under it each cause with its count and an example."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import click

from wemi.text import counted, printable
from wemi.validation.findings import Cause, Finding, Report
from wemi.validation.render.summary import causes_by_rule, fix_mark, size_of, summary_lines, text_with_focus

_MAX_CAUSES = 100
_MAX_STATEMENTS = 6
_COLOURS = {"violation": "red", "warning": "yellow", "info": "cyan"}


def render_text(report: Report, *, show_all: bool, colour: bool) -> Iterator[str]:
    for causes in causes_by_rule(report):
        yield from (f"{line}\n" for line in _rule_lines(report, causes, show_all, colour))
        yield "\n"
    yield from (f"{_one_line(line)}\n" for line in summary_lines(report))


def _rule_lines(report: Report, causes: Sequence[Cause], show_all: bool, colour: bool) -> Iterator[str]:
    first = causes[0]
    severity = (
        click.style(first.severity, fg=_COLOURS[first.severity], bold=True) if colour else first.severity
    )
    heading = f"{severity} {_one_line(first.rule)} ({size_of(causes)}"
    if len(causes) == 1:
        yield f"{heading}){_mark(first)}"
        lines = _only_cause_lines(report, first, show_all)
    else:
        yield f"{heading}, {len(causes):,} causes)"
        lines = _numbered_cause_lines(report, causes, show_all)
    yield from (f"  {_one_line(line)}" if line else "" for line in lines)
    if advice := report.rules[first.rule].advice:
        yield f"  {advice}"
    if axiom := report.rules[first.rule].axiom:
        yield f"  Axiom: {_one_line(axiom)}"


def _only_cause_lines(report: Report, cause: Cause, show_all: bool) -> Iterator[str]:
    yield from _cause_lines(report, cause, show_all)
    if mend := _advice(cause, show_all):
        yield mend
    if cause.count > 1 and not show_all:
        yield f"… {cause.count - 1:,} more (--all lists them)"


def _numbered_cause_lines(report: Report, causes: Sequence[Cause], show_all: bool) -> Iterator[str]:
    """Advice that all the causes share comes once, last. Other advice is not repeated either."""
    shown = causes if show_all else causes[:_MAX_CAUSES]
    is_shared = len({cause.mend for cause in shown}) == 1
    first_with: dict[str, int] = {}
    for number, cause in enumerate(shown, start=1):
        if cause.unit == "spelling" and cause.count == 1:  # its problem has the count of statements
            yield f"{number}. {cause.problem}{_mark(cause)}"
            lines = _statement_lines(cause.example, show_all)
        else:
            such_as = ", such as" if cause.count > 1 and not show_all else ""
            yield f"{number}. {size_of([cause])}{_mark(cause)}{such_as}:"
            lines = _cause_lines(report, cause, show_all)
        yield from (f"   {line}" if line else "" for line in lines)
        if cause.mend and not is_shared:
            earlier = first_with.setdefault(cause.mend, number)
            yield f"   {_advice(cause, show_all)}" if earlier == number else f"   Mend as in {earlier}."
    if hidden := causes[len(shown) :]:
        yield f"… {counted(len(hidden), 'more cause')}, with {size_of(hidden)} (--all lists them)"
    if is_shared and causes[0].mend:
        yield causes[0].mend


def _cause_lines(report: Report, cause: Cause, show_all: bool) -> Iterator[str]:
    """Findings that are worded alike are listed together, and their problem is given once."""
    findings = cause.findings if show_all else (cause.example,)
    for finding, following in pairwise(chain(findings, [None])):
        assert finding
        yield from _statement_lines(finding, show_all)
        if not finding.statements:
            yield f"{finding.place}  {text_with_focus(report, finding)}".lstrip()
        elif not (following and following.problem == finding.problem and len(finding.statements) == 1):
            yield finding.problem


def _statement_lines(finding: Finding, show_all: bool) -> Iterator[str]:
    shown = finding.statements if show_all else finding.statements[:_MAX_STATEMENTS]
    for statement in shown:
        yield f"{statement.place}  {statement.text}".lstrip()
    if len(shown) < len(finding.statements):
        yield f"… and {counted(len(finding.statements) - len(shown), 'more statement')}"


def _advice(cause: Cause, show_all: bool) -> str:
    return cause.mend if show_all and cause.count > 1 else cause.example.mend


def _mark(cause: Cause) -> str:
    return f" [{fix_mark(cause)}]" if cause.fixable else ""


def _one_line(text: str) -> str:
    """Escape line feeds, so that a file name or a shape's message cannot look like another finding."""
    return printable(text).replace("\n", "\\n")
