"""The notes of the ISBD to RDA document, and the limits that they put on rows."""

import pytest

import wemi
from tests.conversion.cases import EX, LRMER, assert_gives, assert_holds, converted, reasons
from tests.standards.mappings.tables import node, table
from tests.standards.mappings.test_graphs import above
from wemi.standards.mappings import bundled_tables
from wemi.standards.mappings.chaining import MappingIndex
from wemi.standards.mappings.graphs import Direction, rdfs_triples

COMPONENTS = [1137, 1138, 1139, 1182, 1183, 1184, 1147, 1148, 1149, 1178, 1179, 1180]


@pytest.mark.corpus
def test_each_note_is_on_the_row_that_the_document_prints_it_beside(corpus):
    lines = (corpus / "standards/isbd-to-rda-2012.txt").read_text(encoding="utf-8").splitlines()
    cells = [line.split("\t") for line in lines if line.count("\t") >= 7 and not line.startswith("ISBD: ")]
    (rows,) = bundled_tables(["isbd-rda"])
    assert [bool(row.cell("source_note")) for row in rows.mappings] == [bool(each[7]) for each in cells]


@pytest.mark.parametrize("name", ["isbd-to-rda", "isbd-to-frbrer"])
def test_nothing_is_inferred_from_a_component_of_a_title(name):
    for number in COMPONENTS:
        assert above(node(f"isbd:P{number}"), name) == above(node(f"isbd:P{number}"))
    assert above(node("isbd:P1004"), name) > above(node("isbd:P1004"))


def test_an_element_for_analogue_discs_is_inferred_from_but_never_inferred():
    assert node("frbrer:P3082") in above(node("isbd:P1129"), "isbd-to-frbrer")
    assert node("isbdu:P1129") not in above(node("frbrer:P3082"), "frbrer-to-isbd")


@pytest.mark.parametrize("target", ["rda", "rdau", "frbrer"])
def test_a_component_is_kept_and_not_converted_to_a_title(target):
    result = converted(':r isbd:P1138 "West coast" .', target)
    assert_gives(result, ':r isbd:P1138 "West coast" .')
    assert reasons(result) == ["it is only a component of isbd:P1004 (has title proper)"]


def test_a_limit_in_any_table_shapes_its_graphs_and_chains(tmp_path):
    columns = ["component_of", "only_for"]
    rows = table(tmp_path, "a:1 < b:1|a:9", "a:2 = b:1||discs", "a:3 < b:1||discs", columns=columns)
    assert [s for s, _, _ in rdfs_triples(rows, Direction.FORWARD)] == [node("a:2"), node("a:3")]
    assert rdfs_triples(rows, Direction.BACKWARD) == []
    index = MappingIndex([rows, table(tmp_path, "b:1 = c:1", name="next")])
    assert [row.object for row in index.of(node("c:1")) if row.derived] == [node("a:3")]


def test_show_gives_the_note_and_the_limit():
    (entry,) = wemi.show("isbd:P1129").terms
    (remarks,) = [each.remarks for each in entry.mappings if each.table == "isbd-rda"]
    assert [each.partition(":")[0] for each in remarks] == ["repair", "note", "limit"]


def test_isbdm_values_reach_the_entity_that_they_describe():
    data = (
        ':m isbdm:P1264 "text" ; isbdm:P1240 "8vo" ; isbdm:P1238 "Free" ; isbdm:P1293 :n ; isbdm:P1019 :a .'
    )
    result = converted(data, "lrmer")
    assert_holds(
        result, ':m lrmer:R3i/lrmer:E3A1 "text" ; lrmer:E4A1 "8vo" ; lrmer:E4A5 "Free" ; lrmer:R1 :a'
    )
    assert_holds(result, ":n lrmer:E9A6 :m")
    assert not {"R7", "E4A2", "E4A6", "E1A1"} & {
        each.rpartition("/")[2] for each in result.graph.predicates()
    }


def test_a_category_of_content_is_not_put_on_an_expression_that_may_be_of_another():
    result = converted(':m isbdm:P1012 :novel ; isbdm:P1264 "text" , "still image" .', "lrmer")
    assert_holds(result, ':m lrmer:R3i :novel , [ lrmer:E3A1 "text" ] , [ lrmer:E3A1 "still image" ]')
    described = list(result.graph.subjects(LRMER.E3A1))
    assert len(set(described)) == 2
    assert EX.novel not in described
