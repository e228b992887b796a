"""Each LRMoo axiom that OWL infers by. Its case is made from the printed formula, not from the OWL."""

import re

import pytest

from tests.reasoning.cases import ENGINES, Bench, prover_for
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF
from wemi.standards.shapes import axiom_table
from wemi.standards.vocabulary import bundled_vocabulary

TERMS = {term.notation: term.iri for term in bundled_vocabulary(["lrmoo-1.2-draft"]).terms}
INFERRING = ("domain", "range", "subproperty", "subclass", "transitive", "symmetric")
ROWS = {
    row.id: row
    for row in axiom_table()
    if row.form in INFERRING
    and any(enforcer.kind == "owl" and "#Literal>" not in enforcer.triple[2] for enforcer in row.enforcers)
}


def triples(formula, scope):
    for name, arguments in re.findall(r"([\w.]+) ?\(([a-z, ]+)\)", formula):
        first, *second = (f"<http://example.org/{scope}/{each.strip()}>" for each in arguments.split(","))
        yield (first, TERMS[name], second[0]) if second else (first, RDF.type, TERMS[name])


def trigger(row):
    body, head = row.statement.split("⇒")
    return list(triples(body, row.id)), next(triples(head, row.id))


def neighbour(row):
    """The same, but that the last premise is about other nodes than the conclusion needs."""
    body, head = row.statement.split("⇒")
    *premises, (s, p, o) = triples(body, f"near-{row.id}")
    goal = next(triples(head, f"near-{row.id}"))
    other = f"<http://example.org/near-{row.id}/other>"
    return [*premises, (s, p, other) if row.form == "range" else (other, p, o)], goal


def turtle(cases):
    return "".join(f"{s} {p} {o} .\n" for premises, _ in cases for s, p, o in premises)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("axioms"))


@pytest.fixture(scope="module", params=[ENGINES[0], pytest.param(ENGINES[1], marks=pytest.mark.corpus)])
def inferred(request, bench):
    cases = [make(row) for row in ROWS.values() for make in (trigger, neighbour)]
    return bench.inferred(turtle(cases), engine=request.param)


@pytest.fixture(scope="module")
def proofs(bench):
    cases = list(map(trigger, ROWS.values()))
    with prover_for(bench.file(turtle(cases)), TripleIndex()) as prover:
        return prover.prove(goal for _, goal in cases)


def test_there_are_axioms_of_every_form():
    assert {row.form for row in ROWS.values()} == set(INFERRING)


@pytest.mark.parametrize("axiom", ROWS)
def test_an_axiom_infers_from_its_premises_and_not_from_a_neighbour(inferred, axiom):
    assert trigger(ROWS[axiom])[1] in inferred
    assert neighbour(ROWS[axiom])[1] not in inferred


@pytest.mark.parametrize("axiom", ROWS)
def test_the_inference_rests_on_that_very_axiom(proofs, axiom):
    """Its inverse's axiom would give the same triple, so only the proof shows that this one is there."""
    proof, used = proofs[trigger(ROWS[axiom])[1]], set()
    while proof.premises:
        used |= {proof.reason.axiom, *(reason.axiom for _, reason in proof.steps)}
        proof = proof.premises[0]
    enforcers = {enforcer.triple for enforcer in ROWS[axiom].enforcers if enforcer.kind == "owl"}
    assert {each for each in used if each[1] != OWL.inverseOf} <= enforcers
    assert used & enforcers


def test_diachronic_embodiment_gives_embodiment_both_types_and_the_crm_above(bench):
    expected = bench.triples("""
        :m lrmoo:R4_embodies :e ; lrmoo:R82i_diachronically_embodies :e ;
            crm:P165_incorporates :e ; crm:P106_is_composed_of :e ; a lrmoo:F3_Manifestation .
        :e lrmoo:R4i_is_embodied_in :m ; crm:P165i_is_incorporated_in :m ; crm:P106i_forms_part_of :m ;
            a lrmoo:F2_Expression .""")
    above = """a crm:E73_Information_Object , crm:E89_Propositional_Object , crm:E90_Symbolic_Object ,
        crm:E28_Conceptual_Object , crm:E72_Legal_Object , crm:E71_Human-Made_Thing , crm:E70_Thing ,
        crm:E77_Persistent_Item , crm:E1_CRM_Entity ."""
    expected |= bench.triples(f":m {above} :e {above}")
    for engine in ENGINES:
        assert bench.inferred(":e lrmoo:R82_is_diachronically_embodied_in :m .", engine=engine) == expected
