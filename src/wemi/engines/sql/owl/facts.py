"""The table of facts that clauses read: filled through the hierarchy, and queried by joins."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import TypeAlias

from wemi.engines.logic.clauses import Atom, Pattern, Relation, X
from wemi.engines.logic.program import Hierarchy
from wemi.engines.sparql.algebra import Operand, Var
from wemi.engines.sql.database import Database
from wemi.engines.sql.store import Store, TermKind
from wemi.graphs import reachable
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

#: What a query selects or compares: a variable, or a term's id.
Column: TypeAlias = Var | int


class RelationFinder:
    """Finds which relations occur in a table of triples, and caches the term of each id."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._terms: dict[int, Node] = {}

    def preload(self, nodes: Iterable[Node]) -> None:
        self._terms.update({id_: node for node, id_ in self._store.ids(nodes).items()})

    def relations(self, table: str) -> set[Relation]:
        class_ = f"CASE WHEN p = {self._store.id(RDF.type)} THEN o ELSE p END"
        rows = self._store.db.rows(f"SELECT DISTINCT p, {class_} FROM {table}")
        if unknown := {id_ for row in rows for id_ in row}.difference(self._terms):
            found = self._store.texts(unknown)
            self._terms.update(found)
            self._store.remember({node: id_ for id_, node in found.items()})
        named = ((self._terms[p], self._terms[o]) for p, o in rows)
        return {Relation(p, o if p == RDF.type else None) for p, o in named}


class HierarchyTables:
    """The hierarchy as SQL tables, so that a few joins infer the `wanted` relations from single triples."""

    def __init__(self, store: Store, hierarchy: Hierarchy, wanted: Callable[[Relation], bool]) -> None:
        self._store = store
        self._hierarchy = hierarchy
        self._wanted = wanted
        self._covered: set[Relation] = set()
        self._property_rows: list[tuple[Node, Node, bool]] = []
        self._type_rows: list[tuple[Node, Node, bool]] = []
        self._superclass_rows: list[tuple[Node, Node, bool]] = []
        self._tables: list[str] = []

    def add_relations(self, relations: Iterable[Relation]) -> None:
        """Extend the tables to these relations, and to the classes of their domains and ranges."""
        new = set(relations) - self._covered
        if self._tables and not new:
            return
        self._covered.update(reachable(new, lambda each: self._add_rows(each) - self._covered))
        lists = (self._property_rows, self._type_rows, self._superclass_rows)
        ids = self._store.ids(node for rows in lists for a, b, _ in rows for node in (a, b))
        self._store.db.drop(*self._tables)
        columns = {"given": int, "implied": int, "inverted": bool}
        self._tables = [
            self._store.db.values(columns, [(ids[a], ids[b], flag) for a, b, flag in rows], "hierarchy")
            for rows in lists
        ]

    def both_directions(self, triples: str) -> str:
        """A query (s, p, o, inverted) for the triples and, except for `rdf:type`, their inversions."""
        return f"""
            SELECT s, p, o, FALSE AS inverted FROM {triples} forward
            UNION ALL SELECT o, p, s, TRUE FROM {triples} backward WHERE p <> {self._store.id(RDF.type)}"""

    def implied(self, triples: str) -> str:
        """A query (s, p, o), with duplicates, for what `both_directions` rows imply about their s."""
        properties, types, superclasses = self._tables
        rdf_type = self._store.id(RDF.type)
        on = "h.given = e.p AND h.inverted = e.inverted"
        # Finding each node's most specific classes first avoids most duplicates of their superclasses.
        specific = f"""
            SELECT s, o FROM ({triples}) e WHERE p = {rdf_type}
            UNION SELECT s, implied FROM ({triples}) e JOIN {types} h ON {on}"""
        return f"""
            SELECT s, implied AS p, o FROM ({triples}) e JOIN {properties} h ON {on}
            UNION ALL
            SELECT s, CAST({rdf_type} AS BIGINT), implied FROM ({specific}) c
            JOIN {superclasses} ON given = o"""

    def _add_rows(self, relation: Relation) -> set[Relation]:
        """Add a relation's rows, and return the class relations that they refer to."""
        implied = list(self._hierarchy.consequences(relation))
        if relation.class_:
            wanted = (atom.relation for atom in implied if self._wanted(atom.relation))
            self._superclass_rows += [(relation.class_, each.term, False) for each in wanted]
            return set()
        properties = (atom for atom in implied if not atom.relation.class_ and self._wanted(atom.relation))
        self._property_rows += [(relation.predicate, atom.p, atom.s != X) for atom in properties]
        types = list(self._most_specific([atom for atom in implied if atom.relation.class_]))
        self._type_rows += [(relation.predicate, atom.relation.term, atom.s != X) for atom in types]
        return {atom.relation for atom in types}

    def _most_specific(self, types: list[Atom]) -> Iterator[Atom]:
        """The most specific of these `rdf:type` atoms: enough for all wanted ones to follow."""
        superclasses = {atom: self._hierarchy.consequences(atom.relation) for atom in types}
        covered: set[tuple[object, Relation]] = set()
        for atom in sorted(types, key=lambda each: -len(superclasses[each])):
            implied = [each.relation for each in superclasses[atom]]
            if (atom.s, atom.relation) not in covered and any(map(self._wanted, implied)):
                covered.update((atom.s, relation) for relation in implied)
                yield atom


