"""Triples in a database, with each term as an integer.

``terms (id, term)`` numbers each distinct N-Triples term, so no two can share an id. An id's two lowest
bits give the kind of its term. Ids differ from run to run: no result may depend on their order.
``triples (s, p, o)`` holds the distinct triples.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from wemi.engines.sql.database import Database
from wemi.rdf.terms import Node, Triple


class TermKind(IntEnum):
    IRI = 0
    BLANK = 1
    LITERAL = 2

    def holds(self, column: str) -> str:
        """The condition that a column's id is of this kind."""
        return f"({column} & 3) = {self.value}"


_KIND_OF_TERM = "CASE WHEN term LIKE '<%' THEN 0 WHEN term LIKE '\"%' THEN 2 ELSE 1 END"


class Loaded(NamedTuple):
    """A store's two tables. Each database has a way of its own to make them."""

    terms: str
    triples: str


def assign_ids(db: Database, query: str, first: int) -> str:
    """A query for (id, term) that gives new ids to the terms of another, numbering from `first`."""
    return f"SELECT ({first} + {db.row_number}) * 4 + {_KIND_OF_TERM} AS id, term FROM ({query}) new"


class Store:
    def __init__(self, db: Database, tables: Loaded, scratch: Path) -> None:
        self.db = db
        self.scratch = scratch
        self.terms, self.triples = tables
        self._ids: dict[Node, int] = {}
        self._highest: int | None = None
        self._as_loaded = self.triples, db.count(self.terms)

    def is_as_loaded(self) -> bool:
        """Whether no term has been added and no triple replaced, so that every term is in some triple."""
        return self._as_loaded == (self.triples, self.db.count(self.terms))

    def ids(self, nodes: Iterable[Node]) -> dict[Node, int]:
        """The id of each term. One that the data lacks is given an id."""
        wanted = list(dict.fromkeys(nodes))
        if missing := [node for node in wanted if node not in self._ids]:
            asked = self.db.values({"term": str}, [(node,) for node in missing])
            look_up = f"SELECT term, id FROM {self.terms} WHERE term IN (SELECT term FROM {asked})"
            self._ids.update(self.db.rows(look_up))
            if new := [(node,) for node in missing if node not in self._ids]:
                asked_new = self.db.values({"term": str}, new)
                added = self.db.table(
                    assign_ids(self.db, f"SELECT term FROM {asked_new}", self._next_number())
                )
                self.db.append(self.terms, f"SELECT * FROM {added}")
                self._ids.update(self.db.rows(f"SELECT term, id FROM {added}"))
                self._highest = max(self._ids[node] for (node,) in new)
                self.db.drop(asked_new, added)
            self.db.drop(asked)
        return {node: self._ids[node] for node in wanted}

    def id(self, node: Node) -> int:
        """The id of one term. Each unseen term costs a query: ask `ids` for many."""
        return self.ids([node])[node]

    def quick_plans(self) -> AbstractContextManager[None]:
        """`Database.quick_plans` for a small input. Other stores keep the plans of large data."""
        return nullcontext()

    def remember(self, ids: Mapping[Node, int]) -> None:
        """Cache ids that a query has already returned, so that `ids` need not look them up."""
        self._ids.update(ids)

    def texts(self, ids: Iterable[int]) -> dict[int, Node]:
        """The term of each id."""
        asked = self.db.values({"id": int}, [(each,) for each in set(ids)])
        found = self.db.rows(f"SELECT id, term FROM {self.terms} WHERE id IN (SELECT id FROM {asked})")
        self.db.drop(asked)
        return dict(found)

    def mint(self, query: str) -> None:
        """Give an id to each term in the query's `term` column that has none."""
        new = f"SELECT DISTINCT term FROM ({query}) minted ANTI JOIN {self.terms} USING (term)"
        self.db.append(self.terms, assign_ids(self.db, new, self._next_number()))
        self._highest = None

    def table_of(self, triples: Collection[Triple]) -> str:
        """A new table (s, p, o) of triples from Python."""
        ids = self.ids(node for triple in triples for node in triple)
        return self.db.values(
            {"s": int, "p": int, "o": int}, [(ids[s], ids[p], ids[o]) for s, p, o in triples]
        )

    def select_renamed(self, names: Mapping[Node, Node]) -> str:
        """A query for the triples, with repeats, in which terms are replaced in every position."""
        if not names:
            return f"SELECT s, p, o FROM {self.triples}"
        ids = self.ids([*names, *names.values()])
        pairs = self.db.values({"was": int, "now": int}, [(ids[old], ids[new]) for old, new in names.items()])
        selected = ", ".join(f"coalesce(n_{column}.now, t.{column}) AS {column}" for column in "spo")
        joins = " ".join(f"LEFT JOIN {pairs} n_{column} ON n_{column}.was = t.{column}" for column in "spo")
        return f"SELECT {selected} FROM {self.triples} t {joins}"

    def decode(self, query: str) -> str:
        """A query for another's s, p and o as N-Triples text instead of ids."""
        joins = " ".join(f"JOIN {self.terms} t_{column} ON t_{column}.id = q.{column}" for column in "spo")
        return f"SELECT t_s.term AS s, t_p.term AS p, t_o.term AS o FROM ({query}) q {joins}"

    def with_terms(self, query: str, kept: Sequence[str], columns: Sequence[str]) -> str:
        """A query for some columns of another as they are, then the terms of some columns of ids or nulls."""
        joins = " ".join(f"LEFT JOIN {self.terms} t_{each} ON t_{each}.id = r.{each}" for each in columns)
        selected = [*(f"r.{each}" for each in kept), *(f"t_{each}.term AS {each}_term" for each in columns)]
        return f"SELECT {', '.join(selected)} FROM ({query}) r {joins}"

    def _next_number(self) -> int:
        if self._highest is None:
            self._highest = int(self.db.rows(f"SELECT coalesce(max(id), 0) FROM {self.terms}")[0][0])
        return self._highest // 4 + 1
