"""Graph traversal in SQL: follow many property paths at once, and find the edges that lie on cycles."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from wemi.engines.paths import AnyStep, Chain, Choice, Path, Repeat, steps_of
from wemi.engines.sql.owl.equality import Clusters
from wemi.engines.sql.store import Store
from wemi.graphs import strong_components

# A round of trimming takes only the two ends off a chain. Stop once it keeps more than this share of edges.
_TRIM_LIMIT = 0.9
# Python is through with so many edges sooner than a round of trimming is.
_FEW_EDGES = 500
# Python is given about this many edges at a time, but all those that are connected.
_EDGES_AT_ONCE = 100_000


def edges(store: Store, triples: str, paths: Mapping[int, AnyStep]) -> str:
    """A query for (k, a, b), with repeats: one of the steps of `paths[k]` leads from a to b."""
    ids = store.ids(step.predicate for path in paths.values() for step in path.steps)
    steps = store.db.constants(
        {"k": int, "p": int, "backward": bool},
        [(key, ids[step.predicate], step.inverted) for key, path in paths.items() for step in path.steps],
    )
    return f"""
        SELECT k, CASE WHEN backward THEN o ELSE s END AS a, CASE WHEN backward THEN s ELSE o END AS b
        FROM {triples} JOIN {steps} USING (p)"""


def follow_paths(store: Store, triples: str, paths: Mapping[int, Path], starts: str) -> str:
    """A new table of the distinct (k, a, b) for which `paths[k]` leads from a start (k, a) to b.

    Each path is an automaton, and all advance together, by one join for each step.
    """
    db = store.db
    automaton = _Automaton(paths)
    ids = store.ids(step.predicate for path in paths.values() for step in steps_of(path))
    moves = db.values(
        {"state": int, "p": int, "backward": bool, "target": int},
        [
            (state, ids[step.predicate], step.inverted, target)
            for state, target in automaton.moves
            for step in automaton.entered_by[target].steps
        ],
    )
    first = db.values({"k": int, "state": int}, automaton.first.items())
    last = db.values({"state": int}, [(state,) for state in automaton.last])
    at_start = f"SELECT k, a, state, a AS b FROM ({starts}) starts JOIN {first} USING (k)"
    seen, frontier = db.table(at_start, "seen"), db.table(at_start, "frontier")
    for _ in count() if automaton.loops else range(automaton.longest):
        advanced = _advance(triples, frontier, moves)
        unseen = f"{advanced} ANTI JOIN {seen} USING (a, state, b)" if automaton.loops else advanced
        frontier = db.replace_table(frontier, unseen)
        if not db.append(seen, f"SELECT * FROM {frontier}"):
            break
    ends = db.table(f"SELECT DISTINCT k, a, b FROM {seen} JOIN {last} USING (state)", "ends")
    db.drop(moves, first, last, seen, frontier)
    return ends


def _advance(triples: str, frontier: str, moves: str) -> str:
    def move(near: str, far: str, direction: str) -> str:
        return f"""
            SELECT f.k, f.a, m.target AS state, t.{far} AS b
            FROM {frontier} f JOIN {moves} m ON m.state = f.state AND {direction}
            JOIN {triples} t ON t.{near} = f.b AND t.p = m.p"""

    both = f"{move('s', 'o', 'NOT m.backward')} UNION ALL {move('o', 's', 'm.backward')}"
    return f"SELECT DISTINCT k, a, state, b FROM ({both}) moved"


@dataclass
class _Fragment:
    """A part of a path: the states that its first and last steps enter, and its greatest length."""

    first: set[int] = field(default_factory=set)
    last: set[int] = field(default_factory=set)
    optional: bool = False
    longest: int = 0


class _Automaton:
    """Glushkov's construction: one state for each `AnyStep` of each path, and one to start from."""

    def __init__(self, paths: Mapping[int, Path]) -> None:
        self._states = count()
        self.entered_by: dict[int, AnyStep] = {}
        self.moves: set[tuple[int, int]] = set()
        self.first: dict[int, int] = {}
        self.last: set[int] = set()
        self.loops = False
        self.longest = 0
        for key, path in paths.items():
            self.first[key] = start = next(self._states)
            whole = self._fragment(path)
            self._connect([start], whole.first)
            self.last |= whole.last | ({start} if whole.optional else set())
            self.longest = max(self.longest, whole.longest)

    def _connect(self, states: Iterable[int], targets: set[int]) -> None:
        self.moves.update((state, target) for state in states for target in targets)

    def _fragment(self, path: Path) -> _Fragment:
        match path:
            case AnyStep():
                state = next(self._states)
                self.entered_by[state] = path
                return _Fragment({state}, {state}, longest=1)
            case Chain(parts):
                return self._sequence(map(self._fragment, parts))
            case Choice(parts):
                options = [self._fragment(part) for part in parts]
                return _Fragment(
                    {state for option in options for state in option.first},
                    {state for option in options for state in option.last},
                    any(option.optional for option in options),
                    max(option.longest for option in options),
                )
            case Repeat(part, optional, many):
                inner = self._fragment(part)
                if many:
                    self.loops = True
                    self._connect(inner.last, inner.first)
                return _Fragment(inner.first, inner.last, optional or inner.optional, inner.longest)
        raise ValueError("a negated property set must be restricted to the data's predicates first")

    def _sequence(self, parts: Iterable[_Fragment]) -> _Fragment:
        whole = _Fragment(optional=True)
        for part in parts:
            self._connect(whole.last, part.first)
            whole = _Fragment(
                whole.first | part.first if whole.optional else whole.first,
                whole.last | part.last if part.optional else part.last,
                whole.optional and part.optional,
                whole.longest + part.longest,
            )
        return whole


