"""The SQL engine gives what owlrl and pySHACL give."""

from contextlib import contextmanager

import owlrl
import pytest
from owlrl.Namespaces import ERRNS

from tests.reasoning.cases import ENGINES, triples_of
from tests.reasoning.random_graphs import lrmoo_case, own_vocabulary_case
from wemi.engines.reasoner import compute_closure
from wemi.engines.selection import open_engine
from wemi.rdf.graph import TripleIndex
from wemi.rdf.rdflib_conversion import from_graph, to_graph
from wemi.rdf.read.input import Input, read_index
from wemi.reasoning.gathering import gathered
from wemi.reasoning.given import IN_DATA
from wemi.reasoning.proving import Prover
from wemi.reasoning.steps import leaves
from wemi.standards.vocabulary import bundled_vocabulary


def seeds(quick, thorough):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.corpus) for seed in range(quick, thorough))]


def assert_engines_agree(bench, data, vocab):
    ours, reference = (bench.reason(data, vocab, engine) for engine in ENGINES)
    assert triples_of(ours) == triples_of(reference)
    assert ours.inferred == reference.inferred
    assert ours.contradictions == reference.contradictions
    assert all(each.statements or each.steps for each in ours.contradictions)


@pytest.mark.parametrize("seed", seeds(5, 60))
def test_engines_agree_under_a_random_vocabulary(bench, seed):
    assert_engines_agree(bench, *own_vocabulary_case(seed))


@pytest.mark.parametrize("seed", seeds(1, 6))
def test_engines_agree_on_random_lrmoo(bench, seed):
    assert_engines_agree(bench, *lrmoo_case(seed))


@contextmanager
def prover_for(path, vocabulary):
    with Input(path) as source, open_engine(source, "duckdb") as data:
        theory = gathered(data, vocabulary, []).theory
        yield Prover(data, theory, compute_closure(data, theory))


@pytest.mark.parametrize("case", [own_vocabulary_case, lrmoo_case])
@pytest.mark.parametrize("seed", seeds(1, 10))
def test_every_inference_has_a_proof_from_the_input(bench, case, seed):
    data, vocab = case(seed)
    inferred = bench.inferred(data, vocab)
    stated = set(Input(bench.file(data)).triples())
    with prover_for(
        bench.file(data), read_index(bench.file(vocab, "vocab.ttl")) if vocab else TripleIndex()
    ) as prover:
        proofs = prover.proofs(sorted(inferred))
    assert set(proofs) == inferred
    assert {leaf.triple for leaf in leaves(list(proofs.values())) if leaf.reason == IN_DATA} <= stated


@pytest.mark.corpus
def test_trimming_the_ontology_loses_nothing_that_stock_owlrl_infers(bench):
    data = """
        :e lrmoo:R82_is_diachronically_embodied_in :m ; lrmoo:R75i_is_incorporated_in :whole .
        :e owl:sameAs :twin . :item lrmoo:R7_exemplifies :m .
        :birth crm:P98_brought_into_life :anna . :m crm:P3_has_note "note" ."""
    axioms = [
        t
        for t in bundled_vocabulary(["lrmoo-1.2-draft"]).graph
        if not t[0].startswith("<urn:") and t[2][0] == "<"
    ]
    graph = to_graph([*bench.triples(data), *axioms])
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    assert (None, ERRNS.error, None) not in graph
    stock = {
        (s, p, o)
        for s, p, o in from_graph(graph)
        if s.startswith("<http://example.org/") and s != o and not o.startswith("<http://www.w3.org/")
    }
    for engine in ENGINES:
        assert triples_of(bench.reason(data, engine=engine)) == stock
