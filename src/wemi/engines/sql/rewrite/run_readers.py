"""Runs the templates' readers in Python, once for each distinct object, and stores the triples they make."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from wemi.engines.sql.database import Row, in_list, union_all
from wemi.engines.sql.rewrite.bindings import Bindings, OperandPair
from wemi.engines.sql.rewrite.plan import Reader, ReadTriple
from wemi.rdf.terms import Node

# A triple has one row for all the objects that give it, since a row is slow to pass to the database.
_READ_COLUMNS = {"tag": int, "objects": str, "context": str, "s": str, "p": str, "o": str}
# No term has this in it, since N-Triples escapes it.
_SEPARATOR = "\t"


def read_triples(bindings: Bindings) -> Iterator[str]:
    """Queries for the triples that the templates' readers make."""
    contexts = {each.context for template in bindings.templates for each in template.readings}
    for context in sorted(contexts, key=sorted):
        yield from _read_in_context(bindings, context)


def _read_in_context(bindings: Bindings, context: frozenset[Node]) -> Iterator[str]:
    store, db = bindings.store, bindings.store.db
    readings = [
        (t, each)
        for t, template in enumerate(bindings.templates)
        for each in template.readings
        if each.context == context
    ]
    readers = list(dict.fromkeys(each.reader for _, each in readings))
    bound = bindings.bind_pairs(
        OperandPair(t, readers.index(each.reader), each.node, each.node, 0) for t, each in readings
    )
    assert bound is not None
    wanted = db.table(_with_context(bindings, bindings.without_blocked(bound), context), "wanted")
    distinct = f"SELECT DISTINCT tag, n1, context FROM {wanted}"
    objects = f"SELECT tag, n1, context, term FROM ({distinct}) w JOIN {store.terms} ON id = n1"
    read = db.map_in_python(objects, partial(_read_objects, readers), _READ_COLUMNS)
    made = union_all(f"SELECT {each} AS term FROM {read} WHERE {each} <> ''" for each in "spo")
    store.mint(made)
    terms = db.table(f"SELECT id, term FROM {store.terms} SEMI JOIN ({made}) made USING (term)")
    encoded = db.table(f"""
        SELECT tag, objects, context, t_s.id AS s, t_p.id AS p, t_o.id AS o FROM {read} r
        JOIN {terms} t_p ON t_p.term = r.p JOIN {terms} t_o ON t_o.term = r.o
        LEFT JOIN {terms} t_s ON t_s.term = r.s""")
    by_object = db.table(f"""
        SELECT tag, CAST(one AS BIGINT) AS n1, context, p, o FROM (
            SELECT tag, context, p, o, unnest(string_split(objects, ',')) AS one
            FROM {encoded} WHERE s IS NULL
        ) unnested""")
    yield f"SELECT a AS s, p, o FROM {wanted} JOIN {by_object} USING (tag, n1, context)"
    yield f"SELECT s, p, o FROM {encoded} WHERE s IS NOT NULL"


def _with_context(bindings: Bindings, bound: str, predicates: Collection[Node]) -> str:
    """A query for `tag, n1, a, context`. The last joins the subject's objects for the predicates."""
    store = bindings.store
    if not predicates:
        return f"SELECT tag, n1, a, '' AS context FROM ({bound}) readings"
    others = (
        f"SELECT s AS n0, string_agg(term, '{_SEPARATOR}') AS joined FROM {store.triples}"
        f" JOIN {store.terms} ON id = o WHERE {in_list('p', store.ids(predicates).values())} GROUP BY s"
    )
    return (
        "SELECT tag, n1, a, coalesce(joined, '') AS context"
        f" FROM ({bound}) readings LEFT JOIN ({others}) others USING (n0)"
    )


def _read_objects(readers: Sequence[Reader], rows: Sequence[Row]) -> list[Row]:
    """The `_READ_COLUMNS` for rows `tag, n1, context, term`. A triple with a subject is made only once."""
    objects: dict[tuple[int, str, tuple[ReadTriple, ...]], list[int]] = defaultdict(list)
    for tag, number, context, term in rows:
        triples = readers[tag](term, *context.split(_SEPARATOR)) if context else readers[tag](term)
        objects[tag, context, tuple(triples)].append(number)
    made: dict[Row, None] = {}
    for (tag, context, triples), numbers in objects.items():
        joined = ",".join(map(str, numbers))
        for s, p, o in triples:
            made[(tag, joined, context, "", p, o) if s is None else (0, "", "", s, p, o)] = None
    return list(made)
