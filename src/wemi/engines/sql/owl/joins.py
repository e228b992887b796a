"""Patterns as SQL joins. Those that differ only in their constants share one query."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from wemi.engines.logic.clauses import Atom, Pattern
from wemi.engines.sparql.algebra import Operand, Var
from wemi.engines.sql.database import Database
from wemi.engines.sql.owl.facts import FactTable
from wemi.engines.sql.store import TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

#: A variable, or an id.
Column: TypeAlias = Var | int


class Joins:
    """Selections over the facts. `term` gives the id of a class or property, `node` of an individual."""

    def __init__(
        self, db: Database, facts: FactTable, term: Callable[[Node], int], node: Callable[[Node], int]
    ) -> None:
        self._db = db
        self._facts = facts
        self._term = term
        self._node = node
        self._constants_of: dict[str, list[list[int]]] = {}

    def columns(self, atom: Atom) -> tuple[Column, Column, Column]:
        def column(operand: Operand, identify: Callable[[Node], int]) -> Column:
            return operand if isinstance(operand, Var) else identify(operand)

        value = self._term if atom.p == RDF.type else self._node
        return column(atom.s, self._node), self._term(atom.p), column(atom.o, value)

    def may_match(self, atoms: Sequence[Atom], since: int = 0) -> bool:
        """Whether every atom has facts, and one has some from after a round."""
        rounds = [self._facts.last.get(atom.relation, 0) for atom in atoms]
        return bool(rounds) and all(rounds) and max(rounds) > since

    def add(self, pattern: Pattern, selected: dict[str, Column], since: int = 0) -> None:
        """Select from the matches that use a fact found after a round."""
        for newest, atom in enumerate(pattern.atoms):
            first, last = self._facts.first[atom.relation], self._facts.last[atom.relation]
            if last > since:
                rounds = [f"f{each}.found <= {since}" for each in range(newest)]
                rounds += [f"f{newest}.found > {since}"] if first <= since else []
                self._add(pattern, selected, rounds)
            if first > since:
                break

    def queries(self) -> Iterator[str]:
        for template, rows in self._constants_of.items():
            by_place = list(zip(*rows, strict=True))
            varied = [place for place, values in enumerate(by_place) if len(set(values)) > 1]
            constants = [f"k.c{n}" if n in varied else str(values[0]) for n, values in enumerate(by_place)]
            parameters = ""
            if varied:
                distinct = {tuple(row[place] for place in varied) for row in rows}
                parameters = f"{self._db.values({f'c{place}': int for place in varied}, distinct)} k, "
            yield template.format(*constants, parameters=parameters)

    def _add(self, pattern: Pattern, selected: dict[str, Column], rounds: list[str]) -> None:
        constants: list[int] = []
        places: dict[Var, str] = {}
        tables, conditions = self._conjunction(pattern.atoms, "f", places, constants)
        conditions += [f"{places[a]} <> {places[b]}" for a, b in pattern.different]
        conditions += [f"NOT {TermKind.LITERAL.holds(places[each])}" for each in pattern.entities]
        conditions += [TermKind.LITERAL.holds(places[each]) for each in pattern.literals]
        for guard in filter(self.may_match, pattern.unless):
            inner, tests = self._conjunction(guard, "g", dict(places), constants)
            conditions.append(f"NOT EXISTS (SELECT 1 FROM {inner} WHERE {' AND '.join(tests)})")
        columns = ", ".join(
            f"CAST({_expression(column, places, constants)} AS BIGINT) AS {name}"
            for name, column in selected.items()
        )
        # Spark joins in the order given, and the parameters are what keeps the facts' joins small.
        template = f"SELECT {columns} FROM {{parameters}}{tables} WHERE {' AND '.join(conditions + rounds)}"
        self._constants_of.setdefault(template, []).append(constants)

    def _conjunction(
        self, atoms: Sequence[Atom], alias: str, places: dict[Var, str], constants: list[int]
    ) -> tuple[str, list[str]]:
        conditions = []
        for number, atom in enumerate(atoms):
            for name, column in zip("spo", self.columns(atom), strict=True):
                place = f"{alias}{number}.{name}"
                if isinstance(column, Var) and column not in places:
                    places[column] = place
                else:
                    conditions.append(f"{place} = {_expression(column, places, constants)}")
        return ", ".join(f"{self._facts.name} {alias}{number}" for number in range(len(atoms))), conditions


def _expression(column: Column, places: dict[Var, str], constants: list[int]) -> str:
    if isinstance(column, Var):
        return places[column]
    constants.append(column)
    return f"{{{len(constants) - 1}}}"
