"""Groups the pairs of nodes that are at fault in the same way, so that a check need see only one of each.

What a pair has in common with others is a set of facts, such as its nodes' classes and the constraints that
it fails. Each fact has a random weight, and a group's number is the exclusive or of its weights. Two groups
get one number as seldom as two texts get one hash of 60 bits.
"""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple, TypeAlias

from wemi.engines.base import ShapeResult
from wemi.engines.sql.database import Database, Row, in_list, string_literal, union_all
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, PathStep, Triple

#: Fewer faults than this are not worth grouping.
MANY = 2000

_BY_IDS = "least(s, o) AS low, greatest(s, o) AS high"
_NODE_COLUMNS = ("id", "term", "w", "named")

Pair: TypeAlias = tuple[Node, Node]


class LiteralFacts(NamedTuple):
    """For the literals in which `pattern` is found: what sets one apart, and the IRI that it names, or ""."""

    pattern: str
    describe: Callable[[Node], tuple[str, Node]]


class Group(NamedTuple):
    """`size` pairs. `first` is the least of them, and `first_turned` the least by their second nodes."""

    owner: "Groups"
    number: int
    size: int
    first: Pair
    first_turned: Pair


class Groups:
    """Pairs in a table (g, a, b) of group numbers and terms. Only `b` can be a literal."""

    def __init__(self, store: Store, table: str) -> None:
        self._db, self.table = store.db, table
        rows = self._db.rows(
            f"SELECT g, count(*), min(a || ' ' || b), min(b || ' ' || a) FROM {table} GROUP BY g"
        )
        self.all = []
        for number, size, first, turned in rows:
            (a, b), (d, c) = first.split(" ", 1), turned.rsplit(" ", 1)
            self.all.append(Group(self, number, size, (a, b), (c, d)))
        self._by_first = {each.first: each for each in self.all}

    def of(self, one: Node, other: Node) -> Group | None:
        """The group whose first pair has these nodes, in either order."""
        return self._by_first.get((one, other)) or self._by_first.get((other, one))

    def members(self, numbers: Collection[int], most: int | None, *, turned: bool) -> Iterator[Row]:
        """Each (g, a, b) of these groups, in no order. They are fetched as they are needed.

        With `most`, only the first few of each, by their first nodes, or if `turned`, their second.
        """
        if most == 1:
            groups = (each for each in self.all if each.number in numbers)
            yield from ((each.number, *(each.first_turned if turned else each.first)) for each in groups)
            return
        wanted = self._db.values({"g": int}, [(each,) for each in numbers])
        query = f"SELECT g, a, b FROM {self.table} SEMI JOIN {wanted} USING (g)"
        if most:
            place = f"row_number() OVER (PARTITION BY g ORDER BY {'b, a' if turned else 'a, b'}) AS place"
            query = f"SELECT g, a, b FROM (SELECT *, {place} FROM ({query}) m) ranked WHERE place <= {most}"
        for batch in self._db.batches(query):
            yield from batch


#: Some nodes. With a group, they are of its first pair, and stand for those of each of its pairs.
NodeSets: TypeAlias = tuple[Group | None, Collection[Node]]


