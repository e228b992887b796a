"""Tests on the text and value of terms, for the constraints that SQL cannot decide.

Each returns True for a term that fails. They use Python's regular expressions and rdflib's values, as
pySHACL does, because SQL's differ in edge cases.
"""

import operator
import re
from dataclasses import dataclass
from typing import Any, Self

from wemi.errors import InputError, UnsupportedError
from wemi.rdf.namespaces import RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_blank, is_literal, literal_parts, text_of

_FLAGS = {"i": re.IGNORECASE, "m": re.MULTILINE}
_COMPARISONS = {
    "minInclusive": operator.ge,
    "minExclusive": operator.gt,
    "maxInclusive": operator.le,
    "maxExclusive": operator.lt,
}
#: For common datatypes, a pattern that only well-formed literals of the type match. Some do not match it.
WELL_FORMED = {
    XSD.string: '^".*"$',
    RDF.langString: '"@[a-z0-9-]+$',
    XSD.integer: f'^"-?[0-9]{{1,18}}"\\^\\^{re.escape(XSD.integer)}$',
    XSD.boolean: f'^"(?:true|false)"\\^\\^{re.escape(XSD.boolean)}$',
    XSD.date: f'^"[1-9][0-9]{{3}}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])"\\^\\^{re.escape(XSD.date)}$',
}


@dataclass(frozen=True)
class NotOfDatatype:
    datatype: Node

    def __call__(self, term: Node) -> bool:
        if not is_literal(term):
            return True
        if self.datatype == RDFS.Literal:
            return False
        if literal_parts(term).datatype != self.datatype:
            return True
        from wemi.rdf.rdflib_conversion import to_rdflib

        return getattr(to_rdflib(term), "ill_typed", None) is True


@dataclass(frozen=True)
class WrongLength:
    least: int
    most: int

    def __call__(self, term: Node) -> bool:
        return is_blank(term) or not self.least <= len(text_of(term)) <= self.most


@dataclass(frozen=True)
class NoMatch:
    pattern: re.Pattern[str]

    @classmethod
    def compile(cls, pattern: Node, flags: str) -> Self:
        letters = set(flags)
        if not letters <= _FLAGS.keys():
            raise UnsupportedError(f"sh:flags with the value {''.join(sorted(letters))}")
        try:
            return cls(re.compile(text_of(pattern), sum(_FLAGS[letter] for letter in letters)))
        except re.error as error:
            raise InputError(f"the sh:pattern {pattern} is not a regular expression: {error}") from error

    def __call__(self, term: Node) -> bool:
        return is_blank(term) or not self.pattern.search(text_of(term))


@dataclass(frozen=True)
class WrongLanguage:
    ranges: frozenset[str]

    def __call__(self, term: Node) -> bool:
        language = literal_parts(term).language if is_literal(term) else ""
        return not language or self.ranges.isdisjoint(("*", language, language.partition("-")[0]))


@dataclass(frozen=True)
class OutOfRange:
    parameter: str
    bound: Node

    def __call__(self, term: Node) -> bool:
        from pyshacl.rdfutil.compare import compare_literal
        from rdflib import Literal

        from wemi.rdf.rdflib_conversion import to_rdflib

        value, bound = to_rdflib(term), to_rdflib(self.bound)
        if not (isinstance(value, Literal) and isinstance(bound, Literal)):
            return True
        if isinstance(value.value, str) != isinstance(bound.value, str):
            return True
        try:
            sign = compare_literal(value, bound)  # type: ignore[no-untyped-call]
            return not _COMPARISONS[self.parameter](sign, 0)
        except (TypeError, NotImplementedError):
            return True


@dataclass(frozen=True)
class OutOfOrder:
    or_equal: bool

    def __call__(self, term: Node, other: Node) -> bool:
        from wemi.rdf.rdflib_conversion import to_rdflib

        if is_blank(term) or is_blank(other):
            return True
        pair: list[Any] = [to_rdflib(term), to_rdflib(other)]
        is_text = [isinstance(getattr(each, "value", ""), str) for each in pair]
        if is_text[0] != is_text[1]:
            return True
        first, second = map(str, pair) if is_text[0] else pair
        return not (first <= second if self.or_equal else first < second)
