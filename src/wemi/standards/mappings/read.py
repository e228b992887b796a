"""Read an SSSOM table: a YAML metadata block in `#` lines, then the rows, as text or in a workbook.

What a spreadsheet does on saving is undone: its padding, quotes and delimiters, and its spelling of values.
"""

import os
import re
import textwrap
from collections import abc
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wemi.config import read_small_text
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.syntaxes import extension_of, syntax_by_extension
from wemi.rdf.terms import Node, PathStep, literal
from wemi.regexes import repeated
from wemi.standards.mappings.model import (
    BUILT_IN_PREFIXES,
    Mapping,
    MappingSet,
    Metadata,
    Repair,
    expand_curie,
    looks_like_iri,
)
from wemi.standards.mappings.slots import repairs_of, slot_types
from wemi.standards.spreadsheets.columns import is_nearly_term_header
from wemi.standards.spreadsheets.model import Row, Sheet, excerpt, formula_failure, unguard_formula
from wemi.standards.spreadsheets.read import (
    MAX_ROWS_ABOVE_HEADER,
    has_header,
    is_workbook,
    read_lines,
    read_sheets,
)

if TYPE_CHECKING:
    from yaml import Node as YamlNode

MAX_METADATA_SIZE = 1 << 20

_EXTENSION = re.compile(r"(\.sssom)?(\.(tsv|csv|tab|txt|xls[xm]))?(\.(gz|bz2|xz))?$", re.IGNORECASE)
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")

_REQUIRED_COLUMNS = ("subject_id", "predicate_id", "object_id")
_METADATA_LINE = re.compile(r' *"? *#')
_QUOTED_CELL = re.compile(r'\s*"(' + repeated('[^"]|""') + ')"')
_EMPTY_LINE = re.compile(r'[\s,;|"]*|"?sep=.?"?\s*')

_MAX_YAML_DEPTH = 20


def has_table_name(path: str | os.PathLike[str]) -> bool:
    """Whether the file is named as a mapping table, such as NAME.sssom.tsv."""
    name = Path(path).name
    ending = _EXTENSION.search(name)
    return bool(ending and ending[1] and ending[2]) and not name.startswith("~$")


def is_table_header(cells: Sequence[str]) -> bool:
    return any(_slot_name(cell) in _REQUIRED_COLUMNS for cell in cells)


