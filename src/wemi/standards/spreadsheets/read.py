"""Read the sheets of a CSV, TSV or XLSX file, however a spreadsheet program saved it.

The caller says what the header row looks like. That finds the delimiter, and passes over titles above it.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.read.text import NotTextError, decode_blocks, text_blocks
from wemi.rdf.syntaxes import extension_of
from wemi.standards.spreadsheets.model import MAX_CELL_LENGTH, HeaderTest, Row, Sheet, excerpt

MAX_TEXT_SIZE = 128 << 20
MAX_LINES = 2_000_000
MAX_DELIMITERS = 30_000_000
MAX_LINE_LENGTH = 1 << 22

#: A file with one of these is taken for a spreadsheet even if it cannot be read as one.
EXTENSIONS = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")

_DELIMITERS = "\t,;|"
# The header is sought among this many rows. Lines that start with # do not count.
MAX_ROWS_ABOVE_HEADER = 100
_HEAD_SIZE = 1 << 20
_COMMENT = re.compile(r' *"? *#(?![\t,;]*\*?(?:uri|subject_id)\b)')
_INVISIBLE_ENDS = "\u200b\u2060\ufeff"


class _HeaderPlace(NamedTuple):
    start: int
    number: int
    delimiter: str


def read_sheets(file: str, is_header: HeaderTest) -> list[Sheet]:
    """The sheets that have such a header row. A text file is one sheet."""
    if is_workbook(file):
        from wemi.standards.spreadsheets.workbook import read_workbook

        sheets = (_workbook_sheet(file, name, rows, is_header) for name, rows in read_workbook(file).items())
        return [sheet for sheet in sheets if sheet]
    lines = read_lines(file)
    place = _find_header(lines, is_header)
    if place is None:
        return []
    header, *rows = (row for row in _text_rows(lines, place, file) if any(row.cells))
    return [Sheet(file, None, lines[: place.start], header, rows, place.delimiter)]


def has_header(file: str, is_header: HeaderTest) -> bool:
    """Whether `read_sheets` would find a sheet. Of a text file, only the start is read."""
    if not Path(file).is_file():  # a pipe could not be read again
        return False
    if is_workbook(file):
        return bool(read_sheets(file, is_header))
    head = b""
    with suppress(NotTextError), closing(text_blocks(Path(file), file, keep_invalid=True)) as blocks:
        for block in blocks:
            if len(head := head + block) >= _HEAD_SIZE:
                break
    return _find_header(_split_lines(head.decode(errors="replace")), is_header) is not None


def is_workbook(file: str) -> bool:
    """Whether the file is to be read as XLSX. Its content decides, since exports are often misnamed."""
    if extension_of(file) not in EXTENSIONS or not Path(file).is_file():
        return False
    with suppress(OSError), Path(file).open("rb") as content:
        start = content.read(4)
        if start == b"\xd0\xcf\x11\xe0":
            reason = "this workbook has a password, or the old .xls format: save it as plain .xlsx or as CSV"
            raise InputError(reason, file)
        return start == b"PK\x03\x04"
    return False


def read_lines(file: str) -> list[str]:
    """The lines of a text file. One that is past a limit is refused before it is read whole."""
    blocks, size, lines, delimiters = [], 0, 0, 0
    with closing(text_blocks(Path(file), file, keep_invalid=True)) as source:
        for block in source:
            blocks.append(block)
            size, lines = size + len(block), lines + block.count(b"\n") + block.count(b"\r")
            delimiters += len(block) - len(block.translate(None, _DELIMITERS.encode()))
            if size > MAX_TEXT_SIZE:
                raise InputError(f"the table is larger than the limit of {MAX_TEXT_SIZE >> 20} MiB", file)
            if lines > MAX_LINES:
                raise InputError(f"the table has more lines than the limit of {MAX_LINES:,}", file)
            if delimiters > MAX_DELIMITERS:
                raise InputError(f"the table has more cells than the limit of {MAX_DELIMITERS:,}", file)
    found = _split_lines(_decode(b"".join(blocks), file).removesuffix("\x1a"))
    for number, line in enumerate(found, 1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(
                f"the line is longer than the limit of {MAX_LINE_LENGTH >> 20} MiB", file, number
            )
    return found


def _decode(content: bytes, file: str) -> str:
    """UTF-8; or else the legacy encoding that Excel's plain CSV has, if only one fits."""
    with suppress(UnicodeDecodeError):
        return content.decode()
    from wemi.rdf.read.encoding_advice import only_fitting_encoding

    if fitting := only_fitting_encoding(content):
        encoding, word = fitting
        notice(f"{file}: not UTF-8, so read as {encoding}, which gives {word}; if wrong, save as CSV UTF-8")
        return content.decode(encoding)
    return b"".join(decode_blocks([content], file)).decode()  # raises the error, with its place and advice


def _split_lines(text: str) -> list[str]:
    return io.StringIO(text, newline=None).readlines()


def _find_header(lines: Sequence[str], is_header: HeaderTest) -> _HeaderPlace | None:
    candidates = 0
    for index, line in enumerate(lines):
        if _COMMENT.match(line) or not line.strip('\t,;" \n'):
            continue
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            # A header's cell may be wrapped, so the row may go on for some lines.
            reader = csv.reader(lines[index : index + 100], delimiter=delimiter, skipinitialspace=True)
            with suppress(csv.Error):
                if is_header([_trim(cell) for cell in next(reader)]):
                    return _HeaderPlace(index, _count_rows(lines[:index], delimiter) + 1, delimiter)
        if (candidates := candidates + 1) > MAX_ROWS_ABOVE_HEADER:
            break
    return None


def _count_rows(lines: Sequence[str], delimiter: str) -> int:
    try:
        return sum(1 for _ in csv.reader(lines, delimiter=delimiter, strict=True))
    except csv.Error:
        return len(lines)


def _text_rows(lines: list[str], header: _HeaderPlace, file: str) -> Iterator[Row]:
    reader = csv.reader(lines[header.start :], delimiter=header.delimiter, skipinitialspace=True, strict=True)
    number = header.number
    while True:
        line = header.start + reader.line_num + 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            reason = f"row {number}: {_csv_error_message(error)}"
            raise InputError(reason, file, line, text=excerpt(lines[line - 1])) from None
        yield Row(number, line, [cell and _trim(cell) for cell in cells] if any(cells) else ())
        number += 1


def _csv_error_message(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a cell is longer than {MAX_CELL_LENGTH:,} characters, or its quote is never closed"
    return 'a cell opens with a quote but does not end with one; inside quotes, write " as ""'


def _workbook_sheet(file: str, name: str, rows: Sequence[Row], is_header: HeaderTest) -> Sheet | None:
    preamble: list[str] = []
    candidates = 0
    for index, row in enumerate(rows):
        preamble += [""] * (row.number - 1 - len(preamble))
        line = "\t".join(row.cells).lstrip("\t")
        if not _COMMENT.match(line):
            if is_header([_trim(cell) for cell in row.cells]):
                trimmed = (each._replace(cells=[*map(_trim, each.cells)]) for each in rows[index:])
                header, *others = (each for each in trimmed if any(each.cells))
                return Sheet(file, name, preamble, header, others)
            if (candidates := candidates + 1) > MAX_ROWS_ABOVE_HEADER:
                break
        preamble.append(line)
    return None


def _trim(cell: str) -> str:
    """The cell without the white space and zero-width characters at its ends, in whatever order they come."""
    text = cell.strip()
    if text.strip(_INVISIBLE_ENDS) == text:
        return text
    return text.strip(_INVISIBLE_ENDS + "".join(filter(str.isspace, set(text))))
