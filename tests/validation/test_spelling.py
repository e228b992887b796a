"""The checks that run before SHACL."""

import datetime
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.validation.graphs import EX, only, rules_of
from wemi.rdf.namespaces import XSD
from wemi.validation.datatypes import LEXICAL_FORMS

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
    assert all("(2 statements)" in each.problem and each.severity == "warning" for each in warnings)
    for found in (warnings, faults):
        assert [(each.path, each.line) for each in found] == [
            (each, n + 2) for n, each in enumerate(VARIANTS)
        ]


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


def test_a_literal_that_does_not_fit_its_datatype_is_a_warning(check):
    report = check(':t P82 "1996"^^xsd:date , "1996-02-29"^^xsd:date , "1996"^^xsd:gYear , "c. 1996"^^:own .')
    assert (only(report).rule, only(report).severity, only(report).focus) == (
        "literal-datatype",
        "warning",
        f"{EX}t",
    )


def fits(text, datatype):
    return re.fullmatch(LEXICAL_FORMS[XSD[datatype]].pattern, text, re.ASCII) is not None


def test_each_datatypes_example_fits_it():
    assert [
        node for node, form in LEXICAL_FORMS.items() if not re.fullmatch(form.pattern, form.example)
    ] == []


@pytest.mark.parametrize("year", [4, 1600, 1900, 1996, 1999, 2000, 2100, 2024])
def test_the_date_pattern_knows_the_calendar(year):
    def exists(month, day):
        try:
            return bool(datetime.date(year, month, day))
        except ValueError:
            return False

    days = [(month, day) for month in range(14) for day in range(33)]
    assert [
        each for each in days if fits(f"{year:04}-{each[0]:02}-{each[1]:02}", "date") != exists(*each)
    ] == []


@given(st.sampled_from([("byte", 8), ("short", 16), ("int", 32), ("long", 64)]), st.data())
def test_the_integer_patterns_know_their_limits(kind, data):
    name, bits = kind
    limit = 2 ** (bits - 1)
    for number in (limit - 1, limit, -limit, -limit - 1, data.draw(st.integers(-2 * limit, 2 * limit))):
        assert fits(str(number), name) == (-limit <= number < limit)
        assert fits(str(number), f"unsigned{name.title()}") == (0 <= number < 2 * limit)


@pytest.mark.parametrize(
    ("datatype", "good", "bad"),
    [
        (
            "dateTime",
            ["-0630-01-01T00:00:00", "12000-12-31T24:00:00+14:00"],
            ["1996-01-01", "1996-01-01T25:00:00"],
        ),
        ("gYear", ["-0044", "0794Z"], ["794", "01996", "1996?", " 1996"]),
        ("duration", ["P1Y", "-PT0.5S", "P1M2DT3H"], ["P", "PT", "P1YT", "25 min."]),
        ("decimal", [".5", "5.", "+01"], ["1,5", "1e3", ""]),
        ("double", ["1e3", "-INF", "NaN"], ["inf", "e3"]),
    ],
)
def test_lexical_forms(datatype, good, bad):
    assert [each for each in (*good, *bad) if fits(each, datatype)] == good
