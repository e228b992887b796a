import json
import re
from pathlib import Path

import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

import wemi
from tests.conversion.cases import graph, saved

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "examples" / "convert" / "isbd-book.ttl"


def test_the_data_goes_to_standard_output_and_the_summary_beside_it(run):
    result = run("convert", BOOK, "--to", "rda")
    assert result.exit_code == 0
    assert isomorphic(Graph().parse(data=result.stdout), wemi.convert(BOOK, to="rda").graph)
    assert "isbd:P1004 -> rdam:P30156" in result.stderr
    assert "7 statements: 4 converted to rda (2 generalised), 3 kept" in result.stderr


def test_what_is_already_in_the_target_has_one_line_of_the_summary(run, tmp_path):
    data = tmp_path / "half.ttl"
    data.write_text(
        """@prefix lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/> .
        <urn:w> a lrmoo:F1_Work ; lrmoo:R3_is_realised_in <urn:a> , <urn:b> ; <urn:own> 1 ."""
    )
    rows = [line.split(maxsplit=3)[2:] for line in run("convert", data, "--to", "lrmoo").stderr.splitlines()]
    assert rows[1:-1] == [
        ["1", "<urn:own>: not in a standard that wemi converts"],
        ["3", "2 terms: already in LRMoo"],
    ]


def test_the_report_accounts_for_each_property(run, tmp_path):
    run("convert", BOOK, "--to", "rda", "-o", tmp_path / "out.nt", "--report", tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["input"], report["converted"], report["kept"]) == (7, 4, 3)
    entries = {each["property"].rpartition("/")[2]: each for each in report["properties"]}
    assert (entries["P1004"]["converted"], entries["P1004"]["generalised"]) == (1, 1)
    assert (entries["P1053"]["converted"], entries["P1053"]["generalised"]) == (1, 0)
    assert "--assume" in entries["P1016"]["reasons"][0]["reason"]


@pytest.mark.parametrize("target", ["rda", "bibframe"])
def test_a_pair_with_no_route_lists_the_routes_and_writes_nothing(run, tmp_path, target):
    result = run("convert", saved(tmp_path, ":w a frbroo:F1 ."), "--to", target, "-o", tmp_path / "out.ttl")
    assert result.exit_code == 2
    assert "no route" in result.stderr
    assert "FRBRoo to lrmoo" in result.stderr
    assert not (tmp_path / "out.ttl").exists()


def test_the_help_lists_the_routes_that_there_are(run):
    listed = re.findall(r"^  (\S.*) to (.*)", run("convert", BOOK, "--to", "none").stderr, re.MULTILINE)
    assert len(listed) == 8
    for source, targets in listed:
        assert re.search(rf"{source} +to {targets}\n", run("convert", "--help").stdout)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (':x dcterms:title "T" .', "no term of a standard with a route to lrmer"),
        (':x isbd:hasTitleProper "T" .', "Did you mean isbd:P1004?"),
        (':x rdau:P60515 "T" ; dcterms:title "T" .', "no route from unconstrained RDA to lrmer"),
    ],
)
def test_data_of_which_nothing_has_a_route_is_an_error(run, tmp_path, data, said):
    result = run("convert", saved(tmp_path, data), "--to", "lrmer")
    assert (result.exit_code, result.stdout) == (2, "")
    assert said in result.stderr and "The routes are" in result.stderr


@pytest.mark.parametrize("data", [':x a rdac:C10007 ; rdau:P60515 "T" .', ':x isbd:P1016 "Oslo" .'])
def test_data_that_is_in_the_target_or_has_a_route_passes_though_none_is_converted(run, tmp_path, data):
    result = run("convert", saved(tmp_path, data), "--to", "rda")
    assert result.exit_code == 0
    assert isomorphic(Graph().parse(data=result.stdout), graph(data))


def test_no_data_is_an_error(run, tmp_path):
    result = run("convert", saved(tmp_path, ""), "--to", "lrmoo", "-o", tmp_path / "out.nt")
    assert (result.exit_code, (tmp_path / "out.nt").exists()) == (2, False)


def test_a_prefix_follows_its_terms_to_the_official_namespace(run):
    data = "@prefix crm: <http://erlangen-crm.org/current/> . <urn:x:a> a crm:E21_Person ."
    assert "a crm:E21_Person" in run("convert", "-", "--to", "lrmoo", stdin=data).stdout


@pytest.mark.parametrize(
    "options",
    [("-o", "data.ttl"), ("--report", "data.ttl"), ("--report", "-"), ("-o", "a.ttl", "--report", "a.ttl")],
)
def test_no_output_replaces_the_input_or_the_other(run, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    before = saved(tmp_path, ':r isbd:P1004 "T" .').read_bytes()
    assert run("convert", "data.ttl", "--to", "rda", *options).exit_code == 2
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_the_reference_engine_says_that_it_hands_over(run):
    result = run("convert", BOOK, "--to", "lrmer", "--engine", "reference")
    assert "using duckdb" in result.stderr
    assert result.stdout == run("convert", BOOK, "--to", "lrmer").stdout


def test_a_graph_is_refused_once_the_data_has_gone_to_a_file(tmp_path):
    with pytest.raises(wemi.WemiError, match="without `output`"):
        _ = wemi.convert(BOOK, to="rda", output=tmp_path / "out.ttl").graph


def test_the_manual_shows_what_the_record_becomes():
    manual = (ROOT / "docs" / "converting.md").read_text(encoding="utf-8")
    before, after = re.findall("```turtle\n(.*?)```", manual, re.DOTALL)[:2]
    head = BOOK.read_text().partition("\n\n")[0] + "@base <https://library.example/> ."
    assert isomorphic(graph(head + before), Graph().parse(BOOK))
    assert isomorphic(graph(head + after), wemi.convert(BOOK, to="rda", assume="published-books").graph)
