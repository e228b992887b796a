"""Spreadsheets for tests, as text and as workbooks."""

import csv
import io
import zipfile

import openpyxl


def as_text(rows, delimiter=",", quoting=csv.QUOTE_MINIMAL, newline="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
    return text.getvalue().replace("\n", newline)


def save_text(path, rows, encoding="utf-8", **options):
    path.write_bytes(as_text(rows, **options).encode(encoding))
    return path


def save_workbook(path, **sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for position, cell in enumerate(row, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, position, None if value == "" else value)
                written.number_format = number_format or written.number_format
    book.save(path)
    return path


def edit_part(path, name, edit):
    """Rewrite one part of a workbook. If `edit` returns None, the part is dropped."""
    with zipfile.ZipFile(path) as archive:
        parts = {each: archive.read(each) for each in archive.namelist()}
    parts[name] = edit(parts.get(name, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for each, content in parts.items():
            if content is not None:
                archive.writestr(each, content)
    return path
