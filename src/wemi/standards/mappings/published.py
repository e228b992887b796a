"""The tables and RDFS graphs that come with wemi."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from wemi.errors import InputError
from wemi.rdf.terms import Node
from wemi.standards.bundled import MAPPINGS
from wemi.standards.mappings.chaining import MappingIndex
from wemi.standards.mappings.model import Mapping, MappingSet
from wemi.standards.mappings.reading import read_table

_TABLE = ".sssom.tsv"


def table_names() -> list[str]:
    return sorted(path.name.removesuffix(_TABLE) for path in MAPPINGS.glob(f"*{_TABLE}"))


def bundled_tables(names: Iterable[str] | None = None) -> tuple[MappingSet, ...]:
    """The named tables in the order asked for, or all of them."""
    return tuple(_table(name) for name in (table_names() if names is None else names))


def map_names() -> list[str]:
    """The names of the RDFS graphs. The SKOS graphs have a second extension."""
    return sorted(path.stem for path in MAPPINGS.glob("*.ttl") if "." not in path.stem)


def map_path(name: str) -> Path:
    """The file of an RDFS graph."""
    if name not in map_names():
        raise InputError(f'there is no map named "{name}"; the maps are {", ".join(map_names())}')
    return MAPPINGS / f"{name}.ttl"


def mappings_of(iri: Node) -> list[Mapping]:
    """A term's bundled mappings, each with the term as its subject; derived ones last."""
    return _index().of(iri)


@cache
def _table(name: str) -> MappingSet:
    if name not in table_names():
        raise InputError(f'there is no table named "{name}"; the tables are {", ".join(table_names())}')
    return read_table(MAPPINGS / f"{name}{_TABLE}")


@cache
def _index() -> MappingIndex:
    return MappingIndex(bundled_tables())
