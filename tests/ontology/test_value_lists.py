"""The value lists, the tables between them, the elements that take them, and the translated labels."""

import re

import pytest

from scripts.import_downloads.labels import label_files
from scripts.import_downloads.lists import list_files, read_lists
from scripts.import_downloads.maps import Maps
from tests.ontology.terms import node
from wemi.rdf.namespaces import RDF, RDFS, SKOS
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import is_iri, text_of
from wemi.standards import MAPPINGS, ONTOLOGY, value_lists
from wemi.standards.mappings import bundled_tables
from wemi.standards.translations import labels_in, languages
from wemi.standards.vocabulary import Kind, bundled_vocabulary


def lists(family=""):
    return [each for each in bundled_vocabulary().sets if each.name.startswith(f"values/{family}")]


def label(iri):
    return bundled_vocabulary().term(iri).label.removesuffix(" (Deprecated)").lower()


def test_every_list_is_there_without_its_definitions():
    assert [len(lists(family)) for family in ("isbd", "rda", "rof")] == [7, 86, 19]
    used = {predicate for each in lists() for _, predicate, _ in each.graph}
    assert used.isdisjoint({SKOS.definition, SKOS.scopeNote, RDFS.comment})
    assert (label(node("isbdcqm:T1002")), label(node("isbdcqs:T1003"))) == ("still", "olfactory")


def test_the_isbd_map_joins_iflas_iris_and_says_so():
    rows = [row for row in bundled_tables(["isbd-rof"])[0].mappings if not row.cell("subject_parts")]
    assert node("isbdcf:T1009") in {row.subject for row in rows}
    assert all(row.subject in bundled_vocabulary() and row.cell("repair") for row in rows)


def test_an_attribute_is_not_published_as_a_close_match():
    assert read_index(MAPPINGS / "isbd-rof.close.ttl").pairs(SKOS.closeMatch) == []


def test_a_successor_is_current_and_has_the_label_of_the_value_that_it_replaces():
    pairs = [(term.iri, new) for each in lists() for term in each.terms for new in term.successors]
    assert len(pairs) > 250
    assert not any(bundled_vocabulary().term(new).deprecated for _, new in pairs)
    # One label may be the plural of the other, or have a word more.
    stems = [[label(each).removesuffix("s")[:6] for each in pair] for pair in pairs]
    assert [(old, new) for old, new in stems if not (old.startswith(new) or new.startswith(old))] == []


def test_the_settings_name_only_real_properties_and_lists():
    vocabulary, titles = bundled_vocabulary(), value_lists.list_titles()
    values = (o for _, p, o in read_index(value_lists.SETTINGS) if p != RDF.type)
    named = {each for each in values if is_iri(each) and text_of(each) not in titles}
    assert len(named) > 100
    assert all(vocabulary.term(each).kind is Kind.PROPERTY and value_lists.lists_of(each) for each in named)


def test_each_current_list_has_an_element_unless_rda_gives_it_none():
    spare = [
        each
        for each in lists()
        if each.status != "deprecated" and not value_lists.elements_of(each.namespace)
    ]
    assert {each.prefix for each in spare} == {
        "rdacarx",
        "rdaldw",
        "rdapath",
        "rdatask",
        "rdaterm",
        "rdaut",
        "rof",
    }


def test_an_rda_element_takes_the_same_lists_as_its_unconstrained_form():
    rows = [row for row in bundled_tables(["rda-rdau"])[0].mappings if value_lists.lists_of(row.subject)]
    assert len(rows) > 40
    assert [
        row.subject for row in rows if value_lists.lists_of(row.subject) != value_lists.lists_of(row.object)
    ] == []


def test_no_translation_of_a_value_is_the_english_label_of_a_value_that_it_is_mixed_up_with():
    """Else a right value, written in its own language without a tag, would be reported."""
    terms = {each.namespace: [term for term in each.terms if not term.deprecated] for each in lists()}
    for element in map(node, ("rdae:P20001", "rdam:P30002", "rdam:P30001")):
        own, related = (
            [term for namespace in find(element) for term in terms.get(namespace, ())]
            for find in (value_lists.lists_of, value_lists.lists_mixed_up_with)
        )
        reported = {term.label for term in related} - {term.label for term in own}
        translated = {
            text.casefold()
            for tag in languages()
            for term in own
            for text in labels_in(tag).get(term.iri, ())
        }
        assert reported and translated and reported & translated == set()


def test_translations_are_labels_of_bundled_terms():
    vocabulary = bundled_vocabulary()
    assert all(iri in vocabulary for tag in languages() for iri in labels_in(tag))
    assert labels_in("es")[node("isbdcf:T1006")] == ("programa",)
    assert len(labels_in("es")[node("isbd:P1046")]) == 1  # IFLA's file has a note as a second label
    assert not any(re.search("[а-я][a-z]|[a-z][а-я]", texts[0]) for texts in labels_in("ru").values())
    assert labels_in("../site") == {}


@pytest.mark.corpus
def test_the_files_are_what_the_script_writes(corpus):
    downloads = corpus / "upstream"
    published = read_lists(downloads)
    maps = Maps(downloads / "maps", published)
    files = list_files(published, maps.successors()) | label_files(downloads, published, bundled_vocabulary())
    fresh = {ONTOLOGY / name: text for name, text in files.items()}
    assert set(fresh) == {*ONTOLOGY.glob("values/*/*"), *ONTOLOGY.glob("labels/*")}
    fresh |= {MAPPINGS / name: text for name, text in maps.files().items()}
    assert [path.name for path, text in fresh.items() if path.read_text(encoding="utf-8") != text] == []
