"""What is a fault, how grave it is, and that one fault is one finding."""

import pytest

import wemi
from tests.validation.graphs import ENGINES, EX, address, only, rules_of, saved

SOUND = {
    "only the inverse": ":e a F2 ; R3i :w . :w a F1 .",
    "untyped nodes": ":w R3 :e . :m R4 :e .",
    "nodes typed in another vocabulary": ":w a <http://schema.org/Book> , rdac:C10001 ; R3 :e .",
    "a subclass": ":w a F18 ; R3 :e .",
    "a second type": ":e a F2 , E33 ; P72 :french .",
    "an issue that is a container too": ":i a F3 , F56 ; R84 :article .",
    "alternates of each other": ":a R78 :b . :b R78 :a , :c . :c R78 :a .",
    "related forms of each other": ":a R56 :b . :b R56 :a .",
    "a performance of a work": ":p a F31 ; R80 :w . :w a F1 .",
    "a ring of a property that is not transitive": ":a R1 :b . :b R1 :c . :c R1 :a .",
    "a diamond of parts": ":a R67 :b , :c . :b R67 :d . :c R67 :d .",
    "one value in three spellings": ":e R17i :c ; P94i :c . :c R17 :e .",
    "two works that are the same": ":e R3i :v , :w . :v owl:sameAs :u . :w owl:sameAs :u .",
    "iterations of works that are the same": ":a R83 :b ; R3i :v . :b R3i :w . :w owl:sameAs :v .",
    "an iteration whose work is unrecorded": ":a R83 :b ; R3i :v .",
    "the two limits of one value": ":d P90a 1 ; P90b 2 .",
    "one note on two things": ':a P3 "note" . :b P3 "note" .',
    "a place within itself": ":p P89 :p .",
    "a string for an RDA entity": ':m rdam:P30139 "Hamlet" .',
    "a string for an LRM entity": ':w a lrmer:E2 ; lrmer:R5 "Shakespeare" .',
    "a term as a value": ":a a E13 ; P177 P14 .",
}
FAULTY = {
    "reversed": (":e a F2 ; R3 :w . :w a F1 .", "R3-domain", "violation"),
    "reversed twice to one work": (":e a F2 ; R3 :w . :w a F1 ; R3 :f . :f a F2 .", "R3-domain", "violation"),
    "reversed, with its inverse": (":e a F2 ; R3 :w . :w a F1 ; R3i :e .", "R3-domain", "violation"),
    "reversed, beside the right way": (":m a F3 ; R4 :e . :e a F2 ; R4 :m .", "R4-domain", "violation"),
    "a wrong end, with its inverse": (":m a F3 ; R3 :e . :e R3i :m .", "R3-domain", "violation"),
    "a wrong end, with a superproperty": (":w a F1 ; P14 :p ; P11 :p ; P12 :p .", "P14-domain", "violation"),
    "a class under a disjoint one": (":p a E21 ; R3 :e .", "R3-domain", "violation"),
    "a missing second type": (":e a F2 ; P72 :french .", "P72-domain-type", "warning"),
    "a superclass only": (":w a E89 ; R3 :e .", "R3-domain-type", "warning"),
    "two disjoint classes, one of them right": (":x a F1 , F2 ; R3 :e .", "F1-F2-disjoint", "violation"),
    "disjoint twice over": (":x a F1 , F5 .", "F1-F5-disjoint", "violation"),
    "disjoint by CRM alone": (":x a E7 , E21 .", "E2-E77-disjoint", "violation"),
    "a literal for a node": (':m R4 "Hamlet" .', "R4-kind", "violation"),
    "a literal, with a superproperty": (':m R4 "Hamlet" ; P165 "Hamlet" .', "R4-kind", "violation"),
    "a literal beside a true value": (':i R7 "Hamlet" , :m .', "R7-kind", "violation"),
    "a node for a literal": (":t P190 :text .", "P190-kind", "violation"),
    "a loop": (":e R5 :e .", "R5-irreflexive", "violation"),
    "a loop in three spellings": (":e R5 :e ; R5i :e ; P148 :e .", "R5-irreflexive", "violation"),
    "a loop by a superproperty's axiom": (":w a F1 ; R3 :w .", "P130-irreflexive", "violation"),
    "both ways, through a subproperty": (":a R83 :b . :b R76 :a .", "R76-asymmetric", "violation"),
    "a cycle of mixed properties": (":a R67 :b . :b P148 :c . :a P148i :c .", "P148-cycle", "violation"),
    "a cycle, with its inverse and a superproperty": (
        ":a R67 :b ; R67i :b ; P148 :b . :b R67 :a ; P148 :a .",
        "R67-cycle",
        "violation",
    ),
    "a cycle with a tail": (":a R71 :b . :b R71 :c , :d . :c R71 :a .", "R71-cycle", "violation"),
    "an exclusion through a subproperty": (":a R2 :b ; R67i :b .", "R68-excludes", "violation"),
    "an exclusion through a chain": (":a R68 :c ; R67 :b . :b R67 :c .", "R68-excludes", "violation"),
    "an exclusion stated from both sides": (":a P132 :b . :b P133 :a .", "P132-excludes", "violation"),
    "an LRMoo bound": (":e R17i :a . :b R17 :e .", "R17i-max", "violation"),
    "a CRM bound through subproperties": (":e R17i :a ; P94i :b .", "P94i-max", "warning"),
    "a bound with two of three the same": (":i R7 :a , :b , :c . :a owl:sameAs :b .", "R7-max", "violation"),
    "a CRM bound": (":event P4 :a , :b .", "P4-max", "warning"),
    "an LRM domain": (":x a lrmer:E5 ; lrmer:R2 :e .", "lrmer-R2-domain", "violation"),
    "an FRBR range": (":w frbrer:P2001 :m . :m a frbrer:C1003 .", "frbrer-expression-range-type", "warning"),
    "an RDA domain": (
        ':w a rdac:C10001 ; rdam:P30156 "Hamlet" .',
        "rda-manifestation-domain-type",
        "warning",
    ),
    "a deprecated property": (':m rdam:P30181 "76 pages" .', "rda-deprecated", "warning"),
}
SEVERAL = {
    "two cycles on the same nodes": (
        ":a R67 :b ; R2 :b . :b R67 :a ; R2 :a .",
        "R2-cycle R67-cycle R68-excludes",
    ),
    "cycles of two sibling properties": (":a R67 :b ; R5 :b . :b R67 :a ; R5 :a .", "R5-cycle R67-cycle"),
    "both ways by two properties": (":a R1 :b ; R2 :b . :b R1 :a ; R2 :a .", "R1-asymmetric R2-cycle"),
    "a cycle that a superproperty extends": (
        ":a R67 :b . :b R67 :a ; P148 :c . :c P148 :b .",
        "P148-cycle R67-cycle",
    ),
    "a cycle beside a reversed statement": (":e a F2 ; R4 :x ; R15 :x . :x R15 :e .", "P106-cycle R4-domain"),
    "a cycle and a loop": (":a R2 :a , :b . :b R2 :a .", "R2-cycle R2-irreflexive"),
    "a loop on the wrong class": (":w a F1 ; R5 :w .", "R5-domain R5-irreflexive"),
    "a wrong class and a literal": (':m a F3 ; R3 "Hamlet" .', "R3-domain R3-kind"),
    "one literal for two properties that exclude": (':a R67 "x" ; R68 "x" .', "R67-kind R68-kind"),
    "three disjoint classes": (":x a F1 , F2 , F3 .", "F1-F2-disjoint F1-F3-disjoint F2-F3-disjoint"),
    "a bound that a superproperty passes further": (":e R17i :a , :b ; P94i :c .", "P94i-max R17i-max"),
}
MENDS = {
    ":e a F2 ; R3 :untyped .": "looks reversed",
    ":e a rdac:C10006 ; rdaw:P10078 :w . :w a rdac:C10001 .": "looks reversed: use rdae:P20231",
    ":e a F2 ; P72 :french .": "Add the type crm:E33_Linguistic_Object to",
    ":m a F3 ; R3 :e . :e a F2 .": "Use lrmoo:R4_embodies or lrmoo:R82i_diachronically_embodies",
    ":w a F1 ; P14 :p . :p a E21 .": "to an F27 Work Creation with lrmoo:R16i_was_created_by",
    ":p a E21 ; P67 :untyped .": "Correct the class of",
    ':x P2 "http://vocab.getty.edu/aat/300028309" .': "looks like an IRI",
    ':x P2 "book: rare" .': "Give the IRI of an E55 Type",
}
GRAPHS = list(
    dict.fromkeys([*SOUND.values(), *(case[0] for case in (*FAULTY.values(), *SEVERAL.values())), *MENDS])
)


