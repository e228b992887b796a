import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.ontology.terms import node
from wemi.rdf.namespaces import expand
from wemi.standards.spelling import SpellingKind, known_iri_starts, renames, spellings
from wemi.standards.spelling.namespaces import variants_graph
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
def test_a_superseded_term_names_its_successor_and_is_not_renamed(written, successor):
    found = spelling(written)
    assert (found.kind, found.official) == (SpellingKind.SUPERSEDED, node(successor))
    assert successor in found.advice
    assert renames({found.written: found}) == {}


def test_a_superseded_term_without_a_successor_says_so():
    found = spelling("http://erlangen-crm.org/efrbroo/F999_Nothing")
    assert found.kind is SpellingKind.SUPERSEDED
    assert "no known successor in LRMoo" in found.advice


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
        ("crm:E22_Man-Made_Object", "crm:E22_Human-Made_Object"),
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
        "http://www.cidoc-crm.org/cidoc-crm/CRMsci/S4_Observation",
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


def test_no_official_term_has_a_spelling():
    assert spellings(term.iri for term in bundled_vocabulary().terms) == {}


def test_every_listed_new_name_is_a_term():
    old = [(s, o) for s, _, o in variants_graph() if s.startswith("<http://www.cidoc-crm.org/")]
    assert old
    assert all(s not in bundled_vocabulary() and o in bundled_vocabulary() for s, o in old)


@given(st.sampled_from(known_iri_starts()), st.text(st.characters(exclude_characters="<>"), max_size=40))
def test_whatever_is_renamed_becomes_a_term(start, rest):
    for middle in ("", "current/", "cidoc-crm/", "lrm/lrmoo/", "efrbroo/", "Elements/"):
        found = spellings([f"<{start}{middle}{rest}>", f"<{start}{middle}E1>"])
        assert all(each in bundled_vocabulary() for each in renames(found).values())
