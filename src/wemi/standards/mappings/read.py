"""Read an SSSOM/TSV file: a YAML metadata block in `#` lines, then the table.

The padding, quotes and delimiters that a spreadsheet adds on saving are accepted.
"""

import csv
import io
import os
import re
import textwrap
from collections import abc
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from wemi.errors import InputError
from wemi.rdf.read.text import read_text
from wemi.rdf.terms import Node, PathStep, literal
from wemi.regexes import repeated
from wemi.standards.mappings.model import (
    BUILT_IN_PREFIXES,
    Mapping,
    MappingSet,
    Metadata,
    expand_curie,
    is_absolute_iri,
)

if TYPE_CHECKING:
    from yaml import Node as YamlNode

_EXTENSION = re.compile(r"((\.sssom)?\.(tsv|csv)|\.sssom\.txt)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")

_REQUIRED_COLUMNS = ("subject_id", "predicate_id", "object_id")
_DELIMITERS = "\t,;"
_METADATA_LINE = re.compile(r' *"? *#')
_QUOTED_CELL = re.compile(r'\s*"(' + repeated('[^"]|""') + ')"')
_EMPTY_LINE = re.compile(r'[\s,;"]*|"?sep=.?"?\s*')
_MAX_EXCERPT_LENGTH = 200

_MAX_YAML_DEPTH = 20


@dataclass(frozen=True)
class _Row:
    """A row's line number and its non-empty cells, by column name."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class _Sheet:
    """A file split into metadata and rows. Line n of `yaml` is line n of the file."""

    yaml: str
    columns: tuple[str, ...]
    rows: list[_Row]


def is_table(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name says that it is a mapping table."""
    return _EXTENSION.search(Path(path).name) is not None


def read_table(path: str | os.PathLike[str]) -> MappingSet:
    """Read a table. If the file has no `#` block, the metadata is read from NAME.sssom.yml."""
    file = Path(path)
    name = _EXTENSION.sub("", file.name)
    sheet = _parse_sheet(read_text(file), str(file))
    metadata_file, yaml = file, sheet.yaml
    if not yaml.strip() and (external := file.with_name(f"{name}.sssom.yml")).is_file():
        metadata_file, yaml = external, read_text(external)
    metadata = _parse_metadata(yaml, str(metadata_file))
    prefixes = _declared_prefixes(metadata, str(metadata_file))
    mappings = []
    for row in sheet.rows:
        try:
            mappings.append(_parse_mapping(row, name, metadata, prefixes))
        except InputError as error:
            raise InputError(error.reason, str(file), row.line) from None
    return MappingSet(name, file, prefixes, metadata, sheet.columns, tuple(mappings))


def _parse_mapping(row: _Row, table: str, metadata: dict[str, Metadata], prefixes: dict[str, str]) -> Mapping:
    cells = row.cells

    def side(name: str) -> Node:
        if cells.get(f"{name}_type", metadata.get(f"{name}_type")) != "rdfs literal":
            return _parse_identifier(cells, f"{name}_id", prefixes)
        if f"{name}_label" not in cells:
            raise InputError(f"{name}_label is empty, though the {name} is a literal")
        return literal(cells[f"{name}_label"])

    justified = "mapping_justification" in cells
    return Mapping(
        subject=side("subject"),
        predicate=_parse_identifier(cells, "predicate_id", prefixes),
        object=side("object"),
        subject_label=cells.get("subject_label", ""),
        object_label=cells.get("object_label", ""),
        justification=_parse_identifier(cells, "mapping_justification", prefixes) if justified else None,
        confidence=_parse_confidence(cells["confidence"]) if "confidence" in cells else None,
        comment=cells.get("comment", ""),
        negated=_is_negated(cells.get("predicate_modifier", "")),
        path=_parse_path(cells, "object_path", prefixes),
        repaired_steps=_parse_path(cells, "repaired_object", prefixes),
        cells=cells,
        table=table,
        line=row.line,
    )


def _parse_identifier(cells: dict[str, str], column: str, prefixes: dict[str, str]) -> Node:
    if column not in cells:
        raise InputError(f"{column} is empty")
    if cells[column].endswith(":"):
        raise InputError(f'{column} "{cells[column]}" has no name after its prefix')
    try:
        return expand_curie(cells[column], prefixes)
    except InputError as error:
        raise InputError(f"{column} {error.reason}") from None


def _parse_confidence(text: str) -> float:
    """Parse a number from 0 to 1, or a percentage. At that size a comma can only be a decimal comma."""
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


def _parse_path(cells: dict[str, str], column: str, prefixes: abc.Mapping[str, str]) -> tuple[PathStep, ...]:
    steps = [step.strip() for step in cells[column].split("/")] if column in cells else []
    try:
        return tuple(
            PathStep(expand_curie(step.removeprefix("^"), prefixes), step.startswith("^")) for step in steps
        )
    except InputError as error:
        raise InputError(f"{column} step {error.reason}") from None


