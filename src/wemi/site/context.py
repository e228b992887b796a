"""A JSON-LD context in which a set's terms go by their local names."""

import json
import re

from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import text_of
from wemi.standards.vocabulary import ElementSet, Kind, Term, Vocabulary
from wemi.standards.vocabulary.model import local_name

_PLAIN_NAME = re.compile(r"[^@:/]+")


def jsonld_context(element_set: ElementSet, vocabulary: Vocabulary) -> bytes:
    context: dict[str, object] = {}
    # A name that is also the IRIs' scheme would be read as a prefix of them.
    scheme = element_set.namespace.partition(":")[0]
    if element_set.prefix != scheme:
        context[element_set.prefix] = element_set.namespace
    for term in element_set.terms:
        if (name := local_name(term.iri)) != scheme and _PLAIN_NAME.fullmatch(name):
            address = text_of(term.iri)
            links = not element_set.accepts_strings and _takes_entities(term, vocabulary)
            context.setdefault(name, {"@id": address, "@type": "@id"} if links else address)
    return (json.dumps({"@context": context}, indent=2, ensure_ascii=False) + "\n").encode()


def _takes_entities(term: Term, vocabulary: Vocabulary) -> bool:
    """Whether a plain string under this property is surely meant as an IRI."""
    if OWL.ObjectProperty in term.types or OWL.DatatypeProperty in term.types:
        return OWL.ObjectProperty in term.types
    ranges = [vocabulary.term(each) for each in term.ranges]
    return bool(ranges) and all(
        each
        and each.kind is Kind.CLASS
        and {RDFS.Literal, RDFS.Datatype}.isdisjoint((*each.types, *vocabulary.ancestors(each.iri)))
        for each in ranges
    )
