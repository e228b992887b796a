"""A node's profile is its kind and its classes. Millions of nodes share a few dozen, so a constraint that
depends on nothing else is worked out once for each profile."""

from collections.abc import Iterable, Mapping, Set
from itertools import count
from typing import NamedTuple

from wemi.engines.sql.shacl.model import Conforming, Constraint, OfClass, OfKind
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

_BITS = 62


class Profile(NamedTuple):
    kind: TermKind
    classes: frozenset[Node]


class Profiles:
    """`table (node, profile)` has the typed nodes. The profile of any other is numbered by its kind."""

    def __init__(self, store: Store, triples: str, lineages: Mapping[Node, Set[Node]]) -> None:
        """`lineages` gives each type in the data the classes, among those that matter, which it implies."""
        self.all = {kind.value: Profile(kind, frozenset()) for kind in TermKind}
        self._verdicts: dict[tuple[Constraint, int], bool] = {}
        db = store.db
        distinct = sorted({frozenset(lineage) for lineage in lineages.values() if lineage}, key=sorted)
        words = [f"w{n}" for n in range(len(distinct) // _BITS + 1)]
        columns = ", ".join(["kind", *words])
        masks = db.table(
            f"""SELECT s AS node, s & 3 AS kind, {", ".join(f"bit_or({word}) AS {word}" for word in words)}
                FROM {triples} JOIN {_bits(store, lineages, distinct, words)} USING (o)
                WHERE p = {store.id(RDF.type)} GROUP BY s"""
        )
        numbered = list(zip(count(len(TermKind)), db.rows(f"SELECT DISTINCT {columns} FROM {masks}")))
        for number, (kind, *values) in numbered:
            mask = sum(value << _BITS * n for n, value in enumerate(values))
            implied = (lineage for bit, lineage in enumerate(distinct) if mask >> bit & 1)
            self.all[number] = Profile(TermKind(kind), frozenset().union(*implied))
        numbers = db.values(
            dict.fromkeys(["profile", "kind", *words], int), [(n, *row) for n, row in numbered]
        )
        self.table = db.replace_table(
            masks, f"SELECT node, profile FROM {masks} JOIN {numbers} USING ({columns})"
        )

    def added(self, query: str, column: str) -> str:
        """The query with a further column `profile`, for the node in one of its own."""
        return f"""
            SELECT q.*, coalesce(typed.profile, q.{column} & 3) AS profile
            FROM ({query}) q LEFT JOIN {self.table} typed ON typed.node = q.{column}"""

    def within(self, classes: Iterable[Node]) -> list[int]:
        """The profiles of the instances of any of these classes."""
        wanted = set(classes)
        return [number for number, profile in self.all.items() if not wanted.isdisjoint(profile.classes)]

    def passes(self, constraint: Constraint, number: int) -> bool:
        if (constraint, number) not in self._verdicts:
            self._verdicts[constraint, number] = self._verdict(constraint, number)
        return self._verdicts[constraint, number]

    def _verdict(self, constraint: Constraint, number: int) -> bool:
        if isinstance(constraint, OfClass):
            return constraint.wanted in self.all[number].classes
        if isinstance(constraint, OfKind):
            return self.all[number].kind in constraint.kinds
        assert isinstance(constraint, Conforming)
        met = sum(
            all(self.passes(each, number) for each in member.constraints) for member in constraint.members
        )
        return constraint.least <= met <= constraint.most


def _bits(
    store: Store, lineages: Mapping[Node, Set[Node]], distinct: list[frozenset[Node]], words: list[str]
) -> str:
    """A table that gives each type the one bit of its lineage."""
    bit_of = {lineage: bit for bit, lineage in enumerate(distinct)}
    ids = store.ids(lineages)
    rows = [
        (
            ids[given],
            *((1 << bit_of[frozenset(lineage)] >> _BITS * n) % 2**_BITS for n, _ in enumerate(words)),
        )
        for given, lineage in lineages.items()
        if lineage
    ]
    return store.db.values(dict.fromkeys(["o", *words], int), rows)
