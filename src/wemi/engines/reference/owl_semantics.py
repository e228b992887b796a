"""owlrl's rules, with the few differences that wemi's reading of OWL 2 RL calls for."""

from collections.abc import Iterator
from itertools import product

from owlrl import OWLRL_Semantics
from rdflib import OWL as _OWL
from rdflib import RDF as _RDF
from rdflib import RDFS as _RDFS
from rdflib import Graph, Literal
from rdflib.term import Node as Term

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Triple

_SAME_AS, _HAS_KEY, _NOTHING, _SUBCLASS = _OWL.sameAs, _OWL.hasKey, _OWL.Nothing, _RDFS.subClassOf


class Semantics(OWLRL_Semantics):  # type: ignore[misc]
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph, axioms=False, daxioms=False)

    def rules(self, triple: tuple[Term, Term, Term], cycle: int) -> None:
        s, p, o = triple
        if p == _HAS_KEY:
            self._merge_by_key(s, o)
        # A node's identity with itself gives nothing, and a string identifies no entity.
        elif p != _SAME_AS or not (s == o or isinstance(o, Literal)):
            super().rules(triple, cycle)

    def store_triple(self, triple: tuple[Term, Term, Term]) -> None:
        s, p, o = triple
        if p == _SAME_AS and (isinstance(s, Literal) or isinstance(o, Literal)):
            return
        # A member of owl:Nothing is reported; to put it in every class as well would bury the cause.
        if p != _SUBCLASS or s != _NOTHING:
            super().store_triple(triple)

    def add_error(self, message: str) -> None:
        """Contradictions are looked for in the closure, where their statements can be traced."""

    def post_process(self) -> None:
        """Triples of an unnamed inverse property stay, since explanations pass through them."""

    def _merge_by_key(self, kind: Term, key: Term) -> None:
        """The rule prp-key. owlrl's own does not compare a key's last property."""
        parts = list(self.graph.items(key))
        first_with: dict[tuple[Term, ...], Term] = {}
        for node in self.graph.subjects(_RDF.type, kind) if parts else ():
            if not isinstance(node, Literal):
                for values in product(*(self.graph.objects(node, part) for part in parts)):
                    self.store_triple((node, _SAME_AS, first_with.setdefault(values, node)))


def order_premises(schema: TripleIndex) -> Iterator[Triple]:
    """What OWL 2 RL says of a restriction's property and filler only when they are declared."""
    for restriction, predicate in schema.pairs(OWL.onProperty):
        yield predicate, RDFS.subPropertyOf, predicate
        for quantifier in (OWL.someValuesFrom, OWL.allValuesFrom):
            for filler in schema.objects(restriction, quantifier):
                yield filler, RDFS.subClassOf, OWL.Thing
