import json

import pytest
import rdflib

import wemi
from tests.assessment.cases import ENGINES, EX, EXAMPLES, INTEGRATING, STATIC, SUCCESSIVE, complete, saved
from wemi.assessment.settings import Class, settings
from wemi.rdf.read.input import read_index
from wemi.standards.vocabulary import bundled_vocabulary


@pytest.fixture
def assessed(tmp_path):
    def by_name(turtle):
        found = wemi.assess(saved(tmp_path, turtle), engine="reference")
        return {each.manifestation.removeprefix(EX): each for each in found}

    return by_name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tides-set", ("multiple", "several", ("augmented",), "static")),
        ("tides-disc1", ("single", "one", (), "static")),
        ("tides-booklet", ("single", "one", (), "static")),
        ("groove", ("multiple", "unknown", (), "diachronic")),
        ("groove-212", ("multiple", "several", (), "static")),
        ("groove-212-disc", ("single", "several", (), "static")),
        ("salt-road-1987", ("single", "several", ("augmented",), "static")),
        ("harbour-plays-1974", ("single", "several", ("collected", "augmented"), "static")),
        ("kettle-manual-2021", ("single", "several", ("parallel",), "static")),
        ("coastal-studies", ("multiple", "unknown", (), "diachronic")),
        ("dune-grasses", ("single", "one", (), "static")),
    ],
)
def test_the_worked_cases_come_out_as_the_standard_says(name, expected):
    (found,) = (each for each in wemi.assess(EXAMPLES, engine="reference") if each.manifestation == EX + name)
    assert (found.units, found.expressions, found.aggregate, found.content) == expected
    assert found.missing == ()


def test_the_engines_agree_and_evidence_is_quoted_from_the_data():
    first, second = (wemi.assess(EXAMPLES, engine=engine) for engine in ENGINES)
    assert first == second
    quoted = {triple for each in first for evidence in each.evidence for triple in evidence.triples}
    assert len(quoted) > 50
    assert quoted <= set(read_index(EXAMPLES))


@pytest.mark.parametrize(
    ("turtle", "units"),
    [
        (':m isbdm:P1262 "Single unit " .', "single"),
        (":m rdam:P30003 oldmode:1001 .", "single"),
        (":m rdamo:P30003 <https://rdaregistry.info/termList/ModeIssue/1005> .", "multiple"),
        (":m rdam:modeOfIssuance.en mode:1002 .", "multiple"),
        (':m isbdm:P1262 "http://rdaregistry.info/termList/ModeIssue/1005" .', "multiple"),
        (':m isbdm:P1262 :local . :local skos:prefLabel "single unit"@en .', "single"),
        (':m isbdm:P1262 "jednodijelan" .', "unknown"),
        (':m isbdm:P1262 "jednodijelan" . mode:1001 skos:prefLabel "jednodijelan"@hr .', "single"),
        (":m a F3 ; crm:P2_has_type mode:1001 .", "single"),
        (":m a F3 .", "unknown"),
        (":m R71 :disc .", "multiple"),
        (":m a lrmer:E4 . :disc lrmer:R26i :m .", "multiple"),
        (":m rdam:P30022 :insert .", "multiple"),
        (":m R84 :issue .", "multiple"),
        (':m isbdm:P1262 "single unit" ; R84 :article .', "single"),
    ],
)
def test_units(assessed, turtle, units):
    found = assessed(turtle)["m"]
    assert (found.units, found.contradictions) == (units, ())


@pytest.mark.parametrize(
    ("turtle", "characteristic"),
    [
        (':m isbdm:P1262 "single unit" ; isbdm:P1013 :disc .', "units"),
        (':m isbdm:P1262 "single unit" , mode:1005 .', "units"),
        (f":m isbdm:P1220 [ {STATIC} ] , [ {SUCCESSIVE} ] .", "content"),
    ],
)
def test_a_contradiction_is_unknown_and_shows_both_sides(assessed, turtle, characteristic):
    found = assessed(turtle)["m"]
    assert (getattr(found, characteristic), found.contradictions) == ("unknown", (characteristic,))
    assert sum(each.characteristic == characteristic for each in found.evidence) == 2


