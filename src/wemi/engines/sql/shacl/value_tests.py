"""Tests on the text and value of terms, for the constraints that SQL cannot decide.

Each returns True for a term that fails. They run in Python, so that every database uses `rdf.values`.
"""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, cast

from wemi.rdf.namespaces import RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_blank, is_literal, language_of, literal_parts, text_of
from wemi.rdf.values import LEXICAL_FORMS, compare, is_ill_typed, language_matches

#: What each parameter requires of a value node, on the left.
SIGNS = {
    "minInclusive": ">=",
    "minExclusive": ">",
    "maxInclusive": "<=",
    "maxExclusive": "<",
    "lessThan": "<",
    "lessThanOrEquals": "<=",
}
#: For common datatypes, a pattern that only well-formed literals of the type match.
WELL_FORMED = {
    XSD.string: '^".*"$',
    RDF.langString: '"@[a-z0-9-]+$',
    **{type_: f'^"(?:{form.pattern})"\\^\\^{re.escape(type_)}$' for type_, form in LEXICAL_FORMS.items()},
}


class _BoundTest(NamedTuple):
    function: Callable[..., bool]
    arguments: tuple[Hashable, ...]

    def __call__(self, *terms: Node) -> bool:
        return self.function(*self.arguments, *terms)


def bind(function: Callable[..., bool], *arguments: Hashable) -> Callable[..., bool]:
    """A test with its first arguments. Unlike a `partial`, it equals another that tests the same."""
    return cast("Callable[..., bool]", _BoundTest(function, arguments))


def fails_one_of(tests: Sequence[Callable[[Node], bool]], number: str, term: Node) -> bool:
    """The test of this number, so that one query can serve them all."""
    return tests[int(number)](term)


def not_of_datatype(datatype: Node, term: Node) -> bool:
    if not is_literal(term):
        return True
    if datatype == RDFS.Literal:
        return False
    return literal_parts(term).datatype != datatype or is_ill_typed(term)


def wrong_length(least: int, most: int, term: Node) -> bool:
    return is_blank(term) or not least <= len(text_of(term)) <= most


def no_match(pattern: re.Pattern[str], term: Node) -> bool:
    return is_blank(term) or not pattern.search(text_of(term))


def wrong_language(ranges: frozenset[str], term: Node) -> bool:
    language = language_of(term)
    return not (language and any(language_matches(language, each) for each in ranges))


def out_of_range(sign: str, bound: Node, term: Node) -> bool:
    return not compare(term, sign, bound)


def out_of_order(sign: str, term: Node, other: Node) -> bool:
    return not compare(term, sign, other)
