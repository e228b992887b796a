"""Finds the list value that an object names, by IRI or by label in any language, and its value elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import NamedTuple

from wemi.cache import cached
from wemi.conversion.schema import CRM
from wemi.engines.sql.rewrite.plan import ReadTriple
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node, is_blank, literal, text_of
from wemi.standards import ONTOLOGY
from wemi.standards.mappings import bundled_tables
from wemi.standards.spelling import spellings
from wemi.standards.translations import LABELS, labels_in, languages
from wemi.standards.value_lists import lists_of
from wemi.standards.vocabulary import Kind, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import single_spaced


def lookup_key(value: Node) -> str:
    """A literal's text or an IRI, for looking up: in lower case, without spare spaces or a full stop."""
    return "" if is_blank(value) else _text_key(text_of(value))


def _text_key(text: str) -> str:
    return single_spaced(text.casefold()).rstrip(".")


@dataclass(frozen=True)
class ListReader:
    """A reader that has its triples ready, by `lookup_key`. Two with the same `identity` are equal."""

    identity: tuple[str, ...]
    triples: Mapping[str, Sequence[ReadTriple]] = field(compare=False)

    def __call__(self, value: Node) -> Sequence[ReadTriple]:
        return self.triples.get(lookup_key(value)) or self.triples.get(lookup_key(_present_iri(value)), ())


def _present_iri(value: Node) -> Node:
    """The value's official IRI, if it has another spelling or the address that its list used to have."""
    spelling = spellings([value]).get(value)
    return spelling.official if spelling and spelling.official and spelling.is_certain else value


class _MappedValue(NamedTuple):
    """The target's value, and the sets of qualifications with which it holds. If none, it always does."""

    value: Node
    qualifications: Sequence[frozenset[Node]]


@dataclass(frozen=True)
class MappedValueReader:
    """Says `predicate` of the value to which a table maps the object. `keys` gives values by `lookup_key`."""

    table: str
    element: Node
    predicate: Node
    keys: Mapping[str, Node] = field(compare=False)
    rows: Mapping[Node, Sequence[_MappedValue]] = field(compare=False)

    def __call__(self, value: Node, *context: Node) -> list[ReadTriple]:
        """`context` has all the resource's values for the element, and all their qualifications."""
        own, *others = (self.keys.get(lookup_key(each), each) for each in (value, *context))
        # A second value of the element is among these too, so that no qualification is put on the wrong one.
        given = frozenset(others) - {own}
        return [
            (None, self.predicate, each.value)
            for each in self.rows.get(own, ())
            if not each.qualifications or given in each.qualifications
        ]


def mapped_value_reader(name: str, element: Node, predicate: Node) -> MappedValueReader | None:
    """A reader for the table's rows on the values that the element takes. None if there are no such rows."""
    (table,) = bundled_tables([name])
    rows: dict[Node, list[_MappedValue]] = {}
    namespaces: set[str] = set()
    for row in table.mappings:
        if namespace_of(row.subject) in lists_of(element):
            sets = [each.split() for each in row.cell("qualified_by").split("|") if each]
            qualifications = [frozenset(map(table.expand, each)) for each in sets]
            rows.setdefault(row.subject, []).append(_MappedValue(row.object, qualifications))
            namespaces.update(map(namespace_of, chain([row.subject], *qualifications)))
    lists = sorted(each.name for each in catalogue() if each.namespace in namespaces)
    keys = {key: value for each in reversed(lists) for key, value in list_values(each)[1].items()}
    return MappedValueReader(name, element, predicate, keys, rows) if rows else None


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
    """The English label of each value of a bundled list, and the value that each `lookup_key` names."""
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
    keys |= {key: value for value, label in labels.items() for key in (_text_key(label), lookup_key(value))}
    return labels, keys
