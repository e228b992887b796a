"""The checks of IRIs as the data spells them."""

import re

import pytest

from tests.validation.graphs import only, rules_of

VARIANTS = [
    "http://erlangen-crm.org/current/P4_has_time-span",
    "http://erlangen-crm.org/200717/P4_has_time-span",
    "https://www.cidoc-crm.org/cidoc-crm/P4_has_time-span",
    "http://www.cidoc-crm.org/lrmoo/R4_embodies",
    "http://www.cidoc-crm.org/cidoc-crm/lrmoo/R4_embodies",
    "http://iflastandards.info/ns/lrm/lrmoo/R4",
]


def test_each_variant_has_one_warning_and_is_checked_as_the_official_term(check):
    report = check(
        "\n".join(f':a{n} <{each}> :b . :c{n} <{each}> "text" .' for n, each in enumerate(VARIANTS))
    )
    warnings = [each for each in report.findings if each.rule == "spelling-variant"]
    faults = [each for each in report.findings if each.rule.endswith("-kind")]
    assert len(report.findings) == 2 * len(VARIANTS)
    assert all("2 statements)" in each.problem and each.severity == "warning" for each in warnings)
    for found in (warnings, faults):
        assert [(each.path, each.line) for each in found] == [
            (each, n + 2) for n, each in enumerate(VARIANTS)
        ]


def test_a_whole_variant_namespace_is_one_warning_as_the_data_spells_it(check):
    finding = only(check(":e a ecrm:E5_Event ; ecrm:P11_had_participant :p , :q . :p a ecrm:E21_Person ."))
    assert finding.problem.startswith("ecrm: <http://erlangen-crm.org/current/> (3 terms, 4 statements)")
    assert "Use <http://www.cidoc-crm.org/cidoc-crm/>" in finding.mend
    assert finding.fix.certain and len(finding.fix.renames) == 3


def test_a_name_near_its_namespace_on_another_host_is_reported_and_checked(check):
    report = check(":p a <http://www.cidoc-crm.com/cidoc-crm/E21_Person> ; R3 :e .")
    assert rules_of(report) == ["R3-domain", "spelling-variant"]


def test_a_fault_is_found_across_two_spellings_and_shown_in_each(check):
    report = check(":e P4 :a .\n:e ecrm:P4_has_time-span :b .", disable=["spelling-*"])
    assert [each.text for each in only(report).statements] == [
        ":e crm:P4_has_time-span :a",
        ":e ecrm:P4_has_time-span :b",
    ]


def test_a_variant_class_counts(check):
    assert rules_of(check(":p a ecrm:E21_Person ; R3 :e .")) == ["R3-domain", "spelling-variant"]


def test_rda_aliases_are_legal_and_checked(check):
    aliases = """:m rdam:titleProper.en "Hamlet" ;
        <http://rdaregistry.info/Elements/m/datatype/P30156> "Amleto" ;
        <http://rdaregistry.info/Elements/m/object/P30139> :e ."""
    report = check(aliases)
    assert (rules_of(report), report.known) == ([], 3)
    paths = {each.path.rpartition("Elements/")[2] for each in check(f"{aliases} :m a rdac:C10001 .").findings}
    assert paths == {"m/titleProper.en", "m/datatype/P30156", "m/object/P30139"}


@pytest.mark.parametrize("statement", ['object/P30139> "Hamlet"', "datatype/P30156> :title"])
def test_an_rda_variant_takes_one_kind_of_value(check, statement):
    assert only(check(f":m <http://rdaregistry.info/Elements/m/{statement} .")).rule == "alias-kind"


def test_a_superseded_term_has_one_warning_that_names_its_successor(check):
    report = check(":a <http://erlangen-crm.org/efrbroo/R9_is_realised_in> :b , :c .")
    assert (only(report).rule, report.conforms) == ("spelling-superseded", True)
    assert "lrmoo:R3_is_realised_in" in only(report).mend


def test_each_use_of_an_unknown_term_is_a_violation_that_offers_the_right_one(check):
    report = check(
        """:a lrmoo:R3_is_realized_in :b , :c .
        :a crm:P4_has_time_span :b .
        :a crm:p190_has_symbolic_content "text" .
        :a lrmoo:R10_has_member :b .
        :a a lrmoo:Work .
        :p rdfs:subPropertyOf crm:P14_caried_out_by ."""
    )
    assert {(each.rule, each.severity) for each in report.findings} == {("unknown-term", "violation")}
    offered = [re.search(r"mean \w+:([A-Z]\w+?)_", each.mend)[1] for each in report.findings]
    assert offered == ["R3", "R3", "P4", "P190", "R10i", "F1", "P14"]


def test_a_node_named_in_a_standards_namespace_is_one_violation(check):
    assert only(check('lrmoo:hamlet a F1 ; P3 "a play" .')).rule == "unknown-term"


def test_a_copy_of_an_ontology_in_the_data_is_not_a_fault(check):
    report = check(
        """: a owl:Ontology ; owl:imports crm: ; rdfs:seeAlso crm:introduction .
        crm:E38_Image a owl:Class ; rdfs:subClassOf E36 , crm:E999_Older , [ owl:onProperty crm:P999_gone ] .
        ecrm:E21_Person owl:equivalentClass E21 .
        F1 owl:equivalentClass <http://erlangen-crm.org/efrbroo/F1_Work> .
        R80 rdfs:subPropertyOf P130 .
        :performance R80 :performance ."""
    )
    assert rules_of(report) == []
