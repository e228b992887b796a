"""Several shapes graphs read as one, without copying them."""

from collections.abc import Iterator, Mapping, Sequence, Set

from wemi.errors import InputError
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

    def subjects(self, predicate: Node, value: Node) -> list[Node]:
        return list(dict.fromkeys(s for graph in self._graphs for s in graph.subjects(predicate, value)))

    def pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        return list(dict.fromkeys(pair for graph in self._graphs for pair in graph.pairs(predicate)))

    def members(self, head: Node) -> list[Node]:
        return next((graph for graph in self._graphs if graph.about(head)), TripleIndex()).members(head)

    def classes(self) -> list[Node]:
        """The nodes that, if they are shapes, target their own instances. As in pySHACL, OWL's classes do."""
        kinds = [RDFS.Class, OWL.Class, *self.subjects(RDFS.subClassOf, RDFS.Class)]
        return [node for kind in kinds for node in self.subjects(RDF.type, kind)]

    def check_runnable(self) -> None:
        """Refuse what no engine runs, and pySHACL would pass over in silence."""
        for _, regime in self.pairs(SH.entailment):
            raise InputError(
                f"the shapes ask for the entailment {regime}; run `wemi reason` first and remove it"
            )
        if self.pairs(SH.js) or self.pairs(SH.jsFunctionName):
            raise InputError("the shapes use SHACL-JS, which is not supported")

    def targeting_only(self, shapes: Set[Node]) -> TripleIndex:
        """The same graph, in which no other shapes have targets."""
        classes = set(self.classes())
        return TripleIndex(
            (s, p, o)
            for s, p, o in self
            if s in shapes or not (p in TARGETS or (p == RDF.type and s in classes and o not in SH))
        )

    def declarations(self, source: Node) -> list[Node]:
        """The values of `owl:imports*/sh:declare`."""
        sources = [source]
        for each in sources:
            sources += [imported for imported in self.objects(each, OWL.imports) if imported not in sources]
        return [declaration for each in sources for declaration in self.objects(each, SH.declare)]

    def prefixes(self, holder: Node) -> dict[str, str]:
        """The prefixes of a SPARQL constraint or rule. As in pySHACL, rdf, rdfs and owl need no declaring,
        and those that any ontology declares serve where the named source is not itself such a one."""
        prefixes = {"rdf": RDF.base_iri, "rdfs": RDFS.base_iri, "owl": OWL.base_iri}
        ontologies = self.subjects(RDF.type, OWL.Ontology)
        for source in self.objects(holder, SH.prefixes):
            enough = source in ontologies and self.objects(source, SH.declare)
            for declarer in [source] if enough else [*ontologies, source]:
                for declaration in self.declarations(declarer):
                    names, bases = (self.objects(declaration, each) for each in (SH.prefix, SH.namespace))
                    if len(names) != 1 or len(bases) != 1:
                        raise InputError(
                            f"a sh:declare of {declarer} needs one sh:prefix and one sh:namespace"
                        )
                    prefixes[text_of(names[0])] = text_of(bases[0])
        return prefixes
