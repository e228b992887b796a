"""Each published rule: a case that triggers it, neighbours that do not, and the case without the rule."""

from dataclasses import replace

import pytest

from tests.reasoning.cases import ENGINES, PREFIXES, Bench
from wemi.engines.reasoner import compute_closure
from wemi.engines.selection import open_engine
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH, WEMI, compact
from wemi.rdf.read.input import Input, read_index
from wemi.rdf.terms import text_of
from wemi.reasoning.theory_loader import load_theory
from wemi.standards import SHAPES
from wemi.standards.vocabulary import bundled_vocabulary

RULES = read_index(SHAPES / "rules.ttl")
SHAPE_OF = {text_of(RULES.value(shape, WEMI.ruleId)): shape for shape, _ in RULES.pairs(SH.rule)}
STANDARDS = bundled_vocabulary(["lrmoo-1.2-draft"])


def made_from(made, used):
    return f"[] lrmoo:R17_created {made} ; crm:P16_used_specific_object {used} . "


def part_in(role, kind="lrmoo:F56_Container"):
    return f"""~x a {kind} . ~act crm:P16_used_specific_object ~x .
        [] crm:P01_has_domain ~act ; crm:P02_has_range ~y ; crm:P14.1_in_the_role_of {role} . """


def tied_by(kind):
    return f"[] crm:P01_has_domain ~y ; crm:P02_has_range ~x ; lrmoo:R87.1_has_type {kind} . "


TWO_WORKS = "~x lrmoo:R3_is_realised_in ~xe . ~y lrmoo:R3_is_realised_in ~ye . "
DERIVED = TWO_WORKS + made_from("~xe", "~ye")
INFLUENCED = "[] lrmoo:R16_created ~x ; crm:P15_was_influenced_by ~y . "
REVISED = "~y a lrmoo:F2_Expression . " + made_from("~x", "~y")
CONVERTED = "~x crm:P94i_was_created_by [ crm:P33_used_specific_technique ~y ] . "
DOWNWARD = ("narrower", "narrowMatch", "exactMatch")

# For each rule: the property that it gives from ~x to ~y, cases in which it does, and neighbours.
CASES = {
    "R2-shortcut": (
        "lrmoo:R2_is_derivative_of",
        [DERIVED, DERIVED + "~y lrmoo:R3_is_realised_in ~ye2 . " + made_from("~ye2", "~ye")],
        [
            TWO_WORKS + made_from("~ye", "~xe"),
            DERIVED + "~x owl:sameAs ~y .",
            DERIVED + "~y lrmoo:R2_is_derivative_of [ lrmoo:R2_is_derivative_of ~x ] .",
            DERIVED + "~y lrmoo:R3_is_realised_in ~ye2 . " + made_from("~ye2", "~xe"),
            DERIVED + "~x lrmoo:R67_has_part ~y .",
            DERIVED + "~y lrmoo:R2_is_derivative_of [ lrmoo:R67_has_part ~x ] .",
        ],
    ),
    "R36-shortcut": (
        "lrmoo:R36_uses_script_conversion",
        [CONVERTED + "~x a lrmoo:F12_Nomen . ~y a lrmoo:F36_Script_Conversion ."],
        [CONVERTED + "~x a lrmoo:F12_Nomen .", CONVERTED + "~y a lrmoo:F36_Script_Conversion ."],
    ),
    "R68-shortcut": (
        "lrmoo:R68_is_inspired_by",
        [INFLUENCED + "~y a lrmoo:F1_Work ."],
        [
            INFLUENCED + "~y a crm:E21_Person .",
            INFLUENCED + "~y owl:sameAs ~x .",
            INFLUENCED + "~y lrmoo:R67_has_part ~x .",
        ],
    ),
    "R76-shortcut": (
        "lrmoo:R76_is_derivative_of",
        [REVISED],
        [
            "~x a lrmoo:F2_Expression . " + made_from("~y", "~x"),
            "[] lrmoo:R17_created ~x ; lrmoo:R19_created_a_realisation_of ~y .",
            REVISED + made_from("~y", "~x"),
            REVISED + "~y lrmoo:R83_is_next_iteration_of ~x .",
        ],
    ),
    "R78-transitive": (
        "lrmoo:R78_has_alternate",
        ["~m lrmoo:R78_has_alternate ~x , [ lrmoo:R78_has_alternate ~y ] ."],
        ["~m lrmoo:R78_has_alternate ~x , ~y . ~x owl:sameAs ~y ."],
    ),
    "R83-shares-work": (
        "lrmoo:R3_is_realised_in",
        [
            "~y lrmoo:R83_is_next_iteration_of [ lrmoo:R83_is_next_iteration_of ~a ] . "
            "~a lrmoo:R3i_realises ~x .",
            "[] lrmoo:R3i_realises ~x ; lrmoo:R83_is_next_iteration_of ~y .",
        ],
        ["~y lrmoo:R76_is_derivative_of [ lrmoo:R3i_realises ~x ] ."],
    ),
    "R87-mutual": (
        "lrmoo:R87_has_related_container",
        [
            tied_by("wemi:R87.1-merged-together"),
            tied_by("[ skos:broader wemi:R87.1-alternative-language ]"),
            tied_by("[ a wemi:MutualKind ]"),
            tied_by('[ skos:prefLabel "merged together"@en ]'),
        ],
        [tied_by("wemi:R87.1-split-into"), tied_by('[ skos:prefLabel "merged into"@en ]')],
    ),
    "R85-shortcut": (
        "lrmoo:R85_has_editor",
        [
            part_in("relators:edt"),
            part_in("[ a wemi:EditorRole ]"),
            part_in("[ skos:broader relators:edt ]"),
            part_in("[ crm:P127_has_broader_term [ crm:P127_has_broader_term relators:edt ] ]"),
            part_in("~role") + "~role owl:sameAs relators:edt .",
            part_in("<https://id.loc.gov/vocabulary/relators/edt>"),
            part_in("[ skos:broader [ a wemi:EditorRole ] ]"),
            *(part_in("~role") + f"relators:edt skos:{link} ~role ." for link in DOWNWARD),
        ],
        [
            part_in("relators:pbl"),
            part_in("[ a wemi:ResponsibleRole ]"),
            part_in("[ skos:narrower relators:edt ]"),
            part_in("relators:edt", "lrmoo:F3_Manifestation"),
            "~x a lrmoo:F56_Container ; crm:P16i_was_used_for [ crm:P14_carried_out_by ~y ] .",
        ],
    ),
    "R86-shortcut": (
        "lrmoo:R86_has_responsible_agent",
        [
            *(part_in(f"relators:{code}") for code in ("pbl", "spn", "isb", "fnd")),
            part_in("[ a wemi:ResponsibleRole ]"),
            part_in("<https://id.loc.gov/vocabulary/relators/pbl>"),
            part_in("[ skos:broadMatch [ a wemi:ResponsibleRole ] ]"),
            *(part_in("~role") + f"relators:spn skos:{link} ~role ." for link in DOWNWARD),
        ],
        [part_in("relators:edt"), part_in("relators:prt"), part_in("[ skos:narrower relators:pbl ]")],
    ),
}
for kind, plain in STANDARDS.graph.pairs(WEMI.represents):
    end = "crm:P03_has_range_literal" if STANDARDS.term(plain).notation == "P3" else "crm:P02_has_range"
    CASES[f"{STANDARDS.term(plain).notation}-typed"] = (
        compact(plain, PREFIXES),
        [f"[] a {kind} ; crm:P01_has_domain ~x ; {end} ~y ."],
        [f"[] a crm:PC0_Typed_CRM_Property ; crm:P01_has_domain ~x ; {end} ~y ."],
    )


