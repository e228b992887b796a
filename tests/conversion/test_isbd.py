import pytest
from rdflib import RDF, BNode, Graph, Literal, URIRef

import wemi
from tests.conversion.cases import EX, LRMER, assert_gives, assert_holds, converted, reasons

RECORD = ':r isbd:P1001 "text"@en ; isbd:P1004 "Tides"^^xsd:token .'


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("rdau", ':r rdau:P60049 "text"@en ; rdau:P60515 "Tides"^^xsd:token .'),
        (
            "rda",
            """:r a rdac:C10007 ; rdam:P30156 "Tides"^^xsd:token ; rdam:P30139 <r#wemi-expression> .
            <r#wemi-expression> a rdac:C10006 ; rdae:P20001 "text"@en .""",
        ),
        (
            "frbrer",
            """:r a frbrer:C1003 ; frbrer:P3020 "Tides"^^xsd:token ; frbrer:P2004 <r#wemi-expression> .
            <r#wemi-expression> a frbrer:C1002 ; frbrer:P3009 "text"@en .""",
        ),
        (
            "lrmer",
            """:r a lrmer:E4 ; lrmer:E4A4 "Tides"^^xsd:token ; lrmer:R3i <r#wemi-expression> .
            <r#wemi-expression> a lrmer:E3 ; lrmer:E3A1 "text"@en .""",
        ),
    ],
)
def test_each_value_lands_on_the_entity_that_its_target_names(target, expected):
    assert_gives(converted(RECORD, target), expected)


@pytest.mark.parametrize("target", ["lrmer", "lrmoo"])
def test_the_converted_record_has_no_contradiction(target):
    assert not wemi.reason(converted(RECORD, target).graph).contradictions


def test_unconstrained_elements_and_aliases_convert_like_their_twins():
    twins = ':r isbdu:P1001 "text"@en ; isbdu:hasTitleProper.en "Tides"^^xsd:token .'
    assert set(converted(twins, "lrmer").graph) == set(converted(RECORD, "lrmer").graph)


def test_nothing_is_minted_that_no_value_needs():
    assert_gives(
        converted(':r a isbd:C2001 ; isbd:P1053 "9 p." .', "lrmer"), ':r a lrmer:E4 ; lrmer:E4A2 "9 p." .'
    )


def test_a_value_of_the_work_brings_the_expression_between():
    assert_gives(
        converted(':r isbd:P1052 "1950" .', "frbrer"),
        """:r a frbrer:C1003 ; frbrer:P2004 <r#wemi-expression> .
        <r#wemi-expression> a frbrer:C1002 ; frbrer:P2002 <r#wemi-expression/wemi-work> .
        <r#wemi-expression/wemi-work> a frbrer:C1001 ; frbrer:P3063 "1950" .""",
    )


def test_a_note_goes_to_the_entity_that_the_alignment_prints():
    assert_gives(
        converted(':r isbd:P1046 "Signed" .', "lrmer"),
        ':r a lrmer:E4 ; lrmer:R4 <r#wemi-item> . <r#wemi-item> a lrmer:E5 ; lrmer:E1A2 "Signed" .',
    )


def test_the_lrm_alignment_chooses_among_constrained_forms():
    # The RDA table names the note on expression for P1095, and the LRM table says manifestation.
    assert_gives(converted(':r isbd:P1095 "n" .', "rda"), ':r a rdac:C10007 ; rdam:P30137 "n" .')


def test_an_identifier_becomes_a_nomen_but_that_of_its_series_does_not():
    result = converted(':r isbd:P1032 "ISBN 1" ; isbd:P1030 "ISSN 2" .', "lrmer")
    assert_holds(result, ':r lrmer:E4A4 "ISBN 1", "ISSN 2" ; lrmer:R13 [ a lrmer:E9 ; lrmer:E9A2 "ISBN 1" ]')
    assert len(list(result.graph.objects(EX.r, LRMER.R13))) == 1


@pytest.mark.parametrize(("element", "target"), [("P1025", "lrmer"), ("P1096", "frbrer"), ("P1096", "rda")])
def test_a_description_never_becomes_the_object_of_a_relationship(element, target):
    result = converted(f':r isbd:{element} "Some words" .', target)
    assert_gives(result, f':r isbd:{element} "Some words" .')
    assert "relates two entities" in reasons(result)[0]


