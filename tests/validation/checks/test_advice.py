"""No advice makes the data worse, and a mend is certain only when nothing else can be meant."""

import re
from itertools import permutations

import pytest

from tests.validation.graphs import EX, address, only

LEVELS = [
    ("rdac:C10001 frbrer:C1001 lrmer:E2 F1", "rdaw:P10088 frbrer:P3001 R3"),
    ("rdac:C10006 frbrer:C1002 lrmer:E3 F2", "rdae:P20312 frbrer:P3008 R76"),
    ("rdac:C10007 frbrer:C1003 lrmer:E4 F3", "rdam:P30156 frbrer:P3020 R4"),
    ("rdac:C10003 frbrer:C1004 lrmer:E5 F5", "rdai:P40001 frbrer:P3031 R7"),
]


def test_no_node_is_told_to_add_another_level_of_any_standard(check):
    pairs = [(c, p) for a, b in permutations(LEVELS, 2) for c in a[0].split() for p in b[1].split()]
    text = "\n".join(f":n{n} a {class_} ; {prop} :v{n} ." for n, (class_, prop) in enumerate(pairs))
    found = [each for each in check(text, level="info").findings if "-domain" in each.rule]
    assert len({each.focus for each in found}) == len(pairs)
    assert [
        each.message for each in found if re.search(r"Add the type \S+ to :n", each.mend) or each.fix
    ] == []


@pytest.mark.parametrize("prop", ["P82a", "P81", "P79"])
def test_an_event_with_a_date_is_told_to_link_to_a_time_span(check, prop):
    finding = only(check(f':e a E12 ; {prop} "1888" .'))
    assert finding.mend.startswith("Link :e to an E52 Time-Span with crm:P4_has_time-span")
    assert finding.fix is None


def test_a_group_is_not_told_to_become_a_type(check):
    finding = only(check(":a P2 :b . :b a F55 ."))
    assert "Add the type" not in finding.mend and finding.fix is None


def test_a_place_is_not_told_to_become_a_name(check):
    finding = only(check(':p a E53 ; P190 "Room 6" .'))
    assert (finding.mend, finding.fix) == ("Correct the class of :p, or use another property.", None)


@pytest.mark.parametrize(
    ("turtle", "meant"),
    [
        (":jug a E22 ; P94i [ a E12 ] .", "P108i_was_produced_by"),
        (':id a E42 ; P90 "1944.100" .', "P190_has_symbolic_content"),
        (':a P1 "Homer" .', "P190_has_symbolic_content"),
        (':a P4 "1888" .', "P82_at_some_time_within"),
    ],
)
def test_the_mend_names_the_property_that_fits_and_adds_no_type(check, turtle, meant):
    assert {(f"crm:{meant}" in each.mend, each.fix) for each in check(turtle).findings} == {(True, None)}


def test_a_second_type_is_an_unsafe_fix_unless_the_node_is_asked_for_disjoint_ones(check):
    found = check(":e a F2 ; P72 :french . :x a E1 ; P4 :t ; P45 :bronze .").findings
    fixes = {each.path: each.fix and (each.fix.certain, each.fix.add[2]) for each in found}
    assert fixes == {address("P72"): (False, address("E33")), address("P4"): None, address("P45"): None}


def test_a_misspelling_is_certain_only_if_one_term_is_close(check):
    expected = {
        "lrmoo:R3_is_realized_in": (True, "R3"),
        "lrmoo:R10_has_member": (True, "R10i"),
        "crm:P4_has_time_span": (True, "P4"),
        "crm:p14_carried_out_by": (True, "P14"),
        "crm:P3_has_language": (False, "P72"),
        "crm:P45_weighs": (False, "P45"),
        "lrmoo:created": None,
        "lrmoo:Work": None,
    }
    found = check("\n".join(f":a {name} :b ." for name in expected)).findings
    fixes = {each.statements[0].text.split()[1]: each.fix for each in found}
    assert {name: fix and (fix.certain, fix.renames[0][1]) for name, fix in fixes.items()} == {
        name: each and (each[0], address(each[1])) for name, each in expected.items()
    }


def test_a_string_is_certainly_an_iri_only_if_it_is_a_web_address_or_a_declared_name(check):
    expected = {
        '"http://example.org/t"': f"{EX}t",
        '"https://example.org/u"^^xsd:anyURI': "https://example.org/u",
        '"ex:t2"': f"{EX}t2",
        '"aat:300028309"': None,
        '"http://example.org/<t>"': None,
        '"http://example.org/t"@en': None,
        '"http://example.org/a"': None,
        '"http://example.org/event"': None,
    }
    text = f"@prefix ex: <{EX}> . :event a E5 .\n" + "\n".join(f":a P2 {each} ." for each in expected)
    fixes = {each.statements[0].text.split()[2]: each.fix for each in check(text).findings}
    assert {name: fix and fix.add[2] for name, fix in fixes.items()} == expected


def test_a_fix_names_the_statement_as_the_data_spells_it(check):
    report = check(":e a E12 . :p a E21 ; ecrm:P14_carried_out_by :e .")
    (fix,) = (each.fix for each in report.findings if each.severity == "violation")
    assert fix.remove == (f"{EX}p", "http://erlangen-crm.org/current/P14_carried_out_by", f"{EX}e")
    assert fix.add == (f"{EX}p", address("P14i"), f"{EX}e")
