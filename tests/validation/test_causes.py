"""Findings are reported by cause, with what was not checked and what can be fixed."""

import dataclasses
import json
import re

import pytest

import wemi
from tests.validation.graphs import EX, address, saved
from wemi.rdf.read.input import Input
from wemi.validation.api import Validator

MIXED = """
:w0 a F1 . :w1 a F1 . :i0 a F5 .
:w0 R4 :e0 , :e1 . :w1 R4 :e0 . :i0 R4 :e0 .
:t P82a "soon"^^xsd:date , "later"^^xsd:date ; P82b "never"^^xsd:date .
:t <http://purl.org/dc/terms/title> "a" , "b" ; <http://schema.org/name> "c" ; rdfs:label "d" .
"""


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("causes"), MIXED)


@pytest.fixture(scope="module")
def report(data):
    return wemi.validate(data)


def test_a_cause_is_the_term_the_classes_and_the_mend_largest_first(report):
    assert [(each.id, each.count, each.term) for each in report.causes] == [
        ("R4-domain/1", 3, address("R4")),
        ("R4-domain/2", 1, address("R4")),
        ("literal-datatype/1", 2, address("P82a")),
        ("literal-datatype/2", 1, address("P82b")),
    ]
    assert report.causes[0].problem == 'A node is an F1 Work, but "embodies" starts from an F3 Manifestation.'


def test_text_shows_each_cause_and_shared_advice_once(report):
    text = report.render()
    assert "violation R4-domain (4 statements, 2 causes)\n  1. 3 statements, such as:\n" in text
    assert [text.count(each) for each in ("is an F1 Work", "is an F5 Item", "Write it like")] == [1, 1, 1]


def test_only_the_examples_are_made_and_they_read_the_same(data, report):
    with Input(data) as source:
        brief = Validator().run(source, examples=1)
    assert (len(brief.findings), brief.counts) == (4, report.counts)
    assert brief.render() == report.render()


def test_the_summary_names_the_largest_unknown_namespaces(report):
    names = "dcterms: <http://purl.org/dc/terms/> (2), <http://schema.org/> (1)"
    assert f"Unknown terms: 3 triples, in {names}.\n" in report.render()
    assert sum(report.unchecked.values()) + report.known == report.triples
    assert "Nothing was checked" not in report.render()


def test_a_report_says_when_nothing_was_checked(check):
    unchecked = check(":a :kind F1 .")
    assert unchecked.render().startswith("Nothing was checked")
    assert "<h1>Nothing was checked</h1>" in unchecked.render("html")
    assert check(":a :p 1 .", shapes=":S sh:targetClass :Other ; sh:class :C .").nothing_checked
    assert not check(":a :p 1 .", shapes=":S sh:targetSubjectsOf :p ; sh:nodeKind sh:IRI .").nothing_checked
    with pytest.raises(wemi.InputError, match=rf"nothing was checked.*<{EX}> \(1\)"):
        check(":a :p 1 .")


def test_findings_of_a_users_shape_share_a_cause(check):
    shapes = ':S sh:targetSubjectsOf :p ; sh:path :p ; sh:maxInclusive 1 ; wemi:mend "Lower {?value}." .'
    (cause,) = check(":a :p 2 . :b :p 3 .", shapes=shapes).causes
    assert (cause.count, cause.problem, cause.mend) == (2, "A value is not at most 1.", "Lower a value.")


def test_a_report_made_of_some_findings_counts_and_shows_just_those(report):
    warnings = tuple(each for each in report.findings if each.severity == "warning")
    for made in (
        dataclasses.replace(report, findings=warnings),
        wemi.ValidationReport(True, 1, 1, warnings, report.rules, report.prefixes),
    ):
        assert made.counts == {"violation": 0, "warning": 3, "info": 0}
        assert "R4-domain" not in made.render()


def test_html_has_a_bounded_size_unless_all_is_asked_for(check):
    many = check(" ".join(f':m{number} R4 "text" ; P2 "{number}"^^xsd:date .' for number in range(900)))
    assert many.render("html").count("<li ") == 60
    assert many.render("html", all=True).count("<li ") == 2700


def test_html_lists_the_largest_causes_first_whatever_their_rule(check):
    page = check(':a a E21 ; R4 :x , :y . :b a E53 ; R4 :x , :y . :c P2 "1" , "2" , "3" .').render("html")
    assert re.findall(r'data-count="(\d)"', page) == ["3", "2", "2"]


def test_sarif_past_its_limit_keeps_every_cause_and_says_so(report, monkeypatch):
    monkeypatch.setattr("wemi.validation.render.MAX_SARIF_RESULTS", 5)
    (run,) = json.loads(report.render("sarif"))["runs"]
    assert sorted(each["properties"]["cause"] for each in run["results"]) == [
        *("R4-domain/1", "R4-domain/1", "R4-domain/2", "literal-datatype/1", "literal-datatype/2")
    ]
    assert run["properties"]["omitted"] == 2
    assert "5 of 7" in run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"]


def test_sarif_gives_a_place_and_githubs_fingerprint_to_a_finding_with_no_line(check):
    absent = check(":a a F1 .", shapes=":S sh:targetNode :absent ; sh:class :C .")
    (result,) = json.loads(absent.render("sarif"))["runs"][0]["results"]
    place = result["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"].endswith("data.ttl")
    assert place["region"] == {"startLine": 1}
    assert result["partialFingerprints"]["primaryLocationLineHash"]