def test_a_value_that_is_an_iri_stays_one():
    assert_holds(converted(":r isbd:P1001 :text .", "lrmer"), ":r lrmer:R3i/lrmer:E3A1 :text")
    assert_holds(converted(":r isbd:P1001 :text .", "lrmoo"), ":r lrmoo:R4_embodies/crm:P2_has_type :text")


def test_a_broader_element_stays_and_says_what_would_settle_it():
    result = converted(':r isbd:P1016 "Oslo" .', "rda")
    assert_gives(result, ':r isbd:P1016 "Oslo" .')
    assert "rdau:P60163 (has place of publication)" in reasons(result)[0]


@pytest.mark.parametrize(
    "link", [":r lrmer:R3i :e .", ":e lrmer:R3 :r .", ":r isbd:P1190 :e .", ":r rdam:P30139 :e ."]
)
def test_the_expression_that_the_data_has_is_used(link):
    result = converted(f'{link} :r isbd:P1001 "text" .', "lrmer")
    assert set(result.graph.subjects(LRMER.E3A1)) == {EX.e}


@pytest.mark.parametrize("link", [":r isbd:P1193 :w .", ":w isbd:P1197 :r .", ":r rdam:P30135 :w ."])
def test_the_work_that_the_data_has_is_used(link):
    result = converted(f'{link} :r isbd:P1052 "1950" .', "rda")
    assert_holds(result, ':w rdaw:P10214 "1950" . :r rdam:P30139/rdae:P20231 :w')


def test_manifestations_of_one_expression_share_its_minted_work():
    result = converted(
        ':a frbrer:P2004 :e ; isbd:P1052 "1" . :b frbrer:P2004 :e ; isbd:P1052 "2" .', "frbrer"
    )
    assert_holds(result, '<e#wemi-work> frbrer:P3063 "1", "2"')


def test_a_value_stays_when_several_expressions_could_have_it():
    result = converted(':r lrmer:R3i :e1, :e2 ; isbd:P1001 "text" ; isbd:P1004 "T" .', "lrmer")
    assert_gives(result, ':r a lrmer:E4 ; lrmer:R3i :e1, :e2 ; isbd:P1001 "text" ; lrmer:E4A4 "T" .')
    (kept,) = result.properties[0].reasons
    assert ("several" in kept.reason, kept.example) == (True, str(EX.r))


@pytest.mark.parametrize(("target", "work"), [("lrmer", "lrmer:E2"), ("rda", "rdac:C10001")])
def test_a_work_is_not_made_a_manifestation(target, work):
    data = f':w a {work} ; isbdu:P1004 "T" .'
    assert_gives(converted(data, target), data)


def test_a_node_that_groups_an_area_is_not_made_a_manifestation():
    data = ':r isbd:P1162 [ isbd:P1016 "Oslo" ] . [] a isbd:C2004 ; isbd:P1004 "T" .'
    assert_gives(converted(data, "lrmer"), data)


def test_what_is_minted_for_a_blank_node_is_blank():
    result = converted('[] isbd:P1001 "text" . [] isbd:P1001 "text" .', "lrmer")
    expressions = set(result.graph.subjects(RDF.type, LRMER.E3))
    assert len(expressions) == 2
    assert all(isinstance(each, BNode) for each in expressions)


def test_minted_iris_are_valid_and_differ_for_every_source(tmp_path):
    sources = [
        "http://h",
        "http://h:80",
        "http://h/a",
        "http://h/a/",
        "http://h/a#",
        "http://h/a#b",
        "http://h/a?b",
    ]
    sources += ["http://h/a#/", "urn:isbn:1", "http://h/é%23"]
    data = Graph()
    for source in sources:
        data.add(
            (URIRef(source), URIRef("http://iflastandards.info/ns/isbd/elements/P1001"), Literal("text"))
        )
    wemi.convert(data, to="lrmer", output=tmp_path / "out.nt")
    # The strict reader would refuse an IRI with two fragments, or a port that is no number.
    minted = dict(wemi.convert(tmp_path / "out.nt", to="lrmer").graph.subject_objects(LRMER.R3i))
    assert len(set(minted.values()) | set(minted)) == 2 * len(sources)
    assert all(expression.startswith(source) for source, expression in minted.items())
