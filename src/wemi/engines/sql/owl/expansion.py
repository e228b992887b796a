"""The hierarchy as tables, so that all that follows from single triples is a few joins."""

from collections.abc import Callable, Iterable, Iterator

from wemi.engines.logic.clauses import Atom, Relation, X
from wemi.engines.logic.hierarchy import Hierarchy
from wemi.engines.sql.store import Store
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node


class Census:
    """Tells which relations a table of triples holds."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._terms: dict[int, Node] = {}

    def learn(self, nodes: Iterable[Node]) -> None:
        self._terms.update({id_: node for node, id_ in self._store.ids(nodes).items()})

    def relations(self, table: str) -> set[Relation]:
        kind = f"CASE WHEN p = {self._store.id(RDF.type)} THEN o ELSE p END"
        rows = self._store.db.rows(f"SELECT DISTINCT p, {kind} FROM {table}")
        if unknown := {id_ for row in rows for id_ in row}.difference(self._terms):
            found = self._store.texts(unknown)
            self._terms.update(found)
            self._store.remember({node: id_ for id_, node in found.items()})
        named = ((self._terms[p], self._terms[o]) for p, o in rows)
        return {Relation(p, o if p == RDF.type else None) for p, o in named}


class Expansion:
    """The wanted consequences of some relations."""

    def __init__(self, store: Store, hierarchy: Hierarchy, wanted: Callable[[Relation], bool]) -> None:
        self._store = store
        self._hierarchy = hierarchy
        self._wanted = wanted
        self._covered: set[Relation] = set()
        self._link_rows: list[tuple[Node, Node, bool]] = []
        self._typing_rows: list[tuple[Node, Node, bool]] = []
        self._above_rows: list[tuple[Node, Node, bool]] = []
        self._tables: list[str] = []

    def cover(self, relations: Iterable[Relation]) -> None:
        """Be ready for triples of these relations too."""
        waiting = list(set(relations) - self._covered)
        if self._tables and not waiting:
            return
        self._covered.update(waiting)
        for relation in waiting:
            kinds = self._add(relation)
            waiting += kinds - self._covered
            self._covered |= kinds
        lists = (self._link_rows, self._typing_rows, self._above_rows)
        ids = self._store.ids(node for rows in lists for a, b, _ in rows for node in (a, b))
        self._store.db.drop(*self._tables)
        self._tables = [
            self._store.db.values(
                {"given": int, "implied": int, "turned": bool},
                [(ids[a], ids[b], turned) for a, b, turned in rows],
                "hierarchy",
            )
            for rows in lists
        ]

    def ends(self, triples: str) -> str:
        """A table's triples as each end sees them: (s, p, o, turned), where s was the object if turned."""
        return f"""
            SELECT s, p, o, FALSE AS turned FROM {triples} forward
            UNION ALL SELECT o, p, s, TRUE FROM {triples} backward WHERE p <> {self._store.id(RDF.type)}"""

    def implied(self, ends: str) -> str:
        """What follows about the s of a query's ends, as (s, p, o) with repeats."""
        links, typings, above = self._tables
        is_a = self._store.id(RDF.type)
        fitting = "h.given = e.p AND h.turned = e.turned"
        # Finding each node's nearest classes first spares most repeats of their ancestors.
        nearest = f"""
            SELECT s, o FROM ({ends}) e WHERE p = {is_a}
            UNION SELECT s, implied FROM ({ends}) e JOIN {typings} h ON {fitting}"""
        return f"""
            SELECT s, implied AS p, o FROM ({ends}) e JOIN {links} h ON {fitting}
            UNION ALL
            SELECT s, CAST({is_a} AS BIGINT), implied FROM ({nearest}) nearest JOIN {above} ON given = o"""

    def _add(self, relation: Relation) -> set[Relation]:
        """Add a relation's rows, and say which classes they lead to."""
        implied = list(self._hierarchy.consequences(relation))
        if relation.kind:
            wanted = (atom.relation for atom in implied if self._wanted(atom.relation))
            self._above_rows += [(relation.kind, each.term, False) for each in wanted]
            return set()
        links = (atom for atom in implied if not atom.relation.kind and self._wanted(atom.relation))
        self._link_rows += [(relation.predicate, atom.p, atom.s != X) for atom in links]
        typings = list(self._nearest([atom for atom in implied if atom.relation.kind]))
        self._typing_rows += [(relation.predicate, atom.relation.term, atom.s != X) for atom in typings]
        return {atom.relation for atom in typings}

    def _nearest(self, typings: list[Atom]) -> Iterator[Atom]:
        """Enough of some class memberships for the wanted ones to follow."""
        above = {atom: self._hierarchy.consequences(atom.relation) for atom in typings}
        covered: set[tuple[object, Relation]] = set()
        for atom in sorted(typings, key=lambda each: -len(above[each])):
            if (atom.s, atom.relation) not in covered and any(self._wanted(a.relation) for a in above[atom]):
                covered.update((atom.s, each.relation) for each in above[atom])
                yield atom