TWO = ":m R4 :a , :b . :a R3i :wa . :b R3i :wb . "


@pytest.mark.parametrize(
    ("turtle", "expressions", "kinds"),
    [
        (":m a F3 .", "unknown", ""),
        (':m isbdm:P1220 "Work" .', "unknown", ""),
        (":e R4i :m .", "one", ""),
        # An expression and its own work.
        (':m isbdm:P1012 "Work (text)" ; isbdm:P1220 "Work" .', "one", ""),
        (":m rdam:P30139 :e ; rdam:P30135 :w . :e rdae:P20231 :w .", "one", ""),
        (":m isbdm:P1012 :e ; isbdm:P1220 :w .", "one", ""),
        (':m isbdm:P1012 :e ; isbdm:P1220 "Work" . :e R3i :w .', "one", ""),
        (":m isbdm:P1012 :e ; isbdm:P1220 :w . :e R3i :chapter . :w R67 :chapter .", "one", ""),
        (":m isbdm:P1012 :e ; isbdm:P1220 :other . :e R3i :w .", "several", ""),
        # One thing, named twice.
        (':m isbdm:P1012 "Emma (text)" , "Emma (text) "@en , "" .', "one", ""),
        (f':m rdam:P30139 :e , "{EX}e" , "Emma (text)" . :e rdae:P20313 "Emma (text)" .', "one", ""),
        (':m isbdm:P1012 :e ; isbdm:P1220 :w , "Emma" . :w R3 :e ; rdfs:label "Emma" .', "one", ""),
        (':m isbdm:P1012 :e , "Preface" . :e rdfs:label "Emma" .', "several", ""),
        (':m isbdm:P1012 :e ; isbdm:P1278 "" .', "one", ""),
        # Parts.
        (TWO + ":whole R5 :a , :b .", "one", ""),
        (TWO + ":whole R5 :a , :b . :m R4 :whole .", "one", ""),
        (TWO + ":whole R5 :a , :half . :half R5 :b , :c . :m R4 :c .", "one", ""),
        (TWO + ":whole R5 :a , :b , :a1 . :a R5 :a1 .", "one", ""),
        (TWO + ":whole R5 :a , :b . :extract R5 :a .", "one", ""),
        (TWO + ":a R5 :b . :b R5 :a .", "one", ""),
        (TWO + ":whole R5 :a , :b , :c .", "several", "collected"),
        (":m R4 :a , :b . :w R3 :a , :b . :whole R5 :a , :b , :c .", "several", ""),
        (":m R4 :a , :b , :c . :en R5 :a , :b . :w R3 :en , :c .", "several", "parallel"),
        (":m isbdm:P1220 :a , :b . :whole R67 :a , :b .", "unknown", ""),
        # Iterations.
        (":a R82 :m ; R3i :w . :b R82 :m ; R3i :w . :c R82 :m .", "one", ""),
        (":m R4 :a , :b . :b R83 :a .", "one", ""),
        (":m R4 :a . :b R82 :m . :w R3 :a , :b .", "one", ""),
        (":a R82 :m . :b R82 :m . :m R4 :help .", "several", ""),
        # Kinds.
        (':m isbdm:P1012 "One" , "Two" .', "several", ""),
        (':m isbdm:P1220 "One" , "Two" .', "several", ""),
        (':m isbdm:P1220 "One" ; isbdm:P1278 "3 texts" .', "several", ""),
        (TWO, "several", "collected"),
        (":m rdam:P30135 :a , :b .", "several", "collected"),
        (TWO + ":wb R77 :wa .", "several", "augmented"),
        (TWO + ":a rdae:P20094 :b .", "several", "augmented"),
        (TWO + ":wb R77 :elsewhere .", "several", "collected"),
        (TWO + ":wb R77 :wa . :m isbdm:P1220 :plan .", "several", "augmented"),
        (TWO + ":wb R77 :wa . :m R4 :all . :all R3i [ R74 :wa , :wb ] .", "several", "augmented"),
        (":m R4 :e ; rdam:P30455 :index .", "several", "augmented"),
        (":m lrmer:R3i :a , :b . :w lrmer:R2 :a , :b .", "several", "parallel"),
        (
            TWO + ":m R4 :a2 , :c . :a2 R3i :wa . :c R3i [ R77 :wb ] .",
            "several",
            "collected augmented parallel",
        ),
        (":m R4 :a , :b . :b rdae:P20141 :a .", "several", "parallel"),
        (":m R4 :a , :b . :b rdae:P20141 :a , :b . :a R3i :w .", "several", "parallel"),
        (":m R4 :a , :b . :b rdae:P20141 :elsewhere .", "several", ""),
        (TWO + ":b rdae:P20141 :a .", "several", "collected"),
        # Aggregating expressions and works.
        (":m lrmer:R3i :all . :a lrmer:R25 :all .", "several", ""),
        (":m R4 :all . :all R3i :plan ; R75 :a , :b . :w R3 :a , :b .", "several", "parallel"),
        (
            ":m R4 :all . :all rdae:P20319 :a , :more . :more rdae:P20319 :all , :b . :w R3 :a , :b .",
            "several",
            "parallel",
        ),
        (":m R4 :song . :song R75 :poem .", "one", ""),
        (":m rdam:P30135 [ rdaw:P10448 :editor ] .", "several", ""),
    ],
)
def test_expressions(assessed, turtle, expressions, kinds):
    found = assessed(turtle)["m"]
    assert (found.expressions, " ".join(found.aggregate)) == (expressions, kinds)


