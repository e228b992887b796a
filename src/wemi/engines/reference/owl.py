"""The reference reasoner: owlrl and pySHACL's rules, run in turn until neither adds a triple."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, cached_property
from itertools import chain, product
from pathlib import Path

import pyshacl
from owlrl import OWLRL_Semantics
from rdflib import OWL as _OWL
from rdflib import RDF as _RDF
from rdflib import RDFS as _RDFS
from rdflib import Graph, Literal
from rdflib.term import Node as Term

from wemi.engines.base import OutputPart
from wemi.engines.closure import TriplePattern, matches
from wemi.engines.logic.clauses import Binding, Denial, relation_of
from wemi.engines.logic.literals import DataRanges, is_by_value
from wemi.engines.logic.program import Program
from wemi.engines.logic.shacl_rules import rule_order
from wemi.engines.logic.theory import (
    AXIOM_CLASSES,
    HELPER_PREFIX,
    Theory,
    belongs_in_output,
    is_schema,
    reachable_axioms,
)
from wemi.engines.reference.shacl import running_pyshacl
from wemi.engines.shapes_graph import TARGETS
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH
from wemi.rdf.rdflib_conversion import from_graph, from_rdflib, to_graph, to_rdflib
from wemi.rdf.terms import Node, Triple, is_literal

_SAME_AS, _HAS_KEY, _NOTHING, _SUBCLASS = _OWL.sameAs, _OWL.hasKey, _OWL.Nothing, _RDFS.subClassOf
_TYPE = _RDF.type


class ReferenceClosure:
    """A `Closure` held in memory."""

    def __init__(self, data: Collection[Triple], theory: Theory) -> None:
        self._data = set(data)
        self._theory = theory
        self.program = Program(theory)
        #: If the theory can infer axioms, these are the closure's, so that their denials are checked too.
        self.inferred_axioms: tuple[Triple, ...] = ()
        phase("reasoning")
        given = chain(map(theory.respell, data), theory.vocabulary, _implicit_axioms(self.program.schema))
        graph = to_graph(given)
        while True:
            self._triples = TripleIndex(sorted(_expand(graph, theory, self.program.data_ranges)))
            self._adopt_inferred_axioms()
            if not (new := self._reason_with_values()):
                break
            graph += to_graph(new)

    def _adopt_inferred_axioms(self) -> None:
        infers_characteristic = RDF.type in self.program.terms and any(
            (s, RDF.type, class_) not in self.program.schema
            for class_ in AXIOM_CLASSES
            for s in self._triples.subjects(RDF.type, class_)
        )
        if self.inferred_axioms or self.program.unsupported or infers_characteristic:
            self.inferred_axioms = tuple(filter(is_schema, self._triples))
            self.program = Program(self._theory, self.inferred_axioms)

    def _reason_with_values(self) -> set[Triple]:
        """Run the clauses on values, which owlrl lacks. Return what they add that owlrl has to go on from."""
        program, before = self.program, self._triples
        ranges = program.data_ranges
        tests = [(test, p) for test, properties in program.literal_tests.items() for p in properties]
        found = {test.fact(o) for test, p in tests for _, o in before.pairs(p) if test.passes(ranges, o)}
        literals = {o for _, _, o in before if is_literal(o)}
        typings = product(literals, [RDF.type], (term for term in program.terms if term in ranges))
        found |= {fact for fact in typings if ranges.follows(fact)}
        rules = [*program.hierarchy_rules, *program.rules, *(e.as_rule() for e in program.equality_rules)]
        rules = [rule for rule in rules if any(is_by_value(a.p) for a in (rule.head, *rule.body.atoms))]
        while True:
            self._triples = TripleIndex(sorted({*before, *found}))
            concluded = {rule.head.ground(each) for rule in rules for each in matches(self, rule.body, [{}])}
            if all(triple in self._triples for triple in concluded):
                return {t for t in found if t not in before and not t[1].startswith(HELPER_PREFIX)}
            found |= concluded

    def terms(self) -> set[Node]:
        return {relation_of(triple).term for triple in self._triples}

    def find(self, patterns: Collection[TriplePattern]) -> Mapping[TriplePattern, Sequence[Triple]]:
        return {pattern: self._look_up(*pattern) for pattern in patterns}

    def denial_matches(self, *, may_sample: bool) -> tuple[list[tuple[Denial, Binding]], int]:
        denials = self.program.denials
        return [(each, found) for each in denials for found in matches(self, each.body, [{}])], 0

    def write(self, folder: Path, *, only_new: bool, axioms: Collection[Triple] = ()) -> Iterator[OutputPart]:
        inferred = {*filter(self._belongs_in_output, self._triples), *axioms}
        new = inferred.difference(self._data, self._theory.vocabulary)
        triples = sorted(new if only_new else new | self._data)
        yield OutputPart("".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode(), len(triples))

    @cached_property
    def _user_nodes(self) -> set[Node]:
        named = {node for s, _, o in self._data for node in (s, o) if not is_literal(node)}
        return named.difference(self._theory.terms, self._theory.renames)

    def _belongs_in_output(self, triple: Triple) -> bool:
        s, p, o = triple
        trivial = p == OWL.sameAs and (s == o or is_literal(o))
        return s in self._user_nodes and belongs_in_output(relation_of(triple)) and not trivial

    def _look_up(self, s: Node | None, p: Node, o: Node | None) -> list[Triple]:
        if s is not None:
            return [(s, p, each) for each in self._triples.objects(s, p) if o in (None, each)]
        if o is not None:
            return [(each, p, o) for each in self._triples.subjects(p, o)]
        return sorted((first, p, second) for first, second in self._triples.pairs(p))


def _expand(graph: Graph, theory: Theory, ranges: DataRanges) -> Iterator[Triple]:
    """Add all inferences, using only the reachable axioms: owlrl takes minutes over whole standards."""
    term = cache(to_rdflib)
    while True:
        for s, p, o in reachable_axioms(theory.standard_axioms, _terms_in(graph)):
            graph.add((term(s), term(p), term(o)))
        _Semantics(graph, ranges).closure()
        stages = _rules_by_order(theory.rules, from_graph(graph))
        if not any(_apply_rules(to_graph(stage), graph) for stage in stages):
            return from_graph(graph)


def _terms_in(graph: Graph) -> set[Node]:
    return {node for triple in from_graph(graph) for node in triple}


def _apply_rules(rules: Graph, graph: Graph) -> bool:
    """Run SHACL rules on the graph in place, and return whether they added a triple."""
    before = len(graph)
    with running_pyshacl():
        pyshacl.shacl_rules(graph, shacl_graph=rules, inference="none", inplace=True, iterate_rules=True)
    return len(graph) > before


def _rules_by_order(rules: TripleIndex, triples: Iterable[Triple]) -> list[list[Triple]]:
    """A shapes graph for each `sh:order`, lowest first, without the rules that have no focus node."""
    in_use = {relation_of(triple).term for triple in triples}
    orders = {shape: rule_order(rules, shape) for shape, _ in rules.pairs(SH.rule)}
    unused = {shape for shape in orders if _has_no_focus(rules, shape, in_use)}
    return [
        [triple for triple in rules if triple[0] not in unused and orders.get(triple[0], order) == order]
        for order in sorted({order for shape, order in orders.items() if shape not in unused})
    ]


def _has_no_focus(rules: TripleIndex, shape: Node, in_use: Set[Node]) -> bool:
    targets = [(kind, value) for kind in TARGETS for value in rules.objects(shape, kind)]
    return all(
        kind in (SH.targetClass, SH.targetSubjectsOf) and value not in in_use for kind, value in targets
    )


def _implicit_axioms(schema: TripleIndex) -> Iterator[Triple]:
    """Axioms on the properties and fillers of restrictions, which OWL 2 RL infers only if declared."""
    for restriction, predicate in schema.pairs(OWL.onProperty):
        yield predicate, RDFS.subPropertyOf, predicate
        for quantifier in (OWL.someValuesFrom, OWL.allValuesFrom):
            for filler in schema.objects(restriction, quantifier):
                yield filler, RDFS.subClassOf, OWL.Thing


class _Semantics(OWLRL_Semantics):  # type: ignore[misc]
    """owlrl's rules, changed in the few places where wemi reads OWL 2 RL differently."""

    def __init__(self, graph: Graph, ranges: DataRanges) -> None:
        super().__init__(graph, axioms=False, daxioms=False)
        self._ranges = ranges

    def rules(self, triple: tuple[Term, Term, Term], cycle: int) -> None:
        s, p, o = triple
        if p == _HAS_KEY:
            self._merge_by_key(s, o)
        # `x owl:sameAs x` implies nothing, and a literal is never the same as an entity.
        elif p != _SAME_AS or not (s == o or isinstance(o, Literal)):
            super().rules(triple, cycle)

    def store_triple(self, triple: tuple[Term, Term, Term]) -> None:
        s, p, o = triple
        if p == _SAME_AS and (isinstance(s, Literal) or isinstance(o, Literal)):
            return
        # A data range holds the values that it holds, whatever the range of a property says.
        if p == _TYPE and from_rdflib(o) in self._ranges:
            return
        # A member of owl:Nothing is reported; also typing it with every class would hide the cause.
        if p != _SUBCLASS or s != _NOTHING:
            super().store_triple(triple)

    def add_error(self, message: str) -> None:
        """Ignore it: wemi finds contradictions in the closure, where it can trace their statements."""

    def post_process(self) -> None:
        """Keep triples whose predicate is a blank node (an unnamed inverse): explanations use them."""

    def _merge_by_key(self, class_: Term, key: Term) -> None:
        """The rule prp-key. owlrl's own does not compare a key's last property."""
        parts = list(self.graph.items(key))
        first_with: dict[tuple[Term, ...], Term] = {}
        for node in self.graph.subjects(_TYPE, class_) if parts else ():
            if not isinstance(node, Literal):
                for values in product(*(self.graph.objects(node, part) for part in parts)):
                    self.store_triple((node, _SAME_AS, first_with.setdefault(values, node)))
