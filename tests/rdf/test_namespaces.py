import pytest
from hypothesis import given

from tests.rdf.documents import EX, ODD_PREFIXES, graphs
from wemi import InputError
from wemi.rdf.namespaces import compact, expand


@given(graphs())
def test_a_compact_term_expands_to_itself(triples):
    for node in {node for triple in triples for node in triple}:
        assert expand(compact(node, ODD_PREFIXES), ODD_PREFIXES) == node


def test_an_unknown_prefix_is_named():
    assert expand(EX + "a", {}) == f"<{EX}a>"
    with pytest.raises(InputError, match="prefix ex: "):
        expand("ex:a", {})
