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

# About half a million lines, whose text is sorted in little memory.
_ROWS_A_PART = 250_000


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
        ranks = db.table(
            f"SELECT id, term, row_number() OVER (ORDER BY term) AS place FROM {self._store.terms}"
        )
        sources = self._sources(ranks)
        for first, last in self._ranges(sources):
            with db.scope():
                within = f"place BETWEEN {first} AND {last}"
                triples = db.table(self._triples(f"{sources} WHERE {within}", background, only_new=only_new))
                path = folder / f"{db.new_name('part')}.nt"
                db.write_lines(_lines(triples, ranks, within), path)
                size = db.count(triples)
            yield Part(path, size)
        db.drop(ranks, sources)

    def _sources(self, ranks: str) -> str:
        """The input, and each end of a seed that is one of the user's nodes, in the order of the output."""
        store, db = self._store, self._db
        with db.scope() as kept:
            ends = self._expansion.ends(self._spread_seeds())
            query = f"""
                SELECT place, s, p, o, turned, FALSE AS stated FROM ({ends}) e JOIN ({self._own(ranks)}) n ON id = s
                UNION ALL
                SELECT place, s, p, o, FALSE, TRUE FROM {store.triples} JOIN {ranks} ON id = s"""
            kept.append(db.table(f"SELECT * FROM ({query}) sources ORDER BY place"))
        return kept[0]

    def _own(self, ranks: str) -> str:
        hidden = self._db.values({"term": str}, [(t,) for t in (*self._theory.terms, *self._theory.renames)])
        own = f"SELECT id, place FROM {ranks} ANTI JOIN {hidden} USING (term) WHERE NOT {Kind.LITERAL.holds('id')}"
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
        return self._db.rows(f"""
            SELECT min(place), max(place) FROM (
                SELECT place, sum(count(*)) OVER (ORDER BY place) AS so_far FROM {sources} GROUP BY place
            ) counted GROUP BY floor(so_far / {_ROWS_A_PART}) ORDER BY 1""")

    def _triples(self, sources: str, background: str, *, only_new: bool) -> str:
        stated = f"SELECT s, p, o FROM {sources} AND stated"
        trivial = f"p = {self._store.id(OWL.sameAs)} AND (s = o OR {Kind.LITERAL.holds('o')})"
        implied = f"""
            SELECT s, p, o FROM ({self._expansion.implied(f"SELECT * FROM {sources} AND NOT stated")}) implied
            ANTI JOIN {background} USING (s, p, o) WHERE NOT ({trivial})"""
        return f"{implied} {'EXCEPT' if only_new else 'UNION'} {stated}"


def _lines(triples: str, ranks: str, within: str) -> str:
    return f"""
        SELECT concat(a.term, ' ', b.term, ' ', c.term, ' .') AS line FROM {triples} t
        JOIN (SELECT * FROM {ranks} WHERE {within}) a ON a.id = t.s
        JOIN {ranks} b ON b.id = t.p JOIN {ranks} c ON c.id = t.o
        ORDER BY a.place, b.place, c.place"""