class KnownNodeSets:
    """Sets of nodes, which are kept in the database."""

    def __init__(self, db: Database, batches: Iterable[Sequence[NodeSets]]) -> None:
        self._db = db
        self._table = db.values({"low": str, "high": str}, [])
        for batch in batches:
            with db.scope():
                db.append(self._table, f"SELECT low, high FROM {self._rows(batch)} given")

    def unknown(self, sets: Sequence[NodeSets]) -> set[int]:
        """The indexes of those `sets` that have a set of nodes which is not among these."""
        with self._db.scope():
            query = (
                f"SELECT DISTINCT n FROM {self._rows(sets)} asked ANTI JOIN {self._table} USING (low, high)"
            )
            return {n for (n,) in self._db.rows(query)}

    def _rows(self, sets: Sequence[NodeSets]) -> str:
        """A subquery for (n, low, high): an index, and two texts that tell a set from all others."""
        db, single, grouped = self._db, [], dict[Groups, list[Row]]()
        for n, (group, nodes) in enumerate(sets):
            if group:
                row = (n, group.number, *(each in nodes for each in group.first))
                grouped.setdefault(group.owner, []).append(row)
            elif len(nodes) in (1, 2):
                single.append((n, min(nodes), max(nodes)))
            else:
                single.append((n, "", " ".join(sorted(nodes))))
        queries = [f"SELECT n, x, y FROM {db.values({'n': int, 'x': str, 'y': str}, single)}"]
        for owner, rows in grouped.items():
            ends = db.values({"n": int, "g": int, "has_a": bool, "has_b": bool}, rows)
            queries.append(f"""
                SELECT n, CASE WHEN has_a THEN a ELSE b END AS x, CASE WHEN has_b THEN b ELSE a END AS y
                FROM (SELECT g, a, b FROM {owner.table}) pairs JOIN {ends} USING (g)""")
        return f"(SELECT n, least(x, y) AS low, greatest(x, y) AS high FROM ({union_all(queries)}) ends)"


def group_triples(
    store: Store,
    predicates: Collection[Node] | None,
    objects: str | None,
    apart: Collection[Node],
) -> list[tuple[Triple, Group]]:
    """The triples with these predicates and objects, as the first of each group.

    `objects` is a table (id, n) that gives each its kind. The triples of a group have one predicate, one kind
    of subject, and one kind of object. A subject in `apart` has groups of its own.
    """
    db = store.db
    with db.scope() as kept:
        value, kinds = (
            ("n", f"JOIN (SELECT id AS o, n FROM {objects}) kinds USING (o)") if objects else ("0", "")
        )
        wanted = "TRUE" if predicates is None else f"p IN (SELECT id FROM {id_table(store, predicates)})"
        key = f"p, s & 3 AS kind, s = o AS is_loop, coalesce(own.id, -1) AS own, {value} AS value"
        chosen = db.table(f"""
            SELECT s, o, {key} FROM {store.triples} {kinds}
            LEFT JOIN {id_table(store, apart)} own ON own.id = s WHERE {wanted}""")
        columns = "p, kind, is_loop, own, value"
        keys = db.table(f"SELECT *, {db.row_number} AS g FROM (SELECT DISTINCT {columns} FROM {chosen}) k")
        kept.append(
            db.table(f"""
                SELECT g, t_s.term AS a, t_o.term AS b FROM {chosen} JOIN {keys} USING ({columns})
                JOIN {store.terms} t_s ON t_s.id = s JOIN {store.terms} t_o ON t_o.id = o""")
        )
        named: dict[int, Node] = dict(db.rows(f"SELECT g, term FROM {keys} JOIN {store.terms} ON id = p"))
    found = Groups(store, kept[0]).all
    return sorted(
        (((each.first[0], named[each.number], each.first[1]), each) for each in found),
        key=lambda each: each[0],
    )


#: Adds the details to some results, each of which comes with the number of its source.
Explainer: TypeAlias = Callable[[list[tuple[int, ShapeResult]]], list[ShapeResult]]


