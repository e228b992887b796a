"""Read an XLSX workbook as rows of text. Its size is checked before openpyxl is given it."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from copy import copy
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise, repeat
from pathlib import Path
from typing import Any

from wemi.cache import file_stamp
from wemi.errors import InputError
from wemi.progress import notice, silenced
from wemi.rdf.read.text import read_error
from wemi.standards.spreadsheets.model import MAX_CELL_LENGTH, NO_RESULT, Row, column_letters

MAX_UNPACKED_SIZE = 128 << 20
# Styles and the like are parsed whole, which takes many times their size in memory.
MAX_OTHER_PART_SIZE = 8 << 20
MAX_PARTS = 10_000
MAX_CELLS = 5_000_000

_STREAMED_PART = re.compile(r"(?i)worksheets/[^/]*$|sharedStrings|calcChain|pivotCache|/media/|thumbnail")
_DOCTYPE = re.compile(rb"<\0?!\0?D\0?O\0?C\0?T\0?Y\0?P\0?E")
_FORMULA_WITHOUT_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:</c>|<v ?/>|<v></v>)")
_ROW_NUMBER = re.compile(rb'<row r="(\d{1,15})"')
_MERGED_ROWS = re.compile(rb'mergeCell ref="([A-Z]{1,3}(\d+):[A-Z]{1,3}(?!\2")\d+)"')
_ESCAPED_CONTROL = re.compile("_x(00[01][0-9A-Fa-f])_")
_FIXED_DIGITS = re.compile(r"(0+)(?:\.(0+))?(%?)")


def read_workbook(file: str) -> Mapping[str, list[Row]]:
    """The rows that are not empty, by the name of their sheet."""
    try:
        return _read_once(file, Path(file).resolve(), file_stamp(Path(file).stat()))
    except OSError as error:
        raise read_error(file, error) from None


@lru_cache(maxsize=2)
def _read_once(file: str, path: Path, stamp: tuple[int, ...]) -> Mapping[str, list[Row]]:
    """Cached, since a job first asks what a workbook holds, and then reads it."""
    with path.open("rb") as content:
        try:
            with zipfile.ZipFile(content) as archive:
                _check_size(archive, file)
                lacks_results = _inspect(archive, file)
            with silenced():  # openpyxl warns of styles and other parts that are not read here
                return _read_sheets(content, file, lacks_results)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zipfile and openpyxl raise nearly every kind for a damaged file
            detail = str(error.__cause__ or error).partition("\n")[0][:200] or type(error).__name__
            raise InputError(f"the workbook is damaged or truncated ({detail})", file) from None


def _check_size(archive: zipfile.ZipFile, file: str) -> None:
    """By the sizes that the parts state. `_unpacked` holds them to those."""
    parts = archive.infolist()
    if len(parts) > MAX_PARTS:
        raise InputError(f"the workbook has more parts than the limit of {MAX_PARTS:,}", file)
    if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_SIZE:
        limit = MAX_UNPACKED_SIZE >> 20
        reason = f"the workbook unpacks to {size >> 20:,} MiB, more than the limit of {limit} MiB"
        raise InputError(f"{reason}; save its sheets as CSV", file)
    for part in parts:
        if part.file_size > MAX_OTHER_PART_SIZE and not _STREAMED_PART.search(part.filename):
            limit = MAX_OTHER_PART_SIZE >> 20
            raise InputError(f"the workbook's {part.filename} is larger than the limit of {limit} MiB", file)
    # zipfile cannot bound what the other methods unpack to, and XLSX does not allow them.
    is_plain = all(part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts)
    if not (is_plain and any(re.search(r"(?i)workbook[^/]*\.xml$", part.filename) for part in parts)):
        raise InputError("this is not an XLSX workbook: save it as .xlsx or as CSV", file)


def _unpacked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """`ZipFile.read`, which openpyxl uses, unpacks a gigabyte before it cuts a part to its stated size."""
    longer = copy(part)
    longer.file_size += 1
    with archive.open(longer) as file:
        content = file.read(longer.file_size)
    if len(content) > part.file_size:
        raise zipfile.BadZipFile(f"{part.filename} is larger than it states")
    return content


def _inspect(archive: zipfile.ZipFile, file: str) -> bool:
    """Look for what openpyxl does not tell. Returns whether some formula may lack its result."""
    lacks_results = False
    for part in archive.infolist():
        content = _unpacked(archive, part)
        if "/media/" in part.filename:
            continue
        if _DOCTYPE.search(content):
            raise InputError(f"the workbook's {part.filename} has a DTD, which XLSX does not allow", file)
        numbers = (int(match[1]) for match in _ROW_NUMBER.finditer(content))
        if any(first >= second for first, second in pairwise(numbers)):  # openpyxl would drop them
            raise InputError(f"the workbook is damaged: the rows of {part.filename} are out of order", file)
        if merged := _MERGED_ROWS.search(content):
            cells = merged[1].decode()
            notice(f"{file}: cells merged over several rows, such as {cells}, count for the first row only")
        lacks_results = lacks_results or bool(_FORMULA_WITHOUT_RESULT.search(content))
    return lacks_results


def _read_sheets(content: Any, file: str, lacks_results: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets: dict[str, list[Row]] = {}
    size = 0
    with closing(load_workbook(content, read_only=True, data_only=True, keep_links=False)) as book:
        formulas = load_workbook(content, read_only=True, keep_links=False) if lacks_results else None
        if missing := _unreadable_sheets(content, book.sheetnames):
            raise InputError(f'the workbook is damaged: the sheet "{missing[0]}" is missing', file)
        for sheet in book.worksheets:
            rows = sheets[sheet.title] = []
            written = _rows(formulas[sheet.title]) if formulas else repeat(())
            for number, (cells, as_written) in enumerate(zip(_rows(sheet), written, strict=False), 1):
                if (size := size + max(1, len(cells))) > MAX_CELLS:
                    reason = f"the workbook has more cells than the limit of {MAX_CELLS:,}"
                    raise InputError(f"{reason}; delete its unused rows and columns", file)
                row = _row(number, cells, as_written)
                for position, text in enumerate(row.cells):
                    if len(text) > MAX_CELL_LENGTH:
                        place = f'sheet "{sheet.title}", row {number}, column {column_letters(position)}'
                        raise InputError(f"{place}: longer than {MAX_CELL_LENGTH:,} characters", file)
                if row.cells:
                    rows.append(row)
    return sheets


def _unreadable_sheets(content: Any, loaded: list[str]) -> list[str]:
    """The sheets that the workbook lists but lacks. openpyxl passes over them in silence."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(content, read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    return [each.name for each in reader.parser.sheets if each.id and each.name not in loaded]


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too few rows and columns
    yield from sheet.iter_rows()


