"""The ends of a PC node are held to the axioms of the property that it states."""

import re
from collections import defaultdict

import pytest

import wemi
from tests.validation.graphs import ENGINES, by_number, saved


def link(class_, start, end, more=""):
    return f"[] a {class_} ; P01 {start} ; P02 {end} {more} . "


def tie(start, end, kind):
    return link("PC87", start, end, f"; R87.1 {kind}")


def both_ways(kind, other=None):
    return tie(":a", ":b", kind) + tie(":b", ":a", other or kind)


SPLIT, ONE_WAY = "<urn:wemi:R87.1-split-into>", ["PC87-one-way"] * 2
CASES = [
    (link("PC86", ":a", ":b") + ":a a F56 . :b a F11 .", []),
    (link("PC86", ":a", ":b"), []),
    (link("PC86", ":a", ":b") + ":b a E53 .", ["PC86-range"]),
    (link("PC86", ":a", ":b") + ":a a F1 .", ["PC86-domain-type"]),
    (link("PC14", ":a", ":b") + ":a a E21 . :b a F28 .", ["PC14-domain", "PC14-range"]),
    (":n a PC14 . :a P01i :n . :b P02i :n ; a E53 .", ["PC14-range"]),
    (':n a PC14 ; P01 :a ; P03 "Smith" .', ["PC14-kind"]),
    (':n a PC3 ; P01 :a ; P03 "A note" .', []),
    (link("PC3", ":a", ":b"), ["PC3-kind"]),
    (link("PC87", ":a", ":a"), ["PC87-irreflexive"]),
    (":n a PC130 . :a P01i :n ; P02i :n .", ["PC130-irreflexive"]),
    (link("PC189", ":a", ":a"), []),
    (link("PC76", ":a", ":a"), ["PC76-irreflexive"]),
    (link("PC76", ":a", ":b") + ":b R83 :a .", ["PC76-asymmetric"]),
    (link("PC76", ":a", ":b") + link("PC76", ":b", ":a"), ["PC76-asymmetric"] * 2),
    (link("PC76", ":a", ":b") + link("PC67", ":b", ":a") + ":a R76 :b .", []),
    (link("PC2", ":a", ":b") + ":b R2 :c . :a R2i :c .", ["PC2-asymmetric"]),
    (link("PC2", ":a", ":b") + link("PC2", ":c", ":a") + ":b R2 :c .", ["PC2-asymmetric"] * 2),
    (link("PC2", ":a", ":b") + link("PC2", ":b", ":c") + ":a R2 :c .", []),
    (link("PC2", ":a", ":b") + ":b R67 :a .", ["PC2-excludes"]),
    (link("PC56", ":a", ":b") + link("PC56", ":b", ":a"), []),
    (both_ways(SPLIT), ONE_WAY),
    (both_ways(SPLIT, ":k") + ':k skos:prefLabel "Split into" .', ONE_WAY),
    (both_ways(":k") + ":k skos:broader <urn:wemi:R87.1-supplement> .", ONE_WAY),
    (both_ways(":k") + ":k a <urn:wemi:OneWayKind> , E55 .", ONE_WAY),
    (both_ways(SPLIT, "<urn:wemi:R87.1-merged-into>"), []),
    (both_ways("<urn:wemi:R87.1-merged-together>"), []),
    (both_ways(":k") + ':k rdfs:label "not split into" .', []),
    (tie(":a", ":b", SPLIT) + tie(":b", ":c", SPLIT), []),
]


def findings_by_case(folder, graphs, engine):
    """The graphs are checked as one, each with nodes of its own."""
    names = iter(range(10_000))
    named = (re.sub(r"\[\]", lambda _: f":link{next(names)}", each) for each in graphs)
    turtle = "\n".join(re.sub(r" :\w+", rf"\g<0>-{n}", f" {each}") for n, each in enumerate(named))
    found = defaultdict(list)
    for finding in wemi.validate(saved(folder, turtle), engine=engine).findings:
        found[int(finding.focus.rpartition("-")[2])].append(finding.rule)
    return [sorted(found[number]) for number in range(len(graphs))]


@pytest.mark.parametrize("engine", [ENGINES[0], pytest.param(ENGINES[1], marks=pytest.mark.corpus)])
def test_each_link_has_just_the_faults_of_its_statement(tmp_path, engine):
    graphs = [graph for graph, _ in CASES]
    assert list(zip(graphs, findings_by_case(tmp_path, graphs, engine), strict=True)) == CASES


def test_every_pc_class_checks_what_its_property_checks(tmp_path):
    numbers = [term.notation for term in by_number().values() if term.represents and term.notation != "PC3"]
    plain = {term.iri: term.notation for term in by_number().values()}
    ends = ":a a E52 . :b a E52 ."
    typed = findings_by_case(tmp_path, [link(each, ":a", ":b") + ends for each in numbers], "duckdb")
    stated = [f":a {plain[by_number()[each].represents]} :b . {ends}" for each in numbers]
    expected = findings_by_case(tmp_path, stated, "duckdb")
    assert all(expected)
    assert [[rule.partition("-")[2] for rule in each] for each in typed] == [
        [rule.partition("-")[2] for rule in each] for each in expected
    ]


def test_a_one_way_kind_can_come_from_a_vocabulary(tmp_path):
    kinds = saved(
        tmp_path, ':absorbed a <urn:wemi:OneWayKind> ; rdfs:label "absorbed (in part)" .', "kinds.ttl"
    )
    report = wemi.validate(saved(tmp_path, both_ways(":absorbed")), vocab=kinds)
    assert [each.rule for each in report.findings] == ONE_WAY
