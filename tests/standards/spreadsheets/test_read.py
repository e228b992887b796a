"""Files as spreadsheets save them, damaged files, and the limits."""

import csv
import gzip
import struct
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.standards.spreadsheets.files import as_text, edit_part, save_text, save_workbook
from wemi.errors import InputError
from wemi.rdf.namespaces import SKOS
from wemi.rdf.terms import literal, text_of
from wemi.standards.sources import read_vocabulary
from wemi.standards.spreadsheets import read, workbook

A, B = "http://example.org/a", "http://example.org/b"
HEADER = ["uri", "skos:prefLabel@fr", "skos:definition@en", "skos:broader"]
ROWS = [HEADER, [A, "relié", 'One, "two";\nthree', ""], [B, "b\xa0: c", "", A]]
SHEET = "xl/worksheets/sheet1.xml"
LONG_CELL = b'<c t="inlineStr"><is><t>%s</t></is></c>' % (b"x" * 140_000)
TEXTS = st.text(st.characters(exclude_categories=("Cs", "Cc", "Cf", "Cn")) | st.sampled_from("\t\n\",;|'#="))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("sheets")


@pytest.fixture(scope="module")
def expected(folder):
    triples = set(read_vocabulary(save_text(folder / "clean.csv", ROWS)))
    assert (f"<{A}>", SKOS.definition, literal('One, "two";\nthree', language="en")) in triples
    return triples


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_vocabulary(path)
    return str(caught.value)


def notations(path):
    return [text_of(value) for _, value in read_vocabulary(path).pairs(SKOS.notation)]


@given(
    name=st.sampled_from(["t.csv", "t.tsv", "t.txt", "T.CSV"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    delimiter=st.sampled_from("\t,;|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["sep=;"]], [["Terms, a draft; uri"], []], [["# note"]]]),
    below=st.sampled_from([[], [[""] * 4], [HEADER], [["# end"]]]),
    margin=st.integers(0, 2),
)
def test_however_it_is_saved_it_reads_the_same(
    folder, expected, name, above, below, margin, encoding, **form
):
    rows = [*above, *([""] * margin + row + [""] * margin for row in [*ROWS, *below])]
    assert set(read_vocabulary(save_text(folder / name, rows, encoding, **form))) == expected


def test_a_workbook_reads_like_its_text_whatever_it_is_named(tmp_path, expected):
    rows = [["Title"], [], *(["", *row] for row in ROWS)]
    assert set(read_vocabulary(save_workbook(tmp_path / "t.xlsx", terms=rows))) == expected
    assert set(read_vocabulary(save_workbook(tmp_path / "t.csv", terms=rows))) == expected
    assert set(read_vocabulary(save_text(tmp_path / "u.xlsx", ROWS))) == expected


def test_an_encoding_is_assumed_only_if_no_other_fits_and_never_in_silence(tmp_path, caplog):
    read_vocabulary(save_text(tmp_path / "t.csv", ROWS, "cp1252"))
    assert 'read as Windows-1252, which gives "relié"' in caplog.text
    assert "save it as UTF-8" in refusal(save_text(tmp_path / "t.csv", [HEADER, [A, "čeka"]], "cp1250"))
    (tmp_path / "t.csv").write_bytes(as_text(ROWS).encode() + f"{B},reliée".encode("cp1252"))
    assert "not valid UTF-8" in refusal(tmp_path / "t.csv")


@given(TEXTS, st.sampled_from("\t,;"))
def test_any_text_survives(folder, text, delimiter):
    graph = read_vocabulary(save_text(folder / "t.csv", [HEADER, [A, text], ROWS[2]], delimiter=delimiter))
    assert [*map(text_of, graph.objects(f"<{A}>", SKOS.prefLabel))] == [*filter(None, [text.strip()])]
    assert graph.objects(f"<{B}>", SKOS.broader) == [f"<{A}>"]


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 170), st.integers(0, 5), st.text('\t\n",;:@[^<# \0é', max_size=3))))
def test_damaged_text_is_refused_or_gives_only_what_it_holds(folder, edits):
    text = as_text(ROWS)
    for start, length, replacement in edits:
        text = text[:start] + replacement + text[start + length :]
    (folder / "t.csv").write_bytes(text.encode())
    try:
        graph = read_vocabulary(folder / "t.csv")
    except InputError as error:
        assert error.reason and error.file.endswith("t.csv")
    else:
        values = [text_of(value) for _, _, value in graph if value.startswith('"')]
        assert all(each.replace('"', "") in text.replace('"', "") for each in values)


@given(st.integers(0, 10_000), st.integers(0, 255), st.booleans())
def test_a_damaged_workbook_is_refused_or_unchanged(folder, expected, position, byte, is_cut):
    content = bytearray(save_workbook(folder / "t.xlsx", terms=ROWS).read_bytes())
    content[position % len(content)] = byte
    (folder / "cut.xlsx").write_bytes(content[: position % len(content)] if is_cut else content)
    try:
        assert set(read_vocabulary(folder / "cut.xlsx")) == expected
    except InputError as error:
        assert error.reason and error.file.endswith("cut.xlsx")


