"""Public data, against counts that were made another way."""

from collections import Counter

import pytest
from rdflib import Graph

import wemi
from tests.validation.graphs import ENGINES, rules_of

pytestmark = pytest.mark.corpus


def test_aldrovandi(corpus):
    report = wemi.validate(corpus / "samples/lrmoo/aldrovandi.ttl")
    literals = [each for each in report.findings if each.rule.endswith("-kind")]
    others = Counter(
        each.rule for each in report.findings if each.severity == "violation" and each not in literals
    )
    assert len(literals) == 817
    assert others == {"unknown-term": 267, "P46-irreflexive": 1}
    lines = (corpus / "samples/lrmoo/aldrovandi.ttl").read_text(encoding="utf-8").splitlines()
    assert all(each.value in lines[each.line - 1] for each in literals)


def test_sappho_works_has_no_violation_and_each_warning_is_true(corpus):
    path = corpus / "samples/lrmoo/sappho-works.ttl"
    report = wemi.validate(path)
    crm = {"e": "http://erlangen-crm.org/current/"}
    graph = Graph().parse(path)
    lacking = "SELECT ?s ?o { ?s e:P138_represents ?o FILTER NOT EXISTS { ?s a e:E36_Visual_Item } }"
    twice = "SELECT ?s { ?s e:P4_has_time-span ?o } GROUP BY ?s HAVING (COUNT(?o) > 1)"
    counts = Counter(rules_of(report))
    assert report.conforms
    assert set(counts) == {"P138-domain-type", "P4-max", "spelling-variant"}
    assert counts["P138-domain-type"] == len(graph.query(lacking, initNs=crm)) > 0
    assert counts["P4-max"] == len(graph.query(twice, initNs=crm)) > 0


def test_sappho_fragments_has_p14_on_a_work(corpus):
    report = wemi.validate(corpus / "samples/lrmoo/sappho-fragments.ttl")
    assert [(each.rule, each.focus) for each in report.findings if each.severity == "violation"] == [
        ("P14-domain", "https://sappho-digital.com/work/sappho-work")
    ]


def test_a_sound_sample_conforms(corpus):
    assert wemi.validate(corpus / "samples/lrmoo/chad-ap-ABox-11.ttl").findings == ()


def test_every_sample_is_validated_and_every_finding_has_a_line(corpus):
    paths = [
        each for name in ("lrmoo", "rda", "isbd", "frbroo") for each in (corpus / "samples" / name).iterdir()
    ]
    assert len(paths) >= 19
    for path in paths:
        report = wemi.validate(path)
        assert report.known, path
        assert all(each.line for each in report.findings), path
        if report.triples < 300:
            assert [wemi.validate(path, engine=engine) for engine in ENGINES] == [report, report], path
