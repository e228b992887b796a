"""What shapes/generation.ttl tells the generator."""

from dataclasses import dataclass
from functools import cache

from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import WEMI
from wemi.rdf.reading import read_index
from wemi.rdf.terms import Node, iri, literal, text_of
from wemi.standards.bundled import SHAPES
from wemi.standards.shapes.model import FILE_NAMESPACE
from wemi.standards.shapes.severity import Severity, severity_of
from wemi.standards.vocabulary import ElementSet, Vocabulary
from wemi.standards.vocabulary.terms import is_true

GENERATION_SETTINGS = SHAPES / "generation.ttl"


@dataclass(frozen=True)
class FileSettings:
    """One shapes file. With `by_class`, the properties that expect one class share a rule."""

    name: str
    sets: tuple[ElementSet, ...]
    rule_prefix: str
    by_class: bool
    bound_severity: Severity


def file_settings(vocabulary: Vocabulary) -> list[FileSettings]:
    graph = _graph()
    files: dict[Node, list[ElementSet]] = {}
    # The project's own annotations describe standards, not catalogues.
    for each in (each for each in vocabulary.sets if each.namespace != WEMI.base_iri):
        named = graph.subjects(WEMI.generatedFrom, literal(each.name))
        files.setdefault(named[0] if named else iri(FILE_NAMESPACE + each.name), []).append(each)
    return [
        FileSettings(
            name=text_of(node).removeprefix(FILE_NAMESPACE),
            sets=tuple(sets),
            rule_prefix=text_of(graph.value(node, WEMI.rulePrefix) or literal(sets[0].prefix)),
            by_class=is_true(graph, node, WEMI.rulesByClass),
            bound_severity=severity_of(graph.value(node, WEMI.boundSeverity)),
        )
        for node, sets in files.items()
    ]


def is_acyclic(prop: Node) -> bool:
    return is_true(_graph(), prop, WEMI.acyclic)


def is_uncounted(prop: Node) -> bool:
    return is_true(_graph(), prop, WEMI.uncounted)


def variant_node_kinds() -> dict[str, Node]:
    """The `sh:nodeKind` that the values of an alias must have, by how its namespace ends."""
    graph = _graph()
    return {
        text_of(ending): kind
        for variant, ending in graph.pairs(WEMI.namespaceEnding)
        for kind in graph.objects(variant, WEMI.valueKind)
    }


@cache
def _graph() -> TripleIndex:
    return read_index(GENERATION_SETTINGS)