def cyclic_edges(store: Store, edges: str) -> str:
    """A new table of those rows (k, a, b) of a query for which, within graph k, b leads back to a.

    There is no transitive closure: SQL trims the edges that cannot be on a cycle, and Python does the rest.
    """
    db = store.db
    with db.small_groups():
        core = db.table(f"SELECT DISTINCT k, a, b FROM ({edges}) given", "core")
    size = db.count(core)
    while size > _FEW_EDGES:
        core = db.replace_table(
            core,
            f"""SELECT e.k, e.a, e.b FROM {core} e
                SEMI JOIN {core} earlier ON earlier.k = e.k AND earlier.b = e.a
                SEMI JOIN {core} later ON later.k = e.k AND later.a = e.b""",
        )
        before, size = size, db.count(core)
        if size > before * _TRIM_LIMIT:
            break
    if not size:
        return core
    if size <= _EDGES_AT_ONCE or db.is_distributed:
        cyclic = db.reduce_in_python(core, _edges_on_cycles)
    else:
        cyclic = _cyclic_edges_in_parts(store, core, size // _EDGES_AT_ONCE + 1)
    db.drop(core)
    return cyclic


def _cyclic_edges_in_parts(store: Store, core: str, parts: int) -> str:
    db = store.db
    cyclic = db.values({"k": int, "a": int, "b": int}, [])
    with db.scope():
        clusters = Clusters(store)
        clusters.link(f"SELECT a AS s, b AS o FROM {core}")
        numbered = db.table(f"""
            SELECT k, a, b, hash(coalesce(leader, a)) % {parts} AS part
            FROM {core} LEFT JOIN {clusters.members} ON node = a""")
        for part in range(parts):
            given = db.table(f"SELECT k, a, b FROM {numbered} WHERE part = {part}")
            found = db.reduce_in_python(given, _edges_on_cycles)
            db.append(cyclic, f"SELECT * FROM {found}")
            db.drop(given, found)
    return cyclic


def _edges_on_cycles(edges: Sequence[tuple[int, ...]]) -> list[tuple[int, ...]]:
    component = strong_components([((k, a), (k, b)) for k, a, b in edges])
    return [(k, a, b) for k, a, b in edges if component[k, a] == component[k, b]]
