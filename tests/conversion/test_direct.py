"""What the direct tables add, and where the source element goes."""

import pytest
from rdflib import OWL, RDFS, Namespace, URIRef

from tests.conversion.cases import CRM, EX, LRMOO, PREFIXES, assert_holds, converted, violations
from wemi.conversion.routes import settings
from wemi.conversion.text_readers import READERS
from wemi.standards.mappings import bundled_tables
from wemi.standards.vocabulary import Kind, bundled_vocabulary

DATA = """
    :m rdam:P30142 "with tables" ; rdam:P30007 "2009" ; rdam:P30088 "[Place of publication not identified]" ;
        rdam:P30176 "[s.n.]" ; rdam:P30181 "1,5 volumes" ; rdam:P30182 "xii, 40 pages" ;
        rdam:P30001 "Band"@de , <http://rdvocab.info/termList/RDACarrierType/1018> .
    :e rdae:P20051 :artist .
    :family rdaa:P50055 :person .
    :issue rdaw:P10102 :serial .
    :r isbd:P1073 "Play in three acts." .
"""


@pytest.fixture(scope="module")
def result():
    return converted(DATA, "lrmoo")


@pytest.mark.parametrize(
    "pattern",
    [
        '[ crm:P01_has_domain :m ; crm:P03_has_range_literal "with tables" ; crm:P3.1_has_type rdam:P30142 ]',
        'rdam:P30142 a crm:E55_Type ; rdfs:label "other title information"@en',
        "[ crm:P140_assigned_attribute_to :m ; crm:P177_assigned_property_of_type rdam:P30007 ;"
        ' crm:P141_assigned [ rdfs:label "2009" ; crm:P82b_end_of_the_end ?end ] ]',
        ':m lrmoo:R70_has_dimension [ crm:P90_has_value 1.5 ; crm:P91_has_unit/rdfs:label "volumes" ]',
        ":m lrmoo:R69_has_physical_form <http://rdaregistry.info/termList/RDACarrierType/1049>",
        ":m lrmoo:R69_has_physical_form <http://rdaregistry.info/termList/RDACarrierType/1018>",
        "[ crm:P02_has_range :artist ; crm:P14.1_in_the_role_of rdae:P20051 ,"
        " <http://id.loc.gov/vocabulary/relators/ill> ]",
        ":family a lrmoo:F39_Family ; dcterms:relation :person . :person a crm:E21_Person",
        ":issue lrmoo:R10_is_member_of :serial . :serial a lrmoo:F18_Serial_Work",
        ':r crm:P3_has_note "Play in three acts."',
    ],
)
def test_the_output_has(result, pattern):
    assert_holds(result, pattern)


def test_nothing_is_kept_and_nothing_is_invalid(result):
    assert (result.kept, violations(result.graph)) == (0, [])


@pytest.mark.parametrize(
    "predicate",
    ["P7_took_place_at", "P72_has_language", "P107_has_current_or_former_member", "P4_has_time-span"],
)
def test_a_placeholder_a_note_or_a_copyright_date_states_nothing_more(result, predicate):
    assert (None, CRM[predicate], None) not in result.graph


def test_an_unknown_publisher_is_no_agent_and_a_compound_extent_has_no_number_of_its_own(result):
    assert (EX.m, LRMOO.R24i_was_created_through, None) not in result.graph
    measured = result.graph.subjects(CRM.P90_has_value)
    assert {str(result.graph.value(each, RDFS.label)) for each in measured} == {"1,5 volumes", "40 pages"}


def test_a_placeholder_is_no_agent_where_the_route_through_lrmer_would_make_one():
    graph = converted(
        ':m isbdm:P1217 "[s.n.]" . :n rdam:P30083 "[publisher not identified]" .', "lrmoo"
    ).graph
    assert (None, None, CRM.E39_Actor) not in graph
    assert set(graph.subjects(CRM.P3_has_note)) == {EX.m, EX.n}
    assert set(graph.subjects(LRMOO.R24i_was_created_through)) == {EX.m, EX.n}


