import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.rdf.documents import ODD_PREFIXES, graphs
from wemi import OutputError
from wemi.rdf.namespaces import PREFIXES, RDF, RDFS, XSD
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import literal
from wemi.rdf.write.flat import FlatSerializer
from wemi.rdf.write.serializer import grouped_by_name, serialize_each

SYNTAXES = (Syntax.TURTLE, Syntax.JSONLD, Syntax.RDFXML, Syntax.NTRIPLES)
USUAL = PREFIXES | {"ex": "http://example.org/", "r": RDF.base_iri, "": "http://example.org/a", "x": "urn:x:"}
IRIS = st.sampled_from(
    [RDF.type, RDF.nil, "<http://example.org/a2>", "<http://example.org/a10>", "<urn:x:%20y>"]
)
VALUES = IRIS | st.builds(
    literal, st.sampled_from(["1", "true", "é<" * 40, "%s &", '"', ""]), st.sampled_from([None, XSD.integer])
)
VALUES |= st.builds(
    literal, st.sampled_from(["a", "100% <b>" * 9]), language=st.sampled_from(["en", "de-at"])
)
BLANKS = st.sampled_from(["_:x", "_:y"])
XML_GRAPHS = graphs(st.characters(codec="utf-8", exclude_categories=["Cc", "Cn"]))


@settings(max_examples=100)
@given(st.lists(st.lists(st.tuples(IRIS, IRIS, VALUES), min_size=1), min_size=1, max_size=3))
def test_each_of_several_graphs_has_the_bytes_of_the_general_writers(several):
    serializer = FlatSerializer(USUAL)
    for triples in several:
        assert serializer.documents(triples) == serialize_each(triples, SYNTAXES, USUAL)


@given(XML_GRAPHS, st.sampled_from([{}, USUAL, ODD_PREFIXES, {"http": "http://example.org/"}]))
def test_any_graph_has_those_bytes_or_is_left_to_the_general_writers(triples, prefixes):
    for each in (triples, [triple for triple in triples if all(node[0] != "_" for node in triple)]):
        assert FlatSerializer(prefixes).documents(each) in (None, serialize_each(each, SYNTAXES, prefixes))


def test_a_graph_that_is_refused_leaves_no_prefix_for_the_next():
    serializer, plain = FlatSerializer(USUAL), [("<a:s>", "<a:p>", "<a:o>")]
    with pytest.raises(OutputError):
        serializer.documents(
            [("<http://example.org/s>", RDF.type, XSD.integer), ("<z:s>", "<a:p>", '"\\u0001"')]
        )
    assert serializer.documents([("<http://example.org/s>", RDF.type, "<x:scheme-is-a-prefix>")]) is None
    assert serializer.documents(plain) == serialize_each(plain, SYNTAXES, USUAL)


def test_a_prefix_of_one_property_is_not_declared_for_the_next():
    serializer, later = FlatSerializer(USUAL), [("<a:t>", "<z:p>", "<a:o>")]
    serializer.documents([("<a:s>", RDFS.label, '"one"')])
    serializer.documents([("<a:s>", RDFS.label, '"two"'), ("<a:s>", "<z:p>", "<a:o>")])
    assert serializer.documents(later) == serialize_each(later, SYNTAXES, USUAL)


@settings(max_examples=100)
@given(st.lists(st.tuples(IRIS | BLANKS, IRIS, VALUES | BLANKS), min_size=1), st.integers(0, 2))
def test_what_is_kept_of_a_graph_serves_only_a_subject_with_the_same_triples(triples, left_out):
    serializer = FlatSerializer(USUAL)
    assert serializer.documents(triples, keep=True) == serialize_each(triples, SYNTAXES, USUAL)
    for subject, about in grouped_by_name(triples).items():
        own = [(subject, p, o) for p, objects in about.items() for o in objects]
        has_blank_nodes = any(node[0] == "_" for triple in own for node in triple)
        rest = grouped_by_name(own[left_out:]).get(subject, {})
        expected = None if left_out or has_blank_nodes else serialize_each(own, SYNTAXES, USUAL)
        assert serializer.kept_documents(subject, rest) == expected
        if part := own[left_out:]:
            assert serializer.documents(part) == serialize_each(part, SYNTAXES, USUAL)
