"""The input and what follows about its nodes, as sorted N-Triples, a range of subjects at a time."""

from collections.abc import Iterator
from pathlib import Path

from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory, is_shown
from wemi.engines.reasoner import Part
from wemi.engines.sql.owl.expansion import Expansion
from wemi.engines.sql.owl.fixpoint import Fixpoint
from wemi.engines.sql.store import Kind, Store
from wemi.rdf.namespaces import OWL


class Output:
    def __init__(
        self, store: Store, theory: Theory, program: Program, loop: Fixpoint, background: str
    ) -> None:
        self._store, self._db = store, store.db
        self._theory = theory
        self._loop = loop
        self._background = background
        self._expansion = Expansion(store, program.hierarchy, is_shown)
        self._expansion.cover(loop.relations)

    def parts(self, folder: Path, *, only_new: bool) -> Iterator[Part]:
        store, db = self._store, self._db
        seeds = self._spread_seeds()
        hidden = db.values({"term": str}, [(t,) for t in (*self._theory.terms, *self._theory.renames)])
        inferred = f"""
            SELECT s, p, o FROM ({self._expansion.query(seeds)}) e
            ANTI JOIN {self._background} USING (s, p, o) ANTI JOIN {store.triples} USING (s, p, o)
            WHERE NOT {Kind.LITERAL.holds("s")} AND s IN (SELECT unnest([s, o]) FROM {store.triples})
              AND s NOT IN (SELECT id FROM {store.terms} JOIN {hidden} USING (term))
              AND NOT (p = {store.id(OWL.sameAs)} AND (s = o OR {Kind.LITERAL.holds("o")}))"""
        table = db.table(inferred if only_new else f"{inferred} UNION ALL SELECT * FROM {store.triples}")
        yield Part(store.spool(f"SELECT * FROM {table}"), db.count(table))

    def _spread_seeds(self) -> str:
        loop = self._loop
        if not loop.clusters.exist:
            return loop.seeds
        seeds = self._db.table(f"SELECT DISTINCT s, p, o FROM {loop.seeds} seeds")
        cause = "owl:sameAs copies statements to every node of a cluster"
        loop.growth.expect(cause, self._db.count(self._store.triples), loop.clusters.spread_size(seeds))
        return self._db.replaced(seeds, loop.clusters.spread(seeds))
