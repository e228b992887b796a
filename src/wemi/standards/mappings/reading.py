"""Reads an SSSOM/TSV table."""

import os
import re
from collections import abc
from pathlib import Path

from wemi.errors import InputError
from wemi.rdf.decoding import read_text
from wemi.rdf.terms import Node, PathStep, literal
from wemi.standards.mappings.curies import expanded
from wemi.standards.mappings.metadata import declared_prefixes, parsed_metadata
from wemi.standards.mappings.model import Mapping, MappingSet, Metadata
from wemi.standards.mappings.sheet import Row, parsed_sheet

_ENDING = re.compile(r"((\.sssom)?\.(tsv|csv)|\.sssom\.txt)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


def is_table(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name says that it is a mapping table."""
    return _ENDING.search(Path(path).name) is not None


def read_table(path: str | os.PathLike[str]) -> MappingSet:
    """The table in a file. Without a `#` block, its metadata is looked for in NAME.sssom.yml."""
    file = Path(path)
    name = _ENDING.sub("", file.name)
    sheet = parsed_sheet(read_text(file), str(file))
    described_in, yaml = file, sheet.yaml
    if not yaml.strip() and (external := file.with_name(f"{name}.sssom.yml")).is_file():
        described_in, yaml = external, read_text(external)
    metadata = parsed_metadata(yaml, str(described_in))
    prefixes = declared_prefixes(metadata, str(described_in))
    mappings = []
    for row in sheet.rows:
        try:
            mappings.append(_mapping(row, name, metadata, prefixes))
        except InputError as error:
            raise InputError(error.reason, str(file), row.line) from None
    return MappingSet(name, file, prefixes, metadata, sheet.columns, tuple(mappings))


def _mapping(row: Row, table: str, metadata: dict[str, Metadata], prefixes: dict[str, str]) -> Mapping:
    cells = row.cells

    def side(name: str) -> Node:
        if cells.get(f"{name}_type", metadata.get(f"{name}_type")) != "rdfs literal":
            return _identifier(cells, f"{name}_id", prefixes)
        if f"{name}_label" not in cells:
            raise InputError(f"{name}_label is empty, though the {name} is a literal")
        return literal(cells[f"{name}_label"])

    justified = "mapping_justification" in cells
    return Mapping(
        subject=side("subject"),
        predicate=_identifier(cells, "predicate_id", prefixes),
        object=side("object"),
        subject_label=cells.get("subject_label", ""),
        object_label=cells.get("object_label", ""),
        justification=_identifier(cells, "mapping_justification", prefixes) if justified else None,
        confidence=_confidence(cells["confidence"]) if "confidence" in cells else None,
        comment=cells.get("comment", ""),
        negated=_is_negated(cells.get("predicate_modifier", "")),
        path=_path(cells["object_path"], prefixes) if "object_path" in cells else (),
        cells=cells,
        table=table,
        line=row.line,
    )


def _identifier(cells: dict[str, str], column: str, prefixes: dict[str, str]) -> Node:
    if column not in cells:
        raise InputError(f"{column} is empty")
    if cells[column].endswith(":"):
        raise InputError(f'{column} "{cells[column]}" has no name after its prefix')
    try:
        return expanded(cells[column], prefixes)
    except InputError as error:
        raise InputError(f"{column} {error.reason}") from None


def _confidence(text: str) -> float:
    """A number from 0 to 1, so a comma in it can only be a decimal one."""
    digits = text.removesuffix("%").rstrip()
    if _NUMBER.fullmatch(digits):
        number = float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)
        if number <= 1:
            return number
    raise InputError(f'confidence "{text}" is not a number from 0 to 1')


def _is_negated(modifier: str) -> bool:
    if modifier.lower() not in ("", "not"):
        raise InputError(f'predicate_modifier "{modifier}" is neither "Not" nor empty')
    return bool(modifier)


def _path(text: str, prefixes: abc.Mapping[str, str]) -> tuple[PathStep, ...]:
    steps = [step.strip() for step in text.split("/")]
    try:
        return tuple(
            PathStep(expanded(step.removeprefix("^"), prefixes), step.startswith("^")) for step in steps
        )
    except InputError as error:
        raise InputError(f"object_path step {error.reason}") from None
