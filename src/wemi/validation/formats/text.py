"""The report for a terminal: grouped by rule, with a few examples of each."""

from collections.abc import Iterator

import click

from wemi.rdf.namespaces import compact
from wemi.rdf.terms import from_plain
from wemi.text import counted, printable
from wemi.validation.report import Finding, FindingGroup, ValidationReport

_EXAMPLES = 3
_STATEMENTS = 6
_COLOURS = {"violation": "red", "warning": "yellow", "info": "cyan"}


def as_text(report: ValidationReport, *, every: bool, colour: bool) -> str:
    blocks = ["\n".join(_group_lines(report, group, every, colour)) for group in report.groups()]
    return "\n\n".join([*blocks, summary(report)]) + "\n"


def summary(report: ValidationReport) -> str:
    """How much was read and known, and what was found."""
    counts = report.counts
    found = [counted(counts["violation"], "violation"), counted(counts["warning"], "warning")]
    if counts["info"]:
        found.append(f"{counts['info']:,} info")
    read = f"Read {counted(report.triples, 'triple')}, {report.known:,} in known vocabularies"
    return f"{read}: {', '.join(found)}."


def tally(group: FindingGroup) -> str:
    """Such as "81 statements", or "2 findings" when a finding is not one statement."""
    simple = all(finding.value and len(finding.statements) == 1 for finding in group.findings)
    by_spelling = group.rule.startswith("spelling-")
    noun = "spelling" if by_spelling else "statement" if simple else "finding"
    return counted(len(group.findings), noun)


def with_focus(report: ValidationReport, finding: Finding) -> str:
    """The problem, after the name of its node where neither it nor a statement shows that."""
    if finding.statements:
        return finding.problem
    name = compact(from_plain(finding.focus), report.prefixes)
    return finding.problem if _names(finding.problem, name) else f"{name}: {finding.problem}"


def _names(text: str, name: str) -> bool:
    return f" {name} " in f" {text} " or any(f"{name}{mark}" in text for mark in ".,:;")


def _group_lines(report: ValidationReport, group: FindingGroup, every: bool, colour: bool) -> Iterator[str]:
    severity = (
        click.style(group.severity, fg=_COLOURS[group.severity], bold=True) if colour else group.severity
    )
    yield f"{severity} {_one_line(group.rule)} ({tally(group)})"
    shown = group.findings if every else _varied(group.findings)
    for number, finding in enumerate(shown):
        if number:
            yield ""
        yield from (f"  {_one_line(line)}" for line in _finding_lines(report, finding, every))
    if len(shown) < len(group.findings):
        yield f"  … {len(group.findings) - len(shown):,} more (--all lists them)"
    if group.note.axiom:
        yield f"  Axiom: {_one_line(group.note.axiom)}"


def _varied(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """A few examples: the first of each property, and then the first of the rest."""
    firsts: dict[str | None, int] = {}
    for number, finding in enumerate(findings):
        firsts.setdefault(finding.path, number)
    numbers = dict.fromkeys([*firsts.values(), *range(min(_EXAMPLES, len(findings)))])
    return tuple(findings[number] for number in sorted(list(numbers)[:_EXAMPLES]))


def _finding_lines(report: ValidationReport, finding: Finding, every: bool) -> Iterator[str]:
    shown = finding.statements if every else finding.statements[:_STATEMENTS]
    for statement in shown:
        yield f"{statement.place}  {statement.text}".lstrip()
    if len(shown) < len(finding.statements):
        yield f"… and {counted(len(finding.statements) - len(shown), 'more statement')}"
    yield finding.problem if shown else f"{finding.place}  {with_focus(report, finding)}".lstrip()
    if finding.mend:
        yield finding.mend


def _one_line(text: str) -> str:
    """A line feed in a file name or a shape's message must not start what looks like another finding."""
    return printable(text).replace("\n", "\\n")
