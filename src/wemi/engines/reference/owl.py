"""Reasoning by owlrl and pySHACL's rules, in turn, until neither adds a triple."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from pathlib import Path

import pyshacl
from rdflib import Graph

from wemi.engines.logic.clauses import Binding, Denial, relation_of
from wemi.engines.logic.matching import Question, matches
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import AXIOM_CLASSES, Theory, is_schema, is_shown, reachable_axioms
from wemi.engines.reasoner import Part
from wemi.engines.reference.owl_semantics import Semantics, order_premises
from wemi.engines.reference.owl_trimming import rule_stages
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.rdflib_conversion import from_graph, to_graph, to_rdflib
from wemi.rdf.terms import Node, Triple, is_literal


class ReferenceClosure:
    """A `Closure` held in memory."""

    def __init__(self, data: Collection[Triple], theory: Theory) -> None:
        self._data = set(data)
        self._theory = theory
        self.program = Program(theory)
        phase("reasoning")
        given = chain(map(theory.renamed, data), theory.vocabulary, order_premises(self.program.schema))
        self._triples = TripleIndex(sorted(_closed(to_graph(given), theory)))
        retyped = RDF.type in self.program.terms and any(
            (s, RDF.type, kind) not in self.program.schema
            for kind in AXIOM_CLASSES
            for s in self._triples.subjects(RDF.type, kind)
        )
        #: Where axioms can be inferred, they too must be checked.
        self.learned = tuple(filter(is_schema, self._triples)) if self.program.unsupported or retyped else ()
        if self.learned:
            self.program = Program(theory, self.learned)

    def terms(self) -> set[Node]:
        return {relation_of(triple).term for triple in self._triples}

    def answers(self, questions: Collection[Question]) -> Mapping[Question, Sequence[Triple]]:
        return {question: self._answer(*question) for question in questions}

    def witnesses(self) -> list[tuple[Denial, Binding]]:
        return [(each, found) for each in self.program.denials for found in matches(self, each.when, [{}])]

    def parts(self, folder: Path, *, only_new: bool) -> Iterator[Part]:
        new = set(filter(self._is_shown, self._triples)).difference(self._data, self._theory.vocabulary)
        triples = sorted(new if only_new else new | self._data)
        path = folder / "closure.nt"
        path.write_bytes("".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode())
        yield Part(path, len(triples))

    @cached_property
    def _own_nodes(self) -> set[Node]:
        named = {node for s, _, o in self._data for node in (s, o) if not is_literal(node)}
        return named.difference(self._theory.terms, self._theory.renames)

    def _is_shown(self, triple: Triple) -> bool:
        s, p, o = triple
        trivial = p == OWL.sameAs and (s == o or is_literal(o))
        return s in self._own_nodes and is_shown(relation_of(triple)) and not trivial

    def _answer(self, s: Node | None, p: Node, o: Node | None) -> list[Triple]:
        if s is not None:
            return [(s, p, each) for each in self._triples.objects(s, p) if o in (None, each)]
        if o is not None:
            return [(each, p, o) for each in self._triples.subjects(p, o)]
        return sorted((first, p, second) for first, second in self._triples.pairs(p))


def _closed(graph: Graph, theory: Theory) -> Iterator[Triple]:
    term = cache(to_rdflib)
    while True:
        for s, p, o in reachable_axioms(theory.standard_axioms, _terms_in(graph)):
            graph.add((term(s), term(p), term(o)))
        Semantics(graph).closure()
        stages = rule_stages(theory.rules, from_graph(graph))
        if not any(_adds_triples(to_graph(stage), graph) for stage in stages):
            return from_graph(graph)


def _terms_in(graph: Graph) -> set[Node]:
    return {node for triple in from_graph(graph) for node in triple}


def _adds_triples(rules: Graph, graph: Graph) -> bool:
    before = len(graph)
    pyshacl.shacl_rules(graph, shacl_graph=rules, inference="none", inplace=True, iterate_rules=True)
    return len(graph) > before
