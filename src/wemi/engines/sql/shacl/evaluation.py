"""Evaluate shapes on their focus nodes, in SQL."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from itertools import count, zip_longest
from typing import NamedTuple, TypeAlias

from wemi.engines.base import ShapeResult
from wemi.engines.paths import AnyStep
from wemi.engines.sql import fault_groups
from wemi.engines.sql.database import NULL_ID, Row, in_list, union_all
from wemi.engines.sql.shacl.constraints import forbidden_cycle
from wemi.engines.sql.shacl.data_graph import DataGraph
from wemi.engines.sql.shacl.model import Batch, Bindings, Check, Constraint, Shape
from wemi.engines.sql.shacl.recursion import reached_focus_nodes, settled_failures
from wemi.engines.sql.traversal import cyclic_edges, edges, follow_paths
from wemi.errors import InputError
from wemi.graphs import reachable
from wemi.rdf.terms import Node

#: A result, with the constraint that gave it.
Failure: TypeAlias = tuple[Constraint, ShapeResult]
_FAILURE_COLUMNS = {"c": int, "a": int, "b": int, "path": int}
#: A cycle of shapes that needs more rounds than this is finished in memory.
_SQL_ROUNDS = 6


class _Level(NamedTuple):
    """The shapes of one height that have focus nodes, by number, with the tables that `Batch` describes."""

    shapes: Mapping[int, Shape]
    focus: str
    values: str
    #: Those of the shapes whose results are reported for some focus node.
    reporting: Set[int]


class Evaluation:
    """Two passes over the shapes, one height at a time.

    Downward, each shape's value nodes become the focus nodes of the shapes that it depends on. Upward, each
    shape is decided from what is known of the lower ones. The shapes of a cycle have one height, and each
    pass repeats there until nothing changes.

    With `nested`, the failures of the shapes within constraints are given too, and those of `sh:property`.
    """

    def __init__(self, data: DataGraph, roots: Sequence[Shape], *, nested: bool) -> None:
        self._data = data
        self._db = data.store.db
        self._roots = roots
        self._nested = nested
        self._bindings: dict[int, Bindings] = {}
        self._numbers = {shape: k for k, shape in enumerate(reachable(self._roots, Shape.dependencies))}
        # The shapes whose verdicts another shape reads.
        self._needed = {each for shape in self._numbers for each in shape.dependencies()}
        self._checks: list[Check[Constraint]] = []
        self.held: fault_groups.HeldResults | None = None
        #: The constraint behind each source of `held`.
        self.held_constraints: dict[int, Constraint] = {}

    def failures(self, focus: str, may_hold: Collection[Node] = ()) -> list[Failure]:
        """The failures for a query's focus nodes (r, a), where `r` is the index of a targeted shape.

        If many are of the shapes in `may_hold`, those stay in the database, as `held`.
        """
        db = self._db
        roots = db.constants({"r": int, "k": int}, enumerate(self._numbers[shape] for shape in self._roots))
        pending = db.table(
            f"SELECT k, a, TRUE AS reported FROM ({focus}) chosen JOIN {roots} USING (r)", "pending"
        )
        by_height: dict[int, dict[int, Shape]] = {}
        for shape, k in self._numbers.items():
            by_height.setdefault(shape.height, {})[k] = shape
        levels = [self._descend(pending, by_height[height]) for height in sorted(by_height, reverse=True)]
        nonconforming = db.values({"k": int, "a": int}, [])
        reported = db.values(_FAILURE_COLUMNS, [])
        for level in filter(None, reversed(levels)):
            self._decide(level, nonconforming, reported)
        return self._decode(self._hold(reported, may_hold) if may_hold else reported)

    def _hold(self, reported: str, may_hold: Collection[Node]) -> str:
        """Move the failures that it may to `held`, if they are many, and return a table of the others."""
        db, store = self._db, self._data.store
        counts = db.rows(f"SELECT c, coalesce(path, -1), count(*) FROM {reported} GROUP BY c, path")
        sizes = {(c, p): size for c, p, size in counts if self._checks[c].shape.node in may_hold}
        if sum(sizes.values()) < fault_groups.MANY or not sizes:
            return reported
        # A closed shape gives each result a path. There is a source for each of those.
        own_paths = {p for _, p in sizes} - {-1}
        paths = store.texts(own_paths) if own_paths else {}
        keys, sources = list(enumerate(sorted(sizes))), {}
        for n, (c, p) in keys:
            shape, rule = self._checks[c].shape, self._checks[c].constraint
            path = paths.get(p, shape.path_node)
            names = tuple((name, "") for name in self._bindings[c].columns) if c in self._bindings else ()
            sources[n] = ShapeResult(
                shape.node, rule.component, shape.severity, "", path, None, rule.source, names
            )
            self.held_constraints[n] = rule
        solved = {c: self._bindings.pop(c) for c in {c for c, _ in sizes} & self._bindings.keys()}
        variables = [f"bound_{n}" for n in range(max(len(each.bindings) for each in sources.values()))]

        def failures(rows: str, columns: Iterable[str] = ()) -> str:
            bound = (f"{old} AS {new}" for old, new in zip_longest(columns, variables, fillvalue=NULL_ID))
            return f"SELECT {', '.join(['c, a, b, coalesce(path, -1) AS p', *bound])} FROM {rows}"

        queries = [failures(f"{reported} WHERE NOT {in_list('c', solved)}")]
        for solutions, columns in solved.values():
            queries.append(failures(f"{solutions} SEMI JOIN {reported} USING (c, a)", columns.values()))
        numbers = db.values({"n": int, "c": int, "p": int}, [(n, *key) for n, key in keys])
        selected = ", ".join(["n AS c, a, b", *variables])
        table = db.table(
            f"SELECT DISTINCT {selected} FROM ({union_all(queries)}) f JOIN {numbers} USING (c, p)", "held"
        )
        self.held = fault_groups.HeldResults(store, table, sources, variables)
        return db.table(f"SELECT * FROM {reported} WHERE NOT {in_list('c', (c for c, _ in sizes))}")

    def _descend(self, pending: str, shapes: Mapping[int, Shape]) -> _Level | None:
        """Find the value nodes of the shapes of one height, and add the focus nodes that follow."""
        db = self._db
        own = f"{pending} WHERE {in_list('k', shapes)}"
        waiting = f"SELECT k, a, bool_or(reported) AS reported FROM {own} GROUP BY k, a"
        level = self._follow(pending, shapes, db.table(waiting, "focus"))
        if not level or not any(shape.cycle for shape in level.shapes.values()):
            return level
        reached, reporting = dict(level.shapes), set(level.reporting)
        unseen = f"SELECT k, a, reported FROM ({waiting}) w ANTI JOIN {level.focus} USING (k, a, reported)"
        rounds = count(1)
        while more := self._follow(pending, shapes, db.table(unseen, "focus")):
            if next(rounds) == _SQL_ROUNDS:
                self._reach_in_memory(pending, {k: shape for k, shape in shapes.items() if shape.cycle})
            reached.update(more.shapes)
            reporting.update(more.reporting)
            db.append(level.focus, f"SELECT * FROM {more.focus}")
            db.append(level.values, f"SELECT * FROM {more.values}")
            db.drop(more.focus, more.values)
        focus = db.replace_table(level.focus, waiting)
        values = db.replace_table(level.values, f"SELECT DISTINCT * FROM {level.values}")
        return _Level(reached, focus, values, reporting)

    def _follow(self, pending: str, shapes: Mapping[int, Shape], focus: str) -> _Level | None:
        """One step of `_descend`, from a table (k, a, reported)."""
        db = self._db
        if db.is_known_empty(focus):
            return None
        present = sorted(db.rows(f"SELECT k, bool_or(reported) FROM {focus} GROUP BY k"))
        shapes = {k: shapes[k] for k, _ in present}
        if not shapes:
            return None
        values = db.table(f"SELECT DISTINCT k, a, b FROM ({self._value_nodes(shapes, focus)}) found", "vals")
        if dependencies := self._dependencies(shapes):
            members = db.constants({"k": int, "m": int, "nests": bool}, dependencies)
            db.append(
                pending,
                f"""SELECT DISTINCT m, b, reported AND nests
                    FROM {values} JOIN {members} USING (k) JOIN {focus} USING (k, a)""",
            )
        return _Level(shapes, focus, values, {k for k, reported in present if reported})

    def _dependencies(self, shapes: Mapping[int, Shape]) -> list[tuple[int, int, bool]]:
        """Each shape, a shape that it depends on, and whether the results of that one are reported too."""
        return [
            (k, self._numbers[member], constraint.is_property or self._nested)
            for k, shape in shapes.items()
            for constraint in shape.constraints
            if not constraint.by_profile
            for member in constraint.shapes
        ]

    def _reach_in_memory(self, pending: str, shapes: Mapping[int, Shape]) -> None:
        """Add at once all the focus nodes that further rounds would add for these recursive shapes."""
        db, triples = self._db, self._data.triples
        with db.scope():
            own = f"SELECT DISTINCT k, a, reported FROM {pending} WHERE {in_list('k', shapes)}"
            nodes = (
                f"SELECT s AS a FROM {triples} UNION SELECT o FROM {triples} UNION SELECT a FROM {pending}"
            )
            keys = db.values({"k": int}, [(k,) for k in shapes])
            every = db.table(f"SELECT k, a FROM ({nodes}) nodes CROSS JOIN {keys}", "focus")
            values = db.rows(f"SELECT DISTINCT k, a, b FROM ({self._value_nodes(shapes, every)}) found")
            reached = reached_focus_nodes(db.rows(own), values, self._dependencies(shapes))
            db.append(pending, f"SELECT * FROM {db.values({'k': int, 'a': int, 'reported': bool}, reached)}")

    def _value_nodes(self, shapes: Mapping[int, Shape], focus: str) -> str:
        """A query for (k, a, b), with repeats."""
        store, triples = self._data.store, self._data.triples
        paths = {k: shape.path for k, shape in shapes.items() if shape.path is not None}
        cycles = {k: steps for k, shape in shapes.items() if (steps := forbidden_cycle(shape))}
        single = {k: path for k, path in paths.items() if isinstance(path, AnyStep)}
        others = {k: paths[k] for k in paths.keys() - cycles.keys() - single.keys()}
        queries = [f"SELECT k, a, a AS b FROM {focus} WHERE {in_list('k', shapes.keys() - paths.keys())}"]
        if single:
            found = edges(store, triples, single)
            queries.append(f"SELECT k, a, b FROM ({found}) e SEMI JOIN {focus} USING (k, a)")
        if cycles:
            # Of the path's values, only those with an edge straight back can fail.
            back = f"SELECT k, b AS a, a AS b FROM {cyclic_edges(store, edges(store, triples, cycles))}"
            queries.append(f"SELECT k, a, b FROM ({back}) e SEMI JOIN {focus} USING (k, a)")
        if others:
            found = follow_paths(store, triples, others, f"SELECT k, a FROM {focus}")
            queries.append(f"SELECT k, a, b FROM {found}")
        return union_all(queries)

    def _decide(self, level: _Level, nonconforming: str, reported: str) -> None:
        """Check a level's constraints, and add its failures to the two tables."""
        db = self._db
        pairs = [(k, shape, each) for k, shape in level.shapes.items() for each in shape.constraints]
        checks = [Check(c, *pair) for c, pair in enumerate(pairs, len(self._checks))]
        if not checks:
            return
        self._checks += checks
        circular = {
            each.c: each for each in checks if not each.shape.cycle.isdisjoint(each.constraint.shapes)
        }
        failures = self._check([each for each in checks if each.c not in circular], level, nonconforming)
        if not circular and db.is_known_empty(failures):
            db.drop(failures, level.focus, level.values)
            return
        owners = db.constants(
            {"c": int, "k": int, "nests": bool},
            [(each.c, each.k, each.constraint.is_property and not self._nested) for each in checks],
        )
        if circular:
            db.append(nonconforming, f"SELECT DISTINCT k, a FROM {failures} JOIN {owners} USING (c)")
            settled = self._fixed_point([*circular.values()], level, nonconforming, owners)
            db.append(failures, f"SELECT * FROM {settled}")
        owned = f"{failures} JOIN {owners} USING (c)"
        known = f" ANTI JOIN {nonconforming} USING (k, a)" if circular else ""
        if not self._needed.isdisjoint(level.shapes.values()):
            db.append(nonconforming, f"SELECT DISTINCT k, a FROM {owned}{known}")
        if level.reporting:
            shown = f"{owned} JOIN {level.focus} USING (k, a) WHERE reported AND NOT nests"
            db.append(reported, f"SELECT c, a, b, path FROM {shown}")
        db.drop(failures, level.focus, level.values)

    def _check(self, checks: Sequence[Check[Constraint]], level: _Level, nonconforming: str) -> str:
        """A new table of the failures (c, a, b, path) of some constraints."""
        by_class: dict[type[Constraint], list[Check[Constraint]]] = {}
        for check in checks:
            class_ = Constraint if check.constraint.by_profile else type(check.constraint)
            by_class.setdefault(class_, []).append(check)
        shared = (self._data, level.focus, level.values, nonconforming, self._numbers, self._bindings)
        queries = [class_.failures(Batch(batch, *shared)) for class_, batch in by_class.items()]
        return (
            self._db.table(union_all(queries), "failures")
            if queries
            else self._db.values(_FAILURE_COLUMNS, [])
        )

    def _fixed_point(
        self, checks: Sequence[Check[Constraint]], level: _Level, known: str, owners: str
    ) -> str:
        """A new table of the failures of the constraints that lead back into their own cycle.

        At first every node is taken to meet them. Each round checks them against the last round's verdicts,
        until those stay the same. Only negation within the cycle can prevent that.
        """
        db = self._db
        assumed = db.values({"k": int, "a": int}, [])

        def failures_given(verdicts: str) -> str:
            return self._check(checks, level, f"(SELECT k, a FROM {known} UNION SELECT k, a FROM {verdicts})")

        for _ in range(_SQL_ROUNDS):
            failures = failures_given(assumed)
            found = db.table(f"SELECT DISTINCT k, a FROM {failures} JOIN {owners} USING (c)", "verdicts")
            if self._are_equal(found, assumed):
                return failures
            db.drop(failures, assumed)
            assumed = found
        members = (self._numbers[each] for check in checks for each in check.constraint.shapes)
        settled = settled_failures(
            checks,
            self._numbers,
            db.rows(f"SELECT k, a FROM {level.focus}"),
            db.rows(f"SELECT k, a, b FROM {level.values} WHERE {in_list('k', (each.k for each in checks))}"),
            set(db.rows(f"SELECT k, a FROM {known} WHERE {in_list('k', members)}")),
        )
        if settled is None:
            name = min(each.node for check in checks for each in check.shape.cycle)
            raise InputError(
                f"the recursive shape {name} does not settle on this data: whether a node conforms depends,"
                " through sh:not, sh:xone or a qualified count, on whether it conforms"
            )
        return failures_given(db.values({"k": int, "a": int}, settled))

    def _are_equal(self, one: str, other: str) -> bool:
        db = self._db
        differing = f"SELECT a FROM {one} ANTI JOIN {other} USING (k, a) LIMIT 1"
        return db.count(one) == db.count(other) and not db.rows(differing)

    def _decode(self, reported: str) -> list[Failure]:
        sources = [
            (each.shape, each.constraint, each.constraint.component, each.constraint.source)
            for each in self._checks
        ]
        plain = f"SELECT * FROM {reported} WHERE NOT {in_list('c', self._bindings)}"
        failures = [
            (
                constraint,
                ShapeResult(
                    shape.node, component, shape.severity, focus, path or shape.path_node, value, source
                ),
            )
            for c, focus, value, path in self._terms(plain, ["a", "b", "path"])
            for shape, constraint, component, source in [sources[c]]
        ]
        for c, (table, columns) in self._bindings.items():
            shape, constraint, component, source = sources[c]
            solutions = f"SELECT * FROM {table} SEMI JOIN {reported} USING (c, a)"
            for _, focus, value, path, *terms in self._terms(
                solutions, ["a", "b", "path", *columns.values()]
            ):
                bindings = tuple((name, term) for name, term in zip(columns, terms, strict=True) if term)
                result = ShapeResult(
                    shape.node,
                    component,
                    shape.severity,
                    focus,
                    path or shape.path_node,
                    value,
                    source,
                    bindings,
                )
                failures.append((constraint, result))
        return failures

    def _terms(self, query: str, columns: Sequence[str]) -> list[Row]:
        """The query's column `c`, and the terms of some columns of ids."""
        return self._db.rows(self._data.store.with_terms(query, ["c"], columns))
