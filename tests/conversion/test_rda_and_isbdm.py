import pytest
from rdflib import RDF

from tests.conversion.cases import EX, LRMER, assert_gives, assert_holds, converted, reasons, violations


@pytest.mark.parametrize(
    "name", ["rdam:P30156", "rdam:titleProper.en", "rdamd:P30156", "rdamd:titleProper.en"]
)
def test_every_spelling_of_a_title_gives_a_nomen(name):
    assert_holds(
        converted(f':m {name} "T"@en .', "lrmer"),
        ':m a lrmer:E4 ; lrmer:R13 [ a lrmer:E9 ; lrmer:E9A2 "T"@en ]',
    )


def test_the_classes_that_a_specific_element_implies_survive_it():
    assert_gives(converted(":w rdawo:P10436 :p .", "lrmer"), ":w a lrmer:E2 ; lrmer:R5 :p . :p a lrmer:E7 .")


def test_a_name_gives_an_agent_of_its_own_in_each_record():
    result = converted(':w1 rdaw:P10436 "Smith, J." . :w2 rdaw:P10436 "Smith, J." .', "lrmer")
    assert_holds(result, ':w1 lrmer:R5 [ a lrmer:E7 ; lrmer:R13/lrmer:E9A2 "Smith, J." ]')
    assert len(set(result.graph.objects(None, LRMER.R5))) == 2


def test_text_about_a_related_expression_is_not_taken_for_its_name():
    result = converted(':m rdamd:expressionManifested.en "Contains a translation" .', "lrmer")
    assert_gives(result, ':m rdamd:expressionManifested.en "Contains a translation" .')
    assert "needs a node" in reasons(result)[0]


def test_a_deprecated_element_follows_its_parent_and_is_marked_derived():
    result = converted(':m rdam:P30181 "9 pages" .', "lrmer")
    assert_gives(result, ':m a lrmer:E4 ; lrmer:E4A2 "9 pages" .')
    assert result.properties[0].derived


def test_a_row_on_the_wrong_entity_is_used_as_repaired():
    result = converted(':m rdam:P30141 "Phone 1" ; rdam:P30182 "9 p." .', "lrmer")
    assert_gives(result, ':m a lrmer:E4 ; lrmer:E1A2 "Phone 1" ; lrmer:E4A2 "9 p." .')


def test_the_stated_class_prevails_over_a_misplaced_element():
    result = converted(':m a rdac:C10007 ; rdam:P30182 "9 p." ; rdaw:P10061 :p .', "lrmer")
    assert_gives(result, ':m a lrmer:E4 ; lrmer:E4A2 "9 p." ; rdaw:P10061 :p .')


def test_a_description_prevails_over_a_stray_link_to_it():
    result = converted(':m rdam:P30182 "9 p." . :w rdaw:P10061 :m .', "lrmer")
    assert_gives(result, ':m a lrmer:E4 ; lrmer:E4A2 "9 p." . :w rdaw:P10061 :m .')


def test_elements_of_two_entities_on_an_untyped_node_both_stay():
    data = ':x rdam:P30182 "9 p." ; rdaw:P10061 :p .'
    assert_gives(converted(data, "lrmer"), data)


def test_constrained_rda_goes_to_unconstrained():
    assert_gives(converted(':m rdamd:P30156 "T" .', "rdau"), ':m rdau:P60515 "T" .')


def test_unconstrained_rda_stays_beside_what_has_a_route():
    result = converted(':r rdau:P60515 "T" ; a rdac:C10007 .', "lrmer")
    assert reasons(result) == ["there is no route from unconstrained RDA to LRMer"]


@pytest.mark.parametrize("shortcut", [":m rdam:P30135 :w .", ":w rdawo:P10072 :m ."])
def test_a_work_manifested_is_reached_through_an_expression(shortcut):
    result = converted(f':m isbdm:P1262 "single unit" . {shortcut}', "lrmer")
    assert_holds(result, ":m lrmer:R3i [ a lrmer:E3 ; lrmer:R2i :w ]")
    assert "isbdm-nothing-embodied" not in dict(violations(result.graph))