def _row(number: int, cells: Any, as_written: Any) -> Row:
    texts = ["" if cell.value is None else _text(cell.value, cell) for cell in cells]
    for position, cell in enumerate(as_written):
        # A formula whose result is the empty string has a type, and no value either.
        if cell.data_type == "f" and cells[position].value is None and cells[position].data_type == "n":
            texts[position] = NO_RESULT
    while texts and not texts[-1].strip():
        texts.pop()
    dates = (at for at in range(len(texts)) if isinstance(cells[at].value, date | time | timedelta))
    return Row(number, number, texts, frozenset(dates))


def _text(value: object, cell: Any) -> str:
    if isinstance(value, str):
        text = _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\r", "\n")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return number_text(value, cell.number_format or "")
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def number_text(value: float, number_format: str) -> str:
    """A number with the zeros that its format shows. No digit is rounded away.

    >>> number_text(12.0, "General"), number_text(7, "000"), number_text(1.1, "0.00")
    ('12', '007', '1.10')
    >>> number_text(0.856, "0.0"), number_text(0.1 + 0.2, "General"), number_text(0.8, "0%")
    ('0.856', '0.3', '80%')
    """
    # A spreadsheet keeps 15 digits. The rest are the noise of binary fractions.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    fixed = _FIXED_DIGITS.fullmatch(number_format)
    whole_zeros, fraction_zeros, percent = fixed.groups("") if fixed else ("", "", "")
    whole, _, fraction = f"{(number * 100 if percent else number).copy_abs():f}".partition(".")
    fraction = fraction.rstrip("0").ljust(len(fraction_zeros), "0")
    return "-" * (value < 0) + whole.zfill(len(whole_zeros)) + (fraction and f".{fraction}") + percent
