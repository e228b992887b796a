"""The publishers' translated labels, as one table for each language."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from scripts.import_downloads.lists import BANNER, PublishedList, labels_of
from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.read.input import read_index
from wemi.rdf.read.text import read_text
from wemi.rdf.terms import Node, iri
from wemi.standards.vocabulary import Vocabulary

_RDF_FILES = ("isbd.ttl", "frbrer.ttl", "CIDOC_CRM_v7.1.3.rdf")
_HEADER = f"""{BANNER}. Do not edit.
# The labels are those of the publishers and their translators, who are credited in NOTICE. CC BY 4.0.
# A term's first row has its preferred label.
term\tlabel
"""
# CIDOC CRM's Russian labels have Latin letters in place of the Cyrillic ones that look the same.
_TO_CYRILLIC = str.maketrans("aceopxyABCEHKMOPTX", "асеорхуАВСЕНКМОРТХ")
_CYRILLIC_WORD = re.compile(r"[A-Za-z]*[А-яЁё]\w*")


def label_files(downloads: Path, lists: Sequence[PublishedList], vocabulary: Vocabulary) -> dict[str, str]:
    """The table of each language but English, by its path under ontology/."""
    by_language: dict[str, dict[Node, dict[str, None]]] = {}
    for node, language, label in _labels(downloads, lists):
        term, text = vocabulary.term(node), _clean(label)
        if term and text and language not in ("en", "") and not _is_prose(text, term.label):
            by_language.setdefault(language, {}).setdefault(node, {})[text] = None
    curie = IriCompactor({each.prefix: each.namespace for each in vocabulary.sets}).compact
    return {
        f"labels/{language}.tsv": _HEADER
        + "".join(f"{curie(node)}\t{label}\n" for node in sorted(terms) for label in terms[node])
        for language, terms in by_language.items()
    }


def _labels(downloads: Path, lists: Sequence[PublishedList]) -> Iterator[tuple[Node, str, str]]:
    for graph in (*(read_index(downloads / name) for name in _RDF_FILES), *(each.graph for each in lists)):
        for node in graph.all_subjects():
            for language, labels in labels_of(graph, node).items():
                yield from ((node, language, label) for label in labels)
    for path in sorted((downloads / "labels").glob("*.tsv*")):
        for row in csv.DictReader(io.StringIO(read_text(path)), delimiter="\t", quoting=csv.QUOTE_NONE):
            yield iri(row["iri"]), row["language"].lower(), row["label"]


def _is_prose(label: str, english: str) -> bool:
    """Whether a label is a translator's query, or a definition that lacks its full stop."""
    is_long = len(label.split()) > max(6, 3 * len(english.split()))
    return "?" in label or (is_long and label[0].isupper())


def _clean(label: str) -> str:
    text = unicodedata.normalize("NFC", " ".join(label.split()))
    return _CYRILLIC_WORD.sub(lambda word: word[0].translate(_TO_CYRILLIC), text)
