"""Solving a query's pattern, left to right, each part extending the solutions so far."""

from collections.abc import Collection, Mapping, Set

from wemi.engines.paths import steps_of
from wemi.engines.sparql import algebra as syntax
from wemi.engines.sparql.algebra import THIS, Condition, Operand, Pattern, Query, Var, variables_of
from wemi.engines.sparql.api import EvaluatesTo
from wemi.engines.sql.database import union_all
from wemi.engines.sql.sparql.matching import Matcher
from wemi.engines.sql.sparql.relation import Relation, column, equal_on, relation, selected
from wemi.engines.sql.sparql.scoping import check_scopes
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.terms import Node


class Solver:
    """Answers queries over a table of triples, whose predicates are used as often as `predicates` says.

    The counts only order the joins, but a predicate that they lack is taken to be absent.
    """

    def __init__(self, store: Store, triples: str, predicates: Mapping[Node, int]) -> None:
        self._store = store
        self._db = store.db
        self._predicates = predicates
        self._matcher = Matcher(store, triples, predicates)

    def solutions(self, query: Query, wanted: Collection[Var], this: str | None = None) -> str:
        """A new table of distinct solutions, with a column named for each wanted variable; NULL if unbound.

        `this` is a query for a column `node`: the values with which `$this` is bound beforehand.
        """
        with self._db.scope() as kept:
            found = self._answered(query, set(wanted), this)
            names = ", ".join(f'{found.value(variable)} AS "{variable.name}"' for variable in wanted)
            kept.append(self._db.table(f"SELECT DISTINCT {names or 'one'} FROM {found.table} r", "solutions"))
        return kept[0]

    def constructed(self, query: Query, this: str | None = None) -> str:
        """A new table of the distinct, legal triples (s, p, o) that a CONSTRUCT query makes."""
        variables = {part for triple in query.template for part in triple if isinstance(part, Var)}
        with self._db.scope() as kept:
            found = self._answered(query, variables, this)
            triples = union_all(
                "SELECT {} AS s, {} AS p, {} AS o".format(*(self._operand(found, part) for part in triple))
                + f" FROM {found.table} r"
                for triple in query.template
            )
            legal = f"NOT {TermKind.LITERAL.holds('s')} AND {TermKind.IRI.holds('p')} AND o IS NOT NULL"
            kept.append(
                self._db.table(f"SELECT DISTINCT s, p, o FROM ({triples}) made WHERE {legal}", "made")
            )
        return kept[0]

    def _answered(self, query: Query, kept: Set[Var], this: str | None) -> Relation:
        check_scopes(query.pattern, {THIS} if this else set())
        self._store.ids(self._constants(query.pattern))
        start = relation(self._db, {THIS: "node"} if this else {}, f"({this or 'SELECT 1 AS node'}) given")
        return self._solved(start, query.pattern, kept)

    def _constants(self, pattern: Pattern) -> list[Node]:
        nodes = []
        for operand in syntax.operands_of(pattern):
            if isinstance(operand, str):
                nodes.append(operand)
            elif not isinstance(operand, Var):
                nodes += [step.predicate for step in steps_of(operand) if step.predicate in self._predicates]
        return nodes

    def _solved(self, given: Relation, pattern: Pattern, kept: Set[Var]) -> Relation:
        """The given solutions joined with the pattern's. Variables that are not kept may be left out."""
        if given.empty:
            return given
        match pattern:
            case syntax.Match(triples):
                return self._matcher.matched(given, triples, kept)
            case syntax.Join(left, right):
                return self._solved(self._solved(given, left, kept | variables_of(right)), right, kept)
            case syntax.Union(left, right):
                return self._either(self._solved(given, left, kept), self._solved(given, right, kept), kept)
            case syntax.Optional(left, right):
                return self._optional(self._solved(given, left, kept | variables_of(right)), right, kept)
            case syntax.Filter(inner, condition):
                return self._filtered(
                    self._solved(given, inner, kept | variables_of(condition)), condition, kept
                )
            case syntax.Bind(inner, variable, value):
                needed = {*kept, value} if isinstance(value, Var) else kept
                return self._bound(self._solved(given, inner, needed), variable, value)

    def _either(self, left: Relation, right: Relation, kept: Set[Var]) -> Relation:
        if left.empty or right.empty:
            return right if left.empty else left
        variables = (left.variables | right.variables).intersection(kept)
        both = union_all(
            f"SELECT {selected({each: side.value(each) for each in variables})} FROM {side.table} r"
            for side in (left, right)
        )
        unsure = left.unsure | right.unsure | (left.variables ^ right.variables)
        return relation(self._db, {each: column(each) for each in variables}, f"({both}) sides", unsure)

    def _extensions(
        self, given: Relation, pattern: Pattern, kept: Set[Var]
    ) -> tuple[Relation, frozenset[Var]]:
        """The pattern's solutions for the given values of its shared variables, and those variables."""
        shared = given.shared(variables_of(pattern))
        keys = relation(self._db, given.values(shared), f"{given.table} r")
        return self._solved(keys, pattern, shared | kept), shared

    def _optional(self, given: Relation, pattern: Pattern, kept: Set[Var]) -> Relation:
        if given.empty:
            return given
        found, shared = self._extensions(given, pattern, kept)
        if found.empty:
            return given
        added = found.values(kept - given.variables, "x")
        source = f"{given.table} r LEFT JOIN {found.table} x ON {equal_on(shared, 'r', 'x')}"
        return relation(self._db, given.values(kept) | added, source, given.unsure | added.keys())

    def _bound(self, given: Relation, variable: Var, value: Operand) -> Relation:
        values = given.values(given.variables) | {variable: self._operand(given, value)}
        sure = not isinstance(value, Var) or value in given.variables - given.unsure
        return relation(self._db, values, f"{given.table} r", given.unsure | (set() if sure else {variable}))

    def _filtered(self, given: Relation, condition: Condition, kept: Set[Var]) -> Relation:
        if given.empty:
            return given
        if isinstance(condition, syntax.Connective) and condition.operator == "AND":
            # One at a time, so that each part is tried only on what passed the ones before.
            for position, part in enumerate(condition.parts, 1):
                later = syntax.Connective("AND", condition.parts[position:])
                given = self._filtered(given, part, kept | variables_of(later))
            return given
        joins: list[str] = []
        test = self._test(given, condition, joins)
        source = f"{given.table} r {' '.join(joins)} WHERE {test}"
        return relation(self._db, given.values(kept), source, given.unsure)

    def _test(self, given: Relation, condition: Condition, joins: list[str]) -> str:
        """The condition in SQL, where NULL behaves as SPARQL's error does. Adds the joins that it needs."""
        match condition:
            case syntax.Connective(operator, parts):
                tests = [self._test(given, part, joins) for part in parts]
                return f"({f' {operator} '.join(tests) or operator == 'AND'})"
            case syntax.Not(part):
                return f"(NOT {self._test(given, part, joins)})"
            case syntax.TermTest(variable, what):
                value = given.value(variable)
                return f"({value} IS NOT NULL)" if what == "BOUND" else f"({TermKind[what].holds(value)})"
            case syntax.Exists(pattern):
                found, shared = self._extensions(given, pattern, set())
                keys = f"SELECT DISTINCT {selected({v: found.value(v) for v in shared})} FROM {found.table} r"
                alias = f"x{len(joins)}"
                joins.append(f"LEFT JOIN ({keys}) {alias} ON {equal_on(shared, 'r', alias)}")
                return f"({alias}.one IS NOT NULL)"
            case syntax.Same(left, right, between_literals):
                one, other = self._operand(given, left), self._operand(given, right)
                if between_literals is None:
                    return f"({one} = {other})"
                literals = f"{TermKind.LITERAL.holds(one)} AND {TermKind.LITERAL.holds(other)}"
                by_value = self._computed(given, between_literals, literals, joins)
                return f"(CASE WHEN {literals} THEN {by_value} ELSE {one} = {other} END)"
            case syntax.Expression():
                return self._computed(given, condition, "TRUE", joins)

    def _computed(self, given: Relation, expression: syntax.Expression, where: str, joins: list[str]) -> str:
        variables = expression.variables
        keys = {variable: f"coalesce({given.value(variable)}, -1)" for variable in variables}
        texts = "".join(f", coalesce(t{n}.term, '') AS text{n}" for n, _ in enumerate(variables))
        looked_up = " ".join(
            f"LEFT JOIN {self._store.terms} t{n} ON t{n}.id = c.{column(each)}"
            for n, each in enumerate(variables)
        )
        cases = f"SELECT DISTINCT {selected(keys)} FROM {given.table} r WHERE {where}"
        outcomes = []
        for wanted in (True, False):
            table = self._db.passing(
                f"SELECT c.*{texts} FROM ({cases}) c {looked_up}", EvaluatesTo(expression, wanted)
            )
            alias = f"x{len(joins)}"
            same = "".join(f" AND {key} = {alias}.{column(variable)}" for variable, key in keys.items())
            joins.append(f"LEFT JOIN {table} {alias} ON r.one = {alias}.one{same}")
            outcomes.append(f"WHEN {alias}.one IS NOT NULL THEN {wanted}")
        return f"(CASE {' '.join(outcomes)} END)"

    def _operand(self, given: Relation, operand: Operand) -> str:
        return (
            given.value(operand) if isinstance(operand, Var) else f"CAST({self._store.id(operand)} AS BIGINT)"
        )
