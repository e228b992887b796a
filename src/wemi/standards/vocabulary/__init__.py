"""Element sets and their terms: the bundled standards, or anyone's RDFS, OWL or SKOS."""

from wemi.standards.vocabulary.catalogue import CatalogueEntry, bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.collection import Vocabulary, vocabulary_of
from wemi.standards.vocabulary.model import (
    Axiom,
    Bounds,
    Change,
    Departure,
    ElementSet,
    Kind,
    Quantification,
    Term,
)

__all__ = [
    "Axiom",
    "Bounds",
    "CatalogueEntry",
    "Change",
    "Departure",
    "ElementSet",
    "Kind",
    "Quantification",
    "Term",
    "Vocabulary",
    "bundled_vocabulary",
    "catalogue",
    "sets_for",
    "vocabulary_of",
]
