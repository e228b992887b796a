"""The input and what follows about its nodes, as sorted N-Triples, a range of subjects at a time."""

from collections.abc import Iterator
from pathlib import Path

from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory, is_shown
from wemi.engines.reasoner import Part
from wemi.engines.sql.owl.expansion import Expansion
from wemi.engines.sql.owl.fixpoint import Fixpoint
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import OWL

# A row gives about two lines. Small parts are the quicker to sort, but each costs a pass over the terms.
_ROWS_A_PART = 250_000
_MOST_PARTS = 40
_BYTES_A_ROW = 2500


class Output:
    def __init__(self, store: Store, theory: Theory, program: Program, loop: Fixpoint) -> None:
        self._store, self._db = store, store.db
        self._theory = theory
        self._loop = loop
        self._expansion = Expansion(store, program.hierarchy, is_shown)
        self._expansion.cover(loop.relations)

    def parts(self, folder: Path, background: str, *, only_new: bool) -> Iterator[Part]:
        """`background` is the table of the vocabularies' triples."""
        db = self._db
        # Sorting each term once lets the far more numerous triples be sorted by integers.
        ranks = db.ranked(self._store.terms, "term")
        sources = self._sources(ranks)
        for first, last in self._ranges(sources):
            with db.scope():
                within = f"place BETWEEN {first} AND {last}"
                triples = db.table(self._triples(f"{sources} WHERE {within}", background, only_new=only_new))
                path = folder / f"{db.new_name('part')}.nt"
                db.write_lines(self._lines(triples, ranks, within), path)
                size = db.count(triples)
            yield Part(path, size)
        db.drop(ranks, sources)

    def _sources(self, ranks: str) -> str:
        """The input, and each end of a seed that is one of the user's nodes, in the order of the output."""
        store, db = self._store, self._db
        with db.scope() as kept:
            ends = self._expansion.ends(self._spread_seeds())
            query = f"""
                SELECT place, s, p, o, turned, FALSE AS stated FROM ({ends}) e
                JOIN ({self._own(ranks)}) n ON id = s
                UNION ALL
                SELECT place, s, p, o, FALSE, TRUE FROM {store.triples} JOIN {ranks} ON id = s"""
            kept.append(
                db.table(query if db.is_distributed else f"SELECT * FROM ({query}) sources ORDER BY place")
            )
        return kept[0]

    def _own(self, ranks: str) -> str:
        hidden = self._db.values({"term": str}, [(t,) for t in (*self._theory.terms, *self._theory.renames)])
        own = f"""
            SELECT id, place FROM {ranks} ANTI JOIN {hidden} USING (term)
            WHERE NOT {TermKind.LITERAL.holds("id")}"""
        if not self._theory.vocabulary and not self._theory.embedded:
            return own
        # A vocabulary may have nodes of its own, which the data does not name.
        triples = self._store.triples
        return f"{own} AND id IN (SELECT s FROM {triples} UNION ALL SELECT o FROM {triples})"

    def _spread_seeds(self) -> str:
        loop, clusters = self._loop, self._loop.clusters
        if not clusters.exist:
            return loop.seeds
        leaders = f"(SELECT leader FROM {clusters.members})"
        shared = self._db.table(
            f"SELECT DISTINCT * FROM {loop.seeds} s WHERE s IN {leaders} OR o IN {leaders}"
        )
        cause = "owl:sameAs copies statements to every node of a cluster"
        loop.growth.expect(cause, self._db.count(self._store.triples), clusters.spread_size(shared))
        return f"(SELECT * FROM {loop.seeds} seeds UNION ALL {clusters.spread(shared)})"

    def _ranges(self, sources: str) -> list[tuple[int, ...]]:
        """The first and last place of each part."""
        if self._db.is_distributed:
            return [(0, 2**63 - 1)]
        size = max(_ROWS_A_PART, self._db.count(sources) // _MOST_PARTS)
        size = min(size, self._db.memory // _BYTES_A_ROW) if self._db.memory else size
        return self._db.rows(f"""
            SELECT min(place), max(place) FROM (
                SELECT place, sum(count(*)) OVER (ORDER BY place) AS so_far FROM {sources} GROUP BY place
            ) counted GROUP BY floor(so_far / {size}) ORDER BY 1""")

    def _triples(self, sources: str, background: str, *, only_new: bool) -> str:
        stated = f"SELECT s, p, o FROM {sources} AND stated"
        trivial = f"p = {self._store.id(OWL.sameAs)} AND (s = o OR {TermKind.LITERAL.holds('o')})"
        implied = f"""
            SELECT s, p, o FROM ({self._expansion.implied(f"SELECT * FROM {sources} AND NOT stated")}) implied
            ANTI JOIN {background} USING (s, p, o) WHERE NOT ({trivial})"""
        return f"{implied} {'EXCEPT' if only_new else 'UNION'} {stated}"

    def _lines(self, triples: str, ranks: str, within: str) -> str:
        # With just this part's terms in a table of known size, no join is built on all of them.
        used = f"SELECT p FROM {triples} UNION SELECT o FROM {triples}"
        words = self._db.table(f"SELECT * FROM {ranks} WHERE id IN ({used})")
        return f"""
            SELECT concat(a.term, ' ', b.term, ' ', c.term, ' .') AS line FROM {triples} t
            JOIN (SELECT * FROM {ranks} WHERE {within}) a ON a.id = t.s
            JOIN {words} b ON b.id = t.p JOIN {words} c ON c.id = t.o
            ORDER BY a.place, b.place, c.place"""
