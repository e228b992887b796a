"""Tables from spreadsheets: what is repaired, what is named, and what is published."""

import csv
import io
import re
from datetime import date, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wemi
from tests.standards.mappings.test_sssom_toolkit import validated
from tests.standards.spreadsheets.files import save_text, save_workbook
from wemi.errors import InputError
from wemi.standards.mappings import bundled_tables, is_table, read_table, read_tables
from wemi.standards.mappings.slots import invalid_values
from wemi.standards.mappings.write import table_text

HEAD = [
    "#curie_map:",
    "#  a: http://example.org/a/",
    "#mapping_set_id: http://example.org/set",
    "#license: http://example.org/licence",
    "#extension_definitions:",
    "#  - slot_name: ext_seen",
    "#    property: a:seen",
    "#    type_hint: xsd:boolean",
]
COLUMNS = ["subject_id", "predicate_id", "object_id", "mapping_justification"]


def rows_with(slot, values, head=HEAD):
    rows = [[f"a:{n}", "skos:closeMatch", "a:x", "semapv:MappingReview", v] for n, v in enumerate(values)]
    return [*([line] for line in head), [*COLUMNS, slot], *rows]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.fixture(scope="module")
def saved(folder):
    return lambda *arguments: save_text(folder / "t.sssom.tsv", rows_with(*arguments), delimiter="\t")


def republished(table):
    path = table.file.with_name("out.sssom.tsv")
    path.write_bytes(table_text(table).encode())
    return read_table(path)


@pytest.mark.parametrize(
    ("slot", "written", "repaired"),
    [
        ("similarity_score", ["0,9", "80 %", "1"], ["0.9", "0.8", "1"]),
        ("mapping_date", ["21/12/2026", "01/02/2026"], ["2026-12-21", "2026-02-01"]),
        ("mapping_date", ["12/21/26", "1/2/26"], ["2026-12-21", "2026-01-02"]),
        ("mapping_date", ["1.2.2026", "3/3/2026"], ["2026-02-01", "2026-03-03"]),
        ("mapping_date", ["2026-12-21 00:00:00", "2026/12/21", "21-Dec-26"], ["2026-12-21"] * 3),
        ("mapping_cardinality", ["01:01:00", "1:00", "1:N"], ["1:1", "1:0", "1:n"]),
        ("object_type", ["OWL Class"], ["owl class"]),
        ("ext_seen", ["TRUE", "FALSCH"], ["true", "false"]),
        ("comment", ["0,9", "TRUE", "21/12/2026"], ["0,9", "TRUE", "21/12/2026"]),
    ],
)
def test_a_spreadsheets_spelling_is_repaired_and_noted(saved, slot, written, repaired):
    path = saved(slot, written)
    assert [row.cell(slot) for row in republished(read_table(path)).mappings] == repaired
    report = wemi.check(path)
    changed = [n for n, (old, new) in enumerate(zip(written, repaired, strict=True), 10) if old != new]
    assert report.clean and [each.line for each in report.notes if each.rule == "mapping-repaired"] == changed


@pytest.mark.parametrize(
    ("slot", "values", "cause"),
    [
        ("mapping_date", ["01/02/2026"], "may be 2026-01-02 or 2026-02-01"),
        ("mapping_date", ["01/02/2026", "21/12/2026", "12/21/2026"], "may be"),
        ("mapping_date", ["46377"], "write 2026-12-21"),
        ("mapping_date", ["2026-02-30"], "not a date"),
        ("review_date", ["2026-02-01"], "needs a reviewer_id"),
        ("similarity_score", ["80"], "from 0 to 1"),
        ("author_id", ["a:1|staff:17"], 'the prefix "staff"'),
        ("see_also", ["page 7"], "not a full IRI"),
        ("mapping_cardinality", ["one to one"], "not on SSSOM's list"),
        ("subject_label", ["#NAME?"], "error value"),
    ],
)
def test_what_cannot_be_repaired_is_a_fault_and_is_published_as_a_comment(saved, slot, values, cause):
    path = saved(slot, values)
    (fault,) = wemi.check(path).faults
    assert (fault.rule, fault.line) == ("mapping-invalid-value", 10) and cause in fault.message
    table = republished(read_table(path))
    assert (table.mappings[0].cell(slot), table.mappings[0].comment) == ("", f"[{slot}: {values[0]}]")
    assert not list(invalid_values(table))


def test_what_sssom_requires_is_supplied(folder):
    rows = [[HEAD[0]], [HEAD[1]], ["#creator_id: [https://orcid.org/1]"], ["#license: CC0"], COLUMNS[:3]]
    table = republished(
        read_table(save_text(folder / "t.tsv", [*rows, ["a:1", "a:p", "a:2"]], delimiter="\t"))
    )
    assert table.text("mapping_set_id").startswith("urn:uuid:") and table.license.endswith("unspecified")
    assert table.expand(*table.metadata["creator_id"]) == "<https://orcid.org/1>"
    assert table.text("comment") == "[license: CC0]"
    assert table.mappings[0].cell("mapping_justification") == "semapv:UnspecifiedMatching"


