"""The wording that the text and HTML reports share: the summary, and the headings of rules and causes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

from wemi.rdf.namespaces import OWL, RDF, RDFS, compact
from wemi.rdf.terms import from_plain
from wemi.text import counted
from wemi.validation.findings import Cause, Finding, Report

_MAX_NAMESPACES = 3
# Labels and the like are in most data, and nobody expects them to be checked.
_BUILT_IN = (RDF.base_iri, RDFS.base_iri, OWL.base_iri)
_FIX_MARKS = {"certain": "fixable", "unsafe": "fixable with --unsafe"}


def summary_lines(report: Report) -> Iterator[str]:
    """What was not checked, what can be fixed, and last the counts."""
    if report.nothing_checked:
        yield "Nothing was checked: no statement has a known property or gives a known class."
    if unknown := {each: count for each, count in report.unchecked.items() if each not in _BUILT_IN}:
        total, namespaces = (
            counted(sum(unknown.values()), "triple"),
            largest_namespaces(unknown, report.prefixes),
        )
        yield f"Unknown terms: {total}, in {namespaces}."
    certain, unsafe = (fixable_count(report, kind) for kind in _FIX_MARKS)
    if certain:
        more = f", and {unsafe:,} more with --unsafe" if unsafe else ""
        yield f"wemi fix can mend {counted(certain, 'finding')}{more}."
    elif unsafe:
        yield f"wemi fix --unsafe can mend {counted(unsafe, 'finding')}."
    counts = report.counts
    found = [counted(counts["violation"], "violation"), counted(counts["warning"], "warning")]
    if counts["info"]:
        found.append(f"{counts['info']:,} info")
    read = f"Read {counted(report.triples, 'triple')}, {report.known:,} in known vocabularies"
    yield f"{read}: {', '.join(found)}."


def largest_namespaces(counts: Mapping[str, int], prefixes: Mapping[str, str]) -> str:
    """The first few namespaces, in full since a prefix would hide a wrong one, each with its count."""
    names = {namespace: f"{prefix}: " for prefix, namespace in prefixes.items() if prefix}
    first = islice(counts.items(), _MAX_NAMESPACES)
    text = ", ".join(f"{names.get(namespace, '')}<{namespace}> ({count:,})" for namespace, count in first)
    more = len(counts) - _MAX_NAMESPACES
    return f"{text} and {counted(more, 'other namespace')}" if more > 0 else text


def fixable_count(report: Report, kind: str) -> int:
    return sum(cause.count for cause in report.causes if cause.fixable == kind)


def causes_by_rule(report: Report) -> list[list[Cause]]:
    return [list(group) for _, group in groupby(report.causes, key=lambda each: (each.rule, each.severity))]


def size_of(causes: Sequence[Cause]) -> str:
    """Such as "81 statements", or "2 findings" when a finding is not one statement."""
    units = {cause.unit for cause in causes}
    return counted(sum(cause.count for cause in causes), units.pop() if len(units) == 1 else "finding")


def fix_mark(cause: Cause) -> str:
    return _FIX_MARKS.get(cause.fixable or "", "")


def text_with_focus(report: Report, finding: Finding) -> str:
    """What is wrong, prefixed with the focus node if neither that text nor a statement shows it."""
    if finding.statements:
        return finding.problem
    name = compact(from_plain(finding.focus), report.prefixes)
    return finding.problem if _mentions(finding.problem, name) else f"{name}: {finding.problem}"


def _mentions(text: str, name: str) -> bool:
    return f" {name} " in f" {text} " or any(f"{name}{mark}" in text for mark in ".,:;")
