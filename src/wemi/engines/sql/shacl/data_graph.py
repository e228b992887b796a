"""The data graph as the constraints' queries see it, with a profile for each node.

A node's profile is its kind and its classes. Millions of nodes share a few dozen profiles, so a constraint
that depends on nothing else is decided once for each profile.
"""

from collections.abc import Iterable, Mapping, Set
from itertools import count
from typing import NamedTuple

from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

_WORD_BITS = 62


class Profile(NamedTuple):
    kind: TermKind
    classes: frozenset[Node]


class Profiles:
    """Numbered profiles. `table (node, profile)` has typed nodes; an untyped node's number is its kind."""

    def __init__(self, store: Store, triples: str, superclasses: Mapping[Node, Set[Node]]) -> None:
        """`superclasses` has each type in the data, with the classes at or above it that shapes name."""
        self.by_number = {kind.value: Profile(kind, frozenset()) for kind in TermKind}
        db = store.db
        distinct = sorted({frozenset(classes) for classes in superclasses.values() if classes}, key=sorted)
        # A node's types become a bit mask, with one bit for each distinct set of superclasses.
        words = [f"w{n}" for n in range(len(distinct) // _WORD_BITS + 1)]
        columns = ", ".join(["kind", *words])
        bits = _type_bits(store, superclasses, distinct, words)
        with db.small_groups():
            masks = db.table(f"""
                SELECT s AS node, s & 3 AS kind, {", ".join(f"bit_or({word}) AS {word}" for word in words)}
                FROM {triples} JOIN {bits} USING (o) WHERE p = {store.id(RDF.type)} GROUP BY s""")
        numbered = list(zip(count(len(TermKind)), db.rows(f"SELECT DISTINCT {columns} FROM {masks}")))
        for number, (kind, *values) in numbered:
            mask = sum(value << _WORD_BITS * n for n, value in enumerate(values))
            implied = (classes for bit, classes in enumerate(distinct) if mask >> bit & 1)
            self.by_number[number] = Profile(TermKind(kind), frozenset().union(*implied))
        numbers = db.constants(
            dict.fromkeys(["profile", "kind", *words], int), [(n, *row) for n, row in numbered]
        )
        self.table = db.replace_table(
            masks, f"SELECT node, profile FROM {masks} JOIN {numbers} USING ({columns})"
        )

    def with_profile(self, query: str, column: str) -> str:
        """The query with an added column `profile`, for the node in the given column."""
        return f"""
            SELECT q.*, coalesce(typed.profile, q.{column} & 3) AS profile
            FROM ({query}) q LEFT JOIN {self.table} typed ON typed.node = q.{column}"""

    def of_classes(self, classes: Iterable[Node]) -> list[int]:
        """The numbers of the profiles that have any of these classes."""
        wanted = set(classes)
        return [
            number for number, profile in self.by_number.items() if not wanted.isdisjoint(profile.classes)
        ]


class DataGraph(NamedTuple):
    store: Store
    #: The table or view (s, p, o).
    triples: str
    #: How many triples use each predicate.
    predicates: Mapping[Node, int]
    profiles: Profiles


def _type_bits(
    store: Store, superclasses: Mapping[Node, Set[Node]], distinct: list[frozenset[Node]], words: list[str]
) -> str:
    """A new table (o, *words) that gives each type the bit for its set of superclasses."""
    bit_of = {classes: bit for bit, classes in enumerate(distinct)}
    ids = store.ids(superclasses)
    rows = [
        (
            ids[type_],
            *(
                (1 << bit_of[frozenset(classes)] >> _WORD_BITS * n) % 2**_WORD_BITS
                for n, _ in enumerate(words)
            ),
        )
        for type_, classes in superclasses.items()
        if classes
    ]
    return store.db.constants(dict.fromkeys(["o", *words], int), rows)