TEXTS = st.text(st.sampled_from("=+-@'\" \t\n,;#:1aé"), max_size=8)


@settings(max_examples=100)
@given(TEXTS, TEXTS, st.sampled_from("\t,"))
def test_no_published_cell_is_a_formula_and_no_text_is_changed(saved, folder, cell, title, delimiter):
    escaped = "".join(f"\\x{ord(each):02X}" for each in title)
    table = read_table(saved("comment", [cell], [*HEAD[:2], f'#mapping_set_title: "{escaped}"']))
    text = table_text(table, delimiter)
    for each in (each for row in csv.reader(io.StringIO(text), delimiter=delimiter) for each in row):
        assert not re.match(r"(?s)\s*[=+@-].", each) or re.fullmatch(r"[-+]1+", each)
    (folder / "again.sssom.csv").write_bytes(text.encode())
    again = read_table(folder / "again.sssom.csv")
    assert (again.mappings[0].cells, again.text("mapping_set_title")) == (table.mappings[0].cells, title)


@settings(max_examples=100)
@given(
    st.sampled_from(["mapping_date", "similarity_score", "author_id", "mapping_cardinality", "ext_seen"]),
    st.lists(st.text("0123/-.,:%eE|a T", max_size=10), min_size=1, max_size=3),
)
def test_any_value_is_published_valid_and_is_kept_or_its_change_recorded(saved, slot, values):
    table = read_table(saved(slot, values))
    again = republished(table)
    assert not list(invalid_values(again)) and not again.repairs
    repaired = {each.written: each.repaired for each in table.repairs}
    for value, row in zip(map(str.strip, values), again.mappings, strict=True):
        assert row.cell(slot) == repaired.get(value, value) or row.comment == f"[{slot}: {value}]"


def test_the_bundled_tables_are_published_as_they_are():
    for table in bundled_tables():
        assert not table.repairs and not list(invalid_values(table))
        assert table_text(table).encode() == table.file.read_bytes()


def test_a_table_is_known_by_its_header_under_any_name(saved, tmp_path):
    expected = read_table(saved("comment", ["a"]))
    rows = rows_with("comment", ["a"])
    for path in (save_text(tmp_path / "t.txt", rows, "utf-16"), save_workbook(tmp_path / "t.xlsx", a=rows)):
        assert is_table(path) and read_table(path) == expected
    assert not is_table(save_text(tmp_path / "terms.csv", [["uri", "label"]]))
    (tmp_path / "t.yml").write_text("\n".join(line[1:] for line in HEAD))
    assert read_table(save_text(tmp_path / "t.tsv", rows[len(HEAD) :])) == expected


def test_a_workbook_may_hold_terms_and_several_tables(tmp_path):
    sheets = {
        "terms": [["uri", "preferred label_en"], ["http://example.org/a/0", "zero"]],
        "one": rows_with("mapping_date", [date(2026, 2, 1)]),
        "two": rows_with("mapping_cardinality", [time(1, 1)]),
    }
    book = save_workbook(tmp_path / "all.xlsx", **sheets)
    found = [(each.name, each.mappings[0].cell(each.columns[-1])) for each in read_tables(book)]
    assert found == [("all-one", "2026-02-01"), ("all-two", "1:1")]
    report = wemi.check(book)
    assert (report.terms, report.tables) == (1, 2)
    with pytest.raises(InputError, match=r'sheet "bad", row 10, column E \(confidence\)'):
        read_table(save_workbook(tmp_path / "bad.xlsx", bad=rows_with("confidence", ["high"])))


def test_metadata_past_the_limit_is_refused(saved):
    with pytest.raises(InputError, match="metadata is larger than the limit of 1 MiB"):
        read_table(saved("comment", [], ["#a: " + "b" * 100_000] * 11))


@pytest.mark.corpus
def test_sssom_validate_accepts_a_damaged_table_as_published(tmp_path):
    header = [*COLUMNS, "confidence", "mapping_date", "author_id", "mapping_cardinality", "comment"]
    rows = [
        ["a:1", "skos:exactMatch", "a:2", "semapv:ByEye", "0,9", "21/12/2026", "staff:1", "01:01", "=1+1"],
        ["a:3", "skos:exactMatch", "a:4", "", "80%", "last spring", "https://orcid.org/1", "one", ""],
    ]
    book = save_workbook(tmp_path / "t.sssom.xlsx", t=[[HEAD[0]], [HEAD[1]], header, rows[1]])
    text = save_text(tmp_path / "u.sssom.csv", [[HEAD[0]], [HEAD[1]], header, *rows], delimiter=";")
    wemi.build([book, text], output=tmp_path / "site")
    for name in "tu":
        result = validated(tmp_path / f"site/mappings/{name}.sssom.tsv")
        assert (result.returncode, result.stderr) == (0, "")
