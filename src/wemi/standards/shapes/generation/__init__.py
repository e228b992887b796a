"""Generate SHACL shapes from a vocabulary, for each kind of axiom that follows a regular pattern."""

from wemi.rdf.graph import TripleIndex
from wemi.standards.shapes.catalogue import file_settings
from wemi.standards.shapes.generation.cardinality import add_cardinalities
from wemi.standards.shapes.generation.classes import add_deprecations, add_disjoint_classes
from wemi.standards.shapes.generation.domain_range import ClassTests, add_domains_and_ranges, add_node_kinds
from wemi.standards.shapes.generation.relations import (
    add_exclusions,
    add_implied_paths,
    add_order_constraints,
)
from wemi.standards.shapes.generation.typed_links import add_typed_links
from wemi.standards.shapes.generation.writer import ShapeWriter
from wemi.standards.vocabulary import Vocabulary

_GENERATORS = (
    add_node_kinds,
    add_cardinalities,
    add_order_constraints,
    add_exclusions,
    add_implied_paths,
    add_deprecations,
)


def generated_shapes(vocabulary: Vocabulary) -> dict[str, TripleIndex]:
    """The shapes graphs by file name, without the extension. Info-level shapes are in NAME-info."""
    graphs = {}
    for settings in file_settings(vocabulary):
        writer = ShapeWriter(vocabulary, settings)
        tests = ClassTests(writer)
        add_disjoint_classes(writer)
        add_domains_and_ranges(writer, tests)
        for add in _GENERATORS:
            add(writer)
        add_typed_links(writer, tests)
        graphs.update(writer.graphs())
    return graphs
