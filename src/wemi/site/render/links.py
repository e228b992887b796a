"""The label and the link target that pages use for each IRI."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.site.labels import LABELS, About, Text, first_text, flat_description, label_of
from wemi.site.language import Language, gettext_noop
from wemi.site.publication import Publication
from wemi.site.render.rich_text import is_html, without_markup
from wemi.site.urls import Stems
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.standards.vocabulary.read import REGISTRY_STATUS
from wemi.standards.vocabulary.schemes import collections_in
from wemi.text import printable

_SAFE_LINK = re.compile(r"(?i)(https?://|mailto:)[^\x00-\x20\x7f]+")
_USUAL_STATUSES = ("", "published", "stable")
# A number ends before an underscore only if a word follows: E5_Event, but U2001_a.
_NUMBER = re.compile(
    r"([A-Z]{1,3}\d[\dA-Za-z.]*)_(?:[^\W\d_]{2}|[A-Za-z]_[^\W\d_]{2}).*|([A-Z]{1,3}\d[\w.-]*)"
)
# The catalogues have these besides the messages of the code: common statuses, and headings from local names.
_FROM_DATA = (
    *(gettext_noop("deprecated"), gettext_noop("draft"), gettext_noop("status"), gettext_noop("identifier")),
    *(
        gettext_noop("creator"),
        gettext_noop("contributor"),
        gettext_noop("publisher"),
        gettext_noop("source"),
    ),
    *(gettext_noop("created"), gettext_noop("issued"), gettext_noop("modified"), gettext_noop("date")),
    *(
        gettext_noop("license"),
        gettext_noop("rights"),
        gettext_noop("version info"),
        gettext_noop("see also"),
    ),
    *(gettext_noop("exact match"), gettext_noop("close match"), gettext_noop("broad match")),
    *(gettext_noop("narrow match"), gettext_noop("related match"), gettext_noop("in scheme")),
    *(gettext_noop("top concept of"), gettext_noop("change note"), gettext_noop("history note")),
    *(gettext_noop("editorial note"), gettext_noop("equivalent class"), gettext_noop("equivalent property")),
    *(gettext_noop("lexical alias"), gettext_noop("is replaced by"), gettext_noop("depiction")),
)


@dataclass(eq=False, slots=True)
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

    def __init__(
        self,
        publication: Publication,
        stems: Stems,
        language: Language,
        about: Callable[[Node], About],
        markup: bool,
    ) -> None:
        self._vocabulary = publication.extended
        self._stems = stems
        self._language = language
        self._about = about
        self._markup = markup
        self._cache: dict[Node, Link] = {}
        self._headings: dict[Node, Text] = {}
        self._split = IriCompactor(publication.prefixes()).split
        self.sets = {
            each.name: Link(
                self._label(flat_description(each.graph, header_of(each))) or _title_from(each.namespace),
                f"{stems.sets[each.name]}.html",
            )
            for each in publication.sets
        }
        self._cache.update(
            (each.iri, self.sets[each.name]) for each in publication.sets if each.iri not in stems.terms
        )
        for each in publication.sets:
            for node in collections_in(each.graph):
                if node not in stems.terms:
                    label = self._label(flat_description(each.graph, node)) or Text(self.curie(node))
                    anchor = printable(local_name(node))
                    self._cache[node] = Link(label, self.sets[each.name].file, anchor=anchor)

    def __call__(self, node: Node) -> Link:
        if (link := self._cache.get(node)) is None:
            link = self._new_link(node) if is_iri(node) else Link(Text(printable(text_of(node))))
            self._cache[node] = link
        return link

    def add(self, node: Node, link: Link) -> None:
        """Give a link to a node that has a page but is no current term."""
        self._cache[node] = link

    def with_label(self, node: Node, label: str) -> Link:
        """The node's link, with `label` (from a mapping table) if the site has no page for the node."""
        link = self(node)
        if link.file or not label:
            return link
        return Link(Text(printable(label)), url=link.url, code=link.code or link.label.text)

    def heading(self, predicate: Node) -> Text:
        """A predicate's label, or else its local name split into words, translated if it is a common one."""
        if predicate not in self._headings:
            self._headings[predicate] = self._new_heading(predicate)
        return self._headings[predicate]

    def curie(self, node: Node) -> str:
        parts = self._split(node) if is_iri(node) else None
        return printable(":".join(parts) if parts else text_of(node))

    def _label(self, about: About) -> Text | None:
        label = label_of(about, self._language.preference)
        return without_markup(label) if label and self._markup and is_html(label) else label

    def _new_heading(self, predicate: Node) -> Text:
        link = self(predicate)
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", local_name(predicate))
        words = " ".join(each if each.isupper() else each.lower() for each in words.split())
        is_in_other_language = not link.code or self._language.is_fallback(link.label.language)
        if (
            is_in_other_language
            and not link.file
            and words in _FROM_DATA
            and words in self._language.messages
        ):
            return Text(self._language.gettext(words), self._language.preference.first)
        return link.label if link.code or not words else Text(printable(words))

    def _new_link(self, node: Node) -> Link:
        label, term = self._label(self._about(node)), self._vocabulary.term(node)
        if not term or node not in self._stems.terms:
            curie = self.curie(node)
            if term and term.notation and (parts := self._split(node)):
                curie = f"{parts[0]}:{printable(term.notation)}" if label else curie
            return Link(label or Text(curie), url=safe_url(text_of(node)), code=curie if label else "")
        label = label or Text(printable(local_name(node) or text_of(node)))
        notation = printable(term.notation) or _number_in(local_name(node))
        prefix = (self._split(node) or ("",))[0]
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
        if not (term.status or REGISTRY_STATUS in graph.about(term.iri)):
            return ""
        stated = [first_text(graph.about(each), LABELS) for each in graph.objects(term.iri, REGISTRY_STATUS)]
        status = (term.status or next((each.text for each in stated if each), "")).lower()
        return "" if status in _USUAL_STATUSES else printable(status)


def header_of(element_set: ElementSet) -> Node:
    """The subject of the set's header. Some headers use the namespace without its final / or #."""
    bare = iri(element_set.namespace.rstrip("/#"))
    described = (each for each in (element_set.iri, bare) if element_set.graph.about(each))
    return next(described, element_set.iri)


def safe_url(address: str) -> str:
    """The address if it is safe as a link (http, https or mailto), and otherwise ""."""
    return address if _SAFE_LINK.fullmatch(address) else ""


def _title_from(namespace: str) -> Text:
    return Text(printable(re.sub(r"^https?://|[/#]$", "", namespace)))


def _number_in(local: str) -> str:
    """The number that begins a local name, such as P1004 or the E1 of E1_Entity; or ""."""
    found = _NUMBER.fullmatch(local)
    return found[1] or found[2] if found else ""
