import csv
import io
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.standards.mappings.tables import node
from wemi.errors import InputError
from wemi.rdf.terms import PathStep
from wemi.standards.mappings import Relation, is_table, read_table

HEAD = [
    "#curie_map:",
    "#  a: http://example.org/a/",
    '#  b: "http://example.org/b/"',
    "#mapping_set_title: Títulos, notes; and more,",
    "#mapping_set_version: 1.10",
    "#creator_label:",
    "#  - A library",
]
COLUMNS = ["subject_id", "subject_label", "predicate_id", "object_id", "confidence", "shelf"]
ROWS = [
    ["a:1", 'título, "proper"', "skos:broadMatch", "b:1", "0.8", "x;y"],
    ["a:2", "two\nlines", "skos:exactMatch", "sssom:NoTermFound", "", ""],
]


def saved(rows=ROWS, delimiter="\t", quoting=csv.QUOTE_MINIMAL, newline="\n", padded=False, gaps=False):
    """The table as a spreadsheet writes it: each metadata line is a cell like any other."""
    width = len(COLUMNS) + 2 if padded else 0
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    for cells in [*([line] for line in HEAD), COLUMNS, *rows]:
        writer.writerow(cells + [""] * (width - len(cells)))
        if gaps:
            writer.writerow([""] * width)
    return text.getvalue().replace("\n", newline)


def clean(*rows, head=HEAD, columns=COLUMNS):
    return "\n".join([*head, "\t".join(columns), *rows]) + "\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "own.sssom.tsv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_table(path)

    return read


def test_reads_metadata_rows_and_extra_columns(read):
    table = read(saved())
    first, second = table.mappings
    assert (table.name, table.title, table.creators) == ("own", "Títulos, notes; and more,", ("A library",))
    assert table.text("mapping_set_version") == "1.10"
    assert (first.subject, first.relation, first.object) == (node("a:1"), Relation.NARROWER, node("b:1"))
    assert (first.subject_label, first.confidence, first.cell("shelf")) == ('título, "proper"', 0.8, "x;y")
    assert (first.line, second.line) == (9, 10)
    assert (second.found, second.relation, second.confidence) == (False, Relation.NONE, None)


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    st.sampled_from("\t,;"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
    st.booleans(),
)
def test_a_table_saved_from_a_spreadsheet_reads_the_same(read, encoding, delimiter, quoting, end, pad, gaps):
    assert read(saved(ROWS, delimiter, quoting, end, pad, gaps), encoding) == read(saved())


@given(st.text(st.characters(exclude_categories=("Cs", "Cc")) | st.sampled_from('\t\n",;#\u2028')))
@example("\u200b")
@example("\u200b \ufeff\u3000a\u200b b\xa0\u2060\t\u200b ")
def test_any_label_survives_but_for_what_is_invisible_at_its_ends(read, label):
    table = read(saved([["a:1", label, "skos:exactMatch", "b:1"], ROWS[0]]))
    visible = re.sub(r"\A[\s\u200b\u2060\ufeff]+|[\s\u200b\u2060\ufeff]+\Z", "", label)
    assert [row.subject_label for row in table.mappings] == [visible.replace("\xa0", " "), ROWS[0][1]]


@given(st.lists(st.tuples(st.integers(0, 330), st.integers(0, 9), st.text('\t\n"#:&*![{- \0é', max_size=4))))
def test_a_damaged_table_is_read_or_refused_with_a_cause(read, edits):
    text = saved()
    for start, length, replacement in edits:
        text = text[:start] + replacement + text[start + length :]
    try:
        assert all(row.subject.startswith("<") for row in read(text).mappings)
    except InputError as error:
        assert error.reason
        assert error.file.endswith("own.sssom.tsv")


