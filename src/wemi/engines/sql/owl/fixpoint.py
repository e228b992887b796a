"""The loop that runs a program's clauses on the facts that are new, until there are none."""

from collections.abc import Mapping, Sequence
from functools import partial

from wemi.engines.logic.clauses import Merger, Pattern, Relation, Rule
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import AXIOM_CLASSES, HELPER
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.owl import transitive
from wemi.engines.sql.owl.equality import Clusters
from wemi.engines.sql.owl.expansion import Census
from wemi.engines.sql.owl.facts import FactTable
from wemi.engines.sql.owl.growth import Growth
from wemi.engines.sql.owl.joins import Column, Joins
from wemi.engines.sql.store import Store
from wemi.errors import UnsupportedError
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import text_of

_SAME_AS = Relation(OWL.sameAs)
_TRIPLES = {"s": int, "p": int, "o": int}


class Fixpoint:
    def __init__(self, store: Store, program: Program, given: str) -> None:
        """Reason from the triples of a query."""
        self._store, self._db, self._program = store, store.db, program
        atoms = [*program.joined_atoms(), *(rule.head for rule in program.rules)]
        self._ids = store.ids([RDF.type, OWL.sameAs, *(n for a in atoms for n in a if isinstance(n, str))])
        self._leaders: dict[int, int] = {}
        self._census = Census(store)
        self._census.learn(self._ids)
        self._closers = self._distinct_closers()
        self.growth = Growth(store.scratch)
        self.clusters = Clusters(store)
        watched = {_SAME_AS, *(atom.relation for atom in atoms)}
        self.facts = FactTable(store, self._census, program.hierarchy, watched)
        #: The seeds, between leaders. Those that OWL's transitivity gave are apart: a merge redoes them.
        self._seeds = self._db.table(given, "seeds")
        self._paths = self._db.values(_TRIPLES, [], "paths")
        if axiomatic := [rule.head.ground({}) for rule in program.rules if not rule.when.atoms]:
            self._db.append(self._seeds, f"SELECT s, p, o FROM {store.table_of(axiomatic)}")
        #: The relations of the seeds.
        self.relations = self._census.relations(self._seeds)
        self._run()

    @property
    def seeds(self) -> str:
        return f"(SELECT s, p, o FROM {self._seeds} UNION ALL SELECT s, p, o FROM {self._paths})"

    def joins(self) -> Joins:
        leaders = self._leaders
        return Joins(
            self._db, self.facts, self._ids.__getitem__, lambda n: leaders.get(self._ids[n], self._ids[n])
        )

    def _run(self) -> None:
        self._start(merged=_SAME_AS in self.relations and self.clusters.merge(self._seeds))
        orders = sorted({0, *(rule.order for rule in self._program.rules)})
        # Each step runs only when all before it have nothing to add.
        while self._merged() or self._closed(0) or any(map(self._applied, orders)):
            pass

    def _start(self, *, merged: bool) -> None:
        db = self._db
        if merged:
            self._seeds = db.replace_table(self._seeds, self.clusters.rewritten(self._seeds))
            self._paths = db.replace_table(self._paths, f"SELECT * FROM {self._paths} WHERE FALSE")
            named = in_list("node", self._ids.values())
            self._leaders = dict(db.rows(f"SELECT node, leader FROM {self.clusters.members} WHERE {named}"))
            self.facts.clear()
        self._seen: dict[tuple[str, float], int] = {}
        self.facts.add(self._seeds, self.relations)

    def _since(self, step: str, order: float = 0) -> int:
        """The last round that a step has seen, now that it is to see the rest."""
        since, self._seen[step, order] = self._seen.get((step, order), 0), self.facts.round
        return since

    def _merged(self) -> bool:
        since = self._since("merge")
        if self.facts.last.get(_SAME_AS, 0) <= since or not self.clusters.merge(self.facts.name):
            return False
        self._start(merged=True)
        return True

    def _applied(self, order: float) -> bool:
        """Run the rules of one order once, all on the same facts."""
        since, joins = self._since("rules", order), self.joins()
        with self._db.scope() as kept:
            for rule in self._program.rules:
                if rule.order == order and not rule.is_transitive and joins.may_match(rule.when.atoms, since):
                    joins.add(rule.when, dict(zip("spo", joins.columns(rule.head), strict=True)), since)
            mergers = [] if order else [m for m in self._program.mergers if joins.may_match(m.atoms, since)]
            queries = [*joins.queries(), *self._identities(mergers)]
            kept += [self._unknown(queries)] if queries else []
        added = bool(kept) and self._took(kept[0], self._seeds, closed=False)
        return (order > 0 and self._closed(order)) or added

    def _identities(self, mergers: Sequence[Merger]) -> list[str]:
        """Each member is the same as the least with its key: a star, where the rule gives a clique."""
        queries = []
        for size in {len(merger.key) for merger in mergers}:
            joins, keys = self.joins(), [f"key{place}" for place in range(size + 1)]
            for number, merger in enumerate(mergers):
                if len(merger.key) == size:
                    key: list[Column] = [number, *merger.key]
                    selected = {"s": merger.member} | dict(zip(keys, key, strict=True))
                    joins.add(Pattern(merger.atoms, entities=(merger.member,)), selected)
            queries.append(f"""
                SELECT s, CAST({self._ids[OWL.sameAs]} AS BIGINT) AS p, o FROM (
                    SELECT s, min(s) OVER (PARTITION BY {", ".join(keys)}) AS o
                    FROM ({union_all(joins.queries())}) m
                ) stars WHERE s <> o""")
        return queries

    def _closed(self, order: float) -> bool:
        """Close the transitive properties of one order that have new edges."""
        since = self._since("closure", order)
        due = {
            self._ids[rule.head.p]: rule
            for rule in self._closers
            if rule.order == order and self.facts.last_edge.get(rule.head.relation, 0) > since
        }
        if not due:
            return False
        edges = f"SELECT s, p, o FROM {self.facts.name} WHERE {in_list('p', due)} AND NOT closed"
        pairs = transitive.closure(self._db, edges, partial(self._forecast, due))
        loopless = in_list("p", (p for p, rule in due.items() if rule.when.different))
        new = self._unknown([f"SELECT s, p, o FROM {pairs} WHERE s <> o OR NOT {loopless}"])
        self._db.drop(pairs)
        return self._took(new, self._seeds if order else self._paths, closed=True)

    def _forecast(self, due: Mapping[int, Rule], edges: Mapping[int, int], pairs: Mapping[int, int]) -> None:
        """Speak of the property that gives the most triples, those of its inverse and parents included."""
        implied = self._program.hierarchy.consequences
        triples = {
            p: int(number) * sum(atom.p != RDF.type for atom in implied(due[p].head.relation))
            for p, number in pairs.items()
        }
        if triples:
            p = max(triples, key=lambda each: (triples[each], due[each].head.p))
            predicate = due[p].head.p
            name = "a path that a rule follows" if predicate.startswith(HELPER) else text_of(predicate)
            self.growth.expect(f"{name} is transitive", edges[p], triples[p])

    def _unknown(self, queries: Sequence[str]) -> str:
        concluded = f"SELECT DISTINCT s, p, o FROM ({union_all(queries)}) concluded"
        return self._db.table(
            f"SELECT s, p, o FROM ({concluded}) d ANTI JOIN {self.facts.name} USING (s, p, o)"
        )

    def _took(self, new: str, destination: str, *, closed: bool) -> bool:
        relations = self._census.relations(new)
        if any(relation.kind in AXIOM_CLASSES for relation in relations):
            raise UnsupportedError("a subproperty of rdf:type that infers an axiom")
        if relations:
            self.relations |= relations
            self._db.append(destination, f"SELECT s, p, o FROM {new}")
            self.facts.add(new, relations, closed=closed)
        self._db.drop(new)
        return bool(relations)

    def _distinct_closers(self) -> list[Rule]:
        """The transitive rules, with one for a property and its inverses and equivalents."""
        entails, chosen = self._program.hierarchy.entails, list[Rule]()
        listed = [rule for rule in self._program.rules if rule.is_transitive]
        for rule in listed:
            own = rule.head.relation
            peers = (
                c.head.relation
                for c in chosen
                if (c.order, c.when.different) == (rule.order, rule.when.different)
            )
            if not any(entails(own, peer) and entails(peer, own) for peer in peers):
                chosen.append(rule)
        return chosen
