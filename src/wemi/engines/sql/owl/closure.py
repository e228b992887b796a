"""A closure in the database: look-ups, denial matches and sorted output, from the fixpoint's tables."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from wemi.engines.base import OutputPart
from wemi.engines.closure import TriplePattern
from wemi.engines.logic.clauses import Binding, Denial, relation_of
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory, belongs_in_output
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.ntriples import sorted_ntriples
from wemi.engines.sql.owl.facts import Column, HierarchyTables
from wemi.engines.sql.owl.fixpoint import Fixpoint
from wemi.engines.sql.store import Store, TermKind
from wemi.progress import phase
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple

#: Contradictions about more nodes than this may be traced for just a few nodes of each denial.
MAX_TRACED_NODES = 10_000
_SAMPLED_NODES = 50


class SqlClosure:
    """A `Closure` in a store. The store's own triples are not changed."""

    def __init__(self, store: Store, theory: Theory, program: Program) -> None:
        self.program = program
        self._store, self._theory = store, theory
        phase("reasoning")
        self._vocabulary = store.table_of(theory.vocabulary)
        given = f"{store.select_renamed(theory.renames)} UNION ALL SELECT s, p, o FROM {self._vocabulary}"
        self._fixpoint = Fixpoint(store, program, given)
        self._cache: dict[TriplePattern, list[Triple]] = {}

    def terms(self) -> set[Node]:
        return {relation.term for relation in self._fixpoint.relations}

    def find(self, patterns: Collection[TriplePattern]) -> Mapping[TriplePattern, Sequence[Triple]]:
        by_unknowns: dict[tuple[bool, bool], list[TriplePattern]] = {}
        for pattern in set(patterns).difference(self._cache):
            self._cache[pattern] = []
            if relation_of(pattern) in self._fixpoint.facts.last_round:
                by_unknowns.setdefault((pattern[0] is not None, pattern[2] is not None), []).append(pattern)
        for group in by_unknowns.values():
            with self._store.db.scope():
                self._look_up(group)
        return {pattern: self._cache[pattern] for pattern in patterns}

    def denial_matches(self, *, may_sample: bool) -> tuple[list[tuple[Denial, Binding]], int]:
        joins, denials = self._fixpoint.joins(), self.program.denials
        for number, denial in enumerate(denials):
            if joins.may_match(denial.body.atoms):
                selected: dict[str, Column] = {f"v{n}": each for n, each in enumerate(denial.body.variables)}
                joins.add(denial.body, {"denial": number} | selected)
        db, nodes = self._store.db, 0
        with db.scope():
            queries = list(joins.queries())
            if may_sample and db.count(self._fixpoint.facts.name) > MAX_TRACED_NODES:
                queries, nodes = self._sampled([db.table(each, "denied") for each in queries])
            rows = [row for query in queries for row in db.rows(query)]
        texts = self._store.texts(id_ for _, *ids in rows for id_ in ids) if rows else {}
        found = ((denials[number], [texts[id_] for id_ in ids]) for number, *ids in rows)
        return [
            (denial, dict(zip(denial.body.variables, each, strict=True))) for denial, each in found
        ], nodes

    def write(self, folder: Path, *, only_new: bool, axioms: Collection[Triple] = ()) -> Iterator[OutputPart]:
        output = _OutputQueries(self._store, self._theory, self.program, self._fixpoint, axioms)
        expand = partial(output.triples, vocabulary=self._vocabulary, only_new=only_new)
        return sorted_ntriples(self._store, output.sources(), folder, expand)

    def _sampled(self, tables: Sequence[str]) -> tuple[list[str], int]:
        """Queries for the matches to trace. With a sample, also how many nodes there are in all."""
        db, denials = self._store.db, self.program.denials
        queries = [f"SELECT * FROM {each}" for each in tables]
        # A match that compares literals may yet prove false, and one without variables is about no node.
        certain = [n for n, each in enumerate(denials) if each.body.variables and not each.body.literals]
        chosen = [
            each
            for each in tables
            if db.rows(f"SELECT 1 FROM {each} WHERE {in_list('denial', certain)} LIMIT 1")
        ]
        if sum(map(db.count, chosen)) <= MAX_TRACED_NODES:
            return queries, 0
        about = union_all(
            f"SELECT denial, v0 FROM {each} WHERE {in_list('denial', certain)}" for each in chosen
        )
        nodes = db.rows(f"SELECT count(DISTINCT v0) FROM ({about}) about")[0][0]
        if nodes <= MAX_TRACED_NODES:
            return queries, 0
        # Ids and the leaders of clusters differ from run to run, so the least names decide.
        sample = db.table(f"""
            SELECT DISTINCT v0 FROM (
                SELECT v0, row_number() OVER (PARTITION BY denial ORDER BY min(term)) AS place
                FROM ({about}) about LEFT JOIN {self._fixpoint.clusters.members} ON leader = v0
                JOIN {self._store.terms} ON id = coalesce(node, v0) GROUP BY denial, v0
            ) ranked WHERE place <= {_SAMPLED_NODES}""")
        is_kept = f" WHERE NOT {in_list('denial', certain)} OR v0 IN (SELECT v0 FROM {sample})"
        return [
            query + (is_kept if each in chosen else "") for each, query in zip(tables, queries, strict=True)
        ], nodes

    def _look_up(self, patterns: Sequence[TriplePattern]) -> None:
        """Cache the matches of patterns that all have their unknowns in the same positions."""
        store, members = self._store, self._fixpoint.clusters.members
        ids = store.ids(node for pattern in patterns for node in pattern if node)
        rows = [(n, *(ids.get(node or "", -1) for node in pattern)) for n, pattern in enumerate(patterns)]
        asked = store.db.values({"number": int, "s": int, "p": int, "o": int}, rows)
        # A class is never replaced by a leader, so the object of rdf:type matches no cluster.
        individual = {"s": "{}.s", "o": f"CASE WHEN q.p = {store.id(RDF.type)} THEN -1 ELSE {{}}.o END"}
        before, conditions, after, selected = [], ["f.p = q.p"], [], []
        for column, given in zip("so", patterns[0][::2], strict=True):
            if given is None:
                after.append(
                    f"LEFT JOIN {members} m{column} ON m{column}.leader = {individual[column].format('f')}"
                )
                selected.append(f"coalesce(m{column}.node, f.{column})")
            else:
                before.append(
                    f"LEFT JOIN {members} m{column} ON m{column}.node = {individual[column].format('q')}"
                )
                conditions.append(f"f.{column} = coalesce(m{column}.leader, q.{column})")
                selected.append(f"q.{column}")
        found = store.db.rows(f"""
            SELECT q.number, {", ".join(selected)} FROM {asked} q {" ".join(before)}
            JOIN {self._fixpoint.facts.name} f ON {" AND ".join(conditions)} {" ".join(after)}""")
        texts = {id_: node for node, id_ in ids.items()}
        if unknown := {id_ for _, *pair in found for id_ in pair}.difference(texts):
            texts |= store.texts(unknown)
            store.remember({node: id_ for id_, node in texts.items()})
        for number, s, o in found:
            self._cache[patterns[number]].append((texts[s], patterns[number][1], texts[o]))
        for pattern in patterns:
            self._cache[pattern].sort()


