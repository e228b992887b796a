"""SPARQL patterns compiled to SQL.

Patterns are solved from left to right, each extending the solutions so far. `sparql_subset` has the limits.
Expressions on values are evaluated in Python, once for each distinct binding of their variables.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from wemi.engines.paths import AnyStep, Path, inverse, restrict_path, steps_of
from wemi.engines.sparql import algebra
from wemi.engines.sparql.algebra import (
    Condition,
    Expression,
    Operand,
    Pattern,
    Query,
    TriplePattern,
    Var,
    variables_of,
)
from wemi.engines.sparql.expressions import EvaluatesTo, ExpressionEvaluator
from wemi.engines.sql.database import NULL_ID, Database, in_list, union_all
from wemi.engines.sql.sparql_subset import check_pattern
from wemi.engines.sql.store import Store, TermKind
from wemi.engines.sql.traversal import follow_paths
from wemi.errors import UnsupportedError
from wemi.rdf.terms import Node

_KIND_TESTS = {
    "ISIRI": TermKind.IRI,
    "ISURI": TermKind.IRI,
    "ISBLANK": TermKind.BLANK,
    "ISLITERAL": TermKind.LITERAL,
}
#: Stands for an unbound variable where NULL would not join.
_UNBOUND = -1


@dataclass(frozen=True)
class _Relation:
    """A table of distinct solutions, as term ids. A constant column `one` lets it have no variables."""

    table: str
    variables: frozenset[Var]
    #: Those of the variables that may be NULL.
    nullable: frozenset[Var] = frozenset()
    empty: bool = False

    def value(self, variable: Var, alias: str = "r") -> str:
        return f"{alias}.{column(variable)}" if variable in self.variables else NULL_ID

    def values(self, kept: Iterable[Var], alias: str = "r") -> dict[Var, str]:
        return {variable: self.value(variable, alias) for variable in self.variables.intersection(kept)}

    def shared(self, variables: Iterable[Var]) -> frozenset[Var]:
        """Those of the variables that a join with this relation must compare."""
        common = self.variables.intersection(variables)
        if nullable := common & self.nullable:
            raise UnsupportedError(f"SPARQL: a pattern on ?{min(nullable).name}, which may be unbound")
        return common


def column(variable: Var) -> str:
    """A variable's column. SPARQL's names are case-sensitive and may be in any script; SQL's are neither."""
    return f"v_{variable.name.encode().hex()}"


def _select_list(values: Mapping[Var, str]) -> str:
    return ", ".join(["1 AS one", *(f"{values[each]} AS {column(each)}" for each in sorted(values))])


def _equal_on(variables: Iterable[Var], left: str, right: str) -> str:
    return " AND ".join(
        f"{left}.{name} = {right}.{name}" for name in ["one", *sorted(map(column, variables))]
    )


def _relation(
    db: Database, values: Mapping[Var, str], source: str, nullable: Iterable[Var] = ()
) -> _Relation:
    """The relation that gives each variable the value of an expression over `FROM source`."""
    table = db.table(f"SELECT DISTINCT {_select_list(values)} FROM {source}", "solutions")
    variables = frozenset(values)
    return _Relation(table, variables, variables.intersection(nullable), empty=not db.count(table))


def _join_cases(given: _Relation, variables: Iterable[Var], table: str, alias: str) -> str:
    """The join of each solution with its row, if it has one, in a table made from `Solver._cases`."""
    same = (f" AND coalesce({given.value(each)}, {_UNBOUND}) = {alias}.{column(each)}" for each in variables)
    return f"LEFT JOIN {table} {alias} ON r.one = {alias}.one{''.join(same)}"


