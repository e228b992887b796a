"""Static or diachronic in ISBDM data, which shows it only by dates, designations and ISSNs."""

from collections import Counter

import pytest

import wemi
from tests.assessment.cases import EX, STATIC, saved

OPEN = ["2014-", "2014 –", "[2014?]-", "[2014-]", "November 1993-", "1993-11-", "[201-]-", "201?-", "2014/.."]
OPEN += ["\u200f١٩٧٣-\u200f", "2014年-", "2014-present", "1987 to date"]
CLOSED = ["2021", "[ca. 1688?]", "1945-03-26", "1993-11", "26 March 1945", "March 26, 1945", "2019年", "١٩٧٣"]
NEITHER = ["201-", "[195-?]", "19--", "1957-1998", "2004-12", "1990-199-", "1957-19--", "1990s", "2014/15"]
NEITHER += ["since 2014", "s.a.", "-", "http://www.wikidata.org/entity/Q1990"]
CASES = {
    **{f'isbdm:P1210 "{text}"': "diachronic" for text in OPEN},
    **{f'isbdm:P1210 "{text}"': "static" for text in CLOSED},
    **{f'isbdm:P1210 "{text}"': "unknown" for text in NEITHER},
    'isbdm:P1209 "1929"': "static",
    'isbdm:P1210 [ rdfs:label "2014-" ]': "diachronic",
    'isbdm:P1210 [ lrmer:R13 [ lrmer:E9A2 "2014" ] ]': "static",
    'isbdm:P1210 "1993" ; isbdm:P1209 "1929"': "static",
    'isbdm:P1210 "1957" , "1998"': "unknown",
    'isbdm:P1210 "1957-1998" ; isbdm:P1209 "1957"': "unknown",
    'isbdm:P1114 "1954" ; isbdm:P1244 "1950"': "unknown",
    'isbdm:P1117 "UNESCO/S.R.1-”"': "diachronic",
    'isbdm:P1117 "No. 195-"': "diachronic",
    'isbdm:P1116 "195-"': "unknown",
    'isbdm:P1116 "2009-" ; isbdm:P1117 "Heft 1"': "diachronic",
    'isbdm:P1117 "Issue 357"': "static",
    'isbdm:P1117 "No. 1-no. 50"': "unknown",
    'isbdm:P1117 "No. 1-no. 12" ; isbdm:P1210 "1993"': "unknown",
    'isbdm:P1116 "2023-08-01"': "static",
    'isbdm:P1117 "No. 1 to 50"': "unknown",
    "isbdm:P1117 :nomen7": "unknown",
    "isbdm:P1117 _:nomen7": "unknown",
    'isbdm:P1117 [ lrmer:E9A2 "No. 1-" ]': "diachronic",
    'isbdm:P1220 "ISSN 2951-116X" ; isbdm:P1210 "2004"': "diachronic",
    "isbdm:P1220 <https://portal.issn.org/resource/ISSN/2520-5404>": "diachronic",
    'isbdm:P1220 "1957-1998"': "unknown",
    'isbdm:P1034 "ISSN 2054-6386" ; isbdm:P1262 "single unit"': "unknown",
    'isbdm:P1220 "ISSN 2054-6386" ; isbdm:P1117 "Issue 3"': "unknown",
    f'isbdm:P1210 "2014-" ; isbdm:P1220 [ {STATIC} ]': "static",
    'isbdm:P1014 [ isbdm:P1117 "No. 1-" ]': "static",
    'isbdm:P1014 [ isbdm:P1210 "2020-" ]': "unknown",
    'isbdm:P1014 [ isbdm:P1117 "No. 1-" ] ; isbdm:P1210 "2020-"': "diachronic",
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    turtle = "\n".join(f":m{number} {case} ." for number, case in enumerate(CASES))
    by_iri = {each.manifestation: each for each in wemi.assess(saved(tmp_path_factory.mktemp("a"), turtle))}
    return {case: by_iri[f"{EX}m{number}"] for number, case in enumerate(CASES)}


@pytest.mark.parametrize("case", CASES)
def test_content(found, case):
    assert found[case].content == CASES[case]


def test_the_verdict_cites_its_statement(found):
    (evidence,) = found['isbdm:P1210 "2014-"'].evidence
    assert evidence.shows.startswith("an open date")
    assert [value for _, _, value in evidence.triples] == ['"2014-"']


def test_only_one_issue_of_a_work_with_an_issn_is_a_contradiction(found):
    contradictory = [case for case, each in found.items() if each.contradictions]
    assert contradictory == ['isbdm:P1220 "ISSN 2054-6386" ; isbdm:P1117 "Issue 3"']


@pytest.mark.corpus
def test_the_published_examples(corpus):
    found = {each.manifestation[-3:]: each.content for each in wemi.assess(corpus / "samples" / "isbdm")}
    assert Counter(found.values()) == {"static": 54, "diachronic": 12, "unknown": 22}
    diachronic = " ".join(number for number, content in found.items() if content == "diachronic")
    assert diachronic == "006 013 015 020 031 038 039 052 056 062 069 079"
    assert {found[number] for number in ("008", "011", "037", "071")} == {"unknown"}
