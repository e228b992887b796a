"""The `Engine` interface over a SQL store."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from functools import cached_property

from wemi.engines.base import ShapeResult, TermUsage
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sql.database import string_literal, union_all
from wemi.engines.sql.fault_groups import HeldResults
from wemi.engines.sql.owl.equality import Clusters
from wemi.engines.sql.store import Store, TermKind
from wemi.errors import UnsupportedError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple


class SqlEngine:
    """What it cannot compile is run in memory, or is refused if it is `strict`."""

    def __init__(self, store: Store | Callable[[], Store], *, strict: bool) -> None:
        self._store = store
        self.strict = strict
        self._term_counts: dict[tuple[str, str], dict[Node, int]] = {}
        self._clusters: dict[str, Clusters] = {}
        self._in_snapshots: set[str] = set()

    @cached_property
    def store(self) -> Store:
        """If a function was given, it is called on first use."""
        return self._store() if callable(self._store) else self._store

    def size(self) -> int:
        return sum(self.predicates().values())

    def predicates(self) -> Mapping[Node, int]:
        return self._count_terms("p", "TRUE")

    def classes(self) -> Mapping[Node, int]:
        return (
            self._count_terms("o", f"p = {self.store.id(RDF.type)}") if RDF.type in self.predicates() else {}
        )

    def iris(self, beginnings: Collection[str]) -> set[Node]:
        if not beginnings:
            return set()
        pattern = f"^<(?:{'|'.join(map(re.escape, sorted(beginnings)))})"
        return self._used_terms(
            f"{TermKind.IRI.holds('id')} AND regexp_matches(term, {string_literal(pattern)})"
        )

    def uses(self, terms: Collection[Node]) -> dict[Node, TermUsage]:
        if not terms:
            return {}
        store = self.store
        wanted = store.db.values({"id": int}, [(id_,) for id_ in store.ids(terms).values()])
        places = union_all(
            f"SELECT id, {rank} AS rank, s, p, o FROM {store.triples} JOIN {wanted} ON id = {column}"
            f" AND {once}"
            for column, rank, once in (("p", 0, "TRUE"), ("o", 0, "o <> p"), ("s", 1, "s <> p AND s <> o"))
        )
        joins = " ".join(f"JOIN {store.terms} t_{column} ON t_{column}.id = u.{column}" for column in "spo")
        rows = store.db.rows(f"""
            SELECT term, triples, example FROM {store.terms} JOIN (
                SELECT u.id, count(*) AS triples,
                    min(CAST(rank AS VARCHAR) || t_s.term || ' ' || t_p.term || ' ' || t_o.term) AS example
                FROM ({places}) u {joins} GROUP BY u.id
            ) counts USING (id)""")
        store.db.drop(wanted)
        return {
            term: TermUsage(triples, tuple(example[1:].split(" ", 2)))
            for term, triples, example in sorted(rows)
        }

    def ill_formed_literals(self, patterns: Mapping[Node, str]) -> set[Node]:
        return self._used_terms(_is_ill_formed(patterns)) if patterns else set()

    def ill_formed_table(self, patterns: Mapping[Node, str]) -> str:
        """A table (id, n) of `ill_formed_literals`, and maybe unused ones. `n` numbers their datatypes."""
        numbers = (f"WHEN {_has_datatype(datatype)} THEN {n}" for n, datatype in enumerate(patterns))
        return self.store.db.table(f"""
            SELECT id, CAST(CASE {" ".join(numbers)} END AS BIGINT) AS n FROM {self.store.terms}
            WHERE {_is_ill_formed(patterns)}""")

    def matching_objects(self, predicates: Collection[Node], pattern: str) -> set[tuple[Node, Node]]:
        store = self.store
        by_id = {id_: node for node, id_ in store.ids(predicates).items()}
        if not by_id:
            return set()
        pairs = f"SELECT DISTINCT p, o FROM {store.triples} WHERE p IN ({', '.join(map(str, by_id))})"
        rows = store.db.rows(f"""
            SELECT p, term FROM ({pairs}) pairs JOIN {store.terms} ON id = o
            WHERE regexp_matches(term, {string_literal(pattern)})""")
        return {(by_id[p], term) for p, term in rows}

    def select(
        self,
        subjects: Collection[Node] | None = None,
        predicates: Collection[Node] | None = None,
        objects: Collection[Node] | None = None,
    ) -> list[Triple]:
        store, db = self.store, self.store.db
        given = {"s": subjects, "p": predicates, "o": objects}
        wanted = {column: nodes for column, nodes in given.items() if nodes is not None}
        if not all(wanted.values()):
            return []
        tables = {
            column: db.values({"term": str}, [(node,) for node in nodes]) for column, nodes in wanted.items()
        }
        conditions = [
            f"{column} IN (SELECT id FROM {store.terms} WHERE term IN (SELECT term FROM {table}))"
            for column, table in tables.items()
        ]
        chosen = db.table(f"SELECT s, p, o FROM {store.triples} WHERE {' AND '.join(conditions) or 'TRUE'}")
        triples: list[Triple] = db.rows(store.decode(f"SELECT s, p, o FROM {chosen}"))
        db.drop(chosen, *tables.values())
        return sorted(triples)

    def subjects_that_may_have(
        self, predicates: tuple[Node, Node], test: Callable[[Node, Node], bool], sortable: str
    ) -> str:
        """A table (s) of the subjects with both predicates whose two values pass `test`, or that have more.

        Two values that match `sortable`, have one length and are in order are taken to fail it.
        """
        store, db = self.store, self.store.db
        first, second = (
            f"SELECT s, min(o) AS o, count(*) AS n FROM {store.triples} WHERE p = {each} GROUP BY s"
            for each in store.ids(predicates).values()
        )
        pattern = string_literal(sortable)
        with db.scope() as kept:
            with db.small_groups():
                both = db.table(f"""
                    SELECT s, f.o AS x, g.o AS y, f.n + g.n > 2 AS several
                    FROM ({first}) f JOIN ({second}) g USING (s)""")
            pairs = db.table(f"SELECT DISTINCT x, y FROM {both}")
            texts = f"""
                SELECT x, y, t_x.term AS one, t_y.term AS other FROM {pairs}
                JOIN {store.terms} t_x ON t_x.id = x JOIN {store.terms} t_y ON t_y.id = y"""
            in_order = f"""one <= other AND length(one) = length(other)
                AND regexp_matches(one, {pattern}) AND regexp_matches(other, {pattern})"""
            passing = db.filter_in_python(f"SELECT * FROM ({texts}) t WHERE NOT ({in_order})", test)
            found = f"""SELECT s FROM {both} SEMI JOIN {passing} USING (x, y)
                UNION SELECT s FROM {both} WHERE several"""
            kept.append(db.table(found))
        return kept[0]

    def same_as_table(self) -> str:
        """A table (node, leader) of the nodes that `owl:sameAs` joins, each with one that represents them."""
        store = self.store
        if store.triples not in self._clusters:
            self._clusters[store.triples] = Clusters(store)
            self._clusters[store.triples].merge(store.triples)
        return self._clusters[store.triples].members

    def same_as_representatives(self, nodes: Collection[Node]) -> dict[Node, Node]:
        """For each of the nodes that `owl:sameAs` joins to others, the representative of its group."""
        store, db = self.store, self.store.db
        asked = db.values({"term": str}, [(node,) for node in nodes])
        rows = db.rows(f"""
            SELECT own.term, head.term FROM {asked} JOIN {store.terms} own USING (term)
            JOIN {self.same_as_table()} ON node = own.id
            JOIN {store.terms} head ON head.id = leader""")
        db.drop(asked)
        return dict(rows)

    def rename(self, names: Mapping[Node, Node]) -> None:
        if not names:
            return
        store = self.store
        with store.db.scope() as kept:
            distinct = f"SELECT DISTINCT s, p, o FROM ({store.select_renamed(names)}) renamed"
            old, store.triples = store.triples, store.db.lasting_table(distinct, "triples")
            kept.append(store.triples)
        if old not in self._in_snapshots:
            store.db.drop(old)

    def snapshot(self) -> "SqlEngine":
        """An engine for look-ups in the triples as they are now, whatever is renamed later."""
        self._in_snapshots.add(self.store.triples)
        other = SqlEngine(copy(self.store), strict=self.strict)
        other._term_counts, other._clusters = self._term_counts, self._clusters
        return other

    def validate(
        self, shapes: Sequence[TripleIndex], ontology: TripleIndex, *, details: bool = False
    ) -> list[ShapeResult]:
        return self.validate_or_hold(shapes, ontology, (), details=details)[0]

    def validate_or_hold(
        self,
        shapes: Sequence[TripleIndex],
        ontology: TripleIndex,
        may_hold: Collection[Node],
        *,
        details: bool = False,
    ) -> tuple[list[ShapeResult], HeldResults | None]:
        """Like `validate`. But if the shapes in `may_hold` have many results, those stay in the database."""
        self._prepare()
        from wemi.engines.sql.shacl.validation import Validator

        graph = ShapesGraph(shapes)
        graph.check_supported()
        validator = Validator(self, lambda: self.store, graph, ontology, self.announce_fallback)
        results = validator.results(details=details, may_hold=may_hold)
        return sorted(set(results), key=ShapeResult.sort_key), validator.held

    def _prepare(self) -> None:
        """Called when the store will be needed shortly."""

    def announce_fallback(self, construct: str, library: str) -> None:
        """Give notice of what will run a construct. If `strict`, raise `UnsupportedError` instead."""
        if self.strict:
            raise UnsupportedError(
                f"the SQL engine cannot compile {construct}; --engine auto uses {library} for it"
            )
        notice(f"the SQL engine cannot compile {construct}; {library} runs it, slowly and in memory")

    def _count_terms(self, column: str, condition: str) -> dict[Node, int]:
        """How many of the triples that meet a condition have each term in a column."""
        store = self.store
        if (store.triples, column) not in self._term_counts:
            # As a table, the counts are known to be few, and their terms are looked up rather than joined.
            counts = store.db.table(f"""
                SELECT {column} AS id, count(*) AS uses FROM {store.triples} WHERE {condition}
                GROUP BY {column}""")
            rows = store.db.rows(f"SELECT term, id, uses FROM {store.terms} JOIN {counts} USING (id)")
            store.db.drop(counts)
            store.remember({term: id_ for term, id_, _ in rows})
            self._term_counts[store.triples, column] = {term: uses for term, _, uses in sorted(rows)}
        return self._term_counts[store.triples, column]

    def _used_terms(self, condition: str) -> set[Node]:
        """The terms that meet a condition, without those that have an id but occur in no triple."""
        store = self.store
        found: dict[int, Node] = dict(store.db.rows(f"SELECT id, term FROM {store.terms} WHERE {condition}"))
        store.remember({term: id_ for id_, term in found.items()})
        if not found or store.is_as_loaded():
            return set(found.values())
        ids = store.db.values({"id": int}, [(id_,) for id_ in found])
        used = " UNION ".join(
            f"SELECT {column} FROM {store.triples} WHERE {column} IN (SELECT id FROM {ids})"
            for column in "spo"
        )
        terms = {found[id_] for (id_,) in store.db.rows(used)}
        store.db.drop(ids)
        return terms


def _is_ill_formed(patterns: Mapping[Node, str]) -> str:
    """The condition that a term is a literal whose text does not match its datatype's pattern."""
    cases = " ".join(
        f"WHEN {_has_datatype(datatype)}"
        f" THEN NOT regexp_matches(term, {string_literal(_typed_literal_pattern(pattern))})"
        for datatype, pattern in patterns.items()
    )
    typed = f"{TermKind.LITERAL.holds('id')} AND term LIKE '%>'"
    return f"CASE WHEN NOT ({typed}) THEN FALSE {cases} ELSE FALSE END"


def _has_datatype(datatype: Node) -> str:
    return f"ends_with(term, {string_literal('^^' + datatype)})"


def _typed_literal_pattern(pattern: str) -> str:
    return f'^"(?:{pattern})"\\^\\^<[^>]*>$'
