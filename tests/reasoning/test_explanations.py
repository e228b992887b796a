import pytest

import wemi
from tests.reasoning.cases import ENGINES

EMBODIED = ":other a lrmoo:F1_Work .\n:e lrmoo:R82_is_diachronically_embodied_in :m ."


def rules_of(result):
    return [step.rule for step in result.explanation.steps]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_steps_lead_from_a_line_through_axioms_to_the_triple(bench, engine):
    result = bench.reason(
        EMBODIED, engine=engine, explain=(":m", "lrmoo:R4_embodies", "http://example.org/e")
    )
    first, second, last = result.explanation.steps
    assert (first.rule, first.statement.line) == ("data", 2)
    assert (second.rule, second.premises) == ("prp-spo1", (1,))
    assert second.axiom.object.endswith("R4i_is_embodied_in")
    assert (last.rule, last.premises, last.statement) == ("prp-inv2", (2,), result.explanation.statement)


def test_what_does_not_follow_has_no_steps(bench, caplog):
    explanation = bench.reason(EMBODIED, explain=(":e", "lrmoo:R4_embodies", ":m")).explanation
    assert (explanation.follows, explanation.steps, caplog.text) == (False, (), "")


@pytest.mark.parametrize(
    ("terms", "hint"),
    [
        ((":m", "lrmoo:R4_embodys", ":e"), "R4_embodies"),
        ((":e", "a", "lrmoo:Expression"), "F2_Expression"),
        ((":mm", "lrmoo:R4_embodies", ":e"), ":mm does not occur"),
        ((":m", "lrmoo:R4_embodies", ":ee"), ":ee does not occur"),
    ],
)
def test_a_mistyped_question_gets_one_hint(bench, caplog, terms, hint):
    assert not bench.reason(EMBODIED, explain=terms).explanation.follows
    (message,) = caplog.messages
    assert hint in message


def test_a_shortcut_that_its_guard_stops_does_not_follow(bench):
    influenced = "[] lrmoo:R16_created :x ; crm:P15_was_influenced_by :y . :y a lrmoo:F1_Work ."
    asked = (":x", "lrmoo:R68", ":y")
    assert rules_of(bench.reason(influenced, explain=asked))[-1] == "R68-shortcut"
    assert not bench.reason(influenced + ":x lrmoo:R67_has_part :y .", explain=asked).explanation.follows


def test_a_long_chain_is_one_step_over_just_its_links(bench):
    chain = "".join(f":w{n} lrmoo:R67_has_part :w{n + 1} .\n" for n in range(50))
    *links, last = bench.reason(chain, explain=(":w5", "lrmoo:R67_has_part", ":w45")).explanation.steps
    assert [step.statement.line for step in links] == list(range(6, 46))
    assert (last.rule, len(last.premises)) == ("prp-trp", 40)


def test_a_merge_is_traced_to_its_key(bench):
    data = ':a :isbn "1" . :b :isbn "1" ; :title "Emma"@en .'
    result = bench.reason(
        data, ":isbn a owl:InverseFunctionalProperty .", explain=(":a", ":title", '"Emma"@en')
    )
    rules = rules_of(result)
    assert (rules.count("data"), rules.count("prp-ifp"), rules[-1]) == (3, 1, "eq-rep-s")


def test_what_only_owlrl_can_infer_still_follows(bench):
    vocabulary = "[ owl:onProperty :p ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :C ."
    assert bench.reason(":a :p 1 .", vocabulary, "auto", explain=(":a", "a", ":C")).explanation.follows


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (("nowhere:m", "a", ":C"), "prefix nowhere:"),
        (('"text"', "a", ":C"), "no literal"),
        (("lrmoo:F1_Work", "rdfs:subClassOf", "crm:E1_CRM_Entity"), "not an axiom"),
        ((":m", "a"), "three terms"),
    ],
)
def test_a_question_that_cannot_be_put_is_refused(bench, terms, message):
    with pytest.raises(wemi.InputError, match=message):
        bench.reason(EMBODIED, explain=terms)
