import pytest
from rdflib import RDF, Graph, Literal, URIRef

import wemi
from tests.conversion.cases import EX, assert_gives, assert_holds, converted, reasons, violations
from wemi.standards.mappings import bundled_tables


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (":x a frbroo:F22 .", ":x a lrmoo:F2_Expression ."),
        (":x a frbroo:F22_Self_Contained_Expression .", ":x a lrmoo:F2_Expression ."),
        (":x a efrbroo:F22_Self-Contained_Expression .", ":x a lrmoo:F2_Expression ."),
        (":x a frbroo:F9 .", ":x a crm:E53_Place ."),
        (":x a frbroo:F3 .", ":x a lrmoo:F3_Manifestation, crm:E99_Product_Type ."),
        (
            ":x a frbroo:F4 .",
            """:x a lrmoo:F3_Manifestation ; lrmoo:R7i_is_exemplified_by <x#wemi-item> .
            <x#wemi-item> a lrmoo:F5_Item .""",
        ),
        (":whole efrbroo:R10_has_member :w .", ":whole lrmoo:R10i_has_member :w ."),
        (":w efrbroo:R10i_is_member_of :whole .", ":w lrmoo:R10_is_member_of :whole ."),
        (":e frbroo:R4 :m .", ":e lrmoo:R4i_is_embodied_in :m ."),
        (
            ":w frbroo:R40 :e .",
            ":w lrmoo:R3_is_realised_in :e ; lrmoo:R73_takes_representative_attribute_from :e .",
        ),
        (":x a ecrm:E21_Person ; ecrm:P3_has_note 1 .", ":x a crm:E21_Person ; crm:P3_has_note 1 ."),
        (":w <http://www.cidoc-crm.org/lrmoo/R3> :e .", ":w lrmoo:R3_is_realised_in :e ."),
        (":x a ecrm:E40_Legal_Body .", ":x a crm:E74_Group ."),
    ],
)
def test_terms_migrate(data, expected):
    assert_gives(converted(data, "lrmoo"), expected)


@pytest.mark.parametrize("data", [":copy frbroo:R31 :original .", ":original frbroo:R31i :copy ."])
def test_the_original_is_what_was_reproduced(data):
    result = converted(data, "lrmoo")
    assert_holds(result, "[] lrmoo:R29_reproduced_object|^lrmoo:R29i_was_object_reproduced_by :original")


def test_a_path_passes_through_the_expression_that_the_event_created():
    assert_holds(
        converted(":event frbroo:R21 :e ; frbroo:R20 :concert .", "lrmoo"), ":e crm:P129_is_about :concert"
    )


def test_an_expression_keeps_to_one_work():
    assert_gives(
        converted(":whole frbroo:R40 :e . :w frbroo:R9 :e .", "lrmoo"),
        ":whole lrmoo:R73_takes_representative_attribute_from :e . :w lrmoo:R3_is_realised_in :e .",
    )
    assert_gives(
        converted(":whole frbroo:R3 :e . :w frbroo:R9 :e .", "lrmoo"),
        ":whole lrmoo:R3_is_realised_in :e . :w frbroo:R9 :e .",
    )


@pytest.mark.parametrize("link", [":w frbroo:R3 :p .", ":p frbroo:R3i :w ."])
def test_a_publication_expression_is_reached_through_an_expression(link):
    result = converted(f"{link} :p a frbroo:F24 .", "lrmoo")
    assert result.kept == 0
    assert_holds(result, "[] a lrmoo:F2_Expression . :p a lrmoo:F3_Manifestation")
    assert not violations(result.graph)


@pytest.mark.parametrize(
    "data", [":x a frbroo:F38 .", ':w frbroo:R3 "text" .', ":x frbroo:F1 :y .", ":x a frbroo:R3 ."]
)
def test_what_has_no_successor_stays(data):
    result = converted(data, "lrmoo")
    assert_gives(result, data)
    assert len(reasons(result)) == 1


def test_a_name_that_is_not_frbroo_s_for_its_number_is_not_guessed():
    # In FRBRoo R4 runs from the expression to the manifestation, so going by the number would reverse this.
    result = converted(":m frbroo:R4_embodies :e . :e a frbroo:F2 .", "lrmoo")
    assert_gives(result, ":m frbroo:R4_embodies :e . :e a lrmoo:F2_Expression .")


def test_serial_works_become_containers_on_request():
    data = ":a a frbroo:F18 . :b a lrmoo:F18_Serial_Work ."
    assert_gives(converted(data, "lrmoo"), ":a a lrmoo:F18_Serial_Work . :b a lrmoo:F18_Serial_Work .")
    assert_gives(
        converted(data, "lrmoo", containers=True), ":a a lrmoo:F56_Container . :b a lrmoo:F56_Container ."
    )
    with pytest.raises(wemi.WemiError, match="--containers"):
        converted(':r isbd:P1004 "T" .', "rda", containers=True)


def test_every_row_with_a_successor_converts_without_a_violation():
    data, expected = Graph(), set()
    for row in bundled_tables(["frbroo-lrmoo"])[0].mappings:
        term, number = URIRef(row.subject[1:-1]), row.cell("subject_id").partition(":")[2]
        value = Literal("1") if number in ("R33", "CLP57") else EX[f"o{number}"]
        data.add((EX[number], RDF.type, term) if number[0] == "F" else (EX[number], term, value))
        expected |= {str(term)} if row.found or row.path else set()
    result = wemi.convert(data, to="lrmoo")
    assert {each.type or each.property for each in result.properties if each.converted} == expected
    assert not violations(result.graph)
