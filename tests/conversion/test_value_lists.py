"""ISBD's content forms and media types become RDA's, where the RDA/ONIX Framework settles that."""

import pytest
from rdflib import URIRef

from tests.conversion.cases import EX, PREFIXES, converted
from wemi.standards.mappings import bundled_tables
from wemi.standards.vocabulary.model import local_name

TERMS = "http://iflastandards.info/ns/isbd/terms/"
CASES = {
    f"isbd:P1001 <{TERMS}contentform/T1008>": "RDAContentType/1013",
    f"isbd:P1001 <{TERMS}contentformbase/T1011>": "RDAContentType/1018",
    f"isbd:P1003 <{TERMS}mediatype/T1002>": "RDAMediaType/1003",
    'isbd:P1001 "Text" ; isbd:P1002 "visual"': "RDAContentType/1020",
    'isbdu:P1001 "image" ; isbdu:P1002 "2-dimensional" , "moving"': "RDAContentType/1023",
    'isbd:P1001 "text"': None,
    'isbd:P1001 "dataset"': None,
    'isbd:P1001 "image" ; isbd:P1002 "cartographic" , "still" , "2-dimensional" , "visual"': None,
    'isbd:P1001 "text" , "object" ; isbd:P1002 "tactile"': None,
    'isbd:P1003 "text"': None,
}


@pytest.fixture(scope="module")
def output():
    return converted("".join(f":r{n} {each} ." for n, each in enumerate(CASES)), "rdau").graph


@pytest.mark.parametrize(("number", "expected"), list(enumerate(CASES.values())))
def test_the_rda_value_is_added_where_it_is_settled(output, number, expected):
    values = {each.partition("/termList/")[2] for each in output.objects(EX[f"r{number}"])} - {""}
    assert values == ({expected} if expected else set())


def test_the_content_type_goes_on_the_expression():
    output = converted(':r isbd:P1001 "sounds" .', "rda").graph
    sounds = URIRef("http://rdaregistry.info/termList/RDAContentType/1012")
    assert (EX["r#wemi-expression"], URIRef(PREFIXES["rdae"] + "P20001"), sounds) in output


def attributes(table):
    found = {}
    for row in table.mappings:
        if "/rof/P" in row.predicate:
            found.setdefault(row.subject, set()).add((row.predicate, row.object))
    return found


def test_the_table_has_the_values_whose_attributes_agree():
    table, isbd, rda = (bundled_tables([name])[0] for name in ("isbd-rdatypes", "isbd-rof", "rda-rof"))
    # A qualified category, such as notated movement, has more to it than the attributes that are listed.
    qualified = {row.subject for row in rda.mappings if row.object.endswith("/rof/C10001>")}
    ours, theirs = attributes(isbd), attributes(rda)
    agreeing = {(s, o) for s in ours for o in theirs if ours[s] == theirs[o] and o not in qualified}
    plain = {
        (row.subject, row.object) for row in table.mappings if not (row.comment or row.cell("condition"))
    }
    assert plain == agreeing

    parts = {row.subject: set(row.cell("subject_parts").split("|")) for row in isbd.mappings}
    for row in (each for each in table.mappings if each.cell("qualified_by")):
        form = "isbdcf:" + local_name(row.subject)
        listed = [{form, *each.split()} for each in row.cell("qualified_by").split("|")]
        assert [o for s, o in agreeing if parts[s] in listed] == [row.object]
