"""The hierarchy of units, drawn as text. Each unit's sub-units are drawn once, so the size is linear."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from wemi.text import counted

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
