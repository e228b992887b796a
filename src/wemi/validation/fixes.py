"""Decide how sure a mend is, where that depends on the text of a term: misspellings and quoted IRIs."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.ntriples import is_absolute_iri
from wemi.rdf.terms import Node, Triple, iri
from wemi.standards.spelling import Spelling
from wemi.standards.vocabulary import Kind, bundled_vocabulary, sets_for
from wemi.validation.findings import Fix

_QUOTED_IRI = re.compile(r'"(?P<prefix>[A-Za-z][\w.+-]{0,30}):(?P<rest>[^\s"]{1,2000})"(?P<suffix>.+)?')
_SCHEMES = ("urn", "mailto", "tag", "info", "doi", "ark", "tel", "geo")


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
    return Fix(spelling.is_certain, ((spelling.written, candidate),))
