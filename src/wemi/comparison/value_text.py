"""Values as text: in words for people, and as Turtle for programs."""

import re
from collections.abc import Iterable, Sequence

from wemi.comparison.blank_nodes import BlankNodes, Description
from wemi.comparison.release import WHOLE_RELEASE, Release
from wemi.comparison.result import Value
from wemi.rdf.namespaces import DC, DCAT, FOAF, OWL, PREFIXES, RDF, RDFS, SKOS, XSD, IriCompactor
from wemi.rdf.terms import Node, is_blank, is_iri, is_triple_term, literal_parts, text_of, to_plain
from wemi.standards.mappings.model import BUILT_IN_PREFIXES
from wemi.standards.spelling.similarity import normalise_name
from wemi.standards.vocabulary import catalogue
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import english_text
from wemi.text import single_spaced

_COMMON_PREFIXES = {
    "dc": DC.base_iri,
    "dcat": DCAT.base_iri,
    "foaf": FOAF.base_iri,
    "reg": "http://metadataregistry.org/uri/profile/regap/",
    "regstat": "http://metadataregistry.org/uri/RegStatus/",
    "rdakit": "http://metadataregistry.org/uri/profile/rdakit/",
}
_CONNECTIVES = {OWL.unionOf: " or ", OWL.intersectionOf: " and "}
_PREFIXED = {OWL.complementOf: "not ", OWL.datatypeComplementOf: "not ", OWL.inverseOf: "the inverse of "}
_RESTRICTIONS = {
    OWL.someValuesFrom: "some",
    OWL.allValuesFrom: "only",
    OWL.hasValue: "with the value",
    OWL.hasSelf: "to itself:",
    **dict.fromkeys((OWL.cardinality, OWL.qualifiedCardinality), "exactly"),
    **dict.fromkeys((OWL.minCardinality, OWL.minQualifiedCardinality), "at least"),
    **dict.fromkeys((OWL.maxCardinality, OWL.maxQualifiedCardinality), "at most"),
    **dict.fromkeys((OWL.onClass, OWL.onDataRange), ""),
}
_UNQUOTED = {XSD.integer, XSD.boolean}
# Past these, a blank node is shown by its hash.
_MAX_DEPTH = 30
_MAX_BLANK_NODES = 500


class Words:
    """Names the IRIs of two releases, and describes their values."""

    def __init__(self, old: Release, new: Release) -> None:
        self._store = new.store
        self._releases = (new, old)
        self._compactor = IriCompactor(_prefixes(self._releases))
        self._phrases: dict[Node, str] = {}
        self._turtle: dict[Node, str] = {}
        self._row_labels = {
            node: label
            for release in (old, new)
            for table in release.tables
            for row in table.mappings
            for node, label in ((row.subject, row.subject_label), (row.object, row.object_label))
            if label
        }

    def name(self, node: Node) -> str:
        return "the release as a whole" if node == WHOLE_RELEASE else self._compactor.compact(node)

    def label(self, node: Node) -> str:
        """An IRI's label, or "" if it has none that says more than its local name."""
        labels = (english_text(each.graph, node, RDFS.label, SKOS.prefLabel) for each in self._releases)
        label = single_spaced(next(filter(None, labels), "") or self._row_labels.get(node, ""))
        return "" if normalise_name(label) in normalise_name(local_name(node)) else label

    def value(self, release: Release, node: Node) -> Value:
        if node not in self._phrases:
            self._phrases[node] = _Phrase(self, self._store).of(node, 0)
        return Value(release.hashed.original(node), self._phrases[node])

    def plain(self, node: Node) -> str:
        """An IRI, a literal in N-Triples, or a blank node in Turtle."""
        if is_blank(node) and node not in self._turtle:
            self._turtle[node] = _Turtle(self._store).of(node, 0)
        return self._turtle.get(node) or to_plain(node)


