"""Reads `--assume` files, in which users say that an element always has one of its narrower meanings."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from wemi.conversion.routes import settings
from wemi.errors import InputError
from wemi.rdf.namespaces import compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node
from wemi.standards import MAPPINGS
from wemi.standards.mappings import Mapping, Relation, bundled_tables, is_table, read_table
from wemi.standards.spelling import renames, spellings

AssumptionFile: TypeAlias = str | os.PathLike[str]
_RowKey: TypeAlias = tuple[Node, ...]

_SHIPPED_FOLDER = MAPPINGS / "assumptions"
_SUFFIX = ".sssom.tsv"


def shipped_names() -> list[str]:
    return sorted(path.name.removesuffix(_SUFFIX) for path in _SHIPPED_FOLDER.glob(f"*{_SUFFIX}"))


def assumption_path(name: AssumptionFile) -> Path:
    """The path of the named file, or else of the shipped assumptions with that name."""
    path = Path(name)
    if not path.is_file() and str(name) in shipped_names():
        return _SHIPPED_FOLDER / f"{name}{_SUFFIX}"
    if not path.exists():
        raise InputError(
            f"there is no such file; the shipped assumptions are: {', '.join(shipped_names())}", str(name)
        )
    return path


class Assumption(NamedTuple):
    """How to read a `>` row: as `<` or `=`, and with which constrained property if the user named one."""

    relation: Relation
    constrained: Node | None


class Assumptions:
    """The user's assumptions. Each must name a published row, so that a typo is an error, not ignored."""

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self._by_row: dict[_RowKey, Assumption] = {}
        for file in files:
            given = list(_read_rows(file))
            if not given:
                raise InputError(
                    "it holds no assumption, such as `ELEMENT skos:broadMatch TARGET`", str(file)
                )
            official = renames(spellings(end for row in given for end in (row.subject, row.object)))
            published = _PublishedRows()
            for row in given:
                named = tuple(official.get(each, each) for each in _row_key(row))
                try:
                    key = published.find_key(named, row)
                except InputError as error:
                    raise InputError(error.reason, str(file), row.line or None) from None
                self._by_row[key] = Assumption(row.stated, None if named[1:] == key[1:] else named[1])

    def for_row(self, row: Mapping) -> Assumption | None:
        return self._by_row.get(_row_key(row)) if row.stated is Relation.BROADER else None


class _PublishedRows:
    """The rows that an assumption can name. It may use the constrained or unconstrained form of a term."""

    def __init__(self) -> None:
        steps = [step for route in settings().routes for step in route if step.table]
        self._tables = bundled_tables(sorted({step.table for step in steps}))
        self._prefixes = {prefix: each for table in self._tables for prefix, each in table.prefixes.items()}
        self._rows: dict[Node, list[Mapping]] = {}
        for table in self._tables:
            for row in table.distinct:
                for subject in filter(None, (row.subject, table.twin(row.subject))):
                    self._rows.setdefault(subject, []).append(row)
        forms = bundled_tables({step.constrained_by for step in steps if step.constrained_by})
        self._unconstrained = {row.subject: row.object for table in forms for row in table.distinct}

    def find_key(self, named: _RowKey, given: Mapping) -> _RowKey:
        """The key of the published row that an assumption names. Raises `InputError` if there is none."""
        subject, target = self._format_path(named[:1]), named[1:]
        if given.negated or given.stated not in (Relation.NARROWER, Relation.EXACT):
            raise InputError(f"an assumption about {subject} must use skos:broadMatch or skos:exactMatch")
        keys = {_row_key(row): row.stated for row in self._rows.get(named[0], ())}
        for key in keys:
            if key[1:] in (target, tuple(self._unconstrained.get(each) for each in target)):
                return key
        offered = ", ".join(
            self._format_path(key[1:]) for key, stated in keys.items() if stated is Relation.BROADER
        )
        choices = f"it is broader than {offered}" if offered else "it has no `>` row to settle"
        raise InputError(f"no table maps {subject} to {self._format_path(target)}; {choices}")

    def _format_path(self, terms: Iterable[Node]) -> str:
        return " / ".join(compact(each, self._prefixes) for each in terms)


def _row_key(row: Mapping) -> _RowKey:
    return (row.subject, *([step.predicate for step in row.path] or [row.object]))


def _read_rows(file: Path) -> Iterator[Mapping]:
    """The rows of an SSSOM table, or the triples of an RDF file that map one term to another."""
    if is_table(file):
        yield from read_table(file).mappings
    else:
        rows = (Mapping(*triple) for triple in read_index(file))
        yield from (row for row in rows if row.stated is not Relation.OTHER)
