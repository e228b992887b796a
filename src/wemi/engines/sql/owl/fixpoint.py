"""The fixpoint loop: run a program's clauses on the new facts until no more appear."""

import shutil
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from wemi.engines.logic.clauses import EqualityRule, Pattern, Relation, Rule
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import AXIOM_CLASSES, HELPER_PREFIX
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.owl.equality import Clusters
from wemi.engines.sql.owl.facts import Column, FactTable, Joins, RelationFinder
from wemi.engines.sql.owl.literals import LiteralTester
from wemi.engines.sql.owl.transitive import NOTABLE_TRIPLES, transitive_closure
from wemi.engines.sql.store import Store
from wemi.errors import UnsupportedError, WemiError
from wemi.files import is_uri
from wemi.progress import notice
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import text_of

# About one short line of N-Triples, which is more than a row takes in the scratch folder.
_BYTES_PER_TRIPLE = 100
_NOTABLE_FACTOR = 20


_SAME_AS = Relation(OWL.sameAs)
_TRIPLES = {"s": int, "p": int, "o": int}


class Fixpoint:
    def __init__(self, store: Store, program: Program, given: str) -> None:
        """Run the loop on the triples of the query `given`."""
        self._store, self._db, self._program = store, store.db, program
        atoms = [*program.body_atoms(), *(rule.head for rule in program.rules)]
        self._ids = store.ids([RDF.type, OWL.sameAs, *(n for a in atoms for n in a if isinstance(n, str))])
        self._leaders: dict[int, int] = {}
        self._finder = RelationFinder(store)
        self._finder.preload(self._ids)
        self._transitive_rules = self._distinct_transitive_rules()
        self.size_guard = SizeGuard(store.scratch)
        self.clusters = Clusters(store)
        wanted = {_SAME_AS, *(atom.relation for atom in atoms)}
        self.facts = FactTable(store, self._finder, program.hierarchy, wanted)
        self._tester = LiteralTester(store, program, self.facts) if program.literal_tests else None
        # The base triples, with leaders in place of nodes. The pairs that OWL transitivity gives are
        # in a table of their own, because a merge of clusters discards and recomputes them.
        self._base = self._db.table(given, "base")
        self._pairs = self._db.values(_TRIPLES, [], "pairs")
        if axiomatic := [rule.head.ground({}) for rule in program.rules if not rule.body.atoms]:
            self._db.append(self._base, f"SELECT s, p, o FROM {store.table_of(axiomatic)}")
        #: The relations of the base triples.
        self.relations = self._finder.relations(self._base)
        self._run()

    @property
    def base(self) -> str:
        return f"(SELECT s, p, o FROM {self._base} UNION ALL SELECT s, p, o FROM {self._pairs})"

    def joins(self) -> Joins:
        leaders = self._leaders
        return Joins(
            self._db, self.facts, self._ids.__getitem__, lambda n: leaders.get(self._ids[n], self._ids[n])
        )

    def _run(self) -> None:
        self._restart(merged=_SAME_AS in self.relations and self.clusters.merge(self._base))
        orders = sorted({0, *(rule.order for rule in self._program.rules)})
        # A step runs only when all the steps before it have nothing to add.
        while (
            self._merge_clusters()
            or self._close_transitive(0)
            or self._test_literals()
            or any(map(self._apply_rules, orders))
        ):
            pass

    def _restart(self, *, merged: bool) -> None:
        db = self._db
        if merged:
            self._base = db.replace_table(self._base, self.clusters.with_leaders(self._base))
            self._pairs = db.replace_table(self._pairs, f"SELECT * FROM {self._pairs} WHERE FALSE")
            named = in_list("node", self._ids.values())
            self._leaders = dict(db.rows(f"SELECT node, leader FROM {self.clusters.members} WHERE {named}"))
            self.facts.clear()
        self._seen: dict[tuple[str, float], int] = {}
        self.facts.add(self._base, self.relations)

    def _advance(self, step: str, order: float = 0) -> int:
        """Mark every round as seen by this step, and return the last round that it had seen before."""
        since, self._seen[step, order] = self._seen.get((step, order), 0), self.facts.round
        return since

    def _merge_clusters(self) -> bool:
        since = self._advance("merge")
        if self.facts.last_round.get(_SAME_AS, 0) <= since or not self.clusters.merge(self.facts.name):
            return False
        self._restart(merged=True)
        return True

    def _test_literals(self) -> bool:
        if not self._tester:
            return False
        with self._db.scope() as kept:
            queries = self._tester.queries(self._advance("literals"))
            kept += [self._new_triples(queries)] if queries else []
        return bool(kept) and self._add_triples(kept[0], self._base, closed=False)

    def _apply_rules(self, order: float) -> bool:
        """Run the rules of one order once, all on the same facts. Return whether they added any."""
        since, joins = self._advance("rules", order), self.joins()
        with self._db.scope() as kept:
            for rule in self._program.rules:
                if rule.order == order and not rule.is_transitive and joins.may_match(rule.body.atoms, since):
                    joins.add(rule.body, dict(zip("spo", joins.columns(rule.head), strict=True)), since)
            equality_rules = [] if order else self._program.equality_rules
            pending = [each for each in equality_rules if joins.may_match(each.atoms, since)]
            queries = [*joins.queries(), *self._same_as_queries(pending)]
            kept += [self._new_triples(queries)] if queries else []
        added = bool(kept) and self._add_triples(kept[0], self._base, closed=False)
        return (order > 0 and self._close_transitive(order)) or added

    def _same_as_queries(self, equality_rules: Sequence[EqualityRule]) -> list[str]:
        """Link each member to the least one with its key. Linking every pair would be quadratic."""
        queries = []
        for size in {len(equality.key) for equality in equality_rules}:
            joins, keys = self.joins(), [f"key{place}" for place in range(size + 1)]
            for number, equality in enumerate(equality_rules):
                if len(equality.key) == size:
                    key: list[Column] = [number, *equality.key]
                    selected = {"s": equality.member} | dict(zip(keys, key, strict=True))
                    joins.add(Pattern(equality.atoms, entities=(equality.member,)), selected)
            queries.append(f"""
                SELECT s, CAST({self._ids[OWL.sameAs]} AS BIGINT) AS p, o FROM (
                    SELECT s, min(s) OVER (PARTITION BY {", ".join(keys)}) AS o
                    FROM ({union_all(joins.queries())}) m
                ) stars WHERE s <> o""")
        return queries

    def _close_transitive(self, order: float) -> bool:
        """Close the transitive properties of one order that have new edges."""
        since = self._advance("closure", order)
        rules = {
            self._ids[rule.head.p]: rule
            for rule in self._transitive_rules
            if rule.order == order and self.facts.last_edge_round.get(rule.head.relation, 0) > since
        }
        if not rules:
            return False
        edges = f"SELECT s, p, o FROM {self.facts.name} WHERE {in_list('p', rules)} AND NOT closed"
        pairs = transitive_closure(self._db, edges, partial(self._check_size, rules))
        loopless = in_list("p", (p for p, rule in rules.items() if rule.body.different))
        new = self._new_triples([f"SELECT s, p, o FROM {pairs} WHERE s <> o OR NOT {loopless}"])
        self._db.drop(pairs)
        return self._add_triples(new, self._base if order else self._pairs, closed=True)

    def _check_size(
        self, rules: Mapping[int, Rule], edges: Mapping[int, int], pairs: Mapping[int, int]
    ) -> None:
        """Check the size of the property with the most triples, counting inverses and superproperties."""
        implied = self._program.hierarchy.consequences
        triples = {
            p: int(number) * sum(atom.p != RDF.type for atom in implied(rules[p].head.relation))
            for p, number in pairs.items()
        }
        if triples:
            p = max(triples, key=lambda each: (triples[each], rules[each].head.p))
            predicate = rules[p].head.p
            name = "a path that a rule follows" if predicate.startswith(HELPER_PREFIX) else text_of(predicate)
            self.size_guard.check(f"{name} is transitive", edges[p], triples[p])

    def _new_triples(self, queries: Sequence[str]) -> str:
        concluded = f"SELECT DISTINCT s, p, o FROM ({union_all(queries)}) concluded"
        return self._db.table(
            f"SELECT s, p, o FROM ({concluded}) d ANTI JOIN {self.facts.name} USING (s, p, o)"
        )

    def _add_triples(self, new: str, destination: str, *, closed: bool) -> bool:
        relations = self._finder.relations(new)
        if any(relation.class_ in AXIOM_CLASSES for relation in relations):
            raise UnsupportedError("a subproperty of rdf:type that infers an axiom")
        if relations:
            self.relations |= relations
            self._db.append(destination, f"SELECT s, p, o FROM {new}")
            self.facts.add(new, relations, closed=closed)
        self._db.drop(new)
        return bool(relations)

    def _distinct_transitive_rules(self) -> list[Rule]:
        """The transitive rules, keeping just one for a property, its inverses and its equivalents."""
        chosen: list[Rule] = []
        for rule in self._program.rules:
            if rule.is_transitive and not any(
                (other.order, other.body.different) == (rule.order, rule.body.different)
                and self._program.hierarchy.are_equivalent(rule.head.relation, other.head.relation)
                for other in chosen
            ):
                chosen.append(rule)
        return chosen


class SizeGuard:
    """Warns, before the work is done, when a closure grows with the square of its input."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._announced: set[str] = set()

    def check(self, cause: str, statements: int, triples: int) -> None:
        """Announce that `statements` will give at least `triples`, or raise if the disk cannot hold them."""
        if triples < max(NOTABLE_TRIPLES, _NOTABLE_FACTOR * statements):
            return
        size = triples * _BYTES_PER_TRIPLE
        free = size if is_uri(self._scratch) else shutil.disk_usage(self._scratch).free
        forecast = (
            f"{cause}: {statements:,} statements give at least {triples:,} triples, about {_gigabytes(size)}"
        )
        if size > free:
            raise WemiError(
                f"{forecast}, but {self._scratch.parent} has only {_gigabytes(free)} free;"
                " leave those statements out, or set TMPDIR to a larger disk"
            )
        if cause not in self._announced:
            self._announced.add(cause)
            notice(forecast)


def _gigabytes(size: int) -> str:
    return f"{size / 10**9:,.1f} GB"
