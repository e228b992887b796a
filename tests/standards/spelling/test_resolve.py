import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.ontology.terms import node
from wemi.rdf.namespaces import WEMI, expand
from wemi.standards.spelling import SpellingKind, known_iri_starts, renames, spellings
from wemi.standards.vocabulary import bundled_vocabulary


def spelling(written):
    iri = expand(written, bundled_vocabulary().prefixes)
    assert iri[1:].startswith(known_iri_starts())
    return spellings([iri]).get(iri)


@pytest.mark.parametrize(
    ("written", "official"),
    [
        ("http://erlangen-crm.org/current/E21_Person", "crm:E21_Person"),
        ("http://erlangen-crm.org/200717/P4_has_time-span", "crm:P4_has_time-span"),
        ("http://erlangen-crm.org/170309/E22_Man-Made_Object", "crm:E22_Human-Made_Object"),
        ("http://www.cidoc-crm.org/lrmoo/F1_Work", "lrmoo:F1_Work"),
        ("http://www.cidoc-crm.org/lrmoo/R3", "lrmoo:R3_is_realised_in"),
        ("http://www.cidoc-crm.org/cidoc-crm/lrmoo/F56_Container", "lrmoo:F56_Container"),
        ("http://www.cidoc-crm.org/cidoc-crm/7.1.3/E5_Event", "crm:E5_Event"),
        ("https://iflastandards.info/ns/lrm/lrmoo/F1_Work", "lrmoo:F1_Work"),
        ("https://cidoc-crm.org/cidoc-crm/E5_Event", "crm:E5_Event"),
        ("http://www.cidoc-crm.org/cidoc-crmE5_Event", "crm:E5_Event"),
        ("https://www.rdaregistry.info/Elements/m/#P30156", "rdam:P30156"),
        ("https://rdaregistry.info/Elements/m/datatype/titleProper.en", "rdam:P30156"),
        ("lrmoo:R3i", "lrmoo:R3i_realises"),
        ("crm:P14.1", "crm:P14.1_in_the_role_of"),
        ("lrmoo:R76.1_has_type", "wemi:R76.1_has_type"),
    ],
)
def test_a_variant_is_read_as_the_official_term(written, official):
    found = spelling(written)
    assert (found.kind, found.official) == (SpellingKind.VARIANT, node(official))


@pytest.mark.parametrize(
    ("written", "official"),
    [
        ("rdam:titleProper.en", "rdam:P30156"),
        ("http://rdaregistry.info/Elements/m/datatype/P30156", "rdam:P30156"),
        ("http://rdaregistry.info/Elements/m/object/titleProper.en", "rdam:P30156"),
        ("lrmer:Work", "lrmer:E2"),
        ("isbdu:hasTitleProper.en", "isbdu:P1004"),
        ("rdau:editor.en", "rdau:P61085"),
        ("rdau:sponsoringAgentOfAgent.en", "rdau:P60676"),
    ],
)
def test_an_alias_is_legal_and_goes_to_the_live_term_that_it_fits(written, official):
    found = spelling(written)
    assert (found.kind, found.official) == (SpellingKind.ALIAS, node(official))


@pytest.mark.parametrize(
    ("written", "successor"),
    [
        ("http://erlangen-crm.org/efrbroo/F22_Self-Contained_Expression", "lrmoo:F2_Expression"),
        ("http://iflastandards.info/ns/fr/frbr/frbroo/R10_has_member", "lrmoo:R10i_has_member"),
        ("https://iflastandards.info/ns/fr/frbr/frbroo/R13i", "lrmoo:R3i_realises"),
        ("http://erlangen-crm.org/current/E40_Legal_Body", "crm:E74_Group"),
        ("http://rdvocab.info/Elements/placeOfPublication", "rdau:P60163"),
        ("http://rdvocab.info/uri/schema/FRBRentitiesRDA/Work", "rdac:C10001"),
        ("http://rdvocab.info/termList/ModeIssue/1001", "<http://rdaregistry.info/termList/ModeIssue/1001>"),
    ],
)
def test_a_superseded_term_names_its_successor(written, successor):
    found = spelling(written)
    assert (found.kind, found.official) == (SpellingKind.SUPERSEDED, node(successor))
    assert successor in found.advice


