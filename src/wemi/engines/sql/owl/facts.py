"""The triples that clauses read, each with the round in which it was found."""

from collections.abc import Set

from wemi.engines.logic.clauses import Relation
from wemi.engines.logic.hierarchy import Hierarchy
from wemi.engines.sql.owl.expansion import Census, Expansion
from wemi.engines.sql.store import Store


class FactTable:
    """``(s, p, o, found, closed)``; a `closed` fact came from a transitive closure, and is no edge of one."""

    def __init__(self, store: Store, census: Census, hierarchy: Hierarchy, watched: Set[Relation]) -> None:
        self._db = store.db
        self._census = census
        self._expansion = Expansion(store, hierarchy, watched.__contains__)
        self._columns = {"s": int, "p": int, "o": int, "found": int, "closed": bool}
        self.name = self._db.values(self._columns, [], "facts")
        self.round = 0
        #: The first and the last round that added to each relation, and the last that added an edge.
        self.first: dict[Relation, int] = {}
        self.last: dict[Relation, int] = {}
        self.last_edge: dict[Relation, int] = {}

    def clear(self) -> None:
        self.name = self._db.replace_table(self.name, f"SELECT * FROM {self.name} WHERE FALSE")
        self.first, self.last, self.last_edge = {}, {}, {}

    def add(self, seeds: str, relations: Set[Relation], *, closed: bool = False) -> None:
        """Add what follows from a table of triples of these relations."""
        self._expansion.cover(relations)
        self.round += 1
        unknown = f"ANTI JOIN {self.name} USING (s, p, o)" if self.first else ""
        implied = self._expansion.implied(self._expansion.ends(seeds))
        distinct = f"SELECT DISTINCT s, p, o FROM ({implied}) implied"
        new = f"SELECT s, p, o, {self.round}, {closed} FROM ({distinct}) d {unknown}"
        if self._db.append(self.name, new):
            for relation in self._census.relations(f"{self.name} WHERE found = {self.round}"):
                self.first.setdefault(relation, self.round)
                self.last[relation] = self.round
                if not closed:
                    self.last_edge[relation] = self.round