def test_a_placeholder_is_a_note_in_lrmer_too():
    data = """:m rdam:P30083 "[s.n.]" ; rdam:P30088 "[S.l.]", "Oslo" .
        :n isbdm:P1217 "[publisher not identified]" ."""
    graph, lrmer = converted(data, "lrmer").graph, Namespace("http://iflastandards.info/ns/lrm/lrmer/")
    notes = {(node, str(text)) for node, text in graph.subject_objects(lrmer.E1A2)}
    assert notes == {(EX.m, "[s.n.]"), (EX.m, "[S.l.]"), (EX.n, "[publisher not identified]")}
    assert (None, None, lrmer.E6) not in graph and len(set(graph.subjects(None, lrmer.E10))) == 1
    assert set(map(str, graph.objects(None, lrmer.E9A2))) == {"Oslo"}
    assert set(graph.subjects(None, lrmer.E4)) == {EX.m, EX.n}


def test_a_placeholder_in_lrmer_is_no_agent_in_lrmoo_and_its_event_stays():
    result = converted(':m lrmer:R7 "[s.n.]" .', "lrmoo")
    assert (None, None, CRM.E39_Actor) not in result.graph
    assert str(result.graph.value(EX.m, CRM.P3_has_note)) == "[s.n.]"
    assert (EX.m, LRMOO.R24i_was_created_through, None) in result.graph
    assert (result.kept, violations(result.graph)) == (0, [])


def test_a_time_span_has_the_bounds_of_its_name_and_c_is_copyright_only_on_a_manifestation():
    data = ':t rdat:P70017 "1990" . :p rdaa:P50121 "c1500" . :m rdam:P30011 "c1999" .'
    starts = converted(data, "lrmoo").graph.subject_objects(CRM.P82a_begin_of_the_begin)
    assert {(node == EX.t, start.value.year) for node, start in starts} == {(True, 1990), (False, 1999)}


def test_an_inverse_puts_no_node_where_a_date_belongs():
    result = converted(":year rdat:P70061 :reign .", "lrmoo")
    assert (result.kept, violations(result.graph)) == (0, [])


def test_every_reader_that_a_table_names_exists():
    tables = bundled_tables([step.table for step in settings().direct_steps])
    named = {row.cell("reader").removeprefix("?subject ") for table in tables for row in table.mappings}
    assert named - {""} <= set(READERS)


@pytest.mark.parametrize("name", ["isbdm", "frbrer"])
def test_every_element_reaches_lrmoo_and_is_valid_there(name):
    terms = [each for each in bundled_vocabulary([name]).terms if each.element_set == name]
    properties = [each for each in terms if each.kind is Kind.PROPERTY]
    lines = (
        f":s{n} {each.iri} {f':o{n}' if each.ranges or each.object_range else repr('text')} ."
        for n, each in enumerate(properties)
    )
    result = converted("\n".join(lines), "lrmoo")
    assert [each.property for each in result.properties if each.kept] == []
    assert violations(result.graph) == []
    named = set(result.graph.objects())
    assert [
        each.property for each in result.properties if each.generalised and not is_named(each, named)
    ] == []


def is_named(account, objects):
    """Whether the output has the element, or its inverse, as a type."""
    inverse = bundled_vocabulary().inverse(f"<{account.property}>") or ""
    return not objects.isdisjoint([URIRef(account.property), URIRef(inverse[1:-1])])


def test_a_text_stands_for_the_one_entity_that_has_it_as_a_unique_name():
    result = converted(
        """:w rdaw:P10436 "Ash, A." , "Birch, B." , "Cole, C." , "Dale" .
        :ash rdaa:P50411 "Ash, A." . :cole rdaa:P50117 "Cole, C." . :dale rdaa:P50407 "Dale" .
        :birch1 rdaa:P50411 "Birch, B." . :birch2 rdaa:P50411 "Birch, B." .
        :m rdam:P30139 "id 7" . :e rdae:P20002 [ rdan:P80068 "id 7" ] .""",
        "lrmoo",
    )
    assert set(result.graph.objects(None, OWL.sameAs)) == {EX.ash}
    assert_holds(result, ':m lrmoo:R4_embodies :e ; crm:P3_has_note "id 7"')


def test_a_name_that_is_kept_links_nothing():
    result = converted(':m lrmer:R27 "id" . :x rdam:P30004 "id" ; rdaw:P10061 :p .', "lrmoo")
    assert (result.kept, len(result.graph)) == (3, 3)


def test_minted_iris_stay_as_they_were_released():
    result = converted('<https://library.example/tides> isbd:P1032 "ISBN 978-0-00-000000-2" .', "lrmoo")
    nomen = "<https://library.example/tides#wemi-nomen-f947a4ed2f98beb9>"
    assert_holds(result, f"{nomen} crm:P2_has_type <{PREFIXES['isbd']}P1032>")
