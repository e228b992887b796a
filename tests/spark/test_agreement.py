"""Spark finds and writes what DuckDB does."""

import gzip
import json
import re
import subprocess
import sys

import pytest

import wemi
from scripts.bench.catalogue import write_catalogue
from scripts.bench.isbd_catalogue import write_isbd_catalogue
from tests.conftest import ROOT
from tests.conversion import cases as conversion_cases
from tests.engines.logic import test_lrmoo_axioms as inferring
from tests.engines.sql.shacl import test_validation as test_shacl
from tests.engines.sql.shacl.test_value_tests import wrong_answers
from tests.spark.outputs import lines_of
from tests.validation import test_representatives
from tests.validation.axiom_cases import cases
from tests.validation.graphs import saved
from wemi.engines.sql import fault_groups, result_groups
from wemi.rdf.read.input import Input
from wemi.validation.api import Validator

pytestmark = pytest.mark.spark

TWO_DISCS = ROOT / "examples/isbdm/two-disc-set.ttl"
SAME = ":e R3i :w1 , :w2 . :w1 owl:sameAs :w3 . :w2 owl:sameAs :w3 . :w3 R1 :w4 ."
ODD_TEXT = r"""
    :m a F3 ; rdfs:label "it's \\ \"${x}\" -- \t\n\u0000\u2028 😀 ." , "" ,
        "0794"^^xsd:gYear , "x"^^xsd:date .
    [] R4 [ a F2 ] . :m lrmoo:R4_embodys :e . :n a ecrm:E21_Person ."""
VALUES = """
    :One owl:equivalentClass [ owl:onProperty :number ; owl:hasValue 1 ] ; owl:hasKey ( :number ) .
    :Counted owl:equivalentClass [ owl:onProperty :number ; owl:someValuesFrom xsd:byte ] .
    :One rdfs:subClassOf :Counted . :number rdfs:range xsd:integer ; rdfs:domain :One .
    :v1 :number 01 . :v2 :number 1.0 . :v3 :number 2.5 , "x"^^xsd:int , "a  b"^^xsd:token ."""


@pytest.fixture
def cluster(spark):
    """The session, with every query in Spark's own SQL however small its tables."""
    spark.conf.set("spark.wemi.smallOnDriver", "false")
    return spark


def test_the_axiom_cases_give_the_same_findings(cluster, tmp_path):
    graphs = dict.fromkeys(graph for case in cases() for graph in (case.broken, case.sound))
    turtle = "\n".join(re.sub(r":(\w)\b", rf":\1-{number}", graph) for number, graph in enumerate(graphs))
    data = saved(tmp_path, f"{turtle}\n{SAME}\n{ODD_TEXT}")
    expected = wemi.validate(data, level="info", engine="duckdb")
    assert {case.rule for case in cases()} <= {finding.rule for finding in expected.findings}
    assert wemi.validate(data, level="info", engine=cluster) == expected


def test_the_axiom_cases_give_the_same_triples_and_contradictions(cluster, tmp_path):
    made = [make(row) for row in inferring.ROWS.values() for make in (inferring.trigger, inferring.neighbour)]
    chain = " ".join(f":part{n} R67 :part{n + 1} ." for n in range(5))
    data = saved(tmp_path, f"{inferring.turtle(made)} {SAME} {chain} :both a F1 , F2 . {ODD_TEXT} {VALUES}")
    expected = wemi.reason(data, output=tmp_path / "duckdb.nt", schema=True, engine="duckdb")
    assert {"cax-dw", "dt-not-type"} <= {each.rule for each in expected.contradictions}
    assert wemi.reason(data, output=tmp_path / "parts", schema=True, engine=cluster) == expected
    assert lines_of(tmp_path / "parts") == lines_of(tmp_path / "duckdb.nt")


def test_a_catalogue_in_many_files_gives_the_same_findings(spark, tmp_path):
    (folder := tmp_path / "catalogue").mkdir()
    made = write_catalogue(whole := tmp_path / "whole.nt", 60_000, fault_rate=0.05)
    lines = whole.read_bytes().splitlines(keepends=True)
    (folder / "a.nt").write_bytes(b"".join(lines[:40_000]))
    (folder / "b.nt.gz").write_bytes(gzip.compress(b"".join(lines[40_000:50_000])))
    (folder / "c.nq").write_bytes(b"".join(line[:-2] + b"<urn:graph> .\r\n" for line in lines[50_000:]))
    spark.conf.set("spark.wemi.spanBytes", "1000000")
    # Only the findings and their surroundings may reach the driver.
    spark.conf.set("spark.wemi.driverRows", "3000")
    expected = wemi.validate(folder, engine="duckdb")
    assert len(expected.findings) >= len(made.faults) > 20
    assert len({finding.file for finding in expected.findings}) == 3
    assert wemi.validate(folder, engine=spark) == expected


def test_conversion_gives_the_same_triples_and_account(spark, tmp_path):
    write_isbd_catalogue(data := tmp_path / "isbd.nt", 60_000)
    others = [TWO_DISCS, *sorted(ROOT.glob("examples/convert/*-book.ttl"))]
    spark.conf.set("spark.wemi.driverRows", "3000")
    expected, found = (
        wemi.convert([data, *others], to="lrmoo", assume="published-books", output=output, engine=engine)
        for output, engine in ((tmp_path / "duckdb.nt", "duckdb"), (tmp_path / "parts.nt.gz", spark))
    )
    assert expected.converted > 30_000
    assert found.as_json() == expected.as_json()
    assert lines_of(tmp_path / "parts.nt.gz") == lines_of(tmp_path / "duckdb.nt")


