"""An assessment as text. The JSON form is `Assessment.json_lines`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from wemi.graphs import reachable
from wemi.rdf.namespaces import compact
from wemi.rdf.terms import from_plain
from wemi.text import counted, printable

_MAX_MANIFESTATIONS = 25
_MAX_TRIPLES = 6
_MAX_SUB_UNITS = 20
_MAX_TREE_LINES = 80
_MAX_DEPTH = 12
_MAX_TEXT_LENGTH = 100


def text_lines(assessment: Assessment, *, everything: bool = False) -> Iterator[str]:
    """Each manifestation, the tree of units and a summary. Large input gets only the last two."""
    return map(printable, _TextReport(assessment, everything).lines())


class _TextReport:
    def __init__(self, assessment: Assessment, everything: bool) -> None:
        self._assessment = assessment
        self._everything = everything
        self._assessed = {each.manifestation: each for each in assessment}

    def lines(self) -> Iterator[str]:
        in_full = self._everything or len(self._assessment) <= _MAX_MANIFESTATIONS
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
            warning = " (the data contradicts itself)" if name in assessed.contradictions else ""
            yield f"  {name}: {value}{warning}"
            for each in (each for each in assessed.evidence if each.characteristic == name):
                yield f"    {each.shows}"
                statements = (" ".join(map(self._term, triple)) for triple in each.triples)
                shown = self._limit_lines(statements, _MAX_TRIPLES, "statement")
                yield from (f"      {line}" for line in shown)
        yield "  to record:"
        for requirement in assessed.requirements:
            yield f"    {'present' if requirement.present else 'missing'}  {requirement}"

    def _trees(self) -> Iterator[str]:
        max_children = None if self._everything else _MAX_SUB_UNITS
        lines = tree_lines(self._assessment.sub_units, self._caption, max_children)
        return self._limit_lines(lines, _MAX_TREE_LINES, "line")

    def _limit_lines(self, lines: Iterator[str], limit: int, noun: str) -> Iterator[str]:
        yield from islice(lines, None if self._everything else limit)
        if rest := sum(1 for _ in lines):
            yield f"… {counted(rest, f'more {noun}')} (--all lists them)"

    def _caption(self, unit: str) -> str:
        assessed = self._assessed.get(unit)
        known = assessed and assessed.content != "unknown"
        return self._name(unit) + (f" [{assessed.content}]" if assessed and known else "")

    def _name(self, unit: str) -> str:
        name = self._term(from_plain(unit))
        title = self._assessed[unit].title if unit in self._assessed else ""
        return f"{name}  {self._shorten(' '.join(title.split()))}" if title else name

    def _term(self, node: str) -> str:
        written = compact(node, self._assessment.prefixes)
        return self._shorten(written) if node.startswith('"') else written

    def _shorten(self, text: str) -> str:
        return text if self._everything or len(text) <= _MAX_TEXT_LENGTH else text[:_MAX_TEXT_LENGTH] + "…"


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
        if contradictory := [each.manifestation for each in assessment if name in each.contradictions]:
            yield f"  {name} given both ways in {len(contradictory):,}, first in {contradictory[0]}"
    if back_edges := _back_edges(assessment.sub_units):
        yield f"  cycles of units: {len(back_edges):,}, first at {min(back_edges)[1]}"
    missing = [(each, item) for each in assessment for item in each.requirements if not item.present]
    first = {requirement: each for each, requirement in reversed(missing)}
    for requirement, count in Counter(requirement for _, requirement in missing).most_common():
        yield f"  missing in {count:,}: {requirement}, first in {first[requirement].manifestation}"


def _tally(values: Iterable[str], order: Iterable[str]) -> str:
    counts = Counter(values)
    return ", ".join(f"{counts[value]:,} {value}" for value in order if counts[value])


def tree_lines(
    sub_units: Mapping[str, Sequence[str]], caption: Callable[[str], str], max_children: int | None = None
) -> Iterator[str]:
    """Draw the hierarchy of units. A branch that is too deep continues as a tree of its own.

    Each unit's sub-units are drawn only once, so the output is linear in size.
    """
    writer = _TreeWriter(sub_units, caption, max_children)
    for root in _roots_first(sub_units):
        yield from writer.tree(root)


def _roots_first(sub_units: Mapping[str, Sequence[str]]) -> list[str]:
    """The units that have no parent, then the rest, since a cycle has no root."""
    lower = {unit for units in sub_units.values() for unit in units}
    return sorted(sub_units, key=lambda whole: whole in lower)


class _TreeWriter:
    def __init__(
        self, sub_units: Mapping[str, Sequence[str]], caption: Callable[[str], str], max_children: int | None
    ) -> None:
        self._sub_units = sub_units
        self._caption = caption
        self._max_children = max_children
        self._drawn: set[str] = set()
        self._hidden: set[str] = set()
        self._back_edges = _back_edges(sub_units)
        self._continued: list[str] = []

    def tree(self, root: str) -> Iterator[str]:
        if root in self._drawn or root in self._hidden:
            return
        self._drawn.add(root)
        self._continued = [root]
        for number, start in enumerate(self._continued):
            yield self._caption(start) + (" (continued)" if number else "")
            yield from self._branches(start, "", 1)

    def _branches(self, whole: str, indent: str, depth: int) -> Iterator[str]:
        units = self._sub_units.get(whole, ())
        shown = units[: self._max_children]
        for number, unit in enumerate(shown, 1):
            fork, stem = ("└─ ", "   ") if number == len(units) else ("├─ ", "│  ")
            line = indent + fork + self._caption(unit)
            if (whole, unit) in self._back_edges:
                yield line + " (a cycle: it is its own sub-unit)"
            elif unit not in self._sub_units:
                yield line
            elif unit in self._drawn:
                yield line + " (its sub-units are drawn elsewhere)"
            elif depth == _MAX_DEPTH:
                self._drawn.add(unit)
                self._continued.append(unit)
                yield line + " (continued below)"
            else:
                self._drawn.add(unit)
                yield line
                yield from self._branches(unit, indent + stem, depth + 1)
        if len(shown) < len(units):
            yield f"{indent}└─ … {counted(len(units) - len(shown), 'more sub-unit')} (--all lists them)"
            self._hide(units[len(shown) :])

    def _hide(self, units: Sequence[str]) -> None:
        """Hide omitted units and all below them, which would otherwise be drawn as trees of their own."""
        hidden = self._hidden
        hidden.update(reachable(units, lambda unit: () if unit in hidden else self._sub_units.get(unit, ())))


def _back_edges(sub_units: Mapping[str, Sequence[str]]) -> set[tuple[str, str]]:
    """The edges that close a cycle, found by a depth-first search in the order of the drawing."""
    back_edges, done = set(), set()
    for root in _roots_first(sub_units):
        path = {} if root in done else {root: iter(sub_units[root])}
        while path:
            whole = next(reversed(path))
            unit = next(path[whole], None)
            if unit is None:
                done.add(path.popitem()[0])
            elif unit in path:
                back_edges.add((whole, unit))
            elif unit not in done:
                path[unit] = iter(sub_units.get(unit, ()))
    return back_edges
