from itertools import pairwise

import pytest
from rdflib import RDF, Graph, Literal, URIRef

import wemi
from tests.conversion.cases import CRM, EX, LRMOO, assert_gives, assert_holds, converted, reasons, violations
from wemi.standards.mappings import bundled_tables
from wemi.standards.vocabulary import Kind, bundled_vocabulary


def test_creators_share_one_creation_and_each_has_the_role():
    result = converted(":w lrmer:R5 :a . :b lrmer:R5i :w .", "lrmoo")
    assert set(result.graph.subjects(RDF.type, LRMOO.F27_Work_Creation)) == {EX["w#wemi-work-creation"]}
    assert_holds(
        result,
        """:w lrmoo:R16i_was_created_by ?event .
        ?event crm:P14_carried_out_by :a . :b crm:P14i_performed ?event .
        [] crm:P01_has_domain ?event ; crm:P02_has_range :b ;
            crm:P14.1_in_the_role_of/rdfs:label "creator"@en""",
    )


def test_the_creation_that_the_data_has_is_used():
    result = converted(":w lrmer:R5 :a . :event lrmoo:R16_created :w .", "lrmoo")
    assert set(result.graph.subjects(CRM.P14_carried_out_by)) == {EX.event}


def test_a_reproduction_is_the_creation_of_the_copy():
    result = converted(":original lrmer:R27 :copy . :copy lrmer:R7 :press .", "lrmoo")
    assert_holds(result, ":original lrmoo:R30i_was_publication_reproduced_by/crm:P14_carried_out_by :press")
    assert not violations(result.graph)


def test_an_inverse_keeps_its_direction():
    assert_holds(converted(":m lrmer:R3i :e .", "lrmoo"), ":m lrmoo:R4_embodies :e")


def test_a_successor_body_is_the_one_formed():
    assert_holds(
        converted(":old lrmer:R32 :new .", "lrmoo"), ":old crm:P151i_participated_in/crm:P95_has_formed :new"
    )


def test_equal_strings_are_one_type_for_one_element_only():
    data = ':e1 lrmer:E3A1 "C" . :e2 lrmer:E3A1 "C" ; lrmer:E3A7 "C" . :e3 lrmer:E3A1 "C"@fr .'
    result = converted(data, "lrmoo").graph
    first, second, third = (set(result.objects(each, CRM.P2_has_type)) for each in (EX.e1, EX.e2, EX.e3))
    assert first < second
    assert first.isdisjoint(third)


def test_a_language_makes_the_expression_a_linguistic_object():
    assert_holds(
        converted(':e lrmer:E3A6 "English" .', "lrmoo"),
        ':e a crm:E33_Linguistic_Object ; crm:P72_has_language [ a crm:E56_Language ; rdfs:label "English" ]',
    )


def test_a_node_never_becomes_a_note():
    result = converted(":x lrmer:E1A2 :y .", "lrmoo")
    assert_gives(result, ":x lrmer:E1A2 :y .")
    assert "takes text" in reasons(result)[0]


@pytest.mark.parametrize(
    ("data", "kept", "words"),
    [
        (":e lrmer:R2i :w1, :w2 . :e2 lrmer:R2i :w1 .", 2, "more than the one"),
        (":i lrmer:R4i :m1 . :m2 lrmoo:R7i_is_exemplified_by :i .", 2, "more than the one"),
        (':n lrmer:E9A2 "a", "b" .', 2, "more than the one"),
        (":m lrmer:R29 :m, :other .", 1, "back to itself"),
        (":a lrmer:R22 :b . :b lrmer:R22 :a .", 2, "back to itself"),
        (":a lrmer:R18 :b . :b lrmer:R18 :c . :a lrmer:R18i :c . :c lrmer:R18 :leaf .", 3, "back to itself"),
        (":a lrmer:R18 :b ; lrmer:R21i :b .", 2, "excludes"),
    ],
)
def test_what_lrmoo_forbids_stays_behind(data, kept, words):
    result = converted(data, "lrmoo")
    assert result.kept == kept
    assert any(words in each for each in reasons(result))
    assert not violations(result.graph)


@pytest.mark.parametrize("name", ["lrmer-lrmoo", "frbroo-lrmoo"])
def test_each_step_of_a_path_starts_where_the_last_one_can_end(name):
    vocabulary = bundled_vocabulary(["lrmoo"])
    paths = [row.path for row in bundled_tables([name])[0].mappings if row.path]
    joints = [pair for path in paths for pair in pairwise(path)]
    assert joints
    for first, second in joints:
        (end,), (start,) = vocabulary.term(first.predicate).ranges, vocabulary.term(second.predicate).domains
        assert not vocabulary.are_disjoint(end, start)


@pytest.mark.parametrize("text", [False, True])
def test_every_lrmer_element_converts_cleanly_or_has_a_known_reason(text):
    data = Graph()
    properties = [term for term in bundled_vocabulary(["lrmer"]).terms if term.kind is Kind.PROPERTY]
    for term in properties:
        value = Literal(term.label) if text else EX[f"o{term.notation}"]
        data.add((EX[f"s{term.notation}"], URIRef(term.iri[1:-1]), value))
    result = wemi.convert(data, to="lrmoo")
    assert wemi.validate(result.graph).findings == ()
    kept = {each.property.rpartition("/")[2] for each in result.properties if each.kept}
    always = {"R1", "R33", "R33i", "R35", "R35i", "R10", "R10i", "E3A8", "E5A1", "E7A1"}
    need_text = {"E1A2", "E3A2", "E4A2", "E4A4", "E4A5", "E9A2", "E10A2", "E11A1", "E11A2"}
    tiers = {f"<http://iflastandards.info/ns/lrm/lrmer/E{number}>" for number in (2, 3, 4, 5)}
    need_nodes = {term.notation for term in properties if tiers.intersection(term.ranges)}
    assert kept == always | (need_nodes if text else need_text)