class Solver:
    """Answers queries over a table of triples, given how many triples use each predicate.

    The counts only order the joins, but a predicate with no count is taken to be absent from the data.
    """

    def __init__(self, store: Store, triples: str, predicates: Mapping[Node, int]) -> None:
        self._store = store
        self._db = store.db
        self._predicates = predicates
        self._matcher = _TripleMatcher(store, triples, predicates)

    def solutions(
        self, query: Query, wanted: Sequence[Var], given: str = "SELECT 1 AS one", bound: Collection[Var] = ()
    ) -> str:
        """A new table of distinct solutions, with the `column` of each wanted variable; NULL if unbound.

        Each row of the query `given` pre-binds the `bound` variables, by their columns.
        """
        db = self._db
        check_pattern(query.pattern, set(bound))
        with db.scope() as kept:
            self._store.ids(self._constants(query.pattern))
            start = _relation(db, {each: column(each) for each in bound}, f"({given}) given")
            found = self._solve(start, query.pattern, {*wanted, *bound})
            names = ", ".join(f"{found.value(variable)} AS {column(variable)}" for variable in wanted)
            kept.append(db.table(f"SELECT DISTINCT {names or 'one'} FROM {found.table} r", "solutions"))
        return kept[0]

    def _constants(self, pattern: Pattern) -> list[Node]:
        nodes = []
        for operand in algebra.operands_of(pattern):
            if isinstance(operand, str):
                nodes.append(operand)
            elif not isinstance(operand, Var):
                nodes += [step.predicate for step in steps_of(operand) if step.predicate in self._predicates]
        return nodes

    def _solve(self, given: _Relation, pattern: Pattern, kept: Set[Var]) -> _Relation:
        """The given solutions joined with the pattern's. Variables that are not kept may be left out."""
        if given.empty:
            return given
        match pattern:
            case algebra.Match(triples):
                return self._matcher.match(given, triples, kept)
            case algebra.Join(left, right):
                return self._solve(self._solve(given, left, kept | variables_of(right)), right, kept)
            case algebra.Union(left, right):
                return self._union(self._solve(given, left, kept), self._solve(given, right, kept), kept)
            case algebra.Optional(left, right):
                return self._optional(self._solve(given, left, kept | variables_of(right)), right, kept)
            case algebra.Filter(inner, condition):
                return self._filter(
                    self._solve(given, inner, kept | variables_of(condition)), condition, kept
                )
            case algebra.Bind(inner, variable, value):
                return self._bind(self._solve(given, inner, kept | variables_of(value)), variable, value)
        raise UnsupportedError(f"SPARQL: {type(pattern).__name__}")

    def _union(self, left: _Relation, right: _Relation, kept: Set[Var]) -> _Relation:
        if left.empty or right.empty:
            return right if left.empty else left
        variables = (left.variables | right.variables).intersection(kept)
        both = union_all(
            f"SELECT {_select_list({each: side.value(each) for each in variables})} FROM {side.table} r"
            for side in (left, right)
        )
        nullable = left.nullable | right.nullable | (left.variables ^ right.variables)
        return _relation(self._db, {each: column(each) for each in variables}, f"({both}) sides", nullable)

    def _solve_for_shared(
        self, given: _Relation, pattern: Pattern, kept: Set[Var]
    ) -> tuple[_Relation, frozenset[Var]]:
        """The pattern's solutions for the given values of its shared variables, and those variables."""
        shared = given.shared(variables_of(pattern))
        keys = _relation(self._db, given.values(shared), f"{given.table} r")
        return self._solve(keys, pattern, shared | kept), shared

    def _optional(self, given: _Relation, pattern: Pattern, kept: Set[Var]) -> _Relation:
        if given.empty:
            return given
        found, shared = self._solve_for_shared(given, pattern, kept)
        if found.empty:
            return given
        added = found.values(kept - given.variables, "x")
        source = f"{given.table} r LEFT JOIN {found.table} x ON {_equal_on(shared, 'r', 'x')}"
        return _relation(self._db, given.values(kept) | added, source, given.nullable | added.keys())

    def _bind(self, given: _Relation, variable: Var, value: Expression) -> _Relation:
        if given.empty:
            return given
        if isinstance(value, str | Var):
            result, join = self._operand(given, value), ""
            is_bound = isinstance(value, str) or value in given.variables - given.nullable
        else:
            results, is_bound = self._computed(given, value)
            result, join = "x.result", _join_cases(given, sorted(variables_of(value)), results, "x")
        values = given.values(given.variables) | {variable: result}
        nullable = given.nullable | (set() if is_bound else {variable})
        return _relation(self._db, values, f"{given.table} r {join}", nullable)

    def _computed(self, given: _Relation, expression: Expression) -> tuple[str, bool]:
        """A new table of the expression's `result` in each case that has one, and whether all have."""
        variables, evaluator = sorted(variables_of(expression)), ExpressionEvaluator()
        keys = ["one", *map(column, variables)]
        results = {}
        rows = self._db.rows(self._cases(given, variables, "TRUE"))
        for row in rows:
            solution = {v: term for v, term in zip(variables, row[len(keys) :], strict=True) if term}
            if term := evaluator.value(expression, solution):
                results[row[: len(keys)]] = term
        ids = self._store.ids(results.values())
        table = self._db.values(
            dict.fromkeys([*keys, "result"], int), [(*key, ids[term]) for key, term in results.items()]
        )
        return table, len(results) == len(rows)

    def _filter(self, given: _Relation, condition: Condition, kept: Set[Var]) -> _Relation:
        if given.empty:
            return given
        if isinstance(condition, algebra.Connective) and condition.operator == "AND":
            # One at a time, so that each part is tried only on the rows that passed the ones before.
            for position, part in enumerate(condition.parts, 1):
                later = algebra.Connective("AND", condition.parts[position:])
                given = self._filter(given, part, kept | variables_of(later))
            return given
        joins: list[str] = []
        test = self._condition(given, condition, True, joins)
        source = f"{given.table} r {' '.join(joins)} WHERE {test}"
        return _relation(self._db, given.values(kept), source, given.nullable)

    def _condition(self, given: _Relation, condition: Condition, wanted: bool, joins: list[str]) -> str:
        """The condition in SQL. Appends the joins that it needs to `joins`.

        `wanted` is the value that helps the filter to pass. SPARQL's error is NULL, or else the other value.
        """
        match condition:
            case algebra.Connective(operator, parts):
                tests = [self._condition(given, part, wanted, joins) for part in parts]
                return f"({f' {operator} '.join(tests) or operator == 'AND'})"
            case algebra.Not(part):
                return f"(NOT {self._condition(given, part, not wanted, joins)})"
            case algebra.Call("BOUND", (Var() as variable,)):
                return f"({given.value(variable)} IS NOT NULL)"
            case algebra.Call(function, (Var() as variable,)) if function in _KIND_TESTS:
                return f"({_KIND_TESTS[function].holds(given.value(variable))})"
            case algebra.Exists(pattern):
                found, shared = self._solve_for_shared(given, pattern, set())
                columns = _select_list({each: found.value(each) for each in shared})
                keys = f"SELECT DISTINCT {columns} FROM {found.table} r"
                alias = f"x{len(joins)}"
                joins.append(f"LEFT JOIN ({keys}) {alias} ON {_equal_on(shared, 'r', alias)}")
                return f"({alias}.one IS NOT NULL)"
            case algebra.Same(left, right, between_literals):
                one, other = self._operand(given, left), self._operand(given, right)
                if between_literals is None:
                    return f"({one} = {other})"
                literals = f"{TermKind.LITERAL.holds(one)} AND {TermKind.LITERAL.holds(other)}"
                by_value = self._expression(given, between_literals, wanted, literals, joins)
                return f"(CASE WHEN {literals} THEN {by_value} ELSE {one} = {other} END)"
        return self._expression(given, condition, wanted, "TRUE", joins)

    def _expression(
        self, given: _Relation, expression: Expression, wanted: bool, where: str, joins: list[str]
    ) -> str:
        """Like `_condition`, for an expression that Python evaluates on the rows that meet `where`."""
        variables = tuple(sorted(variables_of(expression)))
        test = EvaluatesTo(expression, variables, wanted)
        if not variables:
            return f"({test() == wanted})"
        table, alias = self._db.filter_in_python(self._cases(given, variables, where), test), f"x{len(joins)}"
        joins.append(_join_cases(given, variables, table, alias))
        return f"({alias}.one IS {'NOT NULL' if wanted else 'NULL'})"

    def _cases(self, given: _Relation, variables: Sequence[Var], where: str) -> str:
        """A query for the distinct bindings of some variables: `one`, their ids, then their terms or ''."""
        keys = {variable: f"coalesce({given.value(variable)}, {_UNBOUND})" for variable in variables}
        texts = "".join(f", coalesce(t{n}.term, '') AS text{n}" for n, _ in enumerate(variables))
        looked_up = " ".join(
            f"LEFT JOIN {self._store.terms} t{n} ON t{n}.id = c.{column(each)}"
            for n, each in enumerate(variables)
        )
        cases = f"SELECT DISTINCT {_select_list(keys)} FROM {given.table} r WHERE {where}"
        return f"SELECT c.*{texts} FROM ({cases}) c {looked_up}"

    def _operand(self, given: _Relation, operand: Operand) -> str:
        return (
            given.value(operand) if isinstance(operand, Var) else f"CAST({self._store.id(operand)} AS BIGINT)"
        )