class HeldResults:
    """SHACL results that were too many to fetch. The table has (c, a, b): a source, a focus node, a value.

    Its further columns, `variables`, have the terms of a result's bindings, in their order.
    """

    def __init__(
        self, store: Store, table: str, sources: Mapping[int, ShapeResult], variables: Sequence[str]
    ) -> None:
        """`sources` are results without their focus node, their value and the terms of their bindings."""
        self.store, self._db, self.table = store, store.db, table
        self.sources, self.variables = sources, variables
        #: The sources whose results lack their details until they are given to `explain`.
        self.with_details: Collection[int] = ()
        self.explain: Explainer = lambda found: [result for _, result in found]
        self.shapes = sorted({each.shape for each in sources.values()})

    def ignore(self, focus_nodes: Collection[Node]) -> None:
        """Drop the results about these focus nodes."""
        ignored = id_table(self.store, focus_nodes)
        query = f"SELECT * FROM {self.table} ANTI JOIN {ignored} ON id = a"
        self.table = self._db.replace_table(self.table, query)

    def group_statements(
        self,
        steps: Mapping[Node, Sequence[PathStep]],
        classes: Collection[Node],
        apart: Collection[Node],
        literals: LiteralFacts,
        *,
        by_value: Collection[Node],
        is_one_triple: Collection[Node],
    ) -> "FaultyPairs":
        """Group the triples behind the results of the shapes in `steps`, by the pair of nodes that they join.

        They are those that lead from the focus node by one of its shape's steps; for a shape in `by_value`,
        to the result's value. For one in `is_one_triple`, its only step is known to lead there.
        `classes` are all that the data has.
        """
        store = self.store
        ids = store.ids(step.predicate for each in steps.values() for step in each)
        rows = [
            (
                c,
                ids[p],
                inverted,
                source.shape in is_one_triple,
                source.shape in by_value,
                *(weight(c, p, inverted, way) for way in range(3)),
            )
            for c, source in self.sources.items()
            for p, inverted in steps.get(source.shape, ())
        ]
        columns = {"c": int, "p": int, "backward": bool, "known": bool, "by_value": bool}
        table = self._db.values(columns | {"w0": int, "w1": int, "w2": int}, rows)
        results = f"SELECT * FROM {self.table} JOIN {table} USING (c)"
        kept = "c, a AS focus, b AS value, w0, w1, w2"
        queries = [f"SELECT {kept}, a AS s, p, b AS o FROM ({results}) r WHERE known"]
        for backward, to_value in product((False, True), repeat=2):
            if used := [row[1] for row in rows if row[2:5] == (backward, False, to_value)]:
                start, end = ("o", "s") if backward else ("s", "o")
                chosen = f"{results} WHERE NOT known AND backward = {backward} AND by_value = {to_value}"
                queries.append(f"""
                    SELECT {kept}, s, t.p, o FROM ({chosen}) r
                    JOIN (SELECT * FROM {store.triples} WHERE {in_list("p", used)}) t
                    ON t.{start} = r.a AND t.p = r.p {f"AND t.{end} = r.b" if to_value else ""}""")
        return self._group(self._db.table(union_all(queries), "faults"), classes, apart, literals)

    def group_nodes(
        self, shapes: Collection[Node], classes: Collection[Node], apart: Collection[Node]
    ) -> "FaultyPairs":
        """Group the focus nodes of these shapes' results, each as a pair with itself."""
        rows = [(c, weight(c)) for c, source in self.sources.items() if source.shape in shapes]
        faults = self._db.table(f"""
            SELECT c, a AS focus, b AS value, w AS w0, w AS w1, w AS w2, a AS s, a AS p, a AS o
            FROM {self.table} JOIN {self._db.values({"c": int, "w": int}, rows)} USING (c)""")
        return self._group(faults, classes, apart, None)

    def triples_about(self, table: str, nodes: Collection[Node]) -> list[Triple]:
        """Those triples of a table that have one of the nodes as subject or object."""
        ids = id_table(self.store, nodes)
        ends = (f"SELECT s, p, o FROM {table} SEMI JOIN {ids} ON id = {end}" for end in "so")
        return self._db.rows(self.store.decode(union_all(ends)))

    def _group(
        self, faults: str, classes: Collection[Node], apart: Collection[Node], literals: LiteralFacts | None
    ) -> "FaultyPairs":
        store, db = self.store, self._db
        with db.scope() as kept:
            nodes = self._node_weights(faults, classes, apart, literals)
            # The weight of a pair's faults depends on which of its nodes comes first.
            by_ids = f"""
                SELECT {_BY_IDS},
                    bit_xor(CASE WHEN s = o THEN w2 WHEN s < o THEN w0 ELSE w1 END) AS low_first,
                    bit_xor(CASE WHEN s = o THEN w2 WHEN s < o THEN w1 ELSE w0 END) AS high_first
                FROM {faults} GROUP BY least(s, o), greatest(s, o)"""
            # A pair is in the order of its texts, since the checks break ties by that. A literal comes last.
            is_literal = TermKind.LITERAL.holds
            keeps_order = f"{is_literal('high')} OR (NOT {is_literal('low')} AND n_low.term <= n_high.term)"
            ends = ", ".join(
                f"CASE WHEN kept THEN {one}_{column} ELSE {other}_{column} END AS {name}_{column}"
                for name, one, other in (("x", "low", "high"), ("y", "high", "low"))
                for column in _NODE_COLUMNS
            )
            both = ", ".join(f"n_{end}.{c} AS {end}_{c}" for end in ("low", "high") for c in _NODE_COLUMNS)
            names_subject = f"CASE WHEN y_named = x_id THEN {weight('subject')} ELSE 0 END"
            members = db.table(f"""
                SELECT xor(xor(w, {names_subject}), xor(x_w, y_w * 2)) AS g,
                    x_term AS a, y_term AS b, x_id AS x, y_id AS y
                FROM (
                    SELECT CASE WHEN kept THEN low_first ELSE high_first END AS w, {ends} FROM (
                        SELECT low_first, high_first, {keeps_order} AS kept, {both} FROM ({by_ids}) pairs
                        JOIN {nodes} n_low ON n_low.id = low JOIN {nodes} n_high ON n_high.id = high
                    ) by_ids
                ) by_texts""")
            kept.append(members)
        return FaultyPairs(store, Groups(store, members), faults, self.sources)

    def _type_weights(self, nodes: str, classes: str) -> str:
        """A new table (id, w): what its classes weigh, for each typed node of a query for ids."""
        types = self._db.table(
            f"SELECT s, o FROM {self.store.triples} WHERE p = {self.store.id(RDF.type)} AND s IN ({nodes})"
        )
        return self._db.table(f"""
            SELECT s AS id, bit_xor(w) AS w FROM {types} JOIN {classes} ON id = o GROUP BY s""")

    def _node_weights(
        self, faults: str, classes: Collection[Node], apart: Collection[Node], literals: LiteralFacts | None
    ) -> str:
        """A table (id, term, w, named) of the faults' nodes. `named` is the IRI that a literal names."""
        store, db = self.store, self._db
        ends = db.table(f"SELECT s AS id FROM {faults} UNION SELECT o FROM {faults}")
        blamed = f"SELECT DISTINCT c, coalesce(value, focus) AS id FROM {faults}"
        by_source = db.values({"c": int, "w": int}, [(c, weight(c, "blamed")) for c in self.sources])
        facts = [
            f"SELECT id, w FROM {_weights(store, apart, 'apart')}",
            f"SELECT id, w FROM ({blamed}) blamed JOIN {by_source} USING (c)",
        ]
        named = db.values({"id": int, "named": int}, [])
        by_class = _weights(store, classes, "class")
        if literals:
            is_literal = TermKind.LITERAL.holds
            matching = f"""
                SELECT id, term FROM {store.terms}
                SEMI JOIN (SELECT o AS id FROM {faults} WHERE {is_literal("o")}) objects USING (id)
                WHERE {is_literal("id")} AND regexp_matches(term, {string_literal(literals.pattern)})"""
            columns = {"id": int, "w": int, "iri": str}
            described = db.map_in_python(matching, partial(_describe, literals.describe), columns)
            named = db.table(
                f"SELECT d.id, t.id AS named FROM {described} d JOIN {store.terms} t ON term = iri"
            )
            facts.append(f"SELECT id, w FROM {described}")
            types = self._type_weights(f"SELECT named FROM {named}", by_class)
            facts.append(f"SELECT n.id, t.w * 4 AS w FROM {named} n JOIN {types} t ON t.id = named")
        others = f"SELECT id, bit_xor(w) AS w FROM ({union_all(facts)}) facts GROUP BY id"
        kind = f"((id & 3) + 1) * {weight('kind') // 4}"
        types = self._type_weights(f"SELECT id FROM {ends}", by_class)
        return db.table(f"""
            SELECT id, term, xor({kind}, xor(coalesce(types.w, 0), coalesce(others.w, 0))) AS w, named
            FROM {store.terms} JOIN {ends} USING (id) LEFT JOIN {types} types USING (id)
            LEFT JOIN ({others}) others USING (id) LEFT JOIN {named} USING (id)""")


