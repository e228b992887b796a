"""The given statements near some nodes, and what follows from them one at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from wemi.engines.base import Engine
from wemi.engines.logic.clauses import Reason, Relation, Rule, relation_of
from wemi.engines.logic.hierarchy import Hierarchy
from wemi.engines.logic.theory import Theory
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple

IN_DATA, IN_VOCABULARY, RESPELLED = Reason("data"), Reason("vocabulary"), Reason("spelling")


@dataclass(frozen=True, eq=False)
class Proof:
    triple: Triple
    reason: Reason
    premises: tuple["Proof", ...] = ()


class Given:
    def __init__(self, data: Engine, theory: Theory, hierarchy: Hierarchy) -> None:
        self._data, self._theory, self._hierarchy = data, theory, hierarchy
        self._learned: set[Node] = set()
        self._proofs: dict[Triple, Proof] = {}
        self._between: dict[Node, dict[Node, list[Triple]]] = {}
        # One statement of each relation, at each end, shows all the classes that it gives a node.
        self._samples: dict[Node, dict[tuple[Relation, bool], Triple]] = {}
        for triple in theory.vocabulary:
            self._keep(Proof(triple, IN_VOCABULARY))

    def learn(self, nodes: Iterable[Node]) -> None:
        """Fetch the statements at either end of which these nodes stand."""
        if not (new := set(nodes) - self._learned):
            return
        self._learned |= new
        new |= {written for written, official in self._theory.renames.items() if official in new}
        for triple in (*self._data.select(subjects=new), *self._data.select(objects=new)):
            stated, official = Proof(triple, IN_DATA), self._theory.renamed(triple)
            self._keep(stated if official == triple else Proof(official, RESPELLED, (stated,)))

    def direct(self, goal: Triple) -> Proof | None:
        """The plainest proof from a single statement. The goal's subject must have been learned."""
        s, p, o = goal
        sources = self._between.get(s, {}).get(o, [])
        if p == RDF.type:
            sources = [*sources, *self._samples.get(s, {}).values()]
        ways = [(each, way) for each in sources if (way := self._hierarchy.steps(each, goal)) is not None]
        if not ways:
            return None
        # A stated class is plainer evidence than a domain or range, whose own statement may be the fault.
        source, _ = min(ways, key=lambda each: (each[0][1] != RDF.type, len(each[1]), each[0]))
        return self.lifted(self._proofs[source], goal)

    def chain(self, goal: Triple, rule: Rule) -> Proof | None:
        """A proof by a transitive rule along the fewest direct links, through learned nodes."""
        start, p, end = goal
        came_from: dict[Node, tuple[Node, Proof]] = {}
        waiting = [start]
        for node in waiting:
            for onward, link in self._links(node, p):
                if onward not in came_from and (onward == end or onward in self._learned):
                    came_from[onward] = node, link
                    waiting.append(onward)
            if end in came_from:
                links = [came_from[end][1]]
                while links[-1].triple[0] != start:
                    links.append(came_from[links[-1].triple[0]][1])
                return Proof(goal, rule.reason, tuple(links[::-1])) if len(links) > 1 else links[0]
        return None

    def lifted(self, proof: Proof, goal: Triple) -> Proof | None:
        """The proof carried on through the hierarchy, if that leads to the goal."""
        steps = self._hierarchy.steps(proof.triple, goal)
        for triple, reason in steps or ():
            proof = Proof(triple, reason, (proof,))
        return None if steps is None else proof

    def _links(self, node: Node, predicate: Node) -> Iterator[tuple[Node, Proof]]:
        for onward in sorted(self._between.get(node, ())):
            if link := self.direct((node, predicate, onward)):
                yield onward, link

    def _keep(self, proof: Proof) -> None:
        s, _, o = triple = proof.triple
        if triple not in self._proofs:
            for node, other, is_subject in ((s, o, True), (o, s, False)):
                self._between.setdefault(node, {}).setdefault(other, []).append(triple)
                samples, key = self._samples.setdefault(node, {}), (relation_of(triple), is_subject)
                samples[key] = min(triple, samples.get(key, triple))
        if triple not in self._proofs or proof.reason == IN_DATA:
            self._proofs[triple] = proof