@pytest.fixture(scope="module")
def together(tmp_path_factory):
    """The graphs in one file: each on its own line, with its own nodes."""
    lines = (f" {each}".replace(" :", f" :n{number}") for number, each in enumerate(GRAPHS))
    return saved(tmp_path_factory.mktemp("graphs"), "\n".join(lines))


@pytest.fixture(scope="module")
def found(together):
    findings = wemi.validate(together, engine="duckdb").findings
    assert all(each.line for each in findings)
    return {
        graph: [each for each in findings if each.line == line] for line, graph in enumerate(GRAPHS, start=2)
    }


@pytest.mark.parametrize("turtle", SOUND.values(), ids=SOUND)
def test_sound_data_has_no_finding(found, turtle):
    assert found[turtle] == []


@pytest.mark.parametrize(("turtle", "rule", "severity"), FAULTY.values(), ids=FAULTY)
def test_one_fault_is_one_finding(found, turtle, rule, severity):
    assert [(each.rule, each.severity) for each in found[turtle]] == [(rule, severity)]


@pytest.mark.parametrize(("turtle", "rules"), SEVERAL.values(), ids=SEVERAL)
def test_no_fault_hides_another_on_the_same_nodes(found, turtle, rules):
    assert sorted(each.rule for each in found[turtle]) == rules.split()