class FaultyPairs:
    """Groups of pairs. `faults` pairs results with their triples, for the first pair of each group."""

    def __init__(self, store: Store, groups: Groups, table: str, sources: Mapping[int, ShapeResult]) -> None:
        self._store, self._table, self._sources = store, table, sources
        self.groups = groups
        db = store.db
        firsts = db.values({"a": str, "b": str}, [each.first for each in groups.all])
        self._firsts = db.table(f"SELECT g, x, y FROM {groups.table} SEMI JOIN {firsts} USING (a, b)")
        columns = ("focus", "value", "s", "p", "o")
        chosen = db.table(f"""
            SELECT c, {", ".join(columns)} FROM (SELECT *, {_BY_IDS} FROM {table}) faults
            SEMI JOIN (SELECT least(x, y) AS low, greatest(x, y) AS high FROM {self._firsts}) firsts
            USING (low, high)""")
        rows = db.rows(store.with_terms(f"SELECT * FROM {chosen}", ["c"], columns))
        found = [
            (sources[c]._replace(focus=focus, value=value), (s, p, o)) for c, focus, value, s, p, o in rows
        ]
        self.faults: list[tuple[ShapeResult, Triple]] = sorted(
            found, key=lambda each: (each[0].sort_key(), each[1])
        )

    def blamed(self) -> list[tuple[Node, Node]]:
        """Each node of a first pair, with each shape that it fails in any triple."""
        nodes = f"SELECT x AS id FROM {self._firsts} UNION SELECT y FROM {self._firsts}"
        blamed = f"SELECT c, coalesce(value, focus) AS id FROM {self._table}"
        query = f"SELECT DISTINCT c, id FROM ({blamed}) blamed SEMI JOIN ({nodes}) nodes USING (id)"
        rows = self._store.db.rows(self._store.with_terms(query, ["c"], ["id"]))
        return [(node, self._sources[c].shape) for c, node in rows]

    def triples_like(self, triples: Iterable[Triple]) -> str:
        """A table (s, p, o): for these triples of first pairs, the same triple of each pair of the group."""
        store, groups = self._store, self.groups
        chosen = [(group, s, p) for s, p, o in triples if (group := groups.of(s, o))]
        ids = store.ids(p for _, _, p in chosen)
        rows = [(group.number, ids[p], s == group.first[0]) for group, s, p in chosen]
        patterns = store.db.values({"g": int, "p": int, "forward": bool}, rows)
        return store.db.table(f"""
            SELECT CASE WHEN forward THEN x ELSE y END AS s, p, CASE WHEN forward THEN y ELSE x END AS o
            FROM {groups.table} JOIN {patterns} USING (g)""")


def _describe(describe: Callable[[Node], tuple[str, Node]], rows: Sequence[Row]) -> list[Row]:
    return [(id_, weight(what), iri) for id_, term in rows for what, iri in [describe(term)]]


def weight(*fact: object) -> int:
    """A number of 60 bits, which leaves room to multiply it by eight."""
    return int.from_bytes(hashlib.blake2b(ascii(fact).encode(), digest_size=8).digest()) >> 4


def _weights(store: Store, nodes: Collection[Node], role: str) -> str:
    """A table (id, w) for those of the nodes that the data has."""
    weights = store.db.values({"term": str, "w": int}, [(each, weight(role, each)) for each in set(nodes)])
    return store.db.table(f"SELECT id, w FROM {store.terms} JOIN {weights} USING (term)")


def id_table(store: Store, nodes: Collection[Node]) -> str:
    terms = store.db.values({"term": str}, [(each,) for each in nodes])
    return store.db.table(f"SELECT id FROM {store.terms} SEMI JOIN {terms} USING (term)")
