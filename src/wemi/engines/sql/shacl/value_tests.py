"""Tests on the text and value of terms, for the constraints that SQL cannot decide.

Each returns True for a term that fails. They run in Python, so that every database uses `rdf.values`.
"""

import re
from dataclasses import dataclass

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


@dataclass(frozen=True)
class NotOfDatatype:
    datatype: Node

    def __call__(self, term: Node) -> bool:
        if not is_literal(term):
            return True
        if self.datatype == RDFS.Literal:
            return False
        return literal_parts(term).datatype != self.datatype or is_ill_typed(term)


@dataclass(frozen=True)
class WrongLength:
    least: int
    most: int

    def __call__(self, term: Node) -> bool:
        return is_blank(term) or not self.least <= len(text_of(term)) <= self.most


@dataclass(frozen=True)
class NoMatch:
    pattern: re.Pattern[str]

    def __call__(self, term: Node) -> bool:
        return is_blank(term) or not self.pattern.search(text_of(term))


@dataclass(frozen=True)
class WrongLanguage:
    ranges: frozenset[str]

    def __call__(self, term: Node) -> bool:
        language = language_of(term)
        return not (language and any(language_matches(language, each) for each in self.ranges))


@dataclass(frozen=True)
class OutOfRange:
    sign: str
    bound: Node

    def __call__(self, term: Node) -> bool:
        return not compare(term, self.sign, self.bound)


@dataclass(frozen=True)
class OutOfOrder:
    sign: str

    def __call__(self, term: Node, other: Node) -> bool:
        return not compare(term, self.sign, other)