@pytest.mark.parametrize(
    ("turtle", "content"),
    [
        (complete(P1031='"no. 4"'), "unknown"),
        (f":m rdam:P30135 [ {STATIC} ] .", "static"),
        (':m R4 [ R3i [ rdaw:P10365 "integrating determinate plan"@en ] ] .', "diachronic"),
        (":m R4 [ R3i [ a F18 ] ] .", "diachronic"),
        (":e R82 :m .", "diachronic"),
        (":m R4 :first . :second R83 :first .", "diachronic"),
        (f":m R4 :snapshot . :snapshot R83 :first ; R3i [ {STATIC} ] .", "static"),
        (":m rdam:P30003 mode:1003 .", "diachronic"),
        (":m a F56 .", "diachronic"),
        (":m a F3 , F56 . :serial R84 :m .", "static"),
        (f":m a F3 , F56 ; R84 :article ; R4 [ R3i [ {STATIC} ] ] .", "static"),
        (":m lrmer:R3i [ lrmer:R2i [ lrmer:E2A1 'static plan' ] ] .", "static"),
        (":m R4 [ R3i [ crm:P2_has_type plan:1005 ] ] .", "diachronic"),
        (":m rdam:P30135 [ rdaw:P10102 :serial ] .", "static"),
        (":m R4 [ R3i [ R10 [ a F18 ] ] ] .", "static"),
        (":m R4 [ R3i [ R10 :trilogy ] ] .", "unknown"),
        (f":m isbdm:P1014 [ isbdm:P1220 [ {SUCCESSIVE} ] ] .", "static"),
        (f":m isbdm:P1014 [ isbdm:P1220 [ {INTEGRATING} ] ] .", "unknown"),
        (f":m isbdm:P1014 [ isbdm:P1220 [ {INTEGRATING} ] ] ; isbdm:P1031 'Update 3' .", "static"),
        (f":m isbdm:P1014 [ a F56 ] ; isbdm:P1220 [ {SUCCESSIVE} ] .", "diachronic"),
        (f":m isbdm:P1013 [ isbdm:P1220 [ {STATIC} ] ] .", "unknown"),
    ],
)
def test_content(assessed, turtle, content):
    found = assessed(turtle)["m"]
    assert (found.content, found.contradictions) == (content, ())


