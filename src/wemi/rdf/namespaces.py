"""The namespaces of RDF, OWL, SHACL and the like, and conversion between IRIs and prefixed names.

The namespaces of the library standards are in ontology/.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from wemi.errors import InputError
from wemi.rdf.terms import Node, iri, is_triple_term, literal
from wemi.rdf.triple_terms import triple_in
from wemi.regexes import lazy_pattern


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
SKOSXL = Namespace("http://www.w3.org/2008/05/skos-xl#")
DC = Namespace("http://purl.org/dc/elements/1.1/")
DCTERMS = Namespace("http://purl.org/dc/terms/")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
FOAF = Namespace("http://xmlns.com/foaf/0.1/")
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


# Letters that every edition of XML and Turtle allows in a name: Latin, Greek and Cyrillic.
LETTERS = "A-Za-zÀ-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-яё"
_PREFIX = lazy_pattern(r"(?:[A-Za-z](?:[\w.-]*[\w-])?)?", re.ASCII)
_LOCAL = lazy_pattern(rf"(?:[{LETTERS}0-9_](?:[{LETTERS}0-9_.:-]*[{LETTERS}0-9_-])?)?")
_TURTLE_LITERAL = lazy_pattern(r'("(?:[^"\\]|\\.)*")(?:@([A-Za-z0-9-]+)|\^\^(.+))?', re.DOTALL)
_SCHEMES_WITHOUT_SLASHES = ("urn", "mailto", "tag", "info", "doi", "ark", "tel", "file", "data", "geo")
_MAX_CACHED_IRIS = 50_000


def is_prefix(name: str) -> bool:
    return _PREFIX.fullmatch(name) is not None


def merge_prefixes(own: Mapping[str, str], defaults: Mapping[str, str]) -> dict[str, str]:
    """The data's own prefixes, and the defaults for the namespaces that have none."""
    taken = set(own.values())
    return {**own, **{name: each for name, each in defaults.items() if name not in own and each not in taken}}


def split_iri(address: str, prefixes: Mapping[str, str]) -> tuple[str, str] | None:
    """The prefix and local name of an IRI, using the longest namespace that leaves a valid local name."""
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
        if is_triple_term(node):
            return f"<<( {' '.join(compact(each, prefixes) for each in triple_in(node))} )>>"
        text, _, datatype = node.rpartition("^^")
        return f"{text}^^{compact(datatype, prefixes)}"
    return node


def expand(text: str, prefixes: Mapping[str, str]) -> Node:
    """Parse a term that a user typed: in Turtle, or as an IRI without <>.

    >>> expand("ex:a", {"ex": "http://example.org/"})
    '<http://example.org/a>'
    """
    text = text.strip()
    if text == "a":
        return RDF.type
    if text.startswith("_:") or (text.startswith("<") and text.endswith(">")):
        return text
    if match := _TURTLE_LITERAL.fullmatch(text):
        return literal(_unquote(match[1]), match[3] and expand(match[3], prefixes), match[2])
    prefix, colon, local = text.partition(":")
    if colon and prefix in prefixes and not local.startswith("//"):
        return iri(prefixes[prefix] + re.sub(r"\\(.)", r"\1", local))
    if colon and (local.startswith("//") or prefix.lower() in _SCHEMES_WITHOUT_SLASHES):
        return iri(text)
    if colon:
        raise InputError(f"the prefix {prefix}: of {text} is not known; write the whole IRI")
    raise InputError(f"{text!r} is not an IRI, a prefixed name or a quoted literal")


def _unquote(quoted: str) -> str:
    from pyoxigraph import RdfFormat, parse

    try:
        statement = f"<a:s> <a:p> {quoted} .".replace("\n", "\\n")
        return str(next(parse(statement, RdfFormat.N_TRIPLES)).object.value)
    except (SyntaxError, UnicodeError):
        raise InputError(f"{quoted} is not a well-formed literal") from None


class IriCompactor:
    """Like `split_iri` and `compact`, but cached, and it records which prefixes were used."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes
        self._splits = _shared_splits(tuple(prefixes.items()))
        self._used: set[str] = set()

    def split(self, node: Node) -> tuple[str, str] | None:
        if name := self._splits[node]:
            self._used.add(name[0])
        return name

    def compact(self, node: Node) -> str:
        if node[0] == "<":
            name = self.split(node)
            return ":".join(name) if name else node
        if node[-1] == ">":
            if is_triple_term(node):
                return f"<<( {' '.join(map(self.compact, triple_in(node)))} )>>"
            text, _, datatype = node.rpartition("^^")
            return f"{text}^^{self.compact(datatype)}"
        return node

    def used(self) -> dict[str, str]:
        return {prefix: self._prefixes[prefix] for prefix in sorted(self._used)}

    def take_used(self) -> set[str]:
        """The prefixes that were used since the last call."""
        used, self._used = self._used, set()
        return used


class _Splits(dict[Node, tuple[str, str] | None]):
    """The result of `split_iri` for each IRI. It tries only the prefixes that fit the IRI's folder."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes
        self._by_folder: dict[str, dict[str, str]] = {}

    def __missing__(self, node: Node) -> tuple[str, str] | None:
        if len(self) >= _MAX_CACHED_IRIS:
            self.clear()
            self._by_folder.clear()
        folder = node[1 : node.rfind("/") + 1]
        if (fitting := self._by_folder.get(folder)) is None:
            fitting = self._by_folder[folder] = {
                prefix: namespace
                for prefix, namespace in self._prefixes.items()
                if folder.startswith(namespace) or namespace.startswith(folder)
            }
        self[node] = name = split_iri(node[1:-1], fitting)
        return name


@lru_cache(maxsize=16)
def _shared_splits(prefixes: tuple[tuple[str, str], ...]) -> _Splits:
    """One cache for each prefix map, because a site's thousands of files use the same IRIs."""
    return _Splits(dict(prefixes))
