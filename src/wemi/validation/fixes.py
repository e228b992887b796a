"""Decide how sure a mend is, where that depends on the text of a term: misspellings and quoted IRIs."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.ntriples import is_absolute_iri
from wemi.rdf.terms import Node, Triple, iri
from wemi.standards.spelling import Spelling
from wemi.standards.spelling.similarity import normalise_name, number_and_words
from wemi.standards.vocabulary import Kind, Term, bundled_vocabulary, sets_for
from wemi.standards.vocabulary.model import local_name
from wemi.validation.findings import Fix

_QUOTED_IRI = re.compile(r'"(?P<prefix>[A-Za-z][\w.+-]{0,30}):(?P<rest>[^\s"]{1,2000})"(?P<suffix>.+)?')
_SCHEMES = ("urn", "mailto", "tag", "info", "doi", "ark", "tel", "geo")
# How alike two names must be for the one to be a slip for the other.
_MIN_SIMILARITY = 0.85


class QuotedIri(NamedTuple):
    """A string that looks like an IRI. `iri` is None unless it is certain which one is meant."""

    iri: Node | None
    mend: str


def quoted_iri(value: Node, declared: Mapping[str, str]) -> QuotedIri | None:
    """What a literal stands for, if it looks like an IRI, or like a name with one of the data's prefixes."""
    match = _QUOTED_IRI.fullmatch(value)
    if not match:
        return None
    prefix, rest = match["prefix"], match["rest"]
    if rest.startswith("//") or (prefix.lower() in _SCHEMES and prefix not in declared):
        is_web = prefix.lower() in ("http", "https") and rest.strip("/")
        address = f"{prefix}:{rest}" if is_web else ""
    elif prefix in declared:
        address = declared[prefix] + rest
    else:
        mend = f"The text looks like a prefixed name: declare {prefix}: and write it without the quotes."
        return QuotedIri(None, mend)
    is_certain = match["suffix"] in (None, f"^^{XSD.anyURI}") and is_absolute_iri(address)
    mend = "The text looks like an IRI: write it as one, not in quotes."
    return QuotedIri(iri(address) if is_certain else None, mend)


def misspelling_fixes(
    unknown: Mapping[Node, Spelling], uses: list[tuple[Node, Triple]]
) -> dict[Node, Fix | None]:
    """The fix for each unknown term that has just one candidate. `uses` pairs terms with their triples."""
    kinds: dict[Node, set[Kind]] = {node: set() for node, _ in uses}
    for node, (_, predicate, value) in uses:
        if node == predicate:
            kinds[node].add(Kind.PROPERTY)
        elif (predicate, value) == (RDF.type, node):
            kinds[node].add(Kind.CLASS)
    return {node: _misspelling_fix(unknown[node], used_as) for node, used_as in kinds.items()}


def _misspelling_fix(spelling: Spelling, used_as: set[Kind]) -> Fix | None:
    if len(spelling.suggestions) != 1:
        return None
    (candidate,) = spelling.suggestions
    vocabulary = bundled_vocabulary(sets_for([candidate]))
    term = vocabulary.term(candidate)
    if term is None or used_as - {term.kind}:
        return None
    inverse = vocabulary.term(vocabulary.inverse(candidate) or "")
    name = local_name(spelling.written)
    own, other = _similarity(name, term), _similarity(name, inverse) if inverse else 0
    return Fix(own >= _MIN_SIMILARITY and own > other, ((spelling.written, candidate),))


def _similarity(name: str, term: Term) -> float:
    """How alike a local name is to a term's, from 0 to 1. Another number, which may be meant, gives 0."""
    number, words = number_and_words(name)
    if number and number.removesuffix("I") != term.notation.upper().removesuffix("I"):
        return 0
    if not words:
        return number == term.notation.upper()
    own_words = number_and_words(local_name(term.iri))[1]
    names = (term.label, re.sub("^(has|is|was) ", "", term.label), *map(local_name, term.aliases))
    best = max(
        SequenceMatcher(None, words, each).ratio() for each in (own_words, *map(normalise_name, names))
    )
    # Where a property and its inverse have the same words, the number decides.
    return best + (number == term.notation.upper()) / 100
