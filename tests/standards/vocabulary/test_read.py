import pytest

from tests.ontology.terms import node
from wemi.errors import WemiError
from wemi.rdf.read.input import read_index
from wemi.standards.vocabulary import (
    Bounds,
    Kind,
    Quantification,
    bundled_vocabulary,
    sets_for,
    vocabulary_of,
)

PREFIXES = """
@prefix ex: <http://example.org/terms#> . @prefix lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""


def ex(name):
    return f"<http://example.org/terms#{name}>"


@pytest.fixture
def graph(tmp_path):
    def read(text):
        (tmp_path / "terms.ttl").write_text(PREFIXES + text, encoding="utf-8")
        return read_index(tmp_path / "terms.ttl")

    return read


def test_a_set_comes_with_its_imports_and_no_more():
    assert [each.name for each in bundled_vocabulary(["lrmoo"]).sets] == ["crm", "lrmoo"]


def test_an_unknown_set_lists_the_known_ones():
    with pytest.raises(WemiError, match="rda/m"):
        bundled_vocabulary(["marc"])


@pytest.mark.parametrize(
    ("iri", "names"),
    [
        ("lrmoo:F1_Work", ("lrmoo", "lrmoo-1.2-draft")),
        ("wemi:R2.1_has_type", ("lrmoo",)),
        ("<http://rdaregistry.info/Elements/m/object/P30139>", ("rda/m",)),
        ("<http://rdaregistry.info/termList/ModeIssue/1001>", ("values/rda/ModeIssue",)),
        ("wemi:status", ()),
    ],
)
def test_the_sets_follow_the_namespaces(iri, names):
    assert sets_for([node(iri), '"text"', "_:b"]) == names


def test_an_inverse_has_the_mirrored_bounds_and_the_same_characteristics():
    vocabulary = bundled_vocabulary(["lrmoo"])
    assert vocabulary.quantification(node("lrmoo:R3i_realises")) == Quantification(
        Bounds(1, 1), Bounds(1, None)
    )
    assert "transitive" in vocabulary.characteristics(node("lrmoo:R5i_is_component_of"))
    assert not vocabulary.characteristics(node("lrmoo:R4_embodies"))


def test_a_gloss_is_taken_from_a_twin_and_from_an_inverse():
    vocabulary = bundled_vocabulary()
    assert vocabulary.gloss(node("isbdu:P1004")) == vocabulary.term(node("isbd:P1004")).gloss
    assert vocabulary.gloss(node("isbdu:P1197")).startswith('The inverse of "has work aspect", which links')


def test_a_graph_without_a_header_is_named_by_its_prefix(graph):
    (found,) = vocabulary_of(graph('ex:Book a owl:Class ; rdfs:label "Livre"@fr, "Book"@en-GB .')).sets
    assert (found.name, found.namespace, found.has_header) == ("ex", "http://example.org/terms#", False)
    assert found.terms[0].label == "Book"


def test_a_header_need_not_be_at_the_namespace(graph):
    text = '<http://example.org/v2> a owl:Ontology ; rdfs:label "Mine" . ex:by rdfs:domain ex:Book .'
    (found,) = vocabulary_of(graph(text)).sets
    assert (found.title, found.terms[0].kind) == ("Mine", Kind.PROPERTY)


def test_skos_narrower_gives_a_parent(graph):
    vocabulary = vocabulary_of(graph("ex:a a skos:Concept ; skos:narrower ex:b . ex:b a skos:Concept ."))
    assert vocabulary.ancestors(ex("b")) == (ex("a"),)


def test_several_namespaces_are_several_sets_that_lose_no_triple(graph):
    whole = graph("ex:A a owl:Class . <http://example.org/other/B> a owl:Class . [] rdfs:seeAlso ex:A .")
    vocabulary = vocabulary_of(whole)
    assert [each.name for each in vocabulary.sets] == ["ex", "other"]
    assert set(vocabulary.graph) == set(whole)


def test_an_extension_inherits_disjointness_and_may_add_to_a_standard_term(graph):
    text = "ex:Poem owl:equivalentClass lrmoo:F1_Work . lrmoo:F5_Item a owl:Class ; rdfs:subClassOf ex:Held ."
    vocabulary = bundled_vocabulary(["lrmoo"]).with_graph(graph(text))
    item = vocabulary.term(node("lrmoo:F5_Item"))
    assert vocabulary.are_disjoint(ex("Poem"), node("lrmoo:F2_Expression"))
    assert (item.label, item.element_set, item.parents[-1]) == ("Item", "lrmoo", ex("Held"))
    assert "lrmoo2" not in vocabulary.prefixes
    assert ex("Held") not in bundled_vocabulary(["lrmoo"]).ancestors(item.iri)


def test_a_cycle_ends_the_walk(graph):
    vocabulary = vocabulary_of(graph("ex:A rdfs:subClassOf ex:B . ex:B rdfs:subClassOf ex:A ."))
    assert vocabulary.ancestors(ex("A")) == vocabulary.descendants(ex("A")) == (ex("B"),)