@pytest.mark.parametrize(
    ("written", "read_as"),
    [
        ("http://erlangen-crm.org/efrbroo/F12_Name", "frbroo:F12_Nomen"),
        (
            "http://erlangen-crm.org/efrbroo/R19_created_a_realisation_of",
            "frbroo:R19_created_a_realization_of",
        ),
        ("http://www.cidoc-crm.org/frbr/R14_incorporates", "frbroo:R14_incorporates"),
        ("frbroo:R10", "frbroo:R10_has_member"),
        ("http://erlangen-crm.org/current/E40_Legal_Body", "crm:E40_Legal_Body"),
        ("crm:P117_occurs_during", "crm:P117_occurs_during"),
        ("crmdig3:L61_was_ongoing_at", "crmdig3:L61_was_ongoing_at"),
        ("http://www.ics.forth.gr/isl/CRMext/CRMdig.rdfsD9_Data_Object", "crmdig3:D9_Data_Object"),
        ("http://www.cidoc-crm.org/cidoc-crm/CRMsci/S4_Observation", "crmsci1:S4_Observation"),
        ("crmsci1:O21_encountered_at", "crmsci1:O21_has_found_at"),
        ("crmsci1:O25_contains", "crmsci:O25_contains"),
        ("crmsci1:O7_confines", "crmsci:O7_confines"),
        ("crmsci:O13_triggers", "crmsci:O13_triggered"),
        ("crmdig:L61_was_ongoing_at", "crmdig3:L61_was_ongoing_at"),
        ("http://rdvocab.info/ElementsGr2/dateOfBirth", "rdau:P60599"),
    ],
)
def test_a_superseded_term_is_read_by_its_own_release(written, read_as):
    found = spelling(written)
    assert (found.kind, found.read_as) == (SpellingKind.SUPERSEDED, node(read_as))


@pytest.mark.parametrize(
    ("written", "succession", "replacement"),
    [
        ("crm:E22_Man-Made_Object", "renamed", "crm:E22_Human-Made_Object"),
        ("crm:P164_during", "renamed", "crm:P164_is_temporally_specified_by"),
        ("frbroo:F27_Work_Conception", "renamed", "lrmoo:F27_Work_Creation"),
        ("crmsci1:O13_triggers", "renamed", "crmsci:O13_triggered"),
        ("crmdig3:D1_Digital_Object", "renamed", "crmdig:D1_Digital_Object"),
        ("http://rdvocab.info/Elements/carrierTypeManifestation", "renamed", "rdam:P30001"),
        ("http://metadataregistry.org/uri/schema/RDARelationshipsGR2/founder", "renamed", "rdaa:P50029"),
        ("crm:E45_Address", "broader", "crm:E41_Appellation"),
        ("frbroo:F14_Individual_Work", "broader", "lrmoo:F1_Work"),
        ("frbroo:F54_Utilized_Information_Carrier", "broader", "lrmoo:F5_Item"),
        ("http://rdvocab.info/Elements/layoutOfTactileText", "broader", "rdam:P30155"),
        ("crm:P120_occurs_before", "replaced", "crm:P183_ends_before_the_start_of"),
        ("crmdig3:D9_Data_Object", "replaced", "crmdig:D9_Data_Object"),
        ("crmsci:S4_Observation", "replaced", "crmsci:S27_Observation"),
        ("frbroo:R4_carriers_provided_by", "reversed", "lrmoo:R4i_is_embodied_in"),
        ("frbroo:R10_has_member", "reversed", "lrmoo:R10i_has_member"),
        ("crm:E47_Spatial_Coordinates", "restructured", None),
        ("crm:E50_Date", "restructured", None),
        ("crm:P117_occurs_during", "restructured", None),
        ("crmdig3:L61_was_ongoing_at", "restructured", None),
        ("frbroo:R18_created", "restructured", None),
        ("frbroo:F38_Character", "withdrawn", None),
    ],
)
def test_only_a_pure_rename_is_certain(written, succession, replacement):
    found = spelling(written)
    assert (found.successor.succession, found.replacement) == (succession, replacement and node(replacement))
    assert found.is_certain == (succession == "renamed")


