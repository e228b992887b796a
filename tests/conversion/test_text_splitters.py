"""Statements that a record only implies: the parts of a compound text, and the elements of an ISBD area."""

import pytest
from rdflib import RDFS

import wemi
from tests.conversion.cases import CRM, EX, LRMOO, assert_holds, converted, reasons, saved, violations
from wemi.conversion.text_splitters import split_extent, split_publication
from wemi.rdf.terms import literal, text_of


@pytest.mark.parametrize(
    ("text", "places", "names", "dates"),
    [
        ("London : Penguin, 2003.", "London", "Penguin", "2003"),
        ("Oxford ; Malden, MA : Smith, Elder, 1997-", "Oxford|Malden, MA", "Smith, Elder", "1997-"),
        ("Paris : Seuil ; Oslo : Pax : Cappelen, [19--]", "Paris|Oslo", "Seuil|Pax|Cappelen", "[19--]"),
        ("[London : Penguin, 2003?]", "[London]", "[Penguin]", "[2003?]"),
        ("[S.l. : s.n.], 1999, c1998", "", "", "1999, c1998"),
        ("Rome : FAO, [date of publication not identified]", "Rome", "FAO", ""),
        ("Rome : FAO, ©2006.", "Rome", "FAO", ""),
        ("Rome : FAO ; Oslo : Distributed by Pax, 2006", "Rome", "FAO", "2006"),
        ("London : Penguin, 2003 (Bungay : Clays)", "London", "Penguin", "2003"),
        ("Seattle : Sea Grant", "Seattle", "Sea Grant", ""),
        ("Mladost, Zagreb 1986", "", "", ""),
        ("Bern : Kanzlei = Berne : Chancellerie, 1974", "", "", ""),
        ("London : Penguin, May 2003", "", "", ""),
        ("London : Penguin (Bungay : Clays)", "", "", ""),
    ],
)
def test_a_publication_statement(text, places, names, dates):
    parts = split_publication(literal(text))
    found = ["|".join(text_of(each) for number, each in parts if number == kind) for kind in range(3)]
    assert found == [places, names, dates]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("xii, 345, pages", []),
        ("[4], xii, 345 p. : ill., maps ; 24 cm", ["345 p."]),
        ("xii, 212 pages, 8 leaves of plates", ["212 pages", "8 leaves of plates"]),
        ("212, 48 pages", []),
        ("212 pages, 48 pages", []),
        ("1 online resource (xii, 345 pages)", []),
        ("xii, xiv", []),
    ],
)
def test_a_compound_extent(text, expected):
    assert [text_of(each) for _, each in split_extent(literal(text))] == expected


DATA = """
    :alone rdam:P30111 "London : Penguin, 2003" ; rdam:P30109 "Bungay : Clays, 2004" .
    :linked rdam:P30111 "London : Penguin, 2003" ; rdam:P30088 "London, England" .
    :penguin rdaa:P50203 :linked .
    :work a rdac:C10001 ; rdam:P30111 "London : Penguin, 2003" .
    :areas isbd:P1162 [ isbd:P1018 "1999" ; isbd:P1017 "[s.n.]" ; isbd:P1168 [ isbd:P1016 "Oslo" ] ] .
"""


@pytest.fixture(scope="module")
def result():
    return converted(DATA, "lrmoo")


def event(graph, node, link=LRMOO.R24i_was_created_through):
    values = (CRM.P7_took_place_at, CRM.P14_carried_out_by, CRM["P4_has_time-span"])
    return {str(label) for each in values for label in graph.objects(node, link / each / RDFS.label)}


def test_a_statement_gives_its_event_and_keeps_its_text(result):
    assert event(result.graph, EX.alone) == {"London", "Penguin", "2003"}
    assert event(result.graph, EX.alone, LRMOO.R27i_was_materialized_by) == {"Bungay", "Clays", "2004"}
    assert_holds(result, ':alone crm:P3_has_note "London : Penguin, 2003"')


def test_a_part_gives_way_to_the_records_own_element_and_to_its_class(result):
    assert event(result.graph, EX.linked) == {"London, England", "2003"}
    assert event(result.graph, EX.work) == set()
    assert violations(result.graph) == []


def test_the_elements_of_an_area_are_copied_to_the_resource(result):
    assert event(result.graph, EX.areas) == {"Oslo", "1999"}
    assert sum("copied to the resource" in each for each in reasons(result)) == 3


def test_a_second_run_changes_nothing(tmp_path):
    wemi.convert(saved(tmp_path, DATA), to="lrmoo", output=tmp_path / "1.nt")
    wemi.convert(tmp_path / "1.nt", to="lrmoo", output=tmp_path / "2.nt")
    assert (tmp_path / "1.nt").read_bytes() == (tmp_path / "2.nt").read_bytes()
