"""The report for a terminal: grouped by rule, with a few examples of each."""

from collections.abc import Iterator

import click

from wemi.rdf.namespaces import compact
from wemi.rdf.terms import from_plain
from wemi.text import counted, printable
from wemi.validation.findings import Finding, FindingGroup, Report

_MAX_EXAMPLES = 3
_MAX_STATEMENTS = 6
_COLOURS = {"violation": "red", "warning": "yellow", "info": "cyan"}


def render_text(report: Report, *, show_all: bool, colour: bool) -> str:
    blocks = ["\n".join(_group_lines(report, group, show_all, colour)) for group in report.groups()]
    return "\n\n".join([*blocks, summary(report)]) + "\n"


def summary(report: Report) -> str:
    """One line with the number of triples read and known, and of findings by severity."""
    counts = report.counts
    found = [counted(counts["violation"], "violation"), counted(counts["warning"], "warning")]
    if counts["info"]:
        found.append(f"{counts['info']:,} info")
    read = f"Read {counted(report.triples, 'triple')}, {report.known:,} in known vocabularies"
    return f"{read}: {', '.join(found)}."


def group_count(group: FindingGroup) -> str:
    """The size of a group: "81 statements", or "2 findings" when a finding is not one statement."""
    simple = all(finding.value and len(finding.statements) == 1 for finding in group.findings)
    by_spelling = group.rule.startswith("spelling-")
    noun = "spelling" if by_spelling else "statement" if simple else "finding"
    return counted(len(group.findings), noun)


def text_with_focus(report: Report, finding: Finding) -> str:
    """What is wrong, prefixed with the focus node if neither that text nor a statement shows it."""
    if finding.statements:
        return finding.problem
    name = compact(from_plain(finding.focus), report.prefixes)
    return finding.problem if _mentions(finding.problem, name) else f"{name}: {finding.problem}"


def _mentions(text: str, name: str) -> bool:
    return f" {name} " in f" {text} " or any(f"{name}{mark}" in text for mark in ".,:;")


def _group_lines(report: Report, group: FindingGroup, show_all: bool, colour: bool) -> Iterator[str]:
    severity = (
        click.style(group.severity, fg=_COLOURS[group.severity], bold=True) if colour else group.severity
    )
    yield f"{severity} {_one_line(group.rule)} ({group_count(group)})"
    shown = group.findings if show_all else _pick_examples(group.findings)
    for number, finding in enumerate(shown):
        if number:
            yield ""
        yield from (f"  {_one_line(line)}" for line in _finding_lines(report, finding, show_all))
    if len(shown) < len(group.findings):
        yield f"  … {len(group.findings) - len(shown):,} more (--all lists them)"
    if group.note.axiom:
        yield f"  Axiom: {_one_line(group.note.axiom)}"


def _pick_examples(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """A few findings: the first for each property, filled up with the first of the rest."""
    firsts: dict[str | None, int] = {}
    for number, finding in enumerate(findings):
        firsts.setdefault(finding.path, number)
    numbers = dict.fromkeys([*firsts.values(), *range(min(_MAX_EXAMPLES, len(findings)))])
    return tuple(findings[number] for number in sorted(list(numbers)[:_MAX_EXAMPLES]))


def _finding_lines(report: Report, finding: Finding, show_all: bool) -> Iterator[str]:
    shown = finding.statements if show_all else finding.statements[:_MAX_STATEMENTS]
    for statement in shown:
        yield f"{statement.place}  {statement.text}".lstrip()
    if len(shown) < len(finding.statements):
        yield f"… and {counted(len(finding.statements) - len(shown), 'more statement')}"
    yield finding.problem if shown else f"{finding.place}  {text_with_focus(report, finding)}".lstrip()
    if finding.mend:
        yield finding.mend


def _one_line(text: str) -> str:
    """Escape line feeds, so that a file name or a shape's message cannot look like another finding."""
    return printable(text).replace("\n", "\\n")