def test_an_issue_is_shown_to_be_a_sub_unit_of_a_diachronic_whole(assessed):
    evidence = assessed(":serial a F56 ; R84 :m . :m a F3 .")["m"].evidence
    assert "a sub-unit of a diachronic whole" in [each.shows for each in evidence]


def test_an_access_point_that_two_manifestations_share_names_neither(assessed):
    found = assessed(':a isbdm:P1257 "S" ; a F56 . :b isbdm:P1257 "S" . :m isbdm:P1014 "S" .')
    assert (found["m"].content, found["b"].units) == ("unknown", "unknown")


@pytest.mark.parametrize(
    ("turtle", "missing"),
    [
        (complete(), ""),
        (":m a F3 .", "P1022 P1264 P1218 P1262 P1274 P1012"),
        (complete(P1022='""', P1038='" "@en'), "P1022 P1274"),
        (complete(P1220="[ a F18 ]"), "P1207"),
        (complete(P1220="[ a F18 ]", P1270='"Ceased."'), ""),
        (complete(P1012=":a , :b") + ":w R3 :a , :b .", "P1220"),
        (complete(P1012=":a , :b") + ":b rdae:P20141 :a .", "P1220"),
        (complete(P1012=":a , :b", P1220=":w") + ":b rdae:P20141 :a .", ""),
        (complete(P1012=":a , :b", P1220=":w") + ":w R3 :a , :b .", ""),
        (
            ":m rdam:P30001 :volume ; rdam:P30002 :unmediated ; rdam:P30003 mode:1001 ; rdam:P30156 'T' ; "
            "rdam:P30139 [ rdae:P20001 :text ] .",
            "",
        ),
        (":m lrmer:E4A1 'volume' ; lrmer:E1A1 'unmediated' ; lrmer:R13 :n ; lrmer:R3i :e .", "P1264 P1262"),
        (
            ":m lrmoo:R69_has_physical_form :volume ; R4 [ crm:P2_has_type :text ] . "
            "[] a lrmoo:F12_Nomen ; crm:P67_refers_to :m .",
            "P1218 P1262",
        ),
        (complete(P1038=None) + ":review crm:P129_is_about :m .", "P1274"),
    ],
)
def test_what_is_missing(assessed, turtle, missing):
    lacking = [each.elements[0] for each in assessed(turtle)["m"].requirements if not each.present]
    assert lacking == [f"isbdm:{element}" for element in missing.split()]


def test_only_manifestations_that_the_data_describes_are_assessed(assessed):
    found = assessed(":a isbdm:P1013 :mentioned . :b a rdac:C10007 . :e R4i :c . :reversed a F2 ; R4 :b .")
    assert list(found) == ["a", "b", "c"]


def test_a_graph_is_assessed_like_a_file():
    path = EXAMPLES / "collected-plays.ttl"
    assert wemi.assess(rdflib.Graph().parse(path)).manifestations == wemi.assess(path).manifestations


def test_the_settings_name_only_real_terms():
    found = settings()
    named = [link.predicate for relation in found.relations.values() for link in relation.roots]
    named += [*found.manifestation_classes, *found.other_classes]
    named += [
        step.iri
        for sign in found.signs.values()
        for way in sign.ways
        for step in way
        if isinstance(step, Class)
    ]
    assert [each for each in named if each not in bundled_vocabulary() and "www.w3.org" not in each] == []


@pytest.mark.corpus
def test_the_published_examples_lack_what_validation_finds(run, corpus):
    found = json.loads(run("assess", corpus / "samples" / "isbdm", "--format", "json").stdout)
    assert len(found) == 88
    assert {each["manifestation"][-5:]: len(each["missing"]) for each in found if each["missing"]} == {
        "fx020": 2,  # and the note of a diachronic manifestation, which only its open date shows it to be
        "fx078": 3,
    }
