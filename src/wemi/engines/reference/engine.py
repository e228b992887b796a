"""The `Engine` that leaves the work to pySHACL and owlrl."""

from collections.abc import Sequence

from wemi.engines.base import ShapeResult
from wemi.engines.in_memory import InMemoryTriples
from wemi.rdf.graph import TripleIndex


class ReferenceEngine(InMemoryTriples):
    def validate(
        self, shapes: Sequence[TripleIndex], ontology: TripleIndex, *, details: bool = False
    ) -> list[ShapeResult]:
        from wemi.engines.reference.shacl import shape_results

        return shape_results(self.triples, shapes, ontology)
