"""The order of terms in one language's lists, and the letters of its A to Z index."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from string import ascii_uppercase

from wemi.engines.collation import latin_keys, sort_keys
from wemi.rdf.terms import Node
from wemi.site.labels import primary_subtag
from wemi.site.language import Language
from wemi.site.publication import Publication
from wemi.site.render.links import Links
from wemi.standards.vocabulary import ElementSet, Kind, Term

_DIGITS = re.compile(r"[0-9]+")
_LEADING_PUNCTUATION = re.compile(r"^[\W_]+")
# CLDR's rules for Chinese put this and a letter before the first character whose pinyin has that initial.
_PINYIN_MARK = "\ufdd0"
_LAST = "\uffff"
_NOT_A_LETTER = "#"
_IDEOGRAPHS = "字"


class Ordering:
    """A set whose terms mostly have numbers is in their order; any other in the order of its labels."""

    def __init__(self, publication: Publication, links: Links, language: Language) -> None:
        self._publication = publication
        self._links = links
        self._language = language
        self._known_keys: dict[str, str] = {}
        self._members = {each.name: self._sort_set(each) for each in publication.sets}
        self._terms = {
            name: [term for term in terms if term.element_set == name]
            for name, terms in self._members.items()
        }
        nodes = (term.iri for terms in self._terms.values() for term in terms)
        self._positions = {node: position for position, node in enumerate(nodes)}

    def terms(self, element_set: ElementSet) -> Sequence[Term]:
        """The terms whose pages are the set's."""
        return self._terms[element_set.name]

    def members(self, element_set: ElementSet) -> Sequence[Term]:
        """The set's terms, with the concepts that it shares with another scheme."""
        return self._members[element_set.name]

    def sorted(self, nodes: Iterable[Node]) -> list[Node]:
        """The distinct nodes. Those that the site has no page for come last, as they were given."""
        found, last = list(dict.fromkeys(nodes)), len(self._positions)
        if len(found) > 1:
            found.sort(key=lambda node: self._positions.get(node, last))
        return found

    def keys(self, labels: Sequence[str]) -> list[str]:
        """Keys that sort these labels by the language's rules. A leading quote or bracket is passed over."""
        texts = [_LEADING_PUNCTUATION.sub("", each) or each for each in labels]
        keys = latin_keys(texts, self._language.tag)
        return keys if keys and len(set(keys)) == len(set(texts)) else self._keys(texts)

    def letters(self, labels: Sequence[str]) -> list[str]:
        """The letter that each label is filed under: Ö is under O in German, and a letter in Swedish."""
        initials = [_initial(each) for each in labels]
        distinct = sorted({each for each in initials if each != _NOT_A_LETTER} | set(ascii_uppercase))
        if keys := latin_keys(distinct, self._language.tag):
            plain = {initial: key[0].upper() for initial, key in zip(distinct, keys, strict=True)}
            return [plain.get(each, _NOT_A_LETTER) for each in initials]
        ideographs = [each for each in distinct if _is_ideograph(each)]
        letter_of = self._pinyin_initials(ideographs)
        others = [each for each in distinct if not _is_ideograph(each)]
        starts, ends = self._keys(others), self._keys([each + _LAST for each in others])
        letter, end = "", ""
        for start, own_end, initial in sorted(zip(starts, ends, others, strict=True)):
            if start > end:
                letter, end = _plain_letter(initial, own_end, self._keys), own_end
            letter_of[initial] = letter
        return [letter_of.get(each, _NOT_A_LETTER) for each in initials]

    def _pinyin_initials(self, ideographs: Sequence[str]) -> dict[str, str]:
        tag = self._language.tag.lower()
        if primary_subtag(tag) != "zh" or re.search("-(hant|tw|hk|mo)", tag):
            return dict.fromkeys(ideographs, _IDEOGRAPHS)
        letters = [each for each in ascii_uppercase if each not in "IUV"]
        starts = list(zip(self._keys([_PINYIN_MARK + each for each in letters]), letters, strict=True))
        return {
            ideograph: next((letter for start, letter in reversed(starts) if start <= key), _IDEOGRAPHS)
            for ideograph, key in zip(ideographs, self._keys(ideographs), strict=True)
        }

    def _keys(self, texts: Sequence[str]) -> list[str]:
        # Each call is a query, and most texts come up again: in the A to Z, or as letters of another set.
        new = [each for each in dict.fromkeys(texts) if each not in self._known_keys]
        self._known_keys.update(zip(new, sort_keys(new, self._language.tag), strict=True))
        return [self._known_keys[each] for each in texts]

    def _sort_set(self, element_set: ElementSet) -> Sequence[Term]:
        terms = self._publication.members(element_set)
        numbers = {term.iri: term.notation or self._links(term.iri).number for term in terms}
        numbered = [term for term in terms if numbers[term.iri]]
        if 2 * len(numbered) <= len(terms):
            numbered, numbers = [], {}
        # A standard's elements are in its own order.
        if self._publication.is_bundled and (
            numbered or all(term.kind is not Kind.CONCEPT for term in terms)
        ):
            return terms
        numbered.sort(key=lambda term: _DIGITS.sub(lambda digits: digits[0].zfill(12), numbers[term.iri]))
        if len(rest := [term for term in terms if not numbers.get(term.iri)]) > 1:
            keys = self.keys([self._links(term.iri).label.text for term in rest])
            rest = [term for _, term in sorted(zip(keys, rest, strict=True), key=lambda each: each[0])]
        return [*numbered, *rest]


def _initial(label: str) -> str:
    first = unicodedata.normalize("NFC", _LEADING_PUNCTUATION.sub("", label)[:4])[:1]
    if not first.isalpha():
        return _NOT_A_LETTER
    # A Korean syllable is filed under its first consonant.
    return unicodedata.normalize("NFD", first)[0] if "가" <= first <= "힣" else first.upper()[0]


def _is_ideograph(character: str) -> bool:
    return unicodedata.name(character, "").startswith("CJK")


def _plain_letter(initial: str, end: str, keys: Callable[[Sequence[str]], list[str]]) -> str:
    """The initial without its accent, unless the language counts it as a letter of its own."""
    plain = unicodedata.normalize("NFD", initial)[0]
    if plain == initial:
        return initial
    own_start, plain_start, plain_end = keys([initial, plain, plain + _LAST])
    return plain if plain_start < end and own_start < plain_end else initial
