"""Finds the terms that a misspelt name may have meant."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Term
from wemi.standards.vocabulary.model import local_name

_NUMBERED = re.compile(
    r"[\W_]*([A-Za-z]{1,3}\d+(?:A\d+|\.\d|[a-z])?)(?:[\W_]+(.*)|(?=[A-Z])(.+))?", re.DOTALL
)
_LONGEST_NAME = 200
_MOST_OFFERED = 3


def number_and_words(name: str) -> tuple[str, str]:
    """The two parts of a local name, each without what people vary.

    >>> number_and_words("r3i_Realizes"), number_and_words("titleProper.en")
    (('R3I', 'realises'), ('', 'titleproper'))
    """
    name = name[:_LONGEST_NAME]
    match = _NUMBERED.fullmatch(name)
    return (
        (match[1].upper(), normalise_name(match[2] or match[3] or ""))
        if match
        else ("", normalise_name(name))
    )


def normalise_name(text: str) -> str:
    """Text without case, spacing, punctuation, a language suffix or the choice between -ise and -ize."""
    text = re.sub(r"\.en$|%[0-9A-Fa-f]{2}", "", text)
    return re.sub(r"[\W_]+", "", text.casefold()).replace("iz", "is")


class Likeness:
    """Some terms, found by number or by words."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._by_number: dict[str, list[Node]] = {}
        self._by_words: dict[str, list[Node]] = {}
        self._labels: dict[Node, str] = {}
        for term in sorted(terms, key=lambda term: term.deprecated):
            self._labels[term.iri] = normalise_name(term.label)
            self._by_number.setdefault(term.notation.upper(), []).append(term.iri)
            bare = re.sub("^(has|is|was) ", "", term.label)
            for words in dict.fromkeys(
                map(normalise_name, (term.label, bare, *map(local_name, term.aliases)))
            ):
                self._by_words.setdefault(words, []).append(term.iri)

    def numbered(self, number: str) -> list[Node]:
        return self._by_number.get(number, []) if number else []

    def worded(self, words: str) -> list[Node]:
        return self._by_words.get(words, []) if words else []

    def certain(self, number: str, words: str) -> list[Node]:
        """The term of this number, or its inverse, whose label is these words or nearly so."""
        if not words:
            return self.numbered(number)
        pair = self._pair(number)
        exact = [each for each in pair if each in self.worded(words)]
        labels = {self._labels[each]: each for each in pair}
        return exact or [labels[each] for each in get_close_matches(words, labels, 1, 0.9)]

    def likely(self, number: str, words: str, search: bool) -> list[Node]:
        """The terms with these words; else that of the number and, given time to `search`, like words."""
        found = self.worded(words)
        if not found and words:
            labels = {self._labels[each]: each for each in self._pair(number)}
            found = [labels[each] for each in get_close_matches(words, labels, 1, 0.6)]
        if not found:
            found = self.numbered(number) or self._pair(number)
            if words and search:
                close = get_close_matches(words, self._by_words, _MOST_OFFERED, 0.88 if found else 0.75)
                found = [*found, *(each for near in close for each in self._by_words[near])]
        return _nearest_first(found, number)

    def _pair(self, number: str) -> list[Node]:
        forward = number.removesuffix("I")
        return [*self.numbered(forward), *self.numbered(forward + "I")] if number else []


def _nearest_first(found: Sequence[Node], number: str) -> list[Node]:
    """Of several terms with one label, those whose number has more of the same digits come first."""
    digits = set(filter(str.isdigit, number))
    ranked = sorted(dict.fromkeys(found), key=lambda each: -len(digits.intersection(local_name(each))))
    return ranked[:_MOST_OFFERED]