def _prefixes(releases: Sequence[Release]) -> dict[str, str]:
    """One prefix for each namespace: the releases' own, else a well-known one, else one made up."""
    pairs = [
        *(pair for each in releases for pair in each.graph.prefixes.items() if pair[0]),
        *(pair for each in releases for table in each.tables for pair in table.prefixes.items()),
        *(PREFIXES | BUILT_IN_PREFIXES | _COMMON_PREFIXES).items(),
        *((each.prefix, each.namespace) for each in catalogue() if each.prefix),
        *((own.prefix, own.namespace) for each in releases for own in each.own_sets),
    ]
    prefixes: dict[str, str] = {}
    for prefix, namespace in pairs:
        if namespace not in prefixes.values():
            prefixes.setdefault(prefix, namespace)
    return prefixes


class _Walk:
    """One walk down from a blank node, which stops at a cycle and at the limits."""

    def __init__(self, store: BlankNodes) -> None:
        self._store = store
        self._path: list[Node] = []
        self._count = 0

    def of(self, node: Node, depth: int) -> str:
        if not is_blank(node):
            return self._leaf(node)
        del self._path[depth:]
        self._count += 1
        if node in self._path or depth > _MAX_DEPTH or self._count > _MAX_BLANK_NODES:
            return node[:11]
        self._path.append(node)
        return self._blank(node, self._store.about(node), depth + 1)

    def _join(self, nodes: Iterable[Node], separator: str, depth: int) -> str:
        return separator.join(self.of(each, depth) for each in nodes)

    def _leaf(self, node: Node) -> str:
        raise NotImplementedError

    def _blank(self, node: Node, about: Description, depth: int) -> str:
        raise NotImplementedError


class _Turtle(_Walk):
    def _leaf(self, node: Node) -> str:
        return text_of(node) if is_triple_term(node) else node

    def _blank(self, node: Node, about: Description, depth: int) -> str:
        if members := self._store.members(node):
            return f"( {self._join(members, ' ', depth)} )"
        pairs = (f"{p} {self._join(sorted(values), ' , ', depth)}" for p, values in sorted(about.items()))
        return f"[ {' ; '.join(pairs)} ]" if about else "[]"


class _Phrase(_Walk):
    def __init__(self, words: Words, store: BlankNodes) -> None:
        super().__init__(store)
        self._words = words

    def _leaf(self, node: Node) -> str:
        if is_iri(node):
            label = self._words.label(node)
            return f"{self._words.name(node)} ({label})" if label else self._words.name(node)
        if is_triple_term(node):
            return self._words.name(node)
        text, datatype, language = literal_parts(node)
        if datatype in _UNQUOTED and re.fullmatch(r"[\w+-]+", text):
            return text
        if language:  # that of an outermost literal is shown with the property
            return f'"{single_spaced(text)}"' + f"@{language}" * bool(self._path)
        return f'"{single_spaced(text)}"' + f"^^{self._words.name(datatype)}" * (datatype != XSD.string)

    def _blank(self, node: Node, about: Description, depth: int) -> str:
        phrase = self._expression(node, about, depth) or "; ".join(
            f"{self._words.name(predicate)} " * (predicate != RDF.value)
            + self._join(sorted(values), ", ", depth)
            for predicate, values in sorted(about.items(), key=lambda each: (each[0] != RDF.value, each[0]))
        )
        return f"({phrase})" if depth > 1 and phrase else phrase or "something unnamed"

    def _expression(self, node: Node, about: Description, depth: int) -> str:
        """A list or a class expression in words; "" for any other blank node."""
        if members := self._store.members(node):
            return self._join(members, ", " if RDFS.member in about else ", then ", depth)
        if any(len(values) > 1 for values in about.values()):
            return ""
        single = {predicate: min(values) for predicate, values in about.items()}
        if len(single) == 1:
            ((predicate, value),) = single.items()
            members = self._store.members(value)
            if members and predicate in _CONNECTIVES:
                return self._join(members, _CONNECTIVES[predicate], depth)
            if members and predicate == OWL.oneOf:
                return "one of " + self._join(members, ", ", depth)
            if predicate in _PREFIXED:
                return _PREFIXED[predicate] + self.of(value, depth)
        elif single.keys() - _RESTRICTIONS.keys() == {OWL.onProperty}:
            parts = [self.of(single[OWL.onProperty], depth)]
            for predicate in filter(single.__contains__, _RESTRICTIONS):
                parts += [_RESTRICTIONS[predicate], self.of(single[predicate], depth)]
            return " ".join(filter(None, parts)).replace("to itself: true", "to itself")
        return ""