@pytest.mark.parametrize(
    ("written", "certain"),
    [
        ("lrmoo:R3_is_realized_in", True),
        ("lrmoo:Work", True),
        ("crm:E22_ManMade_Object", True),
        ("crm:D1_Digital_Object", True),
        ("http://erlangen-crm.org/efrbroo/P3_has_note", True),
        ("lrmoo:created", False),
        ("crm:P49_has_created", False),
        ("crm:P190i_is_content_of", False),
        ("lrmoo:F22_Self-Contained_Expression", False),
    ],
)
def test_a_misspelling_is_certain_only_if_nothing_else_may_be_meant(written, certain):
    found = spelling(written)
    assert (found.kind, bool(found.suggestions), found.is_certain) == (SpellingKind.UNKNOWN, True, certain)


@pytest.mark.parametrize(
    ("written", "official"),
    [
        ("https://www.cidoc-crm.org/E5_Event", "crm:E5_Event"),
        ("http://www.cidoc-crm.org/rdfs/cidoc-crm#E22_Man-Made_Object", "crm:E22_Human-Made_Object"),
        ("http://www.cidoc-crm.com/cidoc-crm/P4_has_time-span", "crm:P4_has_time-span"),
        ("http://erlangen-crm.org/ecrm/E21_Person", "crm:E21_Person"),
        ("http://www.cidoc-crm.org/extensions/CRMdig/5.0/D1_Digital_Object", "crmdig:D1_Digital_Object"),
        ("http://iflastandards.info/ns/lrmoo/R3_is_realised_in", "lrmoo:R3_is_realised_in"),
        ("http://iflastandards.info/ns/isbd/P1004", "isbd:P1004"),
        ("http://iflastandard.info/ns/isbd/elements/P1004", "isbd:P1004"),
        ("http://rdaregistry.info/elements/m/P30156", "rdam:P30156"),
        ("http://rdaregistry.info/Elements/P30156", "rdam:P30156"),
        (
            "http://rdaregistry.info/termList/rdamediaType/1007",
            "http://rdaregistry.info/termList/RDAMediaType/1007",
        ),
        ("https://linked.art/ns/member_of", "la:member_of"),
    ],
)
def test_a_name_under_an_address_close_to_its_namespace_is_a_variant(written, official):
    found = spellings([node(written)])[node(written)]
    assert (found.kind, found.read_as) == (SpellingKind.VARIANT, node(official))


def test_a_near_miss_that_two_namespaces_fit_is_not_certain():
    assert spelling("https://www.cidoc-crm.org/E5_Event").is_certain
    assert not spelling("http://iflastandards.info/ns/F1_Work").is_certain


def test_a_former_namespace_of_an_unbundled_extension_is_read_as_the_users_vocabulary():
    old = "<http://www.ics.forth.gr/isl/CRMarchaeo/A8_Stratigraphic_Unit>"
    new = "<http://www.cidoc-crm.org/extensions/crmarchaeo/A8_Stratigraphic_Unit>"
    assert spellings([old]) == spellings([old], {old, new}) == {}
    assert renames(spellings([old], {new})) == {old: new}


def test_a_name_of_a_release_that_is_not_bundled_is_no_violation():
    found = spelling("http://www.cidoc-crm.org/cidoc-crm/CRMtex/TX6_Transcription")
    assert (found.kind, found.read_as, found.replacement) == (SpellingKind.SUPERSEDED, None, None)


