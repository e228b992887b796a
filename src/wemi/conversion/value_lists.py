"""Finds the value of a published list that a statement's object names, by IRI or by label in any language."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from wemi.cache import cached
from wemi.conversion.schema import CRM
from wemi.engines.sql.rewrite.plan import ReadTriple
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node, is_blank, literal, text_of
from wemi.standards import ONTOLOGY
from wemi.standards.translations import LABELS, labels_in, languages
from wemi.standards.vocabulary import Kind, bundled_vocabulary


def value_key(value: Node) -> str:
    """A literal's text or an IRI, for looking up: in lower case, without spare spaces or a full stop."""
    return "" if is_blank(value) else _text_key(text_of(value))


def _text_key(text: str) -> str:
    return " ".join(text.casefold().split()).rstrip(".")


@dataclass(frozen=True)
class ListReader:
    """A reader that has its triples ready, by `value_key`. Two with the same `identity` are equal."""

    identity: tuple[str, ...]
    triples: Mapping[str, Sequence[ReadTriple]] = field(compare=False)

    def __call__(self, value: Node) -> Sequence[ReadTriple]:
        return self.triples.get(value_key(value), ())


def list_reader(name: str, predicate: Node, element: Node) -> ListReader:
    """Says `predicate` of the list's value that an object names, and gives that value its label and kind."""
    labels, keys = list_values(name)
    triples: dict[Node, list[ReadTriple]] = {
        value: [
            (None, predicate, value),
            (value, RDF.type, CRM.E55_Type),
            (value, RDFS.label, literal(label, language="en")),
            (value, CRM.P2_has_type, element),
        ]
        for value, label in labels.items()
    }
    return ListReader((name, predicate, element), {key: triples[value] for key, value in keys.items()})


@cache
def list_values(name: str) -> tuple[dict[Node, str], dict[str, Node]]:
    """The English label of each value of a bundled list, and the value that each `value_key` names."""
    files = [ONTOLOGY / f"{name}.ttl", *sorted(LABELS.glob("*.tsv"))]
    return cached("list-values", (path.read_bytes() for path in files), lambda: _index(name))


def _index(name: str) -> tuple[dict[Node, str], dict[str, Node]]:
    terms = bundled_vocabulary([name]).terms
    labels = {
        each.iri: each.label
        for each in terms
        if each.kind is Kind.CONCEPT and each.element_set == name and not each.deprecated
    }
    meanings: dict[str, set[Node]] = {}
    for language in languages():
        for value in labels:
            for label in labels_in(language).get(value, ()):
                meanings.setdefault(_text_key(label), set()).add(value)
    # A word that names two values, in one language or in two, names neither.
    keys = {key: min(values) for key, values in meanings.items() if len(values) == 1}
    keys |= {key: value for value, label in labels.items() for key in (_text_key(label), value_key(value))}
    return labels, keys
