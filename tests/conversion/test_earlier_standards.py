"""FRBRer, FRBR Core, CIDOC CRM 5 and 6, DOREMUS's publications and rdvocab.info."""

import pytest

from tests.conversion.cases import EX, LRMOO, assert_gives, assert_holds, converted, violations

OLD = "<http://rdvocab.info/Elements/{}>".format


def test_frbrer_goes_to_lrmer():
    assert_gives(
        converted(":e frbrer:P2002 :w ; frbrer:P2064 :original . :w frbrer:P2045 :supplement .", "lrmer"),
        """:e a lrmer:E3 ; lrmer:R2i :w ; lrmer:R24 :original . :original a lrmer:E3 .
        :w a lrmer:E2 ; lrmer:R20i :supplement . :supplement a lrmer:E2 .""",
    )


def test_frbrer_keeps_its_publication_and_its_corporate_bodies_in_lrmoo():
    assert_holds(
        converted(':m frbrer:P3057 "Oslo" ; frbrer:P3056 "Press" . :body frbrer:P2008 :w .', "lrmoo"),
        """:m lrmoo:R24i_was_created_through
            [ crm:P7_took_place_at/rdfs:label "Oslo" ; crm:P14_carried_out_by/rdfs:label "Press" ] .
        :body a lrmoo:F11_Corporate_Body ; crm:P14i_performed/lrmoo:R16_created :w""",
    )


def test_a_frbr_core_relationship_follows_the_entities_that_it_joins():
    result = converted(
        """:w1 a frbr:Work ; frbr:part :w2 . :w2 a frbr:Work .
        :e2 frbr:realizationOf :w2 ; frbr:partOf :e1 ; frbr:successor :w1 . :x frbr:part :y .""",
        "lrmer",
    )
    assert_holds(result, ":w1 lrmer:R18 :w2 . :e2 lrmer:R23i :e1 ; lrmer:R1 :w1 . :x lrmer:R1 :y")
    assert (result.kept, violations(result.graph)) == (0, [])


def test_frbr_core_goes_to_lrmoo_with_its_element():
    result = converted(
        """:e1 frbr:translation :e2 . :i frbr:owner :p ; frbr:reconfiguration :j .
        :w a frbr:Work ; frbr:supplementOf :v .""",
        "lrmoo",
    )
    assert_holds(
        result,
        """:e1 lrmoo:R76i_has_derivative :e2 .
        :i crm:P51_has_former_or_current_owner :p ; dcterms:relation :j .
        :w lrmoo:R77_accompanies_or_complements :v .
        [] crm:P177_assigned_property_of_type frbr:translation .
        frbr:translation rdfs:label "translation"@en .
        [] crm:P177_assigned_property_of_type frbr:supplementOf""",
    )


def test_terms_of_crm_5_and_6_give_way_to_their_successors():
    result = converted(
        """:a a crm:E22_Man-Made_Object . :b a ecrm:E84_Information_Carrier .
        :p crm:P131_is_identified_by :n . :x crm:P117_occurs_during :y .""",
        "lrmoo",
    )
    assert_holds(
        result,
        """:a a crm:E22_Human-Made_Object . :p crm:P1_is_identified_by :n .
        :b a crm:E22_Human-Made_Object ; crm:P2_has_type/rdfs:label "information carrier"@en .
        :x crm:P176i_starts_after_the_start_of :y ; crm:P185_ends_before_the_end_of :y""",
    )
    assert result.kept == 0


@pytest.mark.parametrize(
    "link", [":{} ecrm:P165_incorporates :{}", ":{} crm:P165_incorporates :{}", ":{1} frbroo:R14i :{0}"]
)
def test_a_publication_embodies_the_expression_that_it_incorporates(link):
    pairs = [("edition", "sonata"), ("plan", "sonata"), ("edition", "earlier")]
    data = ":edition a frbroo:F24 . :earlier a frbroo:F24 . :plan a frbroo:F25 ."
    result = converted(data + "".join(link.format(*each) + " ." for each in pairs), "lrmoo")
    assert set(result.graph.subject_objects(LRMOO.R4_embodies)) == {(EX.edition, EX.sonata)}
    assert_holds(result, ":edition crm:P165_incorporates|^crm:P165i_is_incorporated_in :sonata , :earlier")


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("rdau", ':m rdau:P60163 "Oslo" ; rdau:P60515 "T" ; rdau:P60538 "daily" .'),
        ("rda", f':m rdam:P30088 "Oslo" ; rdam:P30156 "T" ; {OLD("frequency")} "daily" .'),
    ],
)
def test_rdvocab_moves_to_the_registry(target, expected):
    data = f""":m {OLD("placeOfPublication")} "Oslo" ; {OLD("titleProperManifestation")} "T" ;
        {OLD("frequency")} "daily" ."""
    assert_gives(converted(data, target), expected)


def test_rdvocab_goes_on_to_lrmoo():
    result = converted(f':m {OLD("dateOfPublicationManifestation")} "2001" .', "lrmoo")
    assert_holds(result, ':m lrmoo:R24i_was_created_through/crm:P4_has_time-span/rdfs:label "2001"')


def test_a_publication_embodies_an_expression_that_is_also_performed():
    data = """:edition a frbroo:F24 ; crm:P165_incorporates :music , :idea .
        :music a frbroo:F22 . :concert frbroo:R66 :music , :idea ."""
    assert set(converted(data, "lrmoo").graph.objects(EX.edition, LRMOO.R4_embodies)) == {EX.music}
