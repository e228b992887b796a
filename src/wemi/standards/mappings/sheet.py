"""The two blocks of an SSSOM/TSV file, however a spreadsheet has padded, quoted or delimited them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from wemi.errors import InputError

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_DELIMITERS = "\t,;"
_METADATA_LINE = re.compile(r' *"? *#')
_QUOTED_CELL = re.compile(r'\s*"((?:[^"]|"")*+)"')
_EMPTY_LINE = re.compile(r'[\s,;"]*|"?sep=.?"?\s*')
_LONGEST_QUOTE = 200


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
