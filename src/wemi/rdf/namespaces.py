"""The namespaces of the RDF languages themselves. Those of the library standards are in ontology/."""

import re
from collections.abc import Mapping
from functools import lru_cache

from wemi.errors import InputError
from wemi.rdf.terms import Node, iri, literal

# Letters that every edition of XML and Turtle allows in a name: Latin, Greek and Cyrillic.
LETTERS = "A-Za-zÀ-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-яё"
_PREFIX = re.compile(r"(?:[A-Za-z](?:[\w.-]*[\w-])?)?", re.ASCII)
_LOCAL = re.compile(rf"(?:[{LETTERS}0-9_](?:[{LETTERS}0-9_.:-]*[{LETTERS}0-9_-])?)?")
_WRITTEN_LITERAL = re.compile(r'("(?:[^"\\]|\\.)*")(?:@([A-Za-z0-9-]+)|\^\^(.+))?', re.DOTALL)
_WITHOUT_SLASHES = ("urn", "mailto", "tag", "info", "doi", "ark", "tel", "file", "data", "geo")
_MOST_KNOWN_NAMES = 50_000


def is_prefix(name: str) -> bool:
    return _PREFIX.fullmatch(name) is not None


def split_iri(address: str, prefixes: Mapping[str, str]) -> tuple[str, str] | None:
    """The prefix and local name of an IRI, by the longest namespace that leaves a plain name."""
    best, longest = None, 0
    for prefix, namespace in prefixes.items():
        if address.startswith(namespace):
            size = len(namespace)
            better = size > longest or (size == longest and best == "")
            if better and _LOCAL.fullmatch(address, size) and is_prefix(prefix):
                best, longest = prefix, size
    return None if best is None else (best, address[longest:])


def compact(node: Node, prefixes: Mapping[str, str]) -> str:
    """The term as Turtle, with a prefix where one fits.

    >>> compact("<http://example.org/a>", {"ex": "http://example.org/"})
    'ex:a'
    """
    if node[0] == "<":
        name = split_iri(node[1:-1], prefixes)
        return ":".join(name) if name else node
    if node[0] == '"' and node[-1] == ">":
        text, _, datatype = node.rpartition("^^")
        return f"{text}^^{compact(datatype, prefixes)}"
    return node


def expand(text: str, prefixes: Mapping[str, str]) -> Node:
    """A term as someone typed it: in Turtle, or as an IRI without <>.

    >>> expand("ex:a", {"ex": "http://example.org/"})
    '<http://example.org/a>'
    """
    text = text.strip()
    if text == "a":
        return iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
    if text.startswith("_:") or (text.startswith("<") and text.endswith(">")):
        return text
    if written := _WRITTEN_LITERAL.fullmatch(text):
        return literal(_unquoted(written[1]), written[3] and expand(written[3], prefixes), written[2])
    prefix, colon, local = text.partition(":")
    if colon and prefix in prefixes and not local.startswith("//"):
        return iri(prefixes[prefix] + re.sub(r"\\(.)", r"\1", local))
    if colon and (local.startswith("//") or prefix.lower() in _WITHOUT_SLASHES):
        return iri(text)
    if colon:
        raise InputError(f"the prefix {prefix}: of {text} is not known; write the whole IRI")
    raise InputError(f"{text!r} is not an IRI, a prefixed name or a quoted literal")


def _unquoted(quoted: str) -> str:
    from pyoxigraph import RdfFormat, parse

    try:
        statement = f"<a:s> <a:p> {quoted} .".replace("\n", "\\n")
        return str(next(parse(statement, RdfFormat.N_TRIPLES)).object.value)
    except (SyntaxError, UnicodeError):
        raise InputError(f"{quoted} is not a well-formed literal") from None


class IriCompactor:
    """Shortens the terms of one document, and remembers which prefixes that took."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes
        self._known = _known_names(tuple(prefixes.items()))
        self._used: set[str] = set()

    def prefixed(self, node: Node) -> tuple[str, str] | None:
        if node not in self._known:
            if len(self._known) >= _MOST_KNOWN_NAMES:
                self._known.clear()
            self._known[node] = split_iri(node[1:-1], self._prefixes)
        name = self._known.get(node)
        if name:
            self._used.add(name[0])
        return name

    def compact(self, node: Node) -> str:
        if node[0] == "<":
            name = self.prefixed(node)
            return ":".join(name) if name else node
        if node[-1] == ">":
            text, _, datatype = node.rpartition("^^")
            return f"{text}^^{self.compact(datatype)}"
        return node

    def used(self) -> dict[str, str]:
        return {prefix: self._prefixes[prefix] for prefix in sorted(self._used)}


@lru_cache(maxsize=16)
def _known_names(prefixes: tuple[tuple[str, str], ...]) -> dict[Node, tuple[str, str] | None]:
    """Shared by the documents that have the same prefixes: a site's thousands name the same terms."""
    return {}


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
