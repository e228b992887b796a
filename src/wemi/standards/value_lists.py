"""Which element takes its values from which list, as shapes/values.settings.ttl says.

A list is known by the namespace of its values.
"""

import re
from functools import cache

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, Namespace
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, iri, text_of
from wemi.standards import SHAPES
from wemi.standards.vocabulary import catalogue
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import english_text, is_true

SETTINGS = SHAPES / "values.settings.ttl"

_SETTING = Namespace("urn:wemi:value-lists:")


def lists_of(element: Node) -> tuple[str, ...]:
    """The namespaces of the lists that an element takes, the chief one first. Nothing is inherited.

    >>> lists_of("<http://rdaregistry.info/Elements/m/P30001>")[0]
    'http://rdaregistry.info/termList/RDACarrierType/'
    """
    return _lists_by_element().get(element, ())


def elements_of(namespace: str) -> tuple[Node, ...]:
    """The elements that take the list with this namespace."""
    return tuple(element for element, lists in _lists_by_element().items() if namespace in lists)


@cache
def list_titles() -> dict[str, str]:
    """The title of each list, by namespace: the bundled ones, and those that the settings only name."""
    graph = _settings()
    bundled = {entry.namespace: entry.title for entry in catalogue() if is_value_list(entry.name)}
    return bundled | {
        text_of(each): english_text(graph, each, RDFS.label) for each, _ in graph.pairs(RDFS.label)
    }


def is_value_list(name: str) -> bool:
    """Whether the bundled set with this name is a publisher's list of values."""
    return name.startswith("values/")


def is_bundled(namespace: str) -> bool:
    return any(entry.namespace == namespace for entry in catalogue())


def list_of_value(node: Node) -> str | None:
    """The namespace of the list that an IRI is written under, whether or not the list has that value."""
    namespace = namespace_of(node)
    if node == iri(namespace):
        return None
    namespace = _with_plain_scheme(namespace)
    return namespace if namespace in list_titles() else _outlying_values().get(node)


def is_among_lists(node: Node) -> bool:
    """Whether an IRI is under a folder in which a publisher keeps nothing but its value lists."""
    folders = _settings().subjects(RDF.type, _SETTING.Folder)
    return _with_plain_scheme(text_of(node)).startswith(tuple(map(text_of, folders)))


def lists_mixed_up_with(element: Node) -> tuple[str, ...]:
    """The lists of the elements that people confuse with this one, its own among them."""
    graph = _settings()
    groups = graph.subjects(_SETTING.mixedUp, element)
    elements = (each for group in groups for each in graph.objects(group, _SETTING.mixedUp))
    return tuple(dict.fromkeys(namespace for each in elements for namespace in lists_of(each)))


def suits_any_element(namespace: str) -> bool:
    return is_true(_settings(), iri(namespace), _SETTING.suitsAnyElement)


def _with_plain_scheme(address: str) -> str:
    return re.sub(r"^https?://(www\.)?", "http://", address)


@cache
def _outlying_values() -> dict[Node, str]:
    """The namespace of the list of each value whose IRI is outside it."""
    lists = (entry for entry in catalogue() if is_value_list(entry.name))
    return {node: entry.namespace for entry in lists for node in entry.supplies}


@cache
def _lists_by_element() -> dict[Node, tuple[str, ...]]:
    graph = _settings()
    return {
        element: tuple(map(text_of, graph.objects(group, _SETTING.lists)))
        for group, element in graph.pairs(_SETTING.elements)
    }


@cache
def _settings() -> TripleIndex:
    return cached("value-lists", [SETTINGS.read_bytes()], lambda: read_index(SETTINGS))