def in_one_graph(rules):
    """These rules' cases, each with nodes of its own, and the triple that each does or does not give."""
    turtle, expected = "", {}
    for rule in rules:
        predicate, triggers, neighbours = CASES[rule]
        for number, case in enumerate([*triggers, *neighbours]):
            scope = f":{rule}-{number}-"
            turtle += case.replace("~", scope) + "\n"
            expected[rule, number] = f"{scope}x {predicate} {scope}y .", case in triggers
    return turtle, expected


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("rules"))


@pytest.fixture(scope="module", params=[ENGINES[0], pytest.param(ENGINES[1], marks=pytest.mark.corpus)])
def inferred(request, bench):
    return bench.inferred(in_one_graph(CASES)[0], engine=request.param)


def test_every_rule_has_a_case_and_every_pc_class_a_rule():
    assert set(CASES) == set(SHAPE_OF)


@pytest.mark.parametrize("rule", CASES)
def test_a_rule_fires_on_its_cases_and_not_on_their_neighbours(bench, inferred, rule):
    for key, (triple, follows) in in_one_graph([rule])[1].items():
        assert (bench.triples(triple) <= inferred) == follows, key


@pytest.mark.parametrize(
    "rule", [pytest.param(rule, marks=[pytest.mark.corpus] if "-typed" in rule else []) for rule in CASES]
)
def test_without_its_rule_a_case_gives_nothing(bench, rule):
    predicate, (trigger, *_), _ = CASES[rule]
    with Input(bench.file(trigger.replace("~", ":"))) as source, open_engine(source, "duckdb") as data:
        theory = load_theory(data, TripleIndex(), [])[0]
        others = TripleIndex(triple for triple in theory.rules if triple[0] != SHAPE_OF[rule])
        (part,) = compute_closure(data, replace(theory, rules=others)).write(bench.folder, only_new=True)
    assert part.triples
    assert bench.triples(f":x {predicate} :y .").isdisjoint(read_index(part.lines))


def test_the_shortcuts_never_make_sound_data_contradictory(bench):
    shortcuts = [rule for rule in CASES if rule.endswith("-shortcut")]
    translated = ":w lrmoo:R3_is_realised_in :original , :translation . " + made_from(
        ":translation", ":original"
    )
    one_event = (
        ":event lrmoo:R16_created :v ; lrmoo:R17_created :text ; lrmoo:R19_created_a_realisation_of :v ."
    )
    alternates = ":print lrmoo:R78_has_alternate :online , :braille ."
    result = bench.reason(in_one_graph(shortcuts)[0] + translated + one_event + alternates)
    assert result.contradictions == ()
    assert not [triple for triple in result.graph if triple[0] == triple[2]]


def test_a_shortcut_follows_from_what_a_pc_node_implies(bench):
    inferred = bench.inferred("""
        :w1 lrmoo:R3_is_realised_in :e1 . :w2 lrmoo:R3_is_realised_in :e2 . :act lrmoo:R17_created :e1 .
        [] crm:P16.1_mode_of_use :source ; crm:P01_has_domain :act ; crm:P02_has_range :e2 .""")
    assert (
        bench.triples(":w1 lrmoo:R2_is_derivative_of :w2 . :e2 lrmoo:R76i_has_derivative :e1 .") <= inferred
    )
