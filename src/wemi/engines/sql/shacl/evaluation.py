"""Deciding which focus nodes fail. Questions pass down from each shape to those that it names, a height at a
time; the answers then pass back up."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wemi.engines.base import ShapeResult
from wemi.engines.paths import AnyStep
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.shacl.checks import Check, Checks, Data
from wemi.engines.sql.shacl.model import Conforming, Constraint, Shape
from wemi.engines.sql.traversal import cyclic_edges, edges, walked


class _Level(NamedTuple):
    """The shapes of one height about which something was asked, with their focus nodes and values."""

    shapes: Mapping[int, Shape]
    focus: str
    values: str


class Evaluation:
    def __init__(self, data: Data, roots: Iterable[Shape]) -> None:
        self._data = data
        self._db = data.store.db
        self.key_of: dict[Shape, int] = {}
        pending = list(roots)
        while pending:
            if (shape := pending.pop()) not in self.key_of:
                self.key_of[shape] = len(self.key_of)
                pending += shape.dependencies()
        self._checks: list[Check[Constraint]] = []

    def results(self, starts: str) -> list[ShapeResult]:
        """The results for the focus nodes (k, a) of a query."""
        db = self._db
        asked = db.table(f"SELECT k, a, TRUE AS reported FROM ({starts}) starts", "asked")
        heights = sorted({shape.height for shape in self.key_of}, reverse=True)
        levels = [level for height in heights if (level := self._level(asked, height))]
        nonconforming = db.values({"k": int, "a": int}, [])
        reported = db.values({"c": int, "a": int, "b": int, "path": int}, [])
        for level in reversed(levels):
            self._answer(level, nonconforming, reported)
        return self._decoded(reported)

    def _level(self, asked: str, height: int) -> _Level | None:
        db = self._db
        shapes = {key: shape for shape, key in self.key_of.items() if shape.height == height}
        keys = db.values({"k": int}, [(key,) for key in shapes])
        focus = db.table(
            f"SELECT k, a, bool_or(reported) AS reported FROM {asked} JOIN {keys} USING (k) GROUP BY k, a",
            "focus",
        )
        shapes = {key: shapes[key] for (key,) in sorted(db.rows(f"SELECT DISTINCT k FROM {focus}"))}
        if not shapes:
            return None
        values = db.table(f"SELECT DISTINCT k, a, b FROM ({self._values(shapes, focus)}) found", "vals")
        named = [
            (key, self.key_of[member], _nests(constraint))
            for key, shape in shapes.items()
            for constraint in shape.constraints
            if not constraint.by_profile
            for member in constraint.shapes
        ]
        if named:
            members = db.values({"k": int, "m": int, "nests": bool}, named)
            db.append(
                asked,
                f"""SELECT DISTINCT m, b, reported AND nests
                    FROM {values} JOIN {members} USING (k) JOIN {focus} USING (k, a)""",
            )
        return _Level(shapes, focus, values)

    def _values(self, shapes: Mapping[int, Shape], focus: str) -> str:
        store, triples = self._data.store, self._data.triples
        paths = {key: shape.path for key, shape in shapes.items() if shape.path is not None}
        cycles = {key: shape.cycle for key, shape in shapes.items() if shape.cycle is not None}
        links = {key: path for key, path in paths.items() if isinstance(path, AnyStep)}
        others = {key: paths[key] for key in paths.keys() - cycles.keys() - links.keys()}
        queries = [f"SELECT k, a, a AS b FROM {focus} WHERE {in_list('k', shapes.keys() - paths.keys())}"]
        if links:
            queries.append(
                f"SELECT k, a, b FROM ({edges(store, triples, links)}) e SEMI JOIN {focus} USING (k, a)"
            )
        if cycles:
            # Of the path's values, only those with an edge straight back can fail.
            back = f"SELECT k, b AS a, a AS b FROM {cyclic_edges(store.db, edges(store, triples, cycles))}"
            queries.append(f"SELECT k, a, b FROM ({back}) e SEMI JOIN {focus} USING (k, a)")
        if others:
            queries.append(
                f"SELECT k, a, b FROM {walked(store, triples, others, f'SELECT k, a FROM {focus}')}"
            )
        return union_all(queries)

    def _answer(self, level: _Level, nonconforming: str, reported: str) -> None:
        db = self._db
        checks = self._numbered(level.shapes)
        if not checks:
            return
        queries = Checks(self._data, level.focus, level.values, nonconforming, self.key_of).failures(checks)
        failures = db.table(union_all(queries), "failures")
        owners = db.values(
            {"c": int, "k": int, "nests": bool},
            [(each.c, each.k, _nests(each.constraint)) for each in checks],
        )
        owned = f"{failures} JOIN {owners} USING (c)"
        db.append(nonconforming, f"SELECT DISTINCT k, a FROM {owned}")
        db.append(
            reported,
            f"SELECT c, a, b, path FROM {owned} JOIN {level.focus} USING (k, a) WHERE reported AND NOT nests",
        )
        db.drop(failures, level.focus, level.values)

    def _numbered(self, shapes: Mapping[int, Shape]) -> Sequence[Check[Constraint]]:
        first = len(self._checks)
        for key, shape in shapes.items():
            for constraint in shape.constraints:
                self._checks.append(Check(len(self._checks), key, shape, constraint))
        return self._checks[first:]

    def _decoded(self, reported: str) -> list[ShapeResult]:
        terms = self._data.store.terms
        rows = self._db.rows(f"""
            SELECT c, t_a.term, t_b.term, t_path.term FROM {reported} r JOIN {terms} t_a ON t_a.id = r.a
            LEFT JOIN {terms} t_b ON t_b.id = r.b LEFT JOIN {terms} t_path ON t_path.id = r.path""")
        sources = [(check.shape, check.constraint.component) for check in self._checks]
        return [
            ShapeResult(shape.node, component, shape.severity, focus, path or shape.path_node, value)
            for c, focus, value, path in rows
            for shape, component in [sources[c]]
        ]


def _nests(constraint: Constraint) -> bool:
    return isinstance(constraint, Conforming) and constraint.nests
