"""Our files beside the publishers' own."""

import csv
import re
from collections import Counter

import pytest

import wemi
from scripts.refresh_element_set import differences, report
from tests.ontology.terms import node
from wemi.rdf.read.input import ReadOptions, read_index
from wemi.rdf.terms import is_literal, text_of
from wemi.standards.vocabulary import bundled_vocabulary

pytestmark = pytest.mark.corpus

RDA_CONTEXT = "http://www.rdaregistry.info/jsonld/Contexts/elements_langmap.jsonld"
DOWNLOADS = {
    "isbd": ["isbd.ttl"],
    "isbd-unconstrained": ["isbd-unc.ttl"],
    "frbrer": ["frbrer.ttl"],
    "lrmer": ["lrmer.ttl"],
    "lrmoo": ["LRMoo_v1.1.1.rdf"],
    "crm": ["CIDOC_CRM_v7.1.3.rdf", "CIDOC_CRM_v7.1.3_PC.rdf"],
    "rda/c": ["rdac.nt"],
    "rda/i": ["rdai.nt"],
    "rda/u": ["rdau.jsonld"],
}
SHARED_WORDS = 7


def download(corpus, names):
    options = ReadOptions(contexts={RDA_CONTEXT: corpus / "upstream/rda-elements-context.jsonld"})
    return read_index([corpus / "upstream" / name for name in names], options)


def runs(text):
    words = re.findall(r"[a-z]+", text.lower())
    return {" ".join(words[at : at + SHARED_WORDS]) for at in range(len(words) - SHARED_WORDS + 1)}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_our_structure_is_the_publishers_but_for_the_recorded_departures(corpus, name):
    ours = bundled_vocabulary([name]).element_set(name)
    found = differences(ours, download(corpus, DOWNLOADS[name]))
    assert not found, "\n".join(report(ours, found))


@pytest.mark.parametrize("name", ["isbd", "isbd-unconstrained", "frbrer", "lrmer", "lrmoo", "crm"])
def test_we_make_no_kind_of_structural_statement_that_the_publisher_lacks_without_a_departure(corpus, name):
    """The comparison above passes over the predicates that a download never uses."""
    theirs = download(corpus, DOWNLOADS[name])
    ours = bundled_vocabulary([name]).element_set(name)
    predicates = "rdfs:domain rdfs:range rdfs:subClassOf rdfs:subPropertyOf owl:inverseOf owl:disjointWith"
    predicates += " owl:propertyDisjointWith owl:equivalentClass owl:equivalentProperty"
    recorded = {(each.iri, *change) for each in ours.terms for d in each.departures for change in d.adds}
    supplied = {subject for subject, predicate, _ in recorded if predicate == node("rdf:type")} - set(
        theirs.all_subjects()
    )
    stated = [(s, p, o) for p in map(node, predicates.split()) for s, o in ours.graph.pairs(p)]
    assert [t for t in stated if t not in theirs and t not in recorded and t[0] not in supplied] == []


@pytest.mark.parametrize("table", ["isbdm", "rda"])
def test_the_sets_without_a_full_download_hold_every_listed_term(corpus, table):
    with (corpus / f"facts/{table}.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    vocabulary = bundled_vocabulary()
    listed = Counter(row["id"].partition(":")[0] for row in rows)
    assert {each.prefix: len(each.terms) for each in vocabulary.sets if each.prefix in listed} == listed
    for row in rows:
        term = vocabulary.term(node(row["id"]))
        if not term.departures:
            assert (term.label, term.kind, term.deprecated) == (
                row["label"],
                row["kind"],
                row["status"] == "deprecated",
            )
            assert set(term.parents) == set(map(node, row["parents"].split()))
            assert term.inverse == (node(row["inverse"]) if row["inverse"] else None)


def test_no_gloss_shares_a_run_of_words_with_a_publishers_text(corpus):
    graph = download(corpus, [*(name for names in DOWNLOADS.values() for name in names), "frbroo.ttl"])
    texts = {text_of(value) for _, _, value in graph if is_literal(value) and value.endswith(('"', "@en"))}
    texts |= {path.read_text(encoding="utf-8") for path in (corpus / "standards").glob("*.txt")}
    theirs = set().union(*map(runs, texts))
    assert "associates an instance of f expression with" in theirs
    shared = {term.gloss: runs(term.gloss) & theirs for term in bundled_vocabulary().terms}
    assert {gloss: found for gloss, found in shared.items() if found} == {}


@pytest.mark.parametrize("others", [[], ["CIDOC_CRM_v7.1.3.rdf"]])
def test_check_finds_the_contradiction_in_the_official_lrmoo_file(corpus, others):
    found = wemi.check([corpus / "upstream" / name for name in ("LRMoo_v1.1.1.rdf", *others)])
    assert {(each.rule, each.subject.rpartition("/")[2]) for each in found.faults} == {
        ("unusable-property", "R80_performed"),
        ("unusable-property", "R80i_is_performed_in"),
    }
