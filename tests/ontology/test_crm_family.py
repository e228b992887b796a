"""The extensions and earlier releases of CIDOC CRM."""

import pytest

from scripts import refresh_crm_family, refresh_rda_successors
from scripts.crm_family.element_sets import RECIPES
from tests.ontology.terms import node
from wemi.checking.satisfiability import unusable_terms
from wemi.checking.scope import VocabularyScope
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import is_iri
from wemi.standards.spelling import SpellingKind, Succession, spellings, successor_of
from wemi.standards.vocabulary import bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.standards.vocabulary.read import kind_of


def test_the_sets_that_the_script_writes_are_the_neighbours():
    assert {each.name for each in catalogue() if each.is_neighbour} == set(RECIPES)


def test_a_neighbour_is_selected_only_by_its_own_terms():
    assert sets_for([node("crm:E22_Human-Made_Object")]) == ("crm",)
    assert sets_for([node("crm:E40_Legal_Body")]) == ("crm", "crm-earlier")


@pytest.mark.parametrize("names", [["crm"], None])
def test_an_extension_changes_no_term_of_crm_unless_it_is_asked_for(names):
    thing, substance = node("crm:E18_Physical_Thing"), node("crmsci:S10_Material_Substantial")
    assert substance in bundled_vocabulary(["crmsci"]).ancestors(thing)
    assert substance not in bundled_vocabulary(names).ancestors(thing)
    assert not any(substance in each for each in bundled_vocabulary(names).graph.about(thing).values())


def test_linked_art_does_not_make_a_group_a_conceptual_object():
    above = bundled_vocabulary(["linked-art"]).ancestors(node("crm:E74_Group"))
    assert above == bundled_vocabulary(["crm"]).ancestors(node("crm:E74_Group"))


def test_the_neighbours_have_no_contradiction_when_all_are_used_together():
    vocabulary = bundled_vocabulary([*RECIPES, "lrmoo"])
    scope = VocabularyScope(vocabulary.graph, vocabulary.sets, vocabulary, vocabulary.prefixes)
    assert [each.message for each in unusable_terms(scope)] == []


def test_no_definition_is_copied():
    assert not any(term.gloss for term in bundled_vocabulary().terms if term.element_set in RECIPES)


def test_every_successor_is_a_current_term_and_a_plain_one_is_of_the_same_kind():
    vocabulary = bundled_vocabulary()
    found = spellings(term.iri for term in vocabulary.terms if term.is_superseded)
    successors = {node: each.successor for node, each in found.items()}
    successors |= {t.iri: successor_of(t) for t in vocabulary.terms if t.deprecated and t.change}
    assert len(successors) > 400
    for old, successor in successors.items():
        assert bool(successor.terms) == (successor.succession is not Succession.WITHDRAWN), old
        for new in (vocabulary.term(each) for each in successor.terms if each != node("rdfs:label")):
            assert not (new.is_superseded or new.deprecated), old
            assert not successor.term or new.kind is vocabulary.term(old).kind, old


@pytest.mark.corpus
def test_the_files_are_what_the_scripts_make_of_the_publishers(corpus):
    upstream, table = corpus / "upstream", corpus / "cases/data/advice-rda-successor/successors.tsv"
    made = refresh_crm_family.files(upstream, corpus / "facts") | refresh_crm_family.key_tables(upstream)
    made |= refresh_rda_successors.files(upstream / "maps", table)
    assert [path.name for path, content in made.items() if path.read_bytes() != content] == []


@pytest.mark.corpus
@pytest.mark.parametrize("name", RECIPES)
def test_every_name_of_every_download_is_read_as_a_term_of_its_number(corpus, name):
    recipe = RECIPES[name]
    for file in recipe["files"]:
        graph = read_index(corpus / "upstream" / file)
        own = (recipe["namespace"], recipe.get("twin"))
        names = [
            s for s in filter(is_iri, graph.all_subjects()) if kind_of(graph, s) and namespace_of(s) in own
        ]
        found = spellings(names)
        assert len(names) > 15 and SpellingKind.UNKNOWN not in {each.kind for each in found.values()}
        for each in names:
            term = bundled_vocabulary().term(found[each].read_as if each in found else each)
            assert term.notation in ("", local_name(each).partition("_")[0])


@pytest.mark.corpus
def test_every_variant_namespace_seen_in_public_data_is_read(corpus):
    lines = (corpus / "facts/namespace-variants.tsv").read_text().splitlines()
    rows = [line.split("\t")[:2] for line in lines if line.startswith("http")]
    assert len(rows) > 25
    for variant, official in rows:
        sets = (each for each in bundled_vocabulary().sets if each.namespace == official.rstrip("#"))
        name = next((local_name(each.terms[0].iri) for each in sets), "X1_Name")
        written, meant = f"<{variant}{name}>", f"<{official}{name}>"
        found = spellings([written], {meant})[written]
        assert meant in (found.read_as, found.official), variant
