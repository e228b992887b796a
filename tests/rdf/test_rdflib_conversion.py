from hypothesis import given

from tests.rdf.documents import graphs
from wemi.rdf.namespaces import XSD
from wemi.rdf.rdflib_conversion import from_graph, to_graph


@given(graphs())
def test_terms_survive_rdflib(triples):
    assert set(from_graph(to_graph(triples))) == triples


def test_an_ill_typed_literal_makes_no_noise(caplog):
    to_graph([("<a:s>", "<a:p>", f'"x"^^{datatype}') for datatype in (XSD.date, XSD.boolean)])
    assert caplog.records == []
