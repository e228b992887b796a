"""A term's other labels, in any language, and the terms that have a given one."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from wemi.cache import PackedDict, cached, file_stamp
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
        self._user_graph = user_graph

    def of(self, node: Node) -> list[Label]:
        labels = (*self._in_graphs.labels(node), *_translations().labels(node))
        return list(dict.fromkeys(labels))

    def matching(self, query: str, terms: Sequence[Term], *, ignore_accents: bool) -> dict[Term, list[Label]]:
        """The labels that are the query, by term. Case, spaces and punctuation do not count."""
        key, loose = _loose_key if ignore_accents else _key, _loose_key(query)
        candidates = {*_translations().terms(loose), *self._in_graphs.terms(loose)} if loose else set()
        found = {
            term: [label for label in self.of(term.iri) if key(query) in map(key, label.forms())]
            for term in terms
            if term.iri in candidates
        }
        return {term: labels for term, labels in found.items() if labels}

    def containing(self, query: str, terms: Sequence[Term]) -> list[Term]:
        """The terms with a label that has all the query's words, shortest label first."""
        parts = list(filter(None, map(_loose_key, query.split())))
        keys = (*_translations().items(), *self._in_graphs.items()) if parts else ()
        hits = [(key, nodes) for key, nodes in keys if all(part in key for part in parts)]
        nodes = dict.fromkeys(
            node for _, nodes in sorted(hits, key=lambda hit: len(hit[0])) for node in nodes
        )
        by_iri = {term.iri: term for term in terms}
        return [by_iri[node] for node in nodes if node in by_iri]

    @cached_property
    def _in_graphs(self) -> "_LabelIndex":
        if self._user_graph.all_subjects():
            return self._read_graphs()
        files = _stamps(each.path for each in self._vocabulary.sets if each.path)
        return cached("other-labels", [files], self._read_graphs)

    def _read_graphs(self) -> "_LabelIndex":
        graphs = (*(each.graph for each in self._vocabulary.sets if each.path), self._user_graph)
        found: dict[Node, list[Label]] = {}
        for node, value in (pair for graph in graphs for each in _PREDICATES for pair in graph.pairs(each)):
            if (term := self._vocabulary.term(node)) and is_literal(value):
                text, _, language = literal_parts(value)
                if text != term.label:
                    found.setdefault(node, []).append(Label(text, language))
        return _LabelIndex([(node, label) for node, labels in found.items() for label in labels])


class _LabelIndex:
    """Labels by term, and terms by the loose key of each form of their labels.

    Both are packed in few objects, so that a cached index loads at once.
    """

    def __init__(self, labels: Iterable[tuple[Node, Label]]) -> None:
        by_term: dict[Node, list[tuple[str, ...]]] = {}
        by_key: dict[str, dict[Node, None]] = {}
        for node, label in labels:
            by_term.setdefault(node, []).append(tuple(label))
            for form in label.forms():
                by_key.setdefault(_loose_key(form), {})[node] = None
        self._by_term = PackedDict(by_term)
        # A line has a key and its terms. Neither can hold a space.
        self._by_key = "\n".join(
            ["", *(" ".join([key, *nodes]) for key, nodes in by_key.items()), ""]
        ).encode()

    def labels(self, node: Node) -> list[Label]:
        return list(starmap(Label, self._by_term.get(node, ())))

    def terms(self, key: str) -> list[Node]:
        start = self._by_key.find(f"\n{key} ".encode()) + 1
        return self._by_key[start : self._by_key.index(b"\n", start)].decode().split(" ")[1:] if start else []

    def items(self) -> Iterator[tuple[str, list[Node]]]:
        """Each key with its terms."""
        lines = (line.split(" ") for line in self._by_key.decode().split("\n")[1:-1])
        return ((key, nodes) for key, *nodes in lines)


@cache
def _translations() -> _LabelIndex:
    tags = languages()
    labels = (
        (node, Label(text, tag)) for tag in tags for node, texts in labels_in(tag).items() for text in texts
    )
    namespaces = repr([(entry.prefix, entry.namespace) for entry in catalogue()]).encode()
    files = (tag.encode() + (LABELS / f"{tag}.tsv").read_bytes() for tag in tags)
    return cached("translations", [namespaces, *files], lambda: _LabelIndex(labels))


def _stamps(paths: Iterable[Path]) -> bytes:
    return ascii([(str(path), file_stamp(path.stat())) for path in paths]).encode()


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
