import pytest

from tests.checking.test_mappings import problems, published
from wemi.checking.result import Level
from wemi.standards.mappings import bundled_tables, mappings_of, read_table
from wemi.standards.mappings.graphs import skos_triples

HEAD = """#curie_map:
#  crm: http://www.cidoc-crm.org/cidoc-crm/
#  lrmer: http://iflastandards.info/ns/lrm/lrmer/
#  lrmoo: http://iflastandards.info/ns/lrm/lrmoo/
#  rdaa: http://rdaregistry.info/Elements/a/
#  rdac: http://rdaregistry.info/Elements/c/
#  rdae: http://rdaregistry.info/Elements/e/
#  rdam: http://rdaregistry.info/Elements/m/
#  rdaw: http://rdaregistry.info/Elements/w/
#checked_against: rda-lrmer lrmer-lrmoo
subject_id\tpredicate_id\tobject_id\trepaired_object
"""
LRMER = "<http://iflastandards.info/ns/lrm/lrmer/{}>".format
PREDECESSOR = "<http://rdaregistry.info/Elements/a/P50012>"


@pytest.fixture
def found(tmp_path):
    def check(rule, *rows):
        lines = ("\t".join([each.split()[0], "skos:broadMatch", *each.split()[1:]]) for each in rows)
        (tmp_path / "t.sssom.tsv").write_text(HEAD + "\n".join(lines))
        return problems(read_table(tmp_path / "t.sssom.tsv"), rule=rule)

    return check


CLASSES = ("rdac:C10001 lrmer:E2", "rdac:C10006 lrmer:E3", "rdac:C10007 lrmer:E4")


def test_domains_and_ranges_show_a_reversed_row(found):
    (problem,) = found("reversed", *CLASSES, "rdae:P20231 lrmer:R2")
    assert (problem.level, problem.subject[-6:]) == (Level.FAULT, "P20231")
    assert not found("reversed", *CLASSES, "rdae:P20231 lrmer:R2i")


def test_a_reversed_row_is_found_in_a_table_without_class_rows(found):
    assert found("reversed", "rdae:P20231 lrmer:R2")
    assert found("reversed", "rdae:P20231 lrmoo:R3_is_realised_in")


def test_two_inverses_cannot_have_one_directed_target(found):
    assert len(found("reversed", "rdaa:P50012 lrmer:R32", "rdaa:P50016 lrmer:R32")) == 2
    assert not found("reversed", "rdaa:P50012 lrmer:R32i", "rdaa:P50016 lrmer:R32")
    assert not found("reversed", "rdaa:P50012 lrmer:R1", "rdaa:P50016 lrmer:R1")


def test_the_parent_shows_which_of_two_inverses_is_reversed(found):
    rows = (
        "rdam:P30045 lrmer:R27",
        "rdam:P30047 lrmer:R27i",
        "rdam:P30021 lrmer:R27",
        "rdam:P30031 lrmer:R27",
    )
    assert [each.subject[-6:] for each in found("reversed", *rows) if "parent" in each.message] == ["P30045"]


def test_a_row_on_the_wrong_entity_is_not_called_reversed(found):
    assert found("entity", *CLASSES, "rdam:P30197 lrmer:E2A1")
    assert not found("reversed", *CLASSES, "rdam:P30197 lrmer:E2A1")


def test_a_repair_is_checked_too(found):
    (note,) = found("reversed", *CLASSES, "rdae:P20231 lrmer:R2 lrmer:R2i")
    assert note.level is Level.NOTE
    (fault,) = found("reversed", *CLASSES, "rdae:P20231 lrmer:R2i lrmer:R2")
    assert fault.level is Level.FAULT


def test_a_direct_row_is_compared_with_the_route(found):
    assert found("route", "rdaw:P10147 lrmoo:R67i_forms_part_of")
    assert not found("route", "rdaw:P10147 lrmoo:R67_has_part")


def test_whatever_the_check_finds_in_the_bundled_tables_is_repaired():
    notes = [each for each in published() if each.rule in ("mapping-reversed", "mapping-entity")]
    assert {"P30045", "P30197", "P50055"} <= {each.subject[-6:] for each in notes}
    # LRMoo's migration table sends R32 to R35 and leaves its range, F52, without a successor.
    unrepaired = {each.subject.rpartition("/")[2] for each in notes if "repairs it" not in each.message}
    assert unrepaired == {"R32_is_warranted_by", "R32i_warrants"}


def test_the_skos_graph_has_the_published_row_and_a_chain_the_repair():
    (table,) = bundled_tables(["rda-lrmer"])
    assert [o for s, _, o in skos_triples(table) if s == PREDECESSOR] == [LRMER("R32")]
    assert [row.object for row in table.repaired if row.subject == PREDECESSOR] == [LRMER("R32i")]
    book_format = "<http://rdaregistry.info/Elements/m/P30197>"
    derived = {row.object.rpartition("/")[2] for row in mappings_of(book_format) if row.derived}
    assert "R69_has_physical_form>" in derived
    assert LRMER("E2A1") not in {step.object for row in mappings_of(book_format) for step in row.via}
