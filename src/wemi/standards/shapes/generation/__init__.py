"""SHACL shapes from a vocabulary, wherever an axiom follows a regular pattern."""

from wemi.rdf.graph import TripleIndex
from wemi.standards.shapes.catalogue import file_settings
from wemi.standards.shapes.generation.cardinality import add_bounds
from wemi.standards.shapes.generation.classes import add_deprecations, add_disjoint_classes
from wemi.standards.shapes.generation.domain_range import add_domains_and_ranges, add_node_kinds
from wemi.standards.shapes.generation.relations import add_exclusions, add_implied_paths, add_orders
from wemi.standards.shapes.generation.writer import ShapeWriter
from wemi.standards.vocabulary import Vocabulary

_PATTERNS = (
    add_disjoint_classes,
    add_domains_and_ranges,
    add_node_kinds,
    add_bounds,
    add_orders,
    add_exclusions,
    add_implied_paths,
    add_deprecations,
)


def generated_shapes(vocabulary: Vocabulary) -> dict[str, TripleIndex]:
    """The shapes graphs by file name, without its extension. Info shapes are in NAME-info."""
    graphs = {}
    for settings in file_settings(vocabulary):
        writer = ShapeWriter(vocabulary, settings)
        for add in _PATTERNS:
            add(writer)
        graphs.update(writer.graphs())
    return graphs