class FactTable:
    """The table ``(s, p, o, found, closed)``, where `found` is the round that added the fact.

    A `closed` fact came from a transitive closure, so it need not be an edge of the next one.
    """

    def __init__(
        self, store: Store, finder: RelationFinder, hierarchy: Hierarchy, wanted: Set[Relation]
    ) -> None:
        self._db = store.db
        self._finder = finder
        self._hierarchy_tables = HierarchyTables(store, hierarchy, wanted.__contains__)
        columns = {"s": int, "p": int, "o": int, "found": int, "closed": bool}
        self.name = self._db.values(columns, [], "facts")
        self.round = 0
        #: The first and the last round that added to each relation, and the last that added an edge.
        self.first_round: dict[Relation, int] = {}
        self.last_round: dict[Relation, int] = {}
        self.last_edge_round: dict[Relation, int] = {}

    def clear(self) -> None:
        self.name = self._db.replace_table(self.name, f"SELECT * FROM {self.name} WHERE FALSE")
        self.first_round, self.last_round, self.last_edge_round = {}, {}, {}

    def add(self, base: str, relations: Set[Relation], *, closed: bool = False) -> None:
        """Start a round, and add what the hierarchy infers from a table of triples of these relations."""
        self._hierarchy_tables.add_relations(relations)
        self.round += 1
        unknown = f"ANTI JOIN {self.name} USING (s, p, o)" if self.first_round else ""
        implied = self._hierarchy_tables.implied(self._hierarchy_tables.both_directions(base))
        distinct = f"SELECT DISTINCT s, p, o FROM ({implied}) implied"
        new = f"SELECT s, p, o, {self.round}, {closed} FROM ({distinct}) d {unknown}"
        if self._db.append(self.name, new):
            for relation in self._finder.relations(f"{self.name} WHERE found = {self.round}"):
                self.first_round.setdefault(relation, self.round)
                self.last_round[relation] = self.round
                if not closed:
                    self.last_edge_round[relation] = self.round


