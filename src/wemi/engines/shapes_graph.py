"""Several shapes graphs read as one, without copying them."""

from collections.abc import Iterator, Mapping, Sequence

from wemi.engines.paths import Chain, Path, Repeat, choice, inverse, predicate_path
from wemi.errors import InputError
from wemi.graphs import adjacency, follow_edges, reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, PREFIXES, RDF, RDFS, SH, XSD, IriCompactor
from wemi.rdf.terms import Node, Triple, is_blank, is_iri, literal, text_of
from wemi.rdf.values import in_value_space

TARGETS = (SH.targetNode, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.target)
_EMPTY = TripleIndex()
_MAX_PATH_DEPTH = 100
_REPEATS = {SH.zeroOrOnePath: (True, False), SH.zeroOrMorePath: (True, True), SH.oneOrMorePath: (False, True)}


def short_name(node: Node) -> str:
    """A term with the prefixes of SHACL, XSD and the like."""
    return IriCompactor(PREFIXES).compact(node)


class ShapesGraph:
    def __init__(self, graphs: Sequence[TripleIndex]) -> None:
        self._graphs = graphs
        self._only = graphs[0] if len(graphs) == 1 else None

    def __iter__(self) -> Iterator[Triple]:
        return (triple for graph in self._graphs for triple in graph)

    def about(self, subject: Node) -> Mapping[Node, Sequence[Node]]:
        if self._only is not None:
            return self._only.about(subject)
        descriptions = [found for graph in self._graphs if (found := graph.about(subject))]
        if len(descriptions) == 1:
            return descriptions[0]
        return {predicate: self.objects(subject, predicate) for each in descriptions for predicate in each}

    def objects(self, subject: Node, predicate: Node) -> list[Node]:
        if self._only is not None:
            return list(self._only.objects(subject, predicate))
        return list(dict.fromkeys(o for graph in self._graphs for o in graph.objects(subject, predicate)))

    def single_value(self, subject: Node, predicate: Node) -> Node | None:
        """The value, if there is one. Raises `InputError` if there are several."""
        values = self.objects(subject, predicate)
        if len(values) > 1:
            raise self.ill_formed(subject, f"has several values of {short_name(predicate)}")
        return values[0] if values else None

    def subjects(self, predicate: Node, value: Node) -> list[Node]:
        return list(dict.fromkeys(s for graph in self._graphs for s in graph.subjects(predicate, value)))

    def pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        return list(dict.fromkeys(pair for graph in self._graphs for pair in graph.pairs(predicate)))

    def members(self, head: Node) -> list[Node]:
        return next((graph for graph in self._graphs if graph.about(head)), _EMPTY).members(head)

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

    def describe(self, node: Node) -> str:
        """A shape or other node as an error names it. A blank one is told by its path, and what it is in."""
        if not is_blank(node):
            return short_name(node)
        above = follow_edges([node], adjacency((o, s) for s, _, o in self))
        path = next((f" on {short_name(each)}" for each in self.objects(node, SH.path) if is_iri(each)), "")
        return f"a blank node{path}" + next((f" in {each}" for each in above if is_iri(each)), "")

    def ill_formed(self, node: Node, problem: str) -> InputError:
        return InputError(f"the shapes cannot be used: {self.describe(node)} {problem}")

    def is_true(self, node: Node, predicate: Node) -> bool:
        """Whether a boolean parameter is set. Only `true` sets one, and "1"^^xsd:boolean does not."""
        values = self.objects(node, predicate)
        for value in values:
            if not in_value_space(value, XSD.boolean):
                raise self.ill_formed(
                    node, f"has {short_name(predicate)} {short_name(value)}, which is no boolean"
                )
        return literal("true", XSD.boolean) in values

    def path(self, node: Node, depth: int = 0) -> Path:
        """The property path that a node describes."""
        if is_iri(node):
            return predicate_path(node)
        if depth < _MAX_PATH_DEPTH:
            if RDF.first in self.about(node) and len(parts := self.members(node)) > 1:
                return Chain(tuple(self.path(part, depth + 1) for part in parts))
            if inner := self.single_value(node, SH.inversePath):
                return inverse(self.path(inner, depth + 1))
            if (inner := self.single_value(node, SH.alternativePath)) and inner != RDF.nil:
                return choice([self.path(part, depth + 1) for part in self.members(inner)])
            for parameter, (optional, many) in _REPEATS.items():
                if inner := self.single_value(node, parameter):
                    return Repeat(self.path(inner, depth + 1), optional, many)
        raise self.ill_formed(node, f"is no sh:path, or one that is nested more than {_MAX_PATH_DEPTH} deep")

    def declarations(self, source: Node) -> list[Node]:
        """The values of `owl:imports*/sh:declare`."""
        sources = reachable([source], lambda each: self.objects(each, OWL.imports))
        return [declaration for each in sources for declaration in self.objects(each, SH.declare)]

    def prefixes(self, holder: Node) -> dict[str, str]:
        """The prefixes of a SPARQL constraint or rule.

        As in pySHACL, rdf, rdfs, owl and xsd are always declared. So are the prefixes of every
        `owl:Ontology`, unless the value of `sh:prefixes` is itself an ontology with a `sh:declare`.
        """
        prefixes = {"rdf": RDF.base_iri, "rdfs": RDFS.base_iri, "owl": OWL.base_iri, "xsd": XSD.base_iri}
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
