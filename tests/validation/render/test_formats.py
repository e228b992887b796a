"""The five formats."""

import dataclasses
import json
import pickle
import re
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from rdflib import RDF, Graph, Literal, URIRef
from rdflib.namespace import SH

import wemi
from tests.validation.graphs import EX, EXAMPLES, saved
from wemi.text import printable
from wemi.validation.findings import Fix

HOSTILE = "</script><img src=x onerror=alert(1)> \x1b[2J \x9b \u202e {0} [a](b)\nviolation forged"
FORMATS = ("text", "json", "turtle", "sarif", "html")


@pytest.fixture(scope="module")
def report():
    return wemi.validate(EXAMPLES / "faulty.ttl")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    text = json.dumps(HOSTILE)
    shapes = saved(
        folder, f":S sh:targetNode :m ; sh:class :C ; wemi:ruleId {text} ; sh:message {text} .", "s.ttl"
    )
    return wemi.validate(saved(folder, f":m R4 {text} .", "a <b> & é.ttl"), shapes=shapes)


def test_text_gives_the_rule_place_statement_reason_mend_and_axiom(report):
    assert f"""violation R3-domain (1 statement) [fixable]
  {EXAMPLES}/faulty.ttl:17  ex:greek-text lrmoo:R3_is_realised_in ex:odyssey
  ex:greek-text is an F2 Expression, but "is realised in" starts from an F1 Work.
  The statement looks reversed: use lrmoo:R3i_realises.
  Axiom: R3(x,y) ⇒ F1(x)
""" in report.render()
    assert report.render().endswith("Read 19 triples, 18 in known vocabularies: 7 violations, 3 warnings.\n")


def test_text_shows_one_example_unless_all_are_asked_for(check):
    many = check(" ".join(f':m{number} R4 "text" .' for number in range(10)))
    assert "violation R4-kind (10 statements)" in many.render()
    assert (many.render().count('"text"'), many.render(all=True).count('"text"')) == (1, 10)
    assert "… 9 more (--all lists them)" in many.render()


def test_a_long_literal_is_cut_in_text_and_whole_in_json(check):
    long = check(f':m R4 "{"x" * 100_000}"@en .')
    assert len(long.render()) < 1000
    assert len(json.loads(long.render("json"))["findings"][0]["value"]) == 100_005


def test_json_has_the_documented_fields(report):
    found = json.loads(report.render("json"))
    findings, causes = found.pop("findings"), found.pop("causes")
    assert {each["id"]: each["count"] for each in causes} == Counter(each["cause"] for each in findings)
    assert found == {
        "conforms": False,
        "triples": 19,
        "known": 18,
        "unchecked": {"http://iflastandards.info/ns/lrm/lrmoo/": 1},
        "fixable": {"certain": 3, "unsafe": 1},
        "counts": {"violation": 7, "warning": 3, "info": 0},
    }
    assert next(each for each in findings if each["rule"] == "R4-kind") == {
        "rule": "R4-kind",
        "severity": "violation",
        "focus": "https://example.org/paperback",
        "path": "http://iflastandards.info/ns/lrm/lrmoo/R4_embodies",
        "value": '"The Odyssey"',
        "message": 'The value is a literal, but "embodies" leads to an F2 Expression. '
        "Give the IRI of an F2 Expression, and put the text on that node.",
        "file": str(EXAMPLES / "faulty.ttl"),
        "line": 27,
        "cause": "R4-kind/1",
        "fix": None,
    }


def test_turtle_is_a_shacl_report(check):
    graph = Graph().parse(
        data=check(':m R4 "text" . :e a F2 ; P72 :french .').render("turtle"), format="turtle"
    )
    root = graph.value(None, RDF.type, SH.ValidationReport)
    assert graph.value(root, SH.conforms) == Literal(False)
    fields = (SH.focusNode, SH.value, SH.resultSeverity, SH.sourceShape, SH.sourceConstraintComponent)
    assert {
        tuple(graph.value(each, field) for field in fields) for each in graph.objects(root, SH.result)
    } == {
        (
            URIRef(f"{EX}m"),
            Literal("text"),
            SH.Violation,
            URIRef("urn:wemi:shape:R4-kind"),
            SH.NodeKindConstraintComponent,
        ),
        (
            URIRef(f"{EX}e"),
            URIRef(f"{EX}french"),
            SH.Warning,
            URIRef("urn:wemi:shape:P72-domain-type"),
            SH.OrConstraintComponent,
        ),
    }


