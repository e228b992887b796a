"""Names of terms for use in messages."""

import re
from collections.abc import Sequence

from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Vocabulary
from wemi.standards.vocabulary.model import local_name

# A capital before a digit or another capital is said as a letter: "an F1", but "a PC14".
_VOWEL_SOUND = re.compile(r"[AEFHILMNORSX][A-Z0-9]|[AEIOaeio]")


def label_of(vocabulary: Vocabulary, node: Node) -> str:
    term = vocabulary.term(node)
    return (term and term.label) or local_name(node)


def name_of(vocabulary: Vocabulary, node: Node) -> str:
    """A term's number and label: "F1 Work", or "work (C10001)" if the label is in lower case."""
    term = vocabulary.term(node)
    if term and term.notation and term.label[:1].islower():
        return f"{term.label} ({term.notation})"
    return term.name if term else local_name(node)


def with_article(name: str) -> str:
    """The name after "a" or "an".

    >>> with_article("F1 Work"), with_article("PC14 node"), with_article("Item")
    ('an F1 Work', 'a PC14 node', 'an Item')
    """
    return f"{'an' if _VOWEL_SOUND.match(name) else 'a'} {name}"


def name_with_article(vocabulary: Vocabulary, node: Node) -> str:
    """A term's name after "a" or "an", such as "an F1 Work"."""
    return with_article(name_of(vocabulary, node))


def join_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words with commas and a final conjunction.

    >>> join_words(["a", "b", "c"], "or")
    'a, b or c'
    """
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)
