"""Reads an SSSOM/TSV table."""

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
from wemi.standards.mappings.model import (
    BUILT_IN_PREFIXES,
    Mapping,
    MappingSet,
    Metadata,
    expand_curie,
    is_absolute,
)

if TYPE_CHECKING:
    from yaml import Node as YamlNode

_ENDING = re.compile(r"((\.sssom)?\.(tsv|csv)|\.sssom\.txt)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_DELIMITERS = "\t,;"
_METADATA_LINE = re.compile(r' *"? *#')
_QUOTED_CELL = re.compile(r'\s*"((?:[^"]|"")*+)"')
_EMPTY_LINE = re.compile(r'[\s,;"]*|"?sep=.?"?\s*')
_LONGEST_QUOTE = 200

_DEEPEST = 20


@dataclass(frozen=True)
class Row:
    """The cells that are not empty, by column."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Sheet:
    """`yaml` keeps the file's line numbers: line n of it is line n of the file."""

    yaml: str
    columns: tuple[str, ...]
    rows: list[Row]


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
        return expand_curie(cells[column], prefixes)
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
            PathStep(expand_curie(step.removeprefix("^"), prefixes), step.startswith("^")) for step in steps
        )
    except InputError as error:
        raise InputError(f"object_path step {error.reason}") from None


def parsed_sheet(text: str, file: str) -> Sheet:
    lines = io.StringIO(text.replace("\xa0", " "), newline=None).readlines()
    start = next((n for n, line in enumerate(lines) if not _precedes_header(line)), None)
    if start is None:
        raise InputError("the table has no header row with subject_id, predicate_id and object_id", file)
    delimiter = max(_DELIMITERS, key=lines[start].count)
    records = _records(lines[start:], delimiter, start + 1, file)
    names = [re.sub(r"\s+", "_", name.lower()) for name in next(records)[1]]
    _check_header(names, file, start + 1, lines[start])
    rows = [_row(names, cells, file, line) for line, cells in records if any(cells)]
    yaml = "\n".join(_metadata_line(line, delimiter) for line in lines[:start])
    return Sheet(yaml, tuple(name for name in names if name), rows)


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
        # A table has three columns or more, so one comma alone is the text's own.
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
            raise InputError(_cause(error), file, line, text=_quoted(lines[line - first])) from None
        yield line, [cell.strip() for cell in cells]


def _cause(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a cell is longer than {csv.field_size_limit():,} characters, or its quote is never closed"
    return 'a cell opens with a quote but does not end with one; inside quotes, write " as ""'


def _check_header(names: list[str], file: str, line: int, text: str) -> None:
    missing = [name for name in _REQUIRED if name not in names]
    if len(missing) == len(_REQUIRED):
        reason = "expected the header row (subject_id, predicate_id, object_id); lines above it start with #"
        raise InputError(reason, file, line, text=_quoted(text))
    # A table of literal mappings has labels in place of the identifiers on one side.
    missing = [name for name in missing if name.replace("_id", "_type") not in names]
    if missing:
        raise InputError(f"the header row has no {' or '.join(missing)} column", file, line)
    seen: set[str] = set()
    for name in filter(None, names):
        if name in seen:
            raise InputError(f"the header row has two {name} columns", file, line)
        seen.add(name)


def _row(names: list[str], cells: list[str], file: str, line: int) -> Row:
    for position, cell in enumerate(cells):
        if cell and (position >= len(names) or not names[position]):
            reason = f'cell {position + 1}, "{_quoted(cell)}", stands under no column name'
            raise InputError(reason, file, line)
    return Row(line, {name: cell for name, cell in zip(names, cells, strict=False) if cell})


def _quoted(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def parsed_metadata(text: str, file: str) -> dict[str, Metadata]:
    """Strings, lists and maps only, so that a version 1.10 or a date stays as it was written."""
    import yaml

    text = textwrap.dedent(text)
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if isinstance(event, yaml.AliasEvent) or depth > _DEEPEST:
                line = event.start_mark.line + 1 if event.start_mark else None
                raise InputError("SSSOM metadata has no YAML aliases and no deep nesting", file, line)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"the metadata is not YAML: {error.problem}", file, line) from None
    except yaml.YAMLError:
        raise InputError("the metadata holds a control character", file) from None
    metadata = _value(root, file) if root else {}
    if not isinstance(metadata, dict):
        raise InputError("the metadata must be lines of the form `#slot: value`", file, 1)
    return metadata


def _value(node: "YamlNode", file: str) -> Metadata:
    from yaml import ScalarNode, SequenceNode

    if isinstance(node, ScalarNode):
        return str(node.value)
    if isinstance(node, SequenceNode):
        return [_value(member, file) for member in node.value]
    slots: dict[str, Metadata] = {}
    for key, content in node.value:
        name, value = str(_value(key, file)), _value(content, file)
        # A YAML loader would keep the last one, and a prefix given twice would change every IRI unseen.
        if slots.setdefault(name, value) != value:
            raise InputError(f'the metadata gives "{name}" twice', file, key.start_mark.line + 1)
    return slots


def declared_prefixes(metadata: dict[str, Metadata], file: str) -> dict[str, str]:
    declared = metadata.get("curie_map") or {}
    if not isinstance(declared, dict):
        raise InputError("curie_map must list `prefix: namespace` pairs, indented under it", file)
    prefixes = {}
    for prefix, namespace in declared.items():
        if not isinstance(namespace, str) or not is_absolute(namespace):
            raise InputError(f'curie_map gives "{prefix}" something that is not an IRI', file)
        if BUILT_IN_PREFIXES.get(prefix, namespace) != namespace:
            raise InputError(
                f'curie_map changes the built-in prefix "{prefix}", {BUILT_IN_PREFIXES[prefix]}', file
            )
        prefixes[prefix] = namespace
    return prefixes