def test_turtle_copies_a_path_that_is_not_an_iri(check):
    shapes = ":S sh:targetNode :a , :b ; sh:path [ sh:inversePath :cites ] ; sh:minCount 1 ."
    graph = Graph().parse(data=check(":a :p :b .", shapes=shapes).render("turtle"), format="turtle")
    paths = list(graph.objects(None, SH.resultPath))
    assert [graph.value(each, SH.inversePath) for each in set(paths)] == [URIRef(f"{EX}cites")] * 2


def test_sarif_places_each_result_relative_to_the_working_folder(report, monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    log = json.loads(report.render("sarif"))
    (run,) = log["runs"]
    assert log["version"] == "2.1.0"
    for result, finding in zip(run["results"], report.findings, strict=True):
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == finding.rule
        assert result["level"] == {"violation": "error", "warning": "warning"}[finding.severity]
        assert result["locations"][0]["physicalLocation"] == {
            "artifactLocation": {"uri": "examples/faulty.ttl"},
            "region": {"startLine": finding.line},
        }


@pytest.mark.parametrize("format", FORMATS)
def test_no_format_lets_a_control_character_through(hostile, format):
    text = hostile.render(format)
    assert len(hostile.findings) == 2
    assert not re.search("[\x1b\x9b\u202e]", text)
    assert format != "text" or "\nviolation forged" not in text


def test_json_and_turtle_give_the_text_back(hostile):
    assert any(HOSTILE in each["message"] for each in json.loads(hostile.render("json"))["findings"])
    assert Literal(HOSTILE) in Graph().parse(data=hostile.render("turtle"), format="turtle").objects(
        None, SH.value
    )


def test_sarif_names_the_file_behind_a_link_and_keeps_descriptions_within_githubs_limit(
    report, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.ttl").symlink_to("real.ttl")
    finding = replace(report.findings[0], file="link.ttl")
    rules = {finding.rule: replace(report.rules[finding.rule], description="word " * 400)}
    (run,) = json.loads(replace(report, findings=(finding,), rules=rules).render("sarif"))["runs"]
    assert run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "real.ttl"
    (rule,) = run["tool"]["driver"]["rules"]
    assert [len(rule[key]["text"]) for key in ("shortDescription", "fullDescription")] == [1024, 1024]


def test_sarif_escapes_placeholders_links_and_file_names(hostile):
    text = hostile.render("sarif")
    assert r"{{0}} \[a\](b)" in json.loads(text)["runs"][0]["results"][0]["message"]["text"]
    assert "a%20%3Cb%3E%20%26%20%C3%A9.ttl" in text


def test_html_is_one_file_in_which_data_is_text(hostile):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(hostile.render("html"))
    names = [tag for tag, _ in tags]
    assert (names.count("script"), names.count("li"), "img" in names, "b" in names) == (1, 2, False, False)
    assert not any("src" in attributes or "href" in attributes for _, attributes in tags)
    assert any("</script><img src=x onerror=alert(1)>" in each for each in texts)


@pytest.mark.parametrize("format", FORMATS)
def test_a_clean_report_has_every_format(format):
    words = {"text": "0 violations", "turtle": "sh:conforms true", "html": "The data conforms"}
    assert words.get(format, '"conforms": true') in wemi.validate(EXAMPLES / "guardian.ttl").render(format)


@pytest.mark.parametrize("format", FORMATS)
def test_a_pickled_or_rebuilt_report_is_equal_and_renders_the_same(report, format):
    for copy in (pickle.loads(pickle.dumps(report)), dataclasses.replace(report)):
        assert copy == report
        assert copy.render(format) == report.render(format)


@pytest.mark.parametrize("text", ["plain", 'a "b" \\ c\n', "delete \x7f", "é \u2028 \U0001f4d6"])
def test_a_finding_in_json_is_written_as_the_encoder_would(report, text):
    fix = Fix(False, ((text, "new"),), (text, "p", text), None)
    finding = replace(report.findings[0], focus=text, value=None, line=None, fix=fix)
    line = replace(report, findings=(finding,)).render("json").split("\n")[-4].strip()
    fields = json.loads(line)
    assert (fields["focus"], fields["value"], fields["line"]) == (text, None, None)
    assert fields["fix"] == {
        "certain": False,
        "renames": {text: "new"},
        "remove": [text, "p", text],
        "add": None,
    }
    assert line == printable(json.dumps(fields, ensure_ascii=False))