@given(st.integers(0, 2000), st.sampled_from([b"", b"9", b"-", b'"', b"<c/>", b"e", b"&#0;", b"<row/>"]))
def test_damaged_xml_in_a_workbook_gives_no_traceback(folder, position, replacement):
    def edit(xml):
        at = position % len(xml)
        return xml[:at] + replacement + xml[at + 1 :]

    try:
        assert len(read_vocabulary(edit_part(save_workbook(folder / "t.xlsx", t=ROWS), SHEET, edit))) <= 6
    except InputError as error:
        assert error.reason and error.file.endswith("t.xlsx")


def test_a_number_keeps_the_zeros_that_it_shows_and_a_date_is_named(tmp_path, caplog):
    cells = [12.0, (7, "000"), (1.1, "0.00"), 1e15, date(2026, 2, 1), "a_x000D_\nb"]
    rows = [["uri", "skos:notation"], *([f"{A}{n}", cell] for n, cell in enumerate(cells))]
    found = notations(save_workbook(tmp_path / "t.xlsx", t=rows))
    assert found == ["12", "007", "1.10", "1000000000000000", "2026-02-01", "a\nb"]
    assert 'sheet "t", row 6, column B (skos:notation): it holds the date' in caplog.text


def test_a_formula_gives_its_result_or_is_named(tmp_path):
    path = save_workbook(tmp_path / "t.xlsx", t=[["uri", "skos:notation"], [A, "=1+1"]])
    assert "row 2, column B (skos:notation): its formula was saved without a result" in refusal(path)
    edit_part(path, SHEET, lambda xml: xml.replace(b"<v />", b"<v>2</v>").replace(b"<v></v>", b"<v>2</v>"))
    assert notations(path) == ["2"]
    assert "#REF! is a spreadsheet's error value" in refusal(save_workbook(path, t=[HEADER, [A, "#REF!"]]))


def test_wrong_dimensions_lose_no_row_and_merged_rows_are_named(tmp_path, expected, caplog):
    path = save_workbook(tmp_path / "t.xlsx", t=ROWS)
    merged = b'</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
    edit_part(path, SHEET, lambda xml: xml.replace(b"A1:D3", b"A1:A1").replace(b"</sheetData>", merged))
    assert set(read_vocabulary(path)) == expected
    assert "such as C2:C3" in caplog.text


@pytest.mark.parametrize(
    ("part", "edit", "cause"),
    [
        (SHEET, lambda xml: None, 'the sheet "t" is missing'),
        (SHEET, lambda xml: xml[:-40], "damaged or truncated"),
        (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "has a DTD"),
        ("xl/workbook.xml", lambda xml: None, "not an XLSX workbook"),
        ("xl/styles.xml", lambda xml: xml + b" " * (9 << 20), "larger than the limit of 8 MiB"),
        (SHEET, lambda xml: xml.replace(b"</row>", LONG_CELL + b"</row>"), "column E: longer than 131,072"),
        (SHEET, lambda xml: xml.replace(b'<row r="3"', b'<row r="99999999999"'), "more cells than the limit"),
        (SHEET, lambda xml: xml.replace(b'r="D3"', b'r="XFD3"'), "more cells than the limit"),
        (SHEET, lambda xml: xml.replace(b'<row r="3"', b'<row r="2"'), "out of order"),
    ],
)
def test_a_broken_or_oversized_workbook_is_refused(tmp_path, monkeypatch, part, edit, cause):
    monkeypatch.setattr(workbook, "MAX_CELLS", 10_000)
    path = save_workbook(tmp_path / "t.xlsx", t=ROWS)
    assert cause in refusal(edit_part(path, part, edit))


def test_a_workbook_that_unpacks_to_gigabytes_is_refused_unopened(tmp_path):
    path = save_workbook(tmp_path / "t.xlsx", t=ROWS)
    content = bytearray(path.read_bytes())
    entry = content.rindex(b"PK\x01\x02", 0, content.rindex(SHEET.encode()))
    struct.pack_into("<I", content, entry + 24, 3 << 30)
    path.write_bytes(content)
    assert "unpacks to 3,072 MiB, more than the limit of 128 MiB" in refusal(path)
    struct.pack_into("<I", content, entry + 24, 100)
    path.write_bytes(content)
    assert "damaged" in refusal(path)


def test_a_workbook_of_too_many_parts_or_of_the_old_format_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_PARTS", 3)
    assert "more parts than the limit" in refusal(save_workbook(tmp_path / "t.xlsx", t=ROWS))
    (tmp_path / "t.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "old .xls format" in refusal(tmp_path / "t.xls")


@pytest.mark.parametrize(
    ("filling", "count", "cause"),
    [
        (b"x", 4096, "larger than the limit of 128 MiB"),
        (b"\n", 4096, "more lines than the limit of 2,000,000"),
        (b",", 4096, "more cells than the limit of 30,000,000"),
        (b",", 5, "line is longer than the limit of 4 MiB"),
    ],
)
def test_text_past_a_limit_is_refused_before_it_is_read_whole(tmp_path, filling, count, cause):
    path = tmp_path / "t.csv.gz"
    path.write_bytes(gzip.compress(as_text(ROWS).encode()) + gzip.compress(filling * (1 << 20)) * count)
    assert cause in refusal(path)


def test_a_cell_past_the_limit_is_refused(tmp_path):
    rows = [HEADER, [A, "x" * (read.MAX_CELL_LENGTH + 1)]]
    assert "row 2: a cell is longer than 131,072" in refusal(save_text(tmp_path / "t.csv", rows))
