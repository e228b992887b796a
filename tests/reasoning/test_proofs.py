import pytest

from tests.reasoning.cases import prover_for
from tests.reasoning.random_graphs import lrmoo_case, own_vocabulary_case, seeds, value_case
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import Input, read_index
from wemi.reasoning.proofs import IN_DATA, proof_leaves


@pytest.mark.parametrize("case", [own_vocabulary_case, lrmoo_case, value_case])
@pytest.mark.parametrize("seed", seeds(1, 10))
def test_every_inference_has_a_proof_from_the_input(bench, case, seed):
    data, vocab = case(seed)
    inferred = bench.inferred(data, vocab)
    stated = set(Input(bench.file(data)).triples())
    with prover_for(
        bench.file(data), read_index(bench.file(vocab, "vocab.ttl")) if vocab else TripleIndex()
    ) as prover:
        proofs = prover.prove(sorted(inferred))
    assert set(proofs) == inferred
    assert {leaf.triple for leaf in proof_leaves(list(proofs.values())) if leaf.reason == IN_DATA} <= stated