def is_table(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a mapping table: by its name, or by its header row if the name leaves it open."""
    file = os.fspath(path)
    if has_table_name(file):
        return True
    if syntax_by_extension(file) or file == "-":
        return False
    if has_header(file, is_table_header):
        return True
    # A broken table is a table still, so that the error is about what it lacks.
    is_delimited = extension_of(file) in (".tsv", ".csv") and not is_workbook(file)
    return is_delimited and not has_header(file, is_nearly_term_header)


def read_table(path: str | os.PathLike[str]) -> MappingSet:
    """Read a file that has one table."""
    first, *others = read_tables(path)
    if others:
        raise InputError("the workbook has several sheets of mappings; give one table", os.fspath(path))
    return first


def read_tables(path: str | os.PathLike[str]) -> list[MappingSet]:
    """Read a text file's table, or each table of a workbook.

    Without a `#` block, the metadata is read from NAME.sssom.yml or NAME.yml.
    """
    file = os.fspath(path)
    name = _EXTENSION.sub("", Path(file).name, count=1)
    sheets = read_sheets(file, is_table_header)
    if not sheets:
        raise _no_header_error(file)
    return [
        _read_sheet(each, name if len(sheets) == 1 else _sheet_table(name, each), name) for each in sheets
    ]


def _sheet_table(name: str, sheet: Sheet) -> str:
    return name + "-" + re.sub(r"\W+", "-", sheet.name or "")


def _no_header_error(file: str) -> InputError:
    lines = read_lines(file) if Path(file).is_file() and not is_workbook(file) else []
    for number, line in enumerate(lines, 1):
        if not (_METADATA_LINE.match(line) or _EMPTY_LINE.fullmatch(line)):
            reason = (
                "expected the header row of a mapping table (subject_id, predicate_id, object_id), "
                "or of a sheet of terms (uri, and properties such as skos:prefLabel@en), "
                f"with at most {MAX_ROWS_ABOVE_HEADER} rows above it"
            )
            return InputError(reason, file, number, text=excerpt(line))
    return InputError("the table has no header row with subject_id, predicate_id and object_id", file)


def _read_sheet(sheet: Sheet, name: str, file_stem: str) -> MappingSet:
    file = Path(sheet.file)
    names = [_slot_name(cell) for cell in sheet.header.cells]
    _check_header(sheet, names)
    rows = [(row, _cells_by_slot(sheet, names, row)) for row in sheet.rows if row.cells != sheet.header.cells]
    yaml, external = "\n".join(_metadata_lines(sheet)), None
    if not yaml.strip():
        candidates = (f"{file_stem}{kind}.{end}" for kind in (".sssom", "") for end in ("yml", "yaml"))
        external = next(filter(Path.is_file, map(file.with_name, candidates)), None)
        yaml = read_small_text(external, MAX_METADATA_SIZE) if external else ""
    yaml = textwrap.dedent(yaml)
    metadata = _parse_metadata(yaml, str(external or file))
    prefixes = _declared_prefixes(metadata, str(external or file))
    repairs = tuple(_repair_values(metadata, rows))
    mappings = []
    for row, cells in rows:
        try:
            mappings.append(_parse_mapping(cells, row.line, name, metadata, prefixes))
        except InputError as error:
            slot = error.reason.partition(" ")[0]
            raise sheet.error(error.reason, row, names.index(slot) if slot in names else None) from None
    text = "" if any(each.line is None for each in repairs) else yaml
    columns = tuple(filter(None, names))
    return MappingSet(
        name, file, prefixes, metadata, columns, tuple(mappings), repairs, sheet.name, text, external
    )


def _repair_values(
    metadata: dict[str, Metadata], rows: Sequence[tuple[Row, dict[str, str]]]
) -> Iterator[Repair]:
    """Respell values in place, and yield each change."""
    for slot, slot_type in slot_types(metadata).items():
        if isinstance(value := metadata.get(slot), str):
            for written, repaired in repairs_of([value], slot_type).items():
                metadata[slot] = repaired
                yield Repair(None, slot, written, repaired)
        better = repairs_of((cells[slot] for _, cells in rows if slot in cells), slot_type)
        for row, cells in rows if better else ():
            if (written := cells.get(slot, "")) in better:
                cells[slot] = better[written]
                yield Repair(row.line, slot, written, cells[slot])


def _parse_mapping(
    cells: dict[str, str], line: int, table: str, metadata: dict[str, Metadata], prefixes: dict[str, str]
) -> Mapping:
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
        line=line,
    )


def _parse_identifier(cells: dict[str, str], column: str, prefixes: dict[str, str]) -> Node:
    if column not in cells:
        raise InputError(f"{column} is empty")
    if failure := formula_failure(cells[column]):
        raise InputError(f"{column} is lost: {failure}")
    if cells[column].endswith(":"):
        raise InputError(f'{column} "{cells[column]}" has no name after its prefix')
    try:
        return expand_curie(cells[column], prefixes)
    except InputError as error:
        raise InputError(f"{column} {error.reason}") from None


def _parse_confidence(text: str) -> float:
    if _NUMBER.fullmatch(text) and float(text) <= 1:
        return float(text)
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


def _slot_name(cell: str) -> str:
    return "_".join(unguard_formula(cell).lower().split())


def _metadata_lines(sheet: Sheet) -> Iterator[str]:
    """The YAML, line for line. A title above the header is left out, with a notice."""
    for number, written in enumerate(sheet.preamble, 1):
        line = written.replace("\xa0", " ")
        if sheet.name is None:
            line = line.lstrip(sheet.delimiter)
            yield _metadata_line(line, sheet.delimiter)
        elif _METADATA_LINE.match(line):  # one cell may hold the whole block
            yield from (each.lstrip().removeprefix("#").replace("\t", " ") for each in line.split("\n"))
        else:
            yield ""
        if not (_METADATA_LINE.match(line) or _EMPTY_LINE.fullmatch(line)):
            title = excerpt(line.rstrip().rstrip(sheet.delimiter))
            notice(f"{sheet.file}:{number}: left out, since metadata starts with #: {title}")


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


def _check_header(sheet: Sheet, names: list[str]) -> None:
    # A table of literal mappings has labels in place of the identifiers on one side.
    missing = [name for name in _REQUIRED_COLUMNS if name not in names]
    missing = [name for name in missing if name.replace("_id", "_type") not in names]
    if missing:
        raise sheet.error(f"the header row has no {' or '.join(missing)} column", sheet.header)
    seen: set[str] = set()
    for name in filter(None, names):
        if name in seen:
            raise sheet.error(f"the header row has two {name} columns", sheet.header)
        seen.add(name)


def _cells_by_slot(sheet: Sheet, names: list[str], row: Row) -> dict[str, str]:
    """The cells that are not empty."""
    for position, cell in enumerate(row.cells):
        if cell and (position >= len(names) or not names[position]):
            reason = f'cell {position + 1}, "{excerpt(cell)}", stands under no column name'
            raise sheet.error(reason, row, position)
    cells = zip(names, row.cells, strict=False)
    return {name: unguard_formula(cell.replace("\xa0", " ")) for name, cell in cells if cell}


def _parse_metadata(text: str, file: str) -> dict[str, Metadata]:
    """Parse YAML to strings, lists and maps only, so that a version 1.10 or a date stays as written."""
    import yaml

    if len(text) > MAX_METADATA_SIZE:
        raise InputError(f"the metadata is larger than the limit of {MAX_METADATA_SIZE >> 20} MiB", file)
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if isinstance(event, yaml.AliasEvent) or depth > _MAX_YAML_DEPTH:
                line = event.start_mark.line + 1 if event.start_mark else None
                reason = f"SSSOM metadata has no YAML aliases and no deep nesting (over {_MAX_YAML_DEPTH})"
                raise InputError(reason, file, line)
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
        if not isinstance(namespace, str) or not looks_like_iri(namespace):
            raise InputError(f'curie_map gives "{prefix}" something that is not an IRI', file)
        if (built_in := BUILT_IN_PREFIXES.get(prefix, namespace)) != namespace:
            raise InputError(f'curie_map changes the built-in prefix "{prefix}", {built_in}', file)
        prefixes[prefix] = namespace
    return prefixes
