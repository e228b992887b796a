"""`wemi validate`, its inputs and its examples."""

import gzip
import json
import re

import pytest
from rdflib import Graph

import wemi
from tests.validation.graphs import EXAMPLES, rules_of, saved
from wemi.rdf.read.input import read_index
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.write.serializer import serialize

FAULTY = EXAMPLES / "faulty.ttl"
VALID = sorted(set(EXAMPLES.glob("*.ttl")) - {FAULTY})


def identities(report):
    return sorted((each.rule, each.focus, each.path or "", each.value or "") for each in report.findings)


@pytest.fixture(scope="module")
def expected():
    return identities(wemi.validate(FAULTY))


def test_the_examples_are_valid_together(run):
    result = run("validate", "--fail-on", "warning", *VALID)
    assert len(VALID) >= 5
    assert (result.exit_code, result.stderr) == (0, "")
    assert re.fullmatch(
        r"Read \d+ triples, \d+ in known vocabularies: 0 violations, 0 warnings.\n", result.stdout
    )


def test_the_faulty_example_has_the_faults_that_its_comments_name(expected):
    named = re.findall(r"^# ([\w-]+)(?: \(a warning\))?: ", FAULTY.read_text(encoding="utf-8"), re.MULTILINE)
    assert [rule for rule, *_ in expected] == sorted(named)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ([], 0),
        (["--fail-on", "warning"], 1),
        (["--severity", "P72-*=violation"], 1),
        (["--fail-on", "warning", "--disable", "P72-domain-type"], 0),
        (["--severity", "P72-domain-type=off"], 2),
        (["--disable", "no-such-rule"], 2),
    ],
)
def test_exit_status(run, tmp_path, options, status):
    assert run("validate", saved(tmp_path, ":e a F2 ; P72 :french ."), *options).exit_code == status


@pytest.mark.parametrize(
    ("turtle", "words"),
    [
        ("", "no triples"),
        (":a a :Book ; :title 1 .", "2 triples, but none has a term"),
        (":a rdfs:seeAlso crm:introduction .", "none has a term"),
    ],
)
def test_input_that_cannot_be_checked_is_not_passed(run, tmp_path, turtle, words):
    result = run("validate", saved(tmp_path, turtle))
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("r.json", '{\n  "conforms"'),
        ("r.html", "<!DOCTYPE"),
        ("r.sarif", '{"$schema"'),
        ("r.ttl", "@prefix"),
        ("r", "violation"),
    ],
)
def test_the_format_follows_the_outputs_extension(run, tmp_path, name, start):
    result = run("validate", FAULTY, "-o", tmp_path / name)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Read 19 triples, 18 in known vocabularies" in result.stderr
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_the_report_never_replaces_an_input(run, tmp_path):
    data, vocab = saved(tmp_path, ":w R3 :e ."), saved(tmp_path, ":Novel rdfs:subClassOf F1 .", "vocab.ttl")
    before = vocab.read_bytes()
    assert run("validate", data, "--vocab", vocab, "-o", vocab).exit_code == 2
    assert vocab.read_bytes() == before


def test_standard_input_has_lines_too(run):
    result = run("validate", "-", "--format", "json", stdin=FAULTY.read_bytes())
    assert 17 in [each["line"] for each in json.loads(result.stdout)["findings"]]


def test_a_fault_across_files_names_each(tmp_path):
    saved(tmp_path, ":v R3 :e .", "a.ttl")
    saved(tmp_path, "\n:w R3 :e .", "b.ttl")
    (finding,) = wemi.validate(tmp_path).findings
    assert [each.place for each in finding.statements] == [f"{tmp_path}/a.ttl:2", f"{tmp_path}/b.ttl:3"]


def test_a_graph_is_validated_without_places(tmp_path):
    graph = Graph().parse(saved(tmp_path, ':m ecrm:P4_has_time-span "1996" .'))
    report = wemi.validate(graph)
    assert rules_of(report) == ["P4-kind", "spelling-variant"]
    assert {(each.path, each.file, each.line) for each in report.findings} == {
        ("http://erlangen-crm.org/current/P4_has_time-span", None, None)
    }


SAVINGS = {
    "bom and crlf": lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("syntax", [Syntax.TURTLE, Syntax.RDFXML, Syntax.JSONLD])
def test_a_file_saved_another_way_gives_the_same_findings(tmp_path, expected, syntax, saving):
    path = tmp_path / "catalogue.owl"
    path.write_bytes(SAVINGS[saving](serialize(read_index(FAULTY), syntax).decode()))
    report = wemi.validate(path)
    assert identities(report) == expected
    assert all(each.file for each in report.findings)