@pytest.mark.parametrize("target", ["rda", "lrmoo"])
def test_conversion_agrees_on_what_depends_on_other_statements(cluster, tmp_path, target):
    data = conversion_cases.saved(
        tmp_path,
        """:r isbd:P1001 "image" ; isbd:P1002 "moving" , "2-dimensional" ; isbd:P1017 "[s.n.]" .
        :w rdaw:P10436 "Ash, A." ; frbr:part :v . :v a frbr:Work . :ash rdaa:P50411 "Ash, A." .
        :m rdam:P30139 "id 7" . :e rdae:P20002 "id 7" .
        :m rdam:P30111 "Oslo : Pax, 2003" . :r isbd:P1163 [ isbd:P1053 "8 p." ] .
        :edition a frbroo:F24 ; crm:P165_incorporates :e , :m .""",
    )
    for output, engine in (("duckdb.nt", "duckdb"), ("parts.nt", cluster)):
        wemi.convert(data, to=target, output=tmp_path / output, engine=engine)
    assert lines_of(tmp_path / "parts.nt") == lines_of(tmp_path / "duckdb.nt")


def test_every_query_of_a_conversion_runs_in_sparks_sql(cluster, tmp_path):
    write_isbd_catalogue(data := tmp_path / "isbd.nt", 2000)
    sources = [data, *sorted((ROOT / "examples").glob("convert/isbd-*.ttl")), TWO_DISCS]
    expected, found = (
        wemi.convert(sources, to="lrmoo", assume="published-books", output=tmp_path / name, engine=engine)
        for name, engine in (("duckdb.nt", "duckdb"), ("parts", cluster))
    )
    assert found.as_json() == expected.as_json()
    assert lines_of(tmp_path / "parts") == lines_of(tmp_path / "duckdb.nt")


def test_faults_are_grouped_in_sparks_sql(cluster, tmp_path, monkeypatch):
    data = test_representatives.write_faulty_catalogue(tmp_path / "faulty.nt", range(60))
    more, shapes = test_representatives.write_random_shapes(tmp_path, 1)
    expected = test_representatives.report_of([data, more], shapes=shapes, examples=3)
    monkeypatch.setattr(fault_groups, "MANY", 1)
    with Input([data, more]) as source:
        test_representatives.assert_same(Validator(shapes, engine=cluster).run(source, examples=3), expected)


def test_findings_of_every_kind_are_checked_in_batches(cluster, tmp_path, monkeypatch):
    data, shapes = test_representatives.write_every_kind(tmp_path, 20)
    expected = test_representatives.report_of(data, "info", shapes)
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(result_groups, "BATCH_SIZE", 90)
    with Input(data) as source:
        found = Validator(shapes, level="info", engine=cluster).run(source)
    test_representatives.assert_same(found, expected)


def test_more_findings_than_the_driver_may_fetch_give_the_same_reports(spark, run, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "scripts.bench.data", "dirty", "100k", "nt", "-o", tmp_path / "dirty"],
        cwd=ROOT,
        check=True,
    )
    spark.conf.set("spark.wemi.driverRows", "5000")
    for form in ("text", "json"):
        expected, found = (
            run("validate", tmp_path / "dirty", "--format", form, "--engine", engine)
            for engine in ("duckdb", "spark")
        )
        assert (found.exit_code, found.stdout) == (1, expected.stdout), found.stderr
    assert len(json.loads(found.stdout)["findings"]) > 10_000


def test_random_shapes_give_the_same_results(cluster, tmp_path):
    dice = test_shacl.Dice(1)
    data, shapes = dice.data(), dice.shapes()
    expected = test_shacl.results(tmp_path, data, shapes, "duckdb")
    assert len({result.component for result in expected}) > 3
    assert test_shacl.results(tmp_path, data, shapes, cluster) == expected


def test_values_pass_and_fail_by_the_specifications(cluster, tmp_path):
    assert wrong_answers(tmp_path, cluster) == []


def test_recursion_queries_and_causes_give_the_same_findings(cluster, tmp_path, monkeypatch):
    data = saved(tmp_path, ":a :p :b . :b :p :a, 1 .")
    # So that even this short cycle is finished in memory.
    monkeypatch.setattr("wemi.engines.sql.shacl.evaluation._SQL_ROUNDS", 1)
    shapes = saved(
        tmp_path,
        """:S sh:target [ sh:select "SELECT ?this { ?this ?p [] }" ] ; sh:node :T ;
            sh:sparql [ sh:select "SELECT $this ?next { $this ?p ?v BIND (?v + 1 AS ?next) }" ] .
        :T sh:nodeKind sh:IRI ; sh:property [ sh:path :p ; sh:node :T ] .""",
        "shapes.ttl",
    )
    expected = wemi.validate(data, shapes=shapes, engine="duckdb")
    assert len(expected.findings) == 5
    assert wemi.validate(data, shapes=shapes, engine=cluster) == expected