def test_a_superseded_term_without_a_successor_says_so():
    found = spelling("http://erlangen-crm.org/efrbroo/F38_Character")
    assert found.kind is SpellingKind.SUPERSEDED
    assert "has no successor" in found.advice


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("lrmoo:R3_is_realized_in", "lrmoo:R3_is_realised_in"),
        ("crm:P4_has_time_span", "crm:P4_has_time-span"),
        ("crm:p190_has_symbolic_content", "crm:P190_has_symbolic_content"),
        ("lrmoo:R10_has_member", "lrmoo:R10i_has_member"),
        ("lrmoo:Work", "lrmoo:F1_Work"),
        ("lrmoo:F1Work", "lrmoo:F1_Work"),
        ("lrmoo:E21_Person", "crm:E21_Person"),
        ("crm:F1_Work", "lrmoo:F1_Work"),
        ("crm:P49_has_created", "crm:P94_has_created"),
        ("crm:P190i_is_content_of", "crm:P190_has_symbolic_content"),
        ("crm:P131_is_identifed_by", "crm:P131_is_identified_by"),
        ("frbroo:R3_is_realized_in", "frbroo:R3_is_realised_in"),
        ("lrmoo:F22_Self-Contained_Expression", "lrmoo:F2_Expression"),
        ("lrmoo:Manifestaton", "lrmoo:F3_Manifestation"),
        ("http://www.cidoc-crm.org/lrmoo/R16_was_created_by", "lrmoo:R16i_was_created_by"),
        ("rdaw:P30156", "rdam:P30156"),
        ("rdam:titleProper", "rdam:P30156"),
    ],
)
def test_a_misspelt_term_is_unknown_and_offers_the_right_one_first(written, meant):
    found = spelling(written)
    assert (found.kind, found.official, found.suggestions[0]) == (SpellingKind.UNKNOWN, None, node(meant))


def test_nothing_is_offered_when_nothing_is_near():
    assert spelling("lrmoo:zzzzqqq").suggestions == ()


@pytest.mark.parametrize(
    "address",
    [
        "http://iflastandards.info/ns/lrm/lrmoo/",
        "http://iflastandards.info/ns/lrm/lrmoo",
        "http://www.cidoc-crm.org/cidoc-crm/7.1.3/",
        "http://www.cidoc-crm.org/cidoc-crm/7.1.3",
        "http://www.cidoc-crm.org/cidoc-crm/lrmoo",
        "http://www.cidoc-crm.org/extensions/crmgeo/SP2_Phenomenal_Place",
        "http://www.cidoc-crm.org/cidoc-crm/P199_represents_instance_of_type",
        "https://cidoc-crm.org/html/cidoc_crm_v7.1.3.html#E5",
        "http://iflastandards.info/ns/fr/frad/P3001",
        "http://rdaregistry.info/Elements/z/P30156",
        "http://purl.org/mine/E21_Person",
        "http://www.cidoc-crm.org/extensions/crmdig/D9_Data_Object",
        "https://cidoc-crm.org/extensions/lrmoo/owl/1.0/LRMoo_v1.0.owl",
        "http://erlangen-crm.org/current/",
        "http://iflastandards.info/ns/isbd/terms/mediatype/T1008",
        "http://rdaregistry.info/termList/ModeIssue/1001",
        "http://example.org/cidoc-crm/E21_Person",
        "urn:wemi:value:0a1b",
    ],
)
def test_namespaces_documents_and_other_vocabularies_are_no_fault(address):
    assert spellings([f"<{address}>"]) == {}


def test_a_term_has_a_spelling_only_if_it_is_superseded():
    terms = bundled_vocabulary().terms
    found = spellings(term.iri for term in terms)
    assert found.keys() == {term.iri for term in terms if term.is_superseded}
    assert renames(found) == {}


def test_every_listed_new_name_is_a_term():
    old = bundled_vocabulary().graph.pairs(WEMI.renamedTo)
    assert old
    assert all(s not in bundled_vocabulary() and o in bundled_vocabulary() for s, o in old)


@given(st.sampled_from(known_iri_starts()), st.text(st.characters(exclude_characters="<>"), max_size=40))
def test_whatever_is_renamed_becomes_a_term(start, rest):
    for middle in ("", "current/", "cidoc-crm/", "lrm/lrmoo/", "efrbroo/", "Elements/"):
        found = spellings([f"<{start}{middle}{rest}>", f"<{start}{middle}E1>"])
        assert all(each in bundled_vocabulary() for each in renames(found).values())
