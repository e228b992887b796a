"""A term's other labels, in any language, and the terms that have a given one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SKOS
from wemi.rdf.terms import Node, is_literal, literal_parts
from wemi.standards.translations import LABELS, labels_in, languages
from wemi.standards.vocabulary import Term, Vocabulary, catalogue

_PREDICATES = (SKOS.prefLabel, RDFS.label, SKOS.altLabel)
# How the label of a property starts. People leave it out, as they do "has" and "is".
_VERBS = {
    "ar": "(له|لها|هو|هي) ",
    "ca": "(té com a|té|és) ",
    "cs": "(má|je) ",
    "da": "(har|er) ",
    "de": "(hat|ist) ",
    "el": "(έχει|είναι) ",
    "en": "(has|is|was) (an? )?",
    "es": "(tiene como|tiene|es) ",
    "fr": "(a pour|est une?|est) ",
    "hu": "van ",
    "it": "(ha come|ha|è) ",
    "lv": "ir ",
    "nl": "(heeft|is) ",
    "no": "(har|er) ",
    "pt": "(tem|é) ",
    "ru": "(имеет|является) ",
    "sv": "(har|är) ",
    "vi": "(có|là) ",
    "zh": "[有是]",
}
# Letters that Unicode does not split into a base and an accent.
_PLAIN_LETTERS = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "đ": "d", "ı": "i", "ł": "l"})


class Label(NamedTuple):
    text: str
    language: str

    def forms(self) -> tuple[str, ...]:
        """The label with and without its leading verb."""
        verb = _VERBS.get(self.language.partition("-")[0])
        return (self.text, re.sub(f"^{verb}", "", self.text)) if verb else (self.text,)


class OtherLabels:
    """Every label but the one that a term is shown by: alternative ones, and translations."""

    def __init__(self, vocabulary: Vocabulary, user_graph: TripleIndex) -> None:
        self._vocabulary = vocabulary
        self._graphs = (*(each.graph for each in vocabulary.sets if each.path), user_graph)
        self._translations = {tag: labels_in(tag) for tag in languages()}

    def of(self, node: Node) -> list[Label]:
        translated = (
            Label(text, tag) for tag, each in self._translations.items() for text in each.get(node, ())
        )
        return list(dict.fromkeys((*self._in_graphs.get(node, ()), *translated)))

    def matching(self, query: str, terms: Sequence[Term], *, ignore_accents: bool) -> dict[Term, list[Label]]:
        """The labels that are the query, by term. Case, spaces and punctuation do not count."""
        key, loose = _loose_key if ignore_accents else _key, _loose_key(query)
        candidates = (
            {*_translated_terms().get(loose, ()), *self._own_terms.get(loose, ())} if loose else set()
        )
        found = {
            term: [label for label in self.of(term.iri) if key(query) in map(key, label.forms())]
            for term in terms
            if term.iri in candidates
        }
        return {term: labels for term, labels in found.items() if labels}

    def containing(self, query: str, terms: Sequence[Term]) -> list[Term]:
        """The terms with a label that has all the query's words, shortest label first."""
        parts = list(filter(None, map(_loose_key, query.split())))
        keys = (*_translated_terms().items(), *self._own_terms.items()) if parts else ()
        hits = [(key, nodes) for key, nodes in keys if all(part in key for part in parts)]
        nodes = dict.fromkeys(
            node for _, nodes in sorted(hits, key=lambda hit: len(hit[0])) for node in nodes
        )
        by_iri = {term.iri: term for term in terms}
        return [by_iri[node] for node in nodes if node in by_iri]

    @cached_property
    def _in_graphs(self) -> dict[Node, list[Label]]:
        found: dict[Node, list[Label]] = {}
        for node, value in (
            pair for graph in self._graphs for each in _PREDICATES for pair in graph.pairs(each)
        ):
            if (term := self._vocabulary.term(node)) and is_literal(value):
                text, _, language = literal_parts(value)
                if text != term.label:
                    found.setdefault(node, []).append(Label(text, language))
        return found

    @cached_property
    def _own_terms(self) -> dict[str, tuple[Node, ...]]:
        return _index((node, label) for node, labels in self._in_graphs.items() for label in labels)


def _index(labels: Iterable[tuple[Node, Label]]) -> dict[str, tuple[Node, ...]]:
    """The terms by the loose key of each form of their labels."""
    index: dict[str, dict[Node, None]] = {}
    for node, label in labels:
        for form in label.forms():
            index.setdefault(_loose_key(form), {})[node] = None
    return {key: tuple(nodes) for key, nodes in index.items()}


@cache
def _translated_terms() -> dict[str, tuple[Node, ...]]:
    labels = (
        (node, Label(text, tag))
        for tag in languages()
        for node, texts in labels_in(tag).items()
        for text in texts
    )
    namespaces = repr([(entry.prefix, entry.namespace) for entry in catalogue()]).encode()
    files = (tag.encode() + (LABELS / f"{tag}.tsv").read_bytes() for tag in languages())
    return cached("translations", [namespaces, *files], lambda: _index(labels))


def _key(text: str) -> str:
    """The text in lower case, with only its letters, digits and accents."""
    # Turkish pairs I with ı and İ with i, so all four count as one letter.
    folded = unicodedata.normalize("NFKD", text.replace("İ", "i").replace("ı", "i")).casefold()
    return "".join(each for each in folded if unicodedata.category(each)[0] in "LMN")


def _loose_key(text: str) -> str:
    """The text in lower case, with only its letters and digits.

    >>> _loose_key("Œuvre agrégative"), _loose_key("oeuvre agregative")
    ('oeuvreagregative', 'oeuvreagregative')
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold()).translate(_PLAIN_LETTERS)
