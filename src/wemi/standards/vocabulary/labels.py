"""Names of terms for use in messages."""

from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Vocabulary
from wemi.standards.vocabulary.model import local_name
from wemi.text import with_article


def label_of(vocabulary: Vocabulary, node: Node) -> str:
    term = vocabulary.term(node)
    return (term and term.label) or local_name(node)


def name_of(vocabulary: Vocabulary, node: Node) -> str:
    """A term's number and label: "F1 Work", or "work (C10001)" if the label is in lower case."""
    term = vocabulary.term(node)
    if term and term.notation and term.label[:1].islower():
        return f"{term.label} ({term.notation})"
    return term.name if term else local_name(node)


def name_with_article(vocabulary: Vocabulary, node: Node) -> str:
    """A term's name after "a" or "an", such as "an F1 Work"."""
    return with_article(name_of(vocabulary, node))
