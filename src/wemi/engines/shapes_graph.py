"""Several shapes graphs read as one, without copying them."""

from collections.abc import Iterator, Mapping, Sequence, Set

from wemi.errors import InputError, UnsupportedError
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH
from wemi.rdf.terms import Node, Triple, text_of

TARGETS = (SH.targetNode, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.target)


class ShapesGraph:
    def __init__(self, graphs: Sequence[TripleIndex]) -> None:
        self._graphs = graphs

    def __iter__(self) -> Iterator[Triple]:
        return (triple for graph in self._graphs for triple in graph)

    def about(self, subject: Node) -> Mapping[Node, Sequence[Node]]:
        descriptions = [found for graph in self._graphs if (found := graph.about(subject))]
        if len(descriptions) == 1:
            return descriptions[0]
        return {predicate: self.objects(subject, predicate) for each in descriptions for predicate in each}

    def objects(self, subject: Node, predicate: Node) -> list[Node]:
        return list(dict.fromkeys(o for graph in self._graphs for o in graph.objects(subject, predicate)))

    def single_value(self, subject: Node, predicate: Node) -> Node | None:
        """The value, if there is one. Raises `UnsupportedError` if there are several."""
        values = self.objects(subject, predicate)
        if len(values) > 1:
            raise UnsupportedError(f"several values of {predicate} on one node")
        return values[0] if values else None

    def subjects(self, predicate: Node, value: Node) -> list[Node]:
        return list(dict.fromkeys(s for graph in self._graphs for s in graph.subjects(predicate, value)))

    def pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        return list(dict.fromkeys(pair for graph in self._graphs for pair in graph.pairs(predicate)))

    def members(self, head: Node) -> list[Node]:
        return next((graph for graph in self._graphs if graph.about(head)), TripleIndex()).members(head)

    def classes(self) -> list[Node]:
        """The nodes that have an implicit class target if they are shapes. As in pySHACL, OWL classes do."""
        kinds = [RDFS.Class, OWL.Class, *self.subjects(RDFS.subClassOf, RDFS.Class)]
        return [node for kind in kinds for node in self.subjects(RDF.type, kind)]

    def check_supported(self) -> None:
        """Raise `InputError` for features that no engine runs and that pySHACL would silently ignore."""
        for _, regime in self.pairs(SH.entailment):
            raise InputError(
                f"the shapes ask for the entailment {regime}; run `wemi reason` first and remove it"
            )
        if self.pairs(SH.js) or self.pairs(SH.jsFunctionName):
            raise InputError("the shapes use SHACL-JS, which is not supported")

    def keep_targets_of(self, shapes: Set[Node]) -> TripleIndex:
        """A copy of the graph in which only these shapes keep their targets."""
        classes = set(self.classes())
        return TripleIndex(
            (s, p, o)
            for s, p, o in self
            if s in shapes or not (p in TARGETS or (p == RDF.type and s in classes and o not in SH))
        )

    def declarations(self, source: Node) -> list[Node]:
        """The values of `owl:imports*/sh:declare`."""
        sources = reachable([source], lambda each: self.objects(each, OWL.imports))
        return [declaration for each in sources for declaration in self.objects(each, SH.declare)]

    def prefixes(self, holder: Node) -> dict[str, str]:
        """The prefixes of a SPARQL constraint or rule.

        As in pySHACL, rdf, rdfs and owl are always declared. So are the prefixes of every `owl:Ontology`,
        unless the value of `sh:prefixes` is itself an ontology with a `sh:declare`.
        """
        prefixes = {"rdf": RDF.base_iri, "rdfs": RDFS.base_iri, "owl": OWL.base_iri}
        ontologies = self.subjects(RDF.type, OWL.Ontology)
        for source in self.objects(holder, SH.prefixes):
            self_contained = source in ontologies and self.objects(source, SH.declare)
            for declarer in [source] if self_contained else [*ontologies, source]:
                for declaration in self.declarations(declarer):
                    names, bases = (self.objects(declaration, each) for each in (SH.prefix, SH.namespace))
                    if len(names) != 1 or len(bases) != 1:
                        raise InputError(
                            f"a sh:declare of {declarer} needs one sh:prefix and one sh:namespace"
                        )
                    prefixes[text_of(names[0])] = text_of(bases[0])
        return prefixes
