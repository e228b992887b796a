"""An assessment for people to read."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import get_args

from wemi.assessment.result import (
    Aggregate,
    AssessedManifestation,
    Assessment,
    Characteristic,
    Content,
    Expressions,
    Units,
)
from wemi.assessment.tree import cycle_closers, tree_lines
from wemi.rdf.prefixes import compact
from wemi.rdf.terms import iri
from wemi.text import counted, printable

_MOST_IN_FULL = 25
_MOST_STATEMENTS = 6
_MOST_SUB_UNITS = 20
_MOST_TREE_LINES = 80
_LONGEST_TEXT = 100


def text_lines(assessment: Assessment, *, everything: bool = False) -> Iterator[str]:
    """Each manifestation, the tree of units and a summary. Large input gets only the last two."""
    return map(printable, _Page(assessment, everything).lines())


class _Page:
    def __init__(self, assessment: Assessment, everything: bool) -> None:
        self._assessment = assessment
        self._everything = everything
        self._assessed = {each.manifestation: each for each in assessment}

    def lines(self) -> Iterator[str]:
        in_full = self._everything or len(self._assessment) <= _MOST_IN_FULL
        for each in self._assessment if in_full else ():
            yield from self._manifestation(each)
            yield ""
        if self._assessment.sub_units:
            yield "Units"
            yield from (f"  {line}" for line in self._trees())
            yield ""
        if len(self._assessment) != 1:
            yield from _summary(self._assessment)
        if not in_full:
            yield ""
            yield "--all shows each manifestation, and so does --format json."

    def _manifestation(self, assessed: AssessedManifestation) -> Iterator[str]:
        yield self._name(assessed.manifestation)
        kinds = f" (an aggregate: {', '.join(assessed.aggregate)})" if assessed.aggregate else ""
        values: dict[Characteristic, str] = {
            "units": assessed.units,
            "expressions": assessed.expressions + kinds,
            "content": assessed.content,
        }
        for name, value in values.items():
            clash = " (the data contradicts itself)" if name in assessed.contradictions else ""
            yield f"  {name}: {value}{clash}"
            for each in (each for each in assessed.evidence if each.characteristic == name):
                yield f"    {each.shows}"
                statements = (" ".join(map(self._term, triple)) for triple in each.triples)
                yield from (
                    f"      {line}" for line in self._first(statements, _MOST_STATEMENTS, "statement")
                )
        yield "  to record:"
        for requirement in assessed.requirements:
            yield f"    {'present' if requirement.present else 'missing'}  {requirement}"

    def _trees(self) -> Iterator[str]:
        widest = None if self._everything else _MOST_SUB_UNITS
        return self._first(
            tree_lines(self._assessment.sub_units, self._caption, widest), _MOST_TREE_LINES, "line"
        )

    def _first(self, lines: Iterator[str], most: int, noun: str) -> Iterator[str]:
        yield from islice(lines, None if self._everything else most)
        if rest := sum(1 for _ in lines):
            yield f"… {counted(rest, f'more {noun}')} (--all lists them)"

    def _caption(self, unit: str) -> str:
        assessed = self._assessed.get(unit)
        known = assessed and assessed.content != "unknown"
        return self._name(unit) + (f" [{assessed.content}]" if assessed and known else "")

    def _name(self, unit: str) -> str:
        name = self._term(unit if unit.startswith(('"', "_:")) else iri(unit))
        title = self._assessed[unit].title if unit in self._assessed else ""
        return f"{name}  {self._cut(' '.join(title.split()))}" if title else name

    def _term(self, node: str) -> str:
        written = compact(node, self._assessment.prefixes)
        return self._cut(written) if node.startswith('"') else written

    def _cut(self, text: str) -> str:
        return text if self._everything or len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _summary(assessment: Assessment) -> Iterator[str]:
    yield counted(len(assessment), "manifestation")
    for name, values, order in (
        ("units", (each.units for each in assessment), Units),
        ("expressions", (each.expressions for each in assessment), Expressions),
        ("aggregates", (kind for each in assessment for kind in each.aggregate), Aggregate),
        ("content", (each.content for each in assessment), Content),
    ):
        if tally := _tally(values, get_args(order)):
            yield f"  {name}: {tally}"
    for name in get_args(Characteristic):
        if clashing := [each.manifestation for each in assessment if name in each.contradictions]:
            yield f"  {name} given both ways in {len(clashing):,}, first in {clashing[0]}"
    if closers := cycle_closers(assessment.sub_units):
        yield f"  cycles of units: {len(closers):,}, first at {min(closers)[1]}"
    lacking = [(each, need) for each in assessment for need in each.requirements if not need.present]
    first = {need: each for each, need in reversed(lacking)}
    for need, count in Counter(need for _, need in lacking).most_common():
        yield f"  missing in {count:,}: {need}, first in {first[need].manifestation}"


def _tally(values: Iterable[str], order: Iterable[str]) -> str:
    counts = Counter(values)
    return ", ".join(f"{counts[value]:,} {value}" for value in order if counts[value])
