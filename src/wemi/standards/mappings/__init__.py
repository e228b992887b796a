"""Mapping tables (SSSOM), and what follows from them."""

from wemi.standards.mappings.chaining import MappingIndex, chained
from wemi.standards.mappings.coverage import Coverage, coverage
from wemi.standards.mappings.model import INDICATORS, SSSOM, Mapping, MappingSet, Relation
from wemi.standards.mappings.published import bundled_tables, map_names, map_path, mappings_of, table_names
from wemi.standards.mappings.reading import is_table, read_table
from wemi.standards.mappings.words import in_words

__all__ = [
    "INDICATORS",
    "SSSOM",
    "Coverage",
    "Mapping",
    "MappingIndex",
    "MappingSet",
    "Relation",
    "bundled_tables",
    "chained",
    "coverage",
    "in_words",
    "is_table",
    "map_names",
    "map_path",
    "mappings_of",
    "read_table",
    "table_names",
]