class _OutputQueries:
    """The queries for the input and its inferences. Those about a subject follow from its `sources` alone."""

    def __init__(
        self, store: Store, theory: Theory, program: Program, fixpoint: Fixpoint, axioms: Collection[Triple]
    ) -> None:
        self._axioms = store.table_of(axioms) if axioms else None
        self._store, self._db = store, store.db
        self._theory = theory
        self._fixpoint = fixpoint
        self._hierarchy_tables = HierarchyTables(store, program.hierarchy, belongs_in_output)
        self._hierarchy_tables.add_relations(fixpoint.relations)

    def sources(self) -> str:
        """A query for the input, and for the base triples to or from the user's nodes."""
        rows = self._hierarchy_tables.both_directions(self._base_with_members())
        query = f"""
            SELECT s, p, o, inverted, FALSE AS stated FROM ({rows}) e JOIN ({self._user_nodes()}) n ON id = s
            UNION ALL SELECT s, p, o, FALSE, TRUE FROM {self._store.triples}"""
        # An axiom is neither stated nor a premise: with no direction, it matches no row of the hierarchy.
        return query + (f" UNION ALL SELECT s, p, o, NULL, FALSE FROM {self._axioms}" if self._axioms else "")

    def triples(self, sources: str, vocabulary: str, *, only_new: bool) -> str:
        """A query, with repeats, for the output from some `sources`. It leaves out the `vocabulary`."""
        stated = f"SELECT s, p, o FROM {sources} sources WHERE stated"
        trivial = f"p = {self._store.id(OWL.sameAs)} AND (s = o OR {TermKind.LITERAL.holds('o')})"
        inferred = self._hierarchy_tables.implied(f"SELECT * FROM {sources} sources WHERE NOT stated")
        if self._axioms:
            inferred += f" UNION ALL SELECT s, p, o FROM {sources} sources WHERE inverted IS NULL"
        implied = f"""
            SELECT s, p, o FROM ({inferred}) implied
            ANTI JOIN {vocabulary} USING (s, p, o) WHERE NOT ({trivial})"""
        return f"{implied} {'EXCEPT' if only_new else 'UNION ALL'} {stated}"

    def _user_nodes(self) -> str:
        hidden = self._db.values({"term": str}, [(t,) for t in (*self._theory.terms, *self._theory.renames)])
        nodes = f"""
            SELECT id FROM {self._store.terms} ANTI JOIN {hidden} USING (term)
            WHERE NOT {TermKind.LITERAL.holds("id")}"""
        if not self._theory.vocabulary and not self._theory.data_axioms:
            return nodes
        # A vocabulary may have nodes of its own, which the data does not name.
        triples = self._store.triples
        return f"{nodes} AND id IN (SELECT s FROM {triples} UNION ALL SELECT o FROM {triples})"

    def _base_with_members(self) -> str:
        fixpoint, clusters = self._fixpoint, self._fixpoint.clusters
        if clusters.is_empty:
            return fixpoint.base
        leaders = f"(SELECT leader FROM {clusters.members})"
        shared = self._db.table(
            f"SELECT DISTINCT * FROM {fixpoint.base} s WHERE s IN {leaders} OR o IN {leaders}"
        )
        cause = "owl:sameAs copies statements to every node of a cluster"
        statements = self._db.count(self._store.triples)
        fixpoint.size_guard.check(cause, statements, clusters.size_with_members(shared))
        return f"(SELECT * FROM {fixpoint.base} base UNION ALL {clusters.with_members(shared)})"