def _parse_sheet(text: str, file: str) -> _Sheet:
    lines = io.StringIO(text.replace("\xa0", " "), newline=None).readlines()
    start = next((n for n, line in enumerate(lines) if not _precedes_header(line)), None)
    if start is None:
        raise InputError("the table has no header row with subject_id, predicate_id and object_id", file)
    delimiter = max(_DELIMITERS, key=lines[start].count)
    records = _records(lines[start:], delimiter, start + 1, file)
    names = [re.sub(r"\s+", "_", name.lower()) for name in next(records)[1]]
    _check_header(names, file, start + 1, lines[start])
    rows = [_parse_row(names, cells, file, line) for line, cells in records if any(cells)]
    yaml = "\n".join(_metadata_line(line, delimiter) for line in lines[:start])
    return _Sheet(yaml, tuple(name for name in names if name), rows)


def _precedes_header(line: str) -> bool:
    return bool(_METADATA_LINE.match(line) or _EMPTY_LINE.fullmatch(line))


def _metadata_line(line: str, delimiter: str) -> str:
    """A metadata line without its `#`, and without the quotes and empty cells of a spreadsheet."""
    if not _METADATA_LINE.match(line):
        return ""
    if quoted := _QUOTED_CELL.match(line):
        rest = (cell.strip('"') for cell in line[quoted.end() :].rstrip().split(delimiter))
        line = quoted[1].replace('""', '"') + delimiter.join(rest).rstrip(delimiter)
    elif line.rstrip().endswith(delimiter * 2):
        # Padding is at least two delimiters, as a table has three columns or more. One alone is text.
        line = line.rstrip().rstrip(delimiter)
    return line.partition("#")[2].rstrip()


def _records(lines: list[str], delimiter: str, first: int, file: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        line = first + reader.line_num
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            raise InputError(
                _csv_error_message(error), file, line, text=_excerpt(lines[line - first])
            ) from None
        yield line, [cell.strip() for cell in cells]


def _csv_error_message(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a cell is longer than {csv.field_size_limit():,} characters, or its quote is never closed"
    return 'a cell opens with a quote but does not end with one; inside quotes, write " as ""'


def _check_header(names: list[str], file: str, line: int, text: str) -> None:
    missing = [name for name in _REQUIRED_COLUMNS if name not in names]
    if len(missing) == len(_REQUIRED_COLUMNS):
        reason = "expected the header row (subject_id, predicate_id, object_id); lines above it start with #"
        raise InputError(reason, file, line, text=_excerpt(text))
    # A table of literal mappings has labels in place of the identifiers on one side.
    missing = [name for name in missing if name.replace("_id", "_type") not in names]
    if missing:
        raise InputError(f"the header row has no {' or '.join(missing)} column", file, line)
    seen: set[str] = set()
    for name in filter(None, names):
        if name in seen:
            raise InputError(f"the header row has two {name} columns", file, line)
        seen.add(name)


def _parse_row(names: list[str], cells: list[str], file: str, line: int) -> _Row:
    for position, cell in enumerate(cells):
        if cell and (position >= len(names) or not names[position]):
            reason = f'cell {position + 1}, "{_excerpt(cell)}", stands under no column name'
            raise InputError(reason, file, line)
    return _Row(line, {name: cell for name, cell in zip(names, cells, strict=False) if cell})


def _excerpt(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _MAX_EXCERPT_LENGTH else text[:_MAX_EXCERPT_LENGTH] + "…"


def _parse_metadata(text: str, file: str) -> dict[str, Metadata]:
    """Parse YAML to strings, lists and maps only, so that a version 1.10 or a date stays as written."""
    import yaml

    text = textwrap.dedent(text)
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if isinstance(event, yaml.AliasEvent) or depth > _MAX_YAML_DEPTH:
                line = event.start_mark.line + 1 if event.start_mark else None
                raise InputError("SSSOM metadata has no YAML aliases and no deep nesting", file, line)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"the metadata is not YAML: {error.problem}", file, line) from None
    except yaml.YAMLError:
        raise InputError("the metadata holds a control character", file) from None
    metadata = _yaml_value(root, file) if root else {}
    if not isinstance(metadata, dict):
        raise InputError("the metadata must be lines of the form `#slot: value`", file, 1)
    return metadata


def _yaml_value(node: "YamlNode", file: str) -> Metadata:
    from yaml import ScalarNode, SequenceNode

    if isinstance(node, ScalarNode):
        return str(node.value)
    if isinstance(node, SequenceNode):
        return [_yaml_value(member, file) for member in node.value]
    slots: dict[str, Metadata] = {}
    for key, content in node.value:
        name, value = str(_yaml_value(key, file)), _yaml_value(content, file)
        # A YAML loader keeps the last duplicate, so a repeated prefix would silently change IRIs.
        if slots.setdefault(name, value) != value:
            raise InputError(f'the metadata gives "{name}" twice', file, key.start_mark.line + 1)
    return slots


def _declared_prefixes(metadata: dict[str, Metadata], file: str) -> dict[str, str]:
    declared = metadata.get("curie_map") or {}
    if not isinstance(declared, dict):
        raise InputError("curie_map must list `prefix: namespace` pairs, indented under it", file)
    prefixes = {}
    for prefix, namespace in declared.items():
        if not isinstance(namespace, str) or not is_absolute_iri(namespace):
            raise InputError(f'curie_map gives "{prefix}" something that is not an IRI', file)
        if (built_in := BUILT_IN_PREFIXES.get(prefix, namespace)) != namespace:
            raise InputError(f'curie_map changes the built-in prefix "{prefix}", {built_in}', file)
        prefixes[prefix] = namespace
    return prefixes
