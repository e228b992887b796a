"""SSSOM mapping tables: reading them, chaining their rows, and generating RDF from them."""

from wemi.standards.mappings.catalogue import bundled_tables, map_names, map_path, mappings_of, table_names
from wemi.standards.mappings.chaining import MappingIndex, compose_relations
from wemi.standards.mappings.model import (
    INDICATORS,
    SSSOM,
    Coverage,
    Mapping,
    MappingSet,
    Relation,
    coverage,
    in_words,
)
from wemi.standards.mappings.read import is_table, read_table, read_tables

__all__ = [
    "INDICATORS",
    "SSSOM",
    "Coverage",
    "Mapping",
    "MappingIndex",
    "MappingSet",
    "Relation",
    "bundled_tables",
    "compose_relations",
    "coverage",
    "in_words",
    "is_table",
    "map_names",
    "map_path",
    "mappings_of",
    "read_table",
    "read_tables",
    "table_names",
]
