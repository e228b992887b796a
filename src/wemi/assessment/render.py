"""An assessment for people to read."""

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
from wemi.rdf.namespaces import compact
from wemi.rdf.terms import iri
from wemi.text import counted, printable

_DEEPEST = 12


def tree_lines(
    sub_units: Mapping[str, Sequence[str]], caption: Callable[[str], str], widest: int | None = None
) -> Iterator[str]:
    """Every tree. A branch that grows too deep goes on as a tree of its own."""
    drawing = _Drawing(sub_units, caption, widest)
    for top in _starts(sub_units):
        yield from drawing.tree(top)


def _starts(sub_units: Mapping[str, Sequence[str]]) -> list[str]:
    """The units with nothing above them, and then the rest, since a cycle has no top."""
    lower = {unit for units in sub_units.values() for unit in units}
    return sorted(sub_units, key=lambda whole: whole in lower)


class _Drawing:
    def __init__(
        self, sub_units: Mapping[str, Sequence[str]], caption: Callable[[str], str], widest: int | None
    ) -> None:
        self._sub_units = sub_units
        self._caption = caption
        self._widest = widest
        self._met: set[str] = set()
        self._passed: set[str] = set()
        self._cyclic = cycle_closers(sub_units)
        self._continued: list[str] = []

    def tree(self, top: str) -> Iterator[str]:
        if top in self._met or top in self._passed:
            return
        self._met.add(top)
        self._continued = [top]
        for number, start in enumerate(self._continued):
            yield self._caption(start) + (" (continued)" if number else "")
            yield from self._branches(start, "", 1)

    def _branches(self, whole: str, indent: str, depth: int) -> Iterator[str]:
        units = self._sub_units.get(whole, ())
        shown = units[: self._widest]
        for number, unit in enumerate(shown, 1):
            fork, stem = ("└─ ", "   ") if number == len(units) else ("├─ ", "│  ")
            line = indent + fork + self._caption(unit)
            if (whole, unit) in self._cyclic:
                yield line + " (a cycle: it is its own sub-unit)"
            elif unit not in self._sub_units:
                yield line
            elif unit in self._met:
                yield line + " (its sub-units are drawn elsewhere)"
            elif depth == _DEEPEST:
                self._met.add(unit)
                self._continued.append(unit)
                yield line + " (continued below)"
            else:
                self._met.add(unit)
                yield line
                yield from self._branches(unit, indent + stem, depth + 1)
        if len(shown) < len(units):
            yield f"{indent}└─ … {counted(len(units) - len(shown), 'more sub-unit')} (--all lists them)"
            self._pass_over(units[len(shown) :])

    def _pass_over(self, units: Sequence[str]) -> None:
        """What hangs from a unit that is left out must not turn up as a tree of its own."""
        waiting = list(units)
        for unit in waiting:
            if unit not in self._passed:
                self._passed.add(unit)
                waiting.extend(self._sub_units.get(unit, ()))


def cycle_closers(sub_units: Mapping[str, Sequence[str]]) -> set[tuple[str, str]]:
    """The links that lead back to a unit above, in a walk that goes in the order of the drawing."""
    closers, done = set(), set()
    for top in _starts(sub_units):
        path = {} if top in done else {top: iter(sub_units[top])}
        while path:
            whole = next(reversed(path))
            unit = next(path[whole], None)
            if unit is None:
                done.add(path.popitem()[0])
            elif unit in path:
                closers.add((whole, unit))
            elif unit not in done:
                path[unit] = iter(sub_units.get(unit, ()))
    return closers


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
