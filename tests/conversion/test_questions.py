"""The queries of examples/questions give what the record says, and nothing else."""

import pytest

from tests.conversion.cases import saved
from tests.conversion.questions import QUESTIONS, answers, converted_store

LIBRARY = "https://library.example/"
RELATORS = "http://id.loc.gov/vocabulary/relators/"
ISBD = """:r isbd:P1004 "A calendar of tides" ; isbd:P1005 "Almanach des marées" ; isbd:P1006 "with tables" ;
    isbd:P1017 "Harbour Press" ; isbd:P1016 "Aberdeen" ; isbd:P1018 "[201-]" ; isbd:P1020 "Quay Printers" ;
    isbd:P1019 "Leith" ; isbd:P1021 "2009" ; isbd:P1032 "ISBN 978-0-00-000000-2" ; isbd:P1053 "212 pages" ;
    isbd:P1026 "Coastal studies" ; isbd:P1073 "In English" ."""
ISBDM = """:m isbdm:P1038 "A calendar of tides" ; isbdm:P1245 "Tide calendar" ; isbdm:P1254 "Harbour Press" ;
    isbdm:P1213 "Aberdeen" ; isbdm:P1210 "[201-]" ; isbdm:P1252 "Quay Printers" ; isbdm:P1214 "Leith" ;
    isbdm:P1255 "Carriers" ; isbdm:P1244 "2009" ; isbdm:P1111 "ISBN 978-0-00-000000-2" ;
    isbdm:P1277 "212 pages" ; isbdm:P1240 "octavo" ; isbdm:P1014 "Coastal studies" ."""


@pytest.fixture(scope="module")
def rda(tmp_path_factory):
    return converted_store(QUESTIONS.parent / "convert" / "rda-book.ttl", tmp_path_factory.mktemp("rda"))


@pytest.fixture(scope="module", params=[None, ISBD, ISBDM], ids=["rda", "isbd", "isbdm"])
def book(request, rda, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    return converted_store(saved(folder, request.param), folder) if request.param else rda


@pytest.mark.parametrize(
    ("number", "column", "expected"),
    [
        (1, "title", ["A calendar of tides"]),
        (2, "name", ["Harbour Press"]),
        (3, "name", ["Aberdeen"]),
        (4, "date", ["[201-]", "2010-01-01T00:00:00"]),
        (5, "value", ["ISBN 978-0-00-000000-2"]),
        (7, "extent", ["212 pages"]),
        (11, "name", ["Coastal studies"]),
    ],
)
def test_each_standard_gives_the_same_answer(book, number, column, expected):
    assert answers(book, number, column) == {(each,) for each in expected}


def test_an_identifier_has_the_scheme_that_its_text_names(book):
    assert ("ISBN",) in answers(book, 5, "scheme")


def test_language_subject_and_holder(rda):
    assert answers(rda, 6, "name") == {("English",)}
    assert answers(rda, 10, "name") == {("Tides",)}
    assert answers(rda, 12, "holder", "relation") == {(LIBRARY + "library", "keeper")}


def test_types_given_as_text_become_values_of_the_lists(rda):
    found = answers(rda, 8, "kind", "label", "type")
    assert {each[:2] for each in found} == {
        ("content", "text"),
        ("media", "unmediated"),
        ("carrier", "volume"),
    }
    listed = {each[2].partition("/termList/")[2] for each in found} - {""}
    assert listed == {"RDAContentType/1020", "RDAMediaType/1007", "RDACarrierType/1049"}


def test_each_agent_has_its_own_role(rda):
    found = {(agent, role) for agent, role in answers(rda, 9, "agent", "role") if RELATORS in role}
    assert found == {(LIBRARY + "author", RELATORS + "aut"), (LIBRARY + "translator", RELATORS + "trl")}
