"""The namespaces of the RDF languages themselves. Those of the library standards are in ontology/."""

from wemi.rdf.terms import Node


class Namespace:
    """Makes the IRIs of one namespace: ``RDF.type``, or ``SH["class"]`` for a Python keyword."""

    def __init__(self, base: str) -> None:
        self.base_iri = base

    def __getitem__(self, name: str) -> Node:
        return f"<{self.base_iri}{name}>"

    def __getattr__(self, name: str) -> Node:
        if name.startswith("__"):
            raise AttributeError(name)
        self.__dict__[name] = node = self[name]
        return node

    def __contains__(self, node: Node) -> bool:
        return node[0] == "<" and node.startswith(self.base_iri, 1)


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SH = Namespace("http://www.w3.org/ns/shacl#")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
DCTERMS = Namespace("http://purl.org/dc/terms/")
VANN = Namespace("http://purl.org/vocab/vann/")
WEMI = Namespace("urn:wemi:")

PREFIXES = {
    "rdf": RDF.base_iri,
    "rdfs": RDFS.base_iri,
    "owl": OWL.base_iri,
    "xsd": XSD.base_iri,
    "sh": SH.base_iri,
    "skos": SKOS.base_iri,
    "dcterms": DCTERMS.base_iri,
    "vann": VANN.base_iri,
    "wemi": WEMI.base_iri,
}
