"""Find the terms that a misspelt local name may have meant."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from wemi.rdf.terms import Node
from wemi.regexes import lazy_pattern
from wemi.standards.vocabulary import Term
from wemi.standards.vocabulary.model import local_name

_NUMBERED = lazy_pattern(
    r"[\W_]*([A-Za-z]{1,3}\d+(?:A\d+|\.\d|[a-z])?)(?:[\W_]+(.*)|(?=[A-Z])(.+))?", re.DOTALL
)
_MAX_NAME_LENGTH = 200
_MAX_SUGGESTIONS = 3


def number_and_words(name: str) -> tuple[str, str]:
    """Split a local name into its number and its words, both normalised.

    >>> number_and_words("r3i_Realizes"), number_and_words("titleProper.en")
    (('R3I', 'realises'), ('', 'titleproper'))
    """
    name = name[:_MAX_NAME_LENGTH]
    match = _NUMBERED.fullmatch(name)
    return (
        (match[1].upper(), normalise_name(match[2] or match[3] or ""))
        if match
        else ("", normalise_name(name))
    )


def normalise_name(text: str) -> str:
    """Drop case, spaces, punctuation, %-escapes and a final ".en", and read -ize as -ise."""
    text = re.sub(r"\.en$|%[0-9A-Fa-f]{2}", "", text)
    return re.sub(r"[\W_]+", "", text.casefold()).replace("iz", "is")


class TermFinder:
    """An index of terms by number and by normalised label. Deprecated terms come last."""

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

    def label(self, term: Node) -> str:
        return self._labels[term]

    def with_number(self, number: str) -> list[Node]:
        return self._by_number.get(number, []) if number else []

    def with_words(self, words: str) -> list[Node]:
        return self._by_words.get(words, []) if words else []

    def certain_matches(self, number: str, words: str) -> list[Node]:
        """The term with this number, or its inverse, if its label is these words or nearly so."""
        if not words:
            return self.with_number(number)
        pair = self._with_number_or_inverse(number)
        exact = [each for each in pair if each in self.with_words(words)]
        labels = {self._labels[each]: each for each in pair}
        return exact or [labels[each] for each in get_close_matches(words, labels, 1, 0.9)]

    def likely_matches(self, number: str, words: str, search: bool) -> list[Node]:
        """The terms with these words, or else this number. With `search`, similar labels too (slow)."""
        found = self.with_words(words)
        if not found and words:
            labels = {self._labels[each]: each for each in self._with_number_or_inverse(number)}
            found = [labels[each] for each in get_close_matches(words, labels, 1, 0.6)]
        if not found:
            found = self.with_number(number) or self._with_number_or_inverse(number)
            if words and search:
                close = get_close_matches(words, self._by_words, _MAX_SUGGESTIONS, 0.88 if found else 0.75)
                found = [*found, *(each for near in close for each in self._by_words[near])]
        return _rank_by_number(found, number)

    def _with_number_or_inverse(self, number: str) -> list[Node]:
        forward = number.removesuffix("I")
        return [*self.with_number(forward), *self.with_number(forward + "I")] if number else []


def _rank_by_number(found: Sequence[Node], number: str) -> list[Node]:
    """The best few terms. Those that share more digits with `number` come first."""
    digits = set(filter(str.isdigit, number))
    ranked = sorted(dict.fromkeys(found), key=lambda each: -len(digits.intersection(local_name(each))))
    return ranked[:_MAX_SUGGESTIONS]
