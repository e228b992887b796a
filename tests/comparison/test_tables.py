import pytest

import wemi

COLUMNS = "subject_id predicate_id object_id predicate_modifier confidence author_id"


@pytest.fixture
def tables(tmp_path):
    def write(name, rows, prefix="a", metadata=""):
        lines = ["\t".join(row.replace("a:", f"{prefix}:").replace("-", "").split(" ")) for row in rows]
        curies = f"#curie_map:\n#  {prefix}: http://a.example/\n#  b: http://b.example/\n"
        path = tmp_path / f"{name}.sssom.tsv"
        path.write_text(curies + metadata + "\n".join([COLUMNS.replace(" ", "\t"), *lines]))
        return path

    return write


def test_order_prefix_names_and_the_spelling_of_a_number_are_no_change(tables):
    old = tables("old", ["a:1 skos:exactMatch b:1 - 0.5 a:me|a:you", "a:2 skos:closeMatch b:2"])
    new = tables("new", ["a:2 skos:closeMatch b:2", "a:1 skos:exactMatch b:1 - 0.50 a:you|a:me"], "other")
    assert wemi.diff(old, new).same


@pytest.mark.parametrize(
    ("old", "new", "is_breaking"),
    [
        ("skos:exactMatch b:1", "skos:closeMatch b:1", True),
        ("skos:broadMatch b:1", "skos:narrowMatch b:1", True),
        ("skos:exactMatch b:1", "skos:exactMatch b:2", True),
        ("skos:exactMatch b:1", "skos:exactMatch b:1 Not", True),
        ("skos:broadMatch b:1", "skos:exactMatch b:1", False),
        ("skos:closeMatch b:1", "skos:broadMatch b:1", False),
        ("skos:exactMatch sssom:NoTermFound", "skos:exactMatch b:1", False),
        ("skos:exactMatch b:1 - 0.5", "skos:exactMatch b:1 - 0.9", False),
    ],
)
def test_a_mapping_that_no_longer_follows_is_breaking(tables, old, new, is_breaking):
    found = wemi.diff(tables("old", [f"a:1 {old}"]), tables("new", [f"a:1 {new}"]))
    assert (found.changed_terms, bool(found.breaking)) == (("http://a.example/1",), is_breaking)


def test_the_terms_of_a_table_are_its_subjects(tables):
    found = wemi.diff(tables("old", ["a:1 skos:exactMatch b:1"]), tables("new", ["a:2 skos:exactMatch b:1"]))
    assert (found.removed, found.added) == (("http://a.example/1",), ("http://a.example/2",))
    assert [each.reason for each in found.breaking] == ["its skos:exactMatch to b:1 was withdrawn"]


def test_other_cells_name_their_row_and_metadata_its_table(tables, run):
    old = tables("old", ["a:1 skos:exactMatch b:1 - 0.5"], metadata="#mapping_set_version: '1'\n")
    new = tables("new", ["a:1 skos:exactMatch b:1 - 0.9"], metadata="#mapping_set_version: '2'\n")
    text = run("diff", old, new).output
    assert 'sssom:confidence of its skos:exactMatch b:1: "0.5" → "0.9"' in text
    assert 'the release as a whole: sssom:mapping_set_version: "1" → "2"' in text