@pytest.mark.parametrize("shortcut", [":m rdam:P30135 :w .", ":w rdawo:P10072 :m .", ":m isbdm:P1220 :w ."])
def test_a_shortcut_to_a_work_adds_no_expression_to_the_one_that_is_stated(shortcut):
    assert_gives(
        converted(f":m rdam:P30139 :e . :e rdae:P20231 :w . {shortcut}", "lrmoo"),
        """:m a lrmoo:F3_Manifestation ; lrmoo:R4_embodies :e .
        :e a lrmoo:F2_Expression ; lrmoo:R3i_realises :w . :w a lrmoo:F1_Work .""",
    )


def test_each_work_manifested_has_an_expression_of_its_own():
    result = converted(":m rdam:P30135 :whole , :part ; rdam:P30139 :e . :e rdae:P20231 :part .", "lrmer")
    works = [result.graph.value(each, LRMER.R2i) for each in result.graph.objects(EX.m, LRMER.R3i)]
    assert (sorted(works), result.kept) == ([EX.part, EX.whole], 0)


def test_text_is_never_taken_for_the_expression_of_a_shortcut():
    result = converted(':m rdam:P30135 :w ; lrmer:R3i "e" . :w lrmer:R2 "e" .', "lrmer")
    assert_holds(result, ":m lrmer:R3i [ a lrmer:E3 ; lrmer:R2i :w ]")


def test_an_isbd_value_goes_to_the_expression_that_a_shortcut_needs():
    result = converted(':m rdam:P30135 :w ; isbd:P1001 "text" .', "lrmer")
    assert_holds(result, ':m lrmer:R3i [ lrmer:R2i :w ; lrmer:E3A1 "text" ]')


def test_a_clash_names_the_class_in_the_way():
    (reason,) = reasons(converted(':w a rdac:C10001 ; rdam:P30182 "1 volume" .', "lrmer"))
    assert reason == "a node would be of two disjoint classes, since the data also makes it lrmer:E2 (Work)"


def test_a_chained_route_is_derived_and_a_direct_one_is_not():
    data = ":e rdae:P20231 :w ."
    assert [converted(data, each).properties[0].derived for each in ("lrmer", "lrmoo")] == [False, True]


def test_the_direct_tables_add_to_what_the_two_steps_give():
    data = """:r isbd:P1001 "text" ; isbd:P1032 "ISBN 1" ; isbd:P1073 "Essays" .
        :w rdaw:P10436 "Smith" ; rdaw:P10078 :e . :e rdae:P20006 "English" . :m isbdm:P1254 "Press" ."""
    by_steps = converted(converted(data, "lrmer").graph.serialize(format="nt"), "lrmoo")
    links = {each for each in by_steps.graph if each[1] != RDF.type}
    assert links < set(converted(data, "lrmoo").graph)


def test_an_isbdm_string_names_its_entity():
    assert_holds(
        converted(':m isbdm:P1254 "Press" ; isbdm:P1012 "Tides. English" .', "lrmoo"),
        """:m a lrmoo:F3_Manifestation ;
            lrmoo:R4_embodies/crm:P67i_is_referred_to_by/lrmoo:R33_has_string "Tides. English" ;
            lrmoo:R24i_was_created_through/crm:P14_carried_out_by [ a lrmoo:F55_Collective_Agent ]""",
    )


def test_mandatory_isbdm_elements_are_copied_while_the_node_keeps_other_isbdm_statements():
    assert_gives(converted(':m isbdm:P1022 "volume" .', "lrmer"), ':m a lrmer:E4 ; lrmer:E4A1 "volume" .')
    data = """:m isbdm:P1022 "volume" ; isbdm:P1218 "unmediated" ; isbdm:P1264 "text" ; isbdm:P1038 "T" ;
        isbdm:P1262 "single unit" ; isbdm:P1012 :e ; isbdm:P1232 "Dolby" ."""
    result = converted(data, "lrmer")
    assert_holds(result, ':m isbdm:P1022 "volume" ; lrmer:E4A1 "volume" ; lrmer:R13/lrmer:E9A2 "T"')
    assert (result.converted, result.kept) == (1, 6)
    assert not violations(result.graph)


def test_each_embodied_work_has_an_expression_of_its_own():
    result = converted(":m isbdm:P1220 :w1, :w2 ; isbdm:P1012 :e .", "lrmer")
    assert_holds(result, ":m lrmer:R3i/lrmer:R2i :w1, :w2")
    assert len(set(result.graph.objects(None, LRMER.R3i))) == 3
