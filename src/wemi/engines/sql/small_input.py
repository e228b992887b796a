"""The engine for small inputs. A SQL statement costs about a millisecond however few rows it reads.

So Python answers look-ups and numbers the terms. The database is opened only for shapes, rules and rewrites.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from itertools import chain
from pathlib import Path

from wemi.engines.in_memory import InMemoryTriples
from wemi.engines.sql.database import Database
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.store import Loaded, Store, TermKind
from wemi.rdf.terms import Node, Triple

_KINDS = {"<": TermKind.IRI, '"': TermKind.LITERAL}


class SmallInputEngine(InMemoryTriples, SqlEngine):
    def __init__(self, triples: Iterable[Triple], connect: Callable[[], Database], scratch: Path) -> None:
        InMemoryTriples.__init__(self, triples)
        self._connect = cache(connect)
        SqlEngine.__init__(self, lambda: _SmallStore(self._connect(), self.triples, scratch), strict=False)

    def _prepare(self) -> None:
        self._connect()

    def rename(self, names: Mapping[Node, Node]) -> None:
        InMemoryTriples.rename(self, names)
        if "store" in vars(self):
            SqlEngine.rename(self, names)


class _SmallStore(Store):
    """A store that knows the id of every term, until a query mints some."""

    def __init__(self, db: Database, triples: Collection[Triple], scratch: Path) -> None:
        ordered = sorted(triples)
        ids = _number(chain.from_iterable(ordered), 1)
        encoded = db.values(dict.fromkeys("spo", int), [(ids[s], ids[p], ids[o]) for s, p, o in ordered])
        super().__init__(db, Loaded(_terms_table(db, ids), encoded), scratch)
        self.remember(ids)
        self._knows_all = True

    def ids(self, nodes: Iterable[Node]) -> dict[Node, int]:
        wanted = list(nodes)
        if self._knows_all and (new := [node for node in wanted if node not in self._ids]):
            self.remember(ids := _number(new, len(self._ids) + 1))
            self.db.append(self.terms, f"SELECT * FROM {_terms_table(self.db, ids)}")
        return super().ids(wanted)

    def texts(self, ids: Iterable[int]) -> dict[int, Node]:
        if not self._knows_all:
            return super().texts(ids)
        wanted = set(ids)
        return {id_: node for node, id_ in self._ids.items() if id_ in wanted}

    def quick_plans(self) -> AbstractContextManager[None]:
        return self.db.quick_plans()

    def mint(self, query: str) -> None:
        self._knows_all = False
        super().mint(query)


def _number(nodes: Iterable[Node], first: int) -> dict[Node, int]:
    numbered = enumerate(dict.fromkeys(nodes), first)
    return {node: number * 4 + _KINDS.get(node[:1], TermKind.BLANK) for number, node in numbered}


def _terms_table(db: Database, ids: Mapping[Node, int]) -> str:
    return db.values({"id": int, "term": str}, [(id_, node) for node, id_ in ids.items()], "terms")