@pytest.mark.parametrize("written", ["0.8", "0,8", ".8", "80%", "80 %", "8E-01", " 0.80 "])
def test_confidence_is_read_in_any_spreadsheet_spelling(read, written):
    assert read(clean(f"a:1\t\tskos:exactMatch\tb:1\t{written}")).mappings[0].confidence == 0.8


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x:1\t\tskos:exactMatch\tb:1", 'subject_id "x:1" has the prefix "x", which curie_map does not'),
        ("a:1\t\texactMatch\tb:1", 'predicate_id "exactMatch" is not a CURIE'),
        ("a:1\t\tskos:exactMatch\thttp://example.org/b/1", "is a full IRI"),
        ("a:1\t\tskos:exactMatch\tb:two words", "holds a space"),
        ("a:1\t\tskos:exactMatch\tb:", "has no name after its prefix"),
        ("a:1\t\tskos:exactMatch", "object_id is empty"),
        ("a:1\t\tskos:exactMatch\tb:1\thigh", 'confidence "high" is not a number from 0 to 1'),
        ("a:1\t\tskos:exactMatch\tb:1\t1.5", "not a number from 0 to 1"),
        ("a:1\t\tskos:exactMatch\tb:1\tnan", "not a number from 0 to 1"),
        ("a:1\t\tskos:exactMatch\tb:1\t1\tx\tstray", 'cell 7, "stray", stands under no column name'),
        ('a:1\t"open\tskos:exactMatch\tb:1', "opens with a quote but does not end with one"),
        pytest.param("a:1\t" + "x" * 200_000, "a cell is longer than 131,072 characters", id="long"),
    ],
)
def test_a_bad_row_gets_its_line_and_cause(read, row, cause):
    with pytest.raises(InputError) as caught:
        read(clean('a:0\t"two\nlines"\tskos:exactMatch\tb:0', "", row, "a:9\t\tskos:exactMatch\tb:9"))
    assert caught.value.line == 12
    assert cause in caught.value.reason


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "no header row"),
        ("<html><body>Not found</body></html>", 1, "expected the header row"),
        (clean(columns=["subject_id", "predicate_id"]), 8, "no object_id column"),
        (clean(columns=[*COLUMNS, "Shelf"]), 8, "two shelf columns"),
        (clean(head=["#license: x", "#title: a: b"]), 2, "not YAML"),
        (clean(head=["#a: &x [1]", "#b: *x"]), 2, "no YAML aliases"),
        (clean(head=["#a: " + "[" * 50 + "]" * 50]), 1, "no deep nesting"),
        (clean(head=["#curie_map:", "#  a: http://a/", "#  a: http://b/"]), 3, '"a" twice'),
        (clean(head=["#just words"]), 1, "slot: value"),
        (clean(head=["#curie_map: none"]), None, "curie_map must list"),
        (clean(head=["#curie_map:", "#  a: nowhere"]), None, "not an IRI"),
        (clean(head=["#curie_map:", "#  skos: http://example.org/"]), None, "built-in prefix"),
    ],
)
def test_a_bad_head_gets_its_cause(read, text, line, cause):
    with pytest.raises(InputError) as caught:
        read(text)
    assert caught.value.line == line
    assert cause in caught.value.reason


def test_metadata_may_be_spaced_from_its_hash_or_stand_in_a_file_beside(read, tmp_path):
    row = "a:1\t\tskos:exactMatch\tb:1"
    expected = read(clean(row))
    assert read(clean(row, head=[line.replace("#", "# ") for line in HEAD])) == expected
    (tmp_path / "own.sssom.tsv").write_text(clean(row, head=[]))
    (tmp_path / "own.sssom.yml").write_text("\n".join(line[1:] for line in HEAD), encoding="utf-8")
    assert read_table(tmp_path / "own.sssom.tsv") == expected


def test_denials_paths_and_literals_are_not_plain_rows(read):
    columns = ["subject_id", "subject_label", "predicate_id", "object_id"]
    denial, path, text = read(
        clean(
            "a:1\t\tskos:exactMatch\tb:1\tNot",
            "a:2\t\tskos:exactMatch\tsssom:NoTermFound\t\tb:1 / ^b:2",
            "\tatlas\tskos:exactMatch\tb:3\t\t\trdfs literal",
            columns=[*columns, "predicate_modifier", "object_path", "subject_type"],
        )
    ).mappings
    assert (denial.relation, denial.stated) == (Relation.NONE, Relation.EXACT)
    assert path.path == (PathStep(node("b:1")), PathStep(node("b:2"), inverted=True))
    assert text.subject == '"atlas"'
    assert not any(row.plain for row in (denial, path, text))


def test_a_table_is_known_by_its_name():
    assert all(map(is_table, ["a.sssom.tsv", "A.TSV", "a.sssom.csv", "a.sssom.txt", "a.sssom.tsv.gz"]))
    assert not any(map(is_table, ["a.ttl", "a.sssom.yml", "a.txt"]))