class _TripleMatcher:
    """Joins solutions with triple patterns, the cheapest pattern first."""

    def __init__(self, store: Store, triples: str, predicates: Mapping[Node, int]) -> None:
        self._store = store
        self._triples = triples
        self._predicates = predicates

    def match(self, given: _Relation, patterns: Sequence[TriplePattern], kept: Set[Var]) -> _Relation:
        """The given solutions extended by all the patterns, with only the kept variables."""
        remaining = list(patterns)
        while remaining and not given.empty:
            known = given.variables
            remaining.remove(pattern := min(remaining, key=lambda each: self._cost(each, known)))
            still_needed = {*kept, *(part for each in remaining for part in each if isinstance(part, Var))}
            given = self._join(given, pattern, still_needed)
        return given

    def _cost(self, pattern: TriplePattern, known: Set[Var]) -> tuple[int, ...]:
        """A sort key: first the patterns that only filter, then those that add rows, then cross products."""
        subject, path, value = pattern
        ends = [end for end in (subject, value) if isinstance(end, Var)]
        free = sum(end not in known for end in ends)
        if not isinstance(path, AnyStep):
            return (1 if free < 2 else 2, free, sum(self._predicates.values()))
        size = sum(self._predicates.get(step.predicate, 0) for step in path.steps)
        if not size or not free:
            return (0, 0, size)
        return (1 if free < len(ends) else 2, free, size)

    def _join(self, given: _Relation, pattern: TriplePattern, kept: Set[Var]) -> _Relation:
        subject, path, value = pattern
        places: list[tuple[Operand, str]] = [(subject, "e.a"), (value, "e.b")]
        if isinstance(path, Var):
            places.append((path, "e.p"))
            edges = f"SELECT s AS a, p, o AS b FROM {self._triples}"
        else:
            edges = self._edges(given, subject, restrict_path(path, self._predicates.keys()), value)
        given.shared(operand for operand, _ in places if isinstance(operand, Var))
        values = given.values(given.variables)
        conditions = ["TRUE"]
        for operand, place in places:
            if not isinstance(operand, Var):
                conditions.append(f"{place} = {self._store.id(operand)}")
            elif values.setdefault(operand, place) != place:
                conditions.append(f"{place} = {values[operand]}")
        source = f"{given.table} r JOIN ({edges}) e ON {' AND '.join(conditions)}"
        return _relation(self._store.db, {v: values[v] for v in values.keys() & kept}, source, given.nullable)

    def _edges(self, given: _Relation, subject: Operand, path: Path, value: Operand) -> str:
        """A query for the path's ends (a, b): at least those that can join the given solutions."""
        if isinstance(path, AnyStep):
            ids = self._store.ids(step.predicate for step in path.steps)
            return union_all(
                f"SELECT {ends} FROM {self._triples} WHERE "
                + in_list("p", (ids[step.predicate] for step in path.steps if step.inverted == backward))
                for backward, ends in ((False, "s AS a, o AS b"), (True, "o AS a, s AS b"))
            )
        if (starts := self._starts(given, subject)) is None:
            if (ends := self._starts(given, value)) is not None:
                backwards = follow_paths(self._store, self._triples, {0: inverse(path)}, ends)
                return f"SELECT b AS a, a AS b FROM {backwards}"
            starts = " UNION ".join(f"SELECT 0 AS k, {end} AS a FROM {self._triples}" for end in "so")
        return f"SELECT a, b FROM {follow_paths(self._store, self._triples, {0: path}, starts)}"

    def _starts(self, given: _Relation, end: Operand) -> str | None:
        if not isinstance(end, Var):
            return f"SELECT 0 AS k, CAST({self._store.id(end)} AS BIGINT) AS a"
        if end in given.variables:
            return f"SELECT DISTINCT 0 AS k, {given.value(end)} AS a FROM {given.table} r"
        return None