class Joins:
    """Builds the SQL for clause bodies. Bodies that differ only in their constants share one query.

    `term_id` gives the id of a class or property, and `node_id` that of an individual's leader.
    """

    def __init__(
        self, db: Database, facts: FactTable, term_id: Callable[[Node], int], node_id: Callable[[Node], int]
    ) -> None:
        self._db = db
        self._facts = facts
        self._term_id = term_id
        self._node_id = node_id
        self._constants_by_template: dict[str, list[list[int]]] = {}

    def columns(self, atom: Atom) -> tuple[Column, Column, Column]:
        def column(operand: Operand, identify: Callable[[Node], int]) -> Column:
            return operand if isinstance(operand, Var) else identify(operand)

        value = self._term_id if atom.p == RDF.type else self._node_id
        return column(atom.s, self._node_id), self._term_id(atom.p), column(atom.o, value)

    def may_match(self, atoms: Sequence[Atom], since: int = 0) -> bool:
        """Whether every atom has facts, and at least one has facts newer than round `since`."""
        rounds = [self._facts.last_round.get(atom.relation, 0) for atom in atoms]
        return bool(rounds) and all(rounds) and max(rounds) > since

    def add(self, pattern: Pattern, selected: dict[str, Column], since: int = 0) -> None:
        """Select from the matches that use a fact newer than round `since` (semi-naive evaluation)."""
        for newest, atom in enumerate(pattern.atoms):
            first, last = self._facts.first_round[atom.relation], self._facts.last_round[atom.relation]
            if last > since:
                rounds = [f"f{each}.found <= {since}" for each in range(newest)]
                rounds += [f"f{newest}.found > {since}"] if first <= since else []
                self._add_template(pattern, selected, rounds)
            if first > since:
                break

    def queries(self) -> Iterator[str]:
        for template, rows in self._constants_by_template.items():
            by_position = list(zip(*rows, strict=True))
            varied = [position for position, values in enumerate(by_position) if len(set(values)) > 1]
            constants = [f"k.c{n}" if n in varied else str(values[0]) for n, values in enumerate(by_position)]
            parameters = ""
            if varied:
                distinct = {tuple(row[position] for position in varied) for row in rows}
                parameters = f"{self._db.values({f'c{position}': int for position in varied}, distinct)} k, "
            yield template.format(*constants, parameters=parameters)

    def _add_template(self, pattern: Pattern, selected: dict[str, Column], rounds: list[str]) -> None:
        constants: list[int] = []
        bound: dict[Var, str] = {}
        tables, conditions = self._conjunction(pattern.atoms, "f", bound, constants)
        conditions += [f"{bound[a]} <> {bound[b]}" for a, b in pattern.different]
        conditions += [f"NOT {TermKind.LITERAL.holds(bound[each])}" for each in pattern.entities]
        conditions += [TermKind.LITERAL.holds(bound[each]) for each in pattern.literals]
        for guard in filter(self.may_match, pattern.unless):
            inner, tests = self._conjunction(guard, "g", dict(bound), constants)
            conditions.append(f"NOT EXISTS (SELECT 1 FROM {inner} WHERE {' AND '.join(tests)})")
        columns = ", ".join(
            f"CAST({_expression(column, bound, constants)} AS BIGINT) AS {name}"
            for name, column in selected.items()
        )
        # Spark joins in the order given, and starting from the parameters keeps the joins small.
        template = f"SELECT {columns} FROM {{parameters}}{tables} WHERE {' AND '.join(conditions + rounds)}"
        self._constants_by_template.setdefault(template, []).append(constants)

    def _conjunction(
        self, atoms: Sequence[Atom], alias: str, bound: dict[Var, str], constants: list[int]
    ) -> tuple[str, list[str]]:
        conditions = []
        for number, atom in enumerate(atoms):
            for name, column in zip("spo", self.columns(atom), strict=True):
                position = f"{alias}{number}.{name}"
                if isinstance(column, Var) and column not in bound:
                    bound[column] = position
                else:
                    conditions.append(f"{position} = {_expression(column, bound, constants)}")
        return ", ".join(f"{self._facts.name} {alias}{number}" for number in range(len(atoms))), conditions


def _expression(column: Column, bound: dict[Var, str], constants: list[int]) -> str:
    if isinstance(column, Var):
        return bound[column]
    constants.append(column)
    return f"{{{len(constants) - 1}}}"
