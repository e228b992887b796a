"""The label and the link target that pages use for each IRI."""

import re
from dataclasses import dataclass

from wemi.rdf.namespaces import RDF, SKOS, split_iri
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.site.labels import Text, flat_description, label_of
from wemi.site.publication import Publication
from wemi.site.urls import Stems
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.text import printable

_SAFE_LINK = re.compile(r"(?i)(https?://|mailto:)[^\x00-\x20\x7f]+")
_USUAL_STATUSES = ("", "published", "stable")
_REGISTRY_STATUS = "<http://metadataregistry.org/uri/profile/regap/status>"


@dataclass(frozen=True, eq=False)
class Link:
    """A label, and its target: a `file` of the site, a safe external `url`, or neither."""

    label: Text
    file: str = ""
    url: str = ""
    number: str = ""
    code: str = ""
    """The number with its prefix, or else the CURIE. It identifies the term on other sets' pages."""
    namespace: str = ""
    status: str = ""
    anchor: str = ""


class Links:
    """Call this with a node for its Link. `sets` has the link to each set's page, by the set's name."""

    def __init__(self, publication: Publication, stems: Stems) -> None:
        self._vocabulary = publication.vocabulary
        self._stems = stems
        self._cache: dict[Node, Link] = {}
        self.prefixes: dict[str, str] = {}
        own = {each.prefix: each.namespace for each in publication.sets}
        declared = [each.graph.prefixes for each in publication.sets]
        of_tables = [each.prefixes for each in publication.tables]
        for prefixes in (own, *declared, self._vocabulary.prefixes, *of_tables):
            for prefix, namespace in prefixes.items():
                if prefix and namespace not in self.prefixes.values():
                    self.prefixes.setdefault(prefix, namespace)
        self.sets = {
            each.name: Link(
                label_of(flat_description(each.graph, header_of(each))) or _title_from(each.namespace),
                f"{stems.sets[each.name]}.html",
            )
            for each in publication.sets
        }
        self._cache.update(
            (each.iri, self.sets[each.name]) for each in publication.sets if each.iri not in stems.terms
        )
        for each in publication.sets:
            for node in collections_of(each):
                if node not in stems.terms:
                    label = label_of(flat_description(each.graph, node)) or Text(self.curie(node))
                    anchor = printable(local_name(node))
                    self._cache[node] = Link(label, self.sets[each.name].file, anchor=anchor)

    def __call__(self, node: Node) -> Link:
        if node not in self._cache:
            self._cache[node] = self._new_link(node) if is_iri(node) else Link(Text(printable(text_of(node))))
        return self._cache[node]

    def with_label(self, node: Node, label: str) -> Link:
        """The node's link, with `label` (from a mapping table) if the site has no page for the node."""
        link = self(node)
        if link.file or not label:
            return link
        return Link(Text(printable(label)), url=link.url, code=link.code or link.label.text)

    def heading(self, predicate: Node) -> Text:
        """A predicate's label, or else its local name split into words."""
        if (link := self(predicate)).code:
            return link.label
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", local_name(predicate))
        words = " ".join(each if each.isupper() else each.lower() for each in words.split())
        return Text(printable(words)) if words else link.label

    def curie(self, node: Node) -> str:
        address = printable(text_of(node))
        parts = split_iri(address, self.prefixes)
        return ":".join(parts) if parts else address

    def _new_link(self, node: Node) -> Link:
        label, term = label_of(flat_description(self._vocabulary.graph, node)), self._vocabulary.term(node)
        if not term or node not in self._stems.terms:
            curie = self.curie(node)
            return Link(label or Text(curie), url=safe_url(text_of(node)), code=curie if label else "")
        label = label or Text(printable(local_name(node) or text_of(node)))
        notation = printable(term.notation) or _number_in(local_name(node))
        prefix = (split_iri(text_of(node), self.prefixes) or ("",))[0]
        return Link(
            label,
            file=f"{self._stems.terms[node]}.html",
            # Some publishers begin each label with the number.
            number="" if f"{label.text} ".startswith(f"{notation} ") else notation,
            code=f"{prefix}:{notation}" if prefix and notation else self.curie(node),
            namespace=namespace_of(node),
            status=self._status(term),
        )

    def _status(self, term: Term) -> str:
        graph = self._vocabulary.graph
        stated = [label_of(graph.about(each)) for each in graph.objects(term.iri, _REGISTRY_STATUS)]
        status = (term.status or next((each.text for each in stated if each), "")).lower()
        return "" if status in _USUAL_STATUSES else printable(status)


def header_of(element_set: ElementSet) -> Node:
    """The subject of the set's header. Some headers use the namespace without its final / or #."""
    bare = iri(element_set.namespace.rstrip("/#"))
    described = (each for each in (element_set.iri, bare) if element_set.graph.about(each))
    return next(described, element_set.iri)


def collections_of(element_set: ElementSet) -> list[Node]:
    kinds = (SKOS.Collection, SKOS.OrderedCollection)
    found = (node for kind in kinds for node in element_set.graph.subjects(RDF.type, kind))
    return list(dict.fromkeys(filter(is_iri, found)))


def safe_url(address: str) -> str:
    """The address if it is safe as a link (http, https or mailto), and otherwise ""."""
    return address if _SAFE_LINK.fullmatch(address) else ""


def _title_from(namespace: str) -> Text:
    return Text(printable(re.sub(r"^https?://|[/#]$", "", namespace)))


def _number_in(local: str) -> str:
    """The number that begins a local name, such as P1004 or the E1 of E1_Entity; or ""."""
    found = re.fullmatch(r"([A-Z]{1,3}\d[\dA-Za-z.]*)(_.*)?", local)
    return found[1] if found else ""