@pytest.mark.parametrize(("turtle", "mend"), MENDS.items())
def test_the_mend_fits_the_fault(found, turtle, mend):
    (finding,) = found[turtle]
    assert mend in finding.mend


def test_the_engines_give_the_same_report(together):
    first, second = (wemi.validate(together, engine=engine) for engine in ENGINES)
    assert first == second


def test_a_finding_gives_the_statement_its_place_and_its_mend(check):
    finding = only(check(":w a F1 .\n:e a F2 ;\n  R3 :w ."))
    assert (finding.focus, finding.path, finding.value) == (f"{EX}e", address("R3"), f"{EX}w")
    assert (finding.file.endswith("data.ttl"), finding.line) == (True, 4)
    assert finding.statements[0].text == ":e lrmoo:R3_is_realised_in :w"
    assert finding.problem == ':e is an F2 Expression, but "is realised in" starts from an F1 Work.'
    assert finding.mend == "The statement looks reversed: use lrmoo:R3i_realises."


def test_a_wrong_subject_is_reported_for_each_of_its_statements(check):
    report = check(":m a F3 ;\n R3 :a ,\n :b .")
    assert [(each.value, each.line) for each in report.findings] == [(f"{EX}a", 3), (f"{EX}b", 4)]


def test_two_wrong_ends_are_two_faults(check):
    assert rules_of(check(":m a F3 ; R3 :i . :i a F5 .")) == ["R3-domain", "R3-range"]


def test_reversed_statements_do_not_also_pass_a_bound(check):
    assert rules_of(check(":a a F2 ; R3 :w . :b a F2 ; R3 :w . :w a F1 .")) == ["R3-domain"] * 2


def test_separate_cycles_are_separate_findings_with_all_their_statements(check):
    ring = " ".join(f":n{number} R83 :n{(number + 1) % 300} ." for number in range(300))
    report = check(f"{ring} :a R83 :b . :b R83 :a .")
    assert [(each.rule, len(each.statements)) for each in report.findings] == [
        ("R83-cycle", 2),
        ("R83-cycle", 300),
    ]


def test_a_bound_is_reported_on_the_node_that_has_too_many(check):
    finding = only(check(":v R3 :e .\n:w R3 :e ."))
    assert (finding.focus, finding.path, finding.value) == (f"{EX}e", address("R3i"), None)
    assert [each.line for each in finding.statements] == [2, 3]


def test_a_large_cluster_of_the_same_work_is_one_value(check):
    cluster = " ".join(
        f":e R3i :w{number} . :w{number} owl:sameAs :w{number + 1} ." for number in range(1000)
    )
    assert rules_of(check(cluster)) == []
    assert rules_of(check(f"{cluster} :e R3i :other .")) == ["R3i-max"]


def test_gaps_are_info_and_only_shown_on_request(check):
    turtle = ":i a F5 ; R7 :m ."
    assert rules_of(check(turtle)) == []
    report = check(turtle, level="info")
    assert report.conforms
    assert {each.severity for each in report.findings} == {"info"}
    assert {"R7-range-untyped", "R28i-min"} <= set(rules_of(report))
    assert {"R7-min", "P108i-min", "P92i-min"}.isdisjoint(rules_of(report))
    assert {each.line for each in report.findings} == {2}


def test_blank_nodes_and_literals_are_shown_as_n_triples(check):
    finding = only(check('[] R4 "Ham\\"let"@en .'))
    assert (finding.focus[:2], finding.value, finding.line) == ("_:", '"Ham\\"let"@en', 2)
