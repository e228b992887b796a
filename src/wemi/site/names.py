"""What a page calls an IRI, and where a link to it leads."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from wemi.rdf.namespaces import RDF, SKOS, split_iri
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.site.language import Text
from wemi.site.places import Places
from wemi.site.publication import Publication
from wemi.site.wording import label_of, plainly_about
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.text import printable

_SAFE_LINK = re.compile(r"(?i)(https?://|mailto:)[^\x00-\x20\x7f]+")
_USUAL_STATUSES = ("", "published", "stable")
_REGISTRY_STATUS = "<http://metadataregistry.org/uri/profile/regap/status>"


@dataclass(frozen=True, eq=False)
class Name:
    """Something that a page can link to: a `file` of the site, a safe `url`, or neither."""

    label: Text
    file: str = ""
    url: str = ""
    number: str = ""
    code: str = ""
    """The number with its prefix, or else the prefixed name: what tells it apart in other sets' pages."""
    namespace: str = ""
    status: str = ""
    anchor: str = ""


class Names:
    def __init__(self, publication: Publication, places: Places) -> None:
        self._vocabulary = publication.vocabulary
        self._places = places
        self._known: dict[Node, Name] = {}
        self.prefixes: dict[str, str] = {}
        own = {each.prefix: each.namespace for each in publication.sets}
        declared = [each.graph.prefixes for each in publication.sets]
        for prefixes in (
            own,
            *declared,
            self._vocabulary.prefixes,
            *(each.prefixes for each in publication.tables),
        ):
            self._add_prefixes(prefixes)
        self.sets = {
            each.name: Name(
                label_of(plainly_about(each.graph, header_of(each))) or _title_from(each.namespace),
                f"{places.sets[each.name]}.html",
            )
            for each in publication.sets
        }
        self._known.update(
            (each.iri, self.sets[each.name]) for each in publication.sets if each.iri not in places.terms
        )

        for each in publication.sets:
            for node in collections_of(each):
                if node not in places.terms:
                    label = label_of(plainly_about(each.graph, node)) or Text(self.short(node))
                    self._known[node] = Name(
                        label, self.sets[each.name].file, anchor=printable(local_name(node))
                    )

    def __call__(self, node: Node) -> Name:
        if node not in self._known:
            self._known[node] = self._named(node) if is_iri(node) else Name(Text(printable(text_of(node))))
        return self._known[node]

    def labelled(self, node: Node, label: str) -> Name:
        """The name, under a table's own label if the site has no page for it."""
        name = self(node)
        if name.file or not label:
            return name
        return Name(Text(printable(label)), url=name.url, code=name.code or name.label.text)

    def heading(self, predicate: Node) -> Text:
        """A predicate's label, or else its local name as words."""
        if (name := self(predicate)).code:
            return name.label
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", local_name(predicate))
        words = " ".join(each if each.isupper() else each.lower() for each in words.split())
        return Text(printable(words)) if words else name.label

    def short(self, node: Node) -> str:
        address = printable(text_of(node))
        name = split_iri(address, self.prefixes)
        return ":".join(name) if name else address

    def _add_prefixes(self, prefixes: Mapping[str, str]) -> None:
        for prefix, namespace in prefixes.items():
            if prefix and namespace not in self.prefixes.values():
                self.prefixes.setdefault(prefix, namespace)

    def _named(self, node: Node) -> Name:
        label, term = label_of(plainly_about(self._vocabulary.graph, node)), self._vocabulary.term(node)
        if not term or node not in self._places.terms:
            short = self.short(node)
            return Name(label or Text(short), url=safe_url(text_of(node)), code=short if label else "")
        label = label or Text(printable(local_name(node) or text_of(node)))
        notation = printable(term.notation) or _number_in(local_name(node))
        prefix = (split_iri(text_of(node), self.prefixes) or ("",))[0]
        return Name(
            label,
            file=f"{self._places.terms[node]}.html",
            # Some publishers begin each label with the number.
            number="" if f"{label.text} ".startswith(f"{notation} ") else notation,
            code=f"{prefix}:{notation}" if prefix and notation else self.short(node),
            namespace=namespace_of(node),
            status=self._status(term),
        )

    def _status(self, term: Term) -> str:
        graph = self._vocabulary.graph
        stated = [label_of(graph.about(each)) for each in graph.objects(term.iri, _REGISTRY_STATUS)]
        status = (term.status or next((each.text for each in stated if each), "")).lower()
        return "" if status in _USUAL_STATUSES else printable(status)


def header_of(element_set: ElementSet) -> Node:
    """The IRI that describes the set. Some describe their namespace without its last character."""
    bare = iri(element_set.namespace.rstrip("/#"))
    described = (each for each in (element_set.iri, bare) if element_set.graph.about(each))
    return next(described, element_set.iri)


def collections_of(element_set: ElementSet) -> list[Node]:
    kinds = (SKOS.Collection, SKOS.OrderedCollection)
    found = (node for kind in kinds for node in element_set.graph.subjects(RDF.type, kind))
    return list(dict.fromkeys(filter(is_iri, found)))


def safe_url(address: str) -> str:
    """The address if a browser may be sent to it, and otherwise ""."""
    return address if _SAFE_LINK.fullmatch(address) else ""


def _title_from(namespace: str) -> Text:
    return Text(printable(re.sub(r"^https?://|[/#]$", "", namespace)))


def _number_in(local: str) -> str:
    """The number with which an opaque or numbered local name begins, such as P1004 or the E1 of E1_Entity."""
    found = re.fullmatch(r"([A-Z]{1,3}\d[\dA-Za-z.]*)(_.*)?", local)
    return found[1] if found else ""
