"""The SQL engine gives what owlrl and pySHACL give."""

import owlrl
import pytest
from owlrl.Namespaces import ERRNS

from tests.reasoning.cases import ENGINES, triples_of
from tests.reasoning.random_graphs import lrmoo_case, own_vocabulary_case, seeds, value_case
from wemi.rdf.rdflib_conversion import from_graph, to_graph
from wemi.standards.vocabulary import bundled_vocabulary


def assert_engines_agree(bench, data, vocab):
    ours, reference = (bench.reason(data, vocab, engine) for engine in ENGINES)
    assert triples_of(ours) == triples_of(reference)
    assert ours.inferred == reference.inferred
    assert ours.contradictions == reference.contradictions
    assert all(each.statements or each.steps for each in ours.contradictions)


@pytest.mark.parametrize("seed", seeds(5, 60))
def test_engines_agree_under_a_random_vocabulary(bench, seed):
    assert_engines_agree(bench, *own_vocabulary_case(seed))


@pytest.mark.parametrize("seed", seeds(2, 40))
def test_engines_agree_on_values(bench, seed):
    assert_engines_agree(bench, *value_case(seed))


@pytest.mark.parametrize("seed", seeds(1, 6))
def test_engines_agree_on_random_lrmoo(bench, seed):
    assert_engines_agree(bench, *lrmoo_case(seed))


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
