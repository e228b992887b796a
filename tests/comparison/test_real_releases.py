"""Published releases, against a count made with rdflib alone."""

import pytest
import rdflib
from rdflib import OWL, RDF, SKOS, BNode, URIRef
from rdflib.collection import Collection

import wemi

pytestmark = pytest.mark.corpus

SAMPLES = "samples/vocabularies"
RDA = "http://rdaregistry.info/Elements/p/"
PAIRS = [
    (f"{SAMPLES}/ric-o/RiC-O_1-0-2.rdf", f"{SAMPLES}/ric-o/RiC-O_1-1.rdf", "https://www.ica.org/"),
    (f"{SAMPLES}/skos/hcrt-2020-07.ttl", f"{SAMPLES}/skos/hcrt-2026-01.ttl", "https://w3id.org/kim/hcrt/"),
    (f"{SAMPLES}/rda/rdap-4.1.2.nt", f"{SAMPLES}/rda/rdap-5.0.0.nt", RDA),
    (f"{SAMPLES}/rda/rdap-5.0.0.nt", f"{SAMPLES}/rda/rdap-5.4.13.nt", RDA),
    (f"{SAMPLES}/rda/rdap-4.1.2.nt", f"{SAMPLES}/rda/rdap-5.4.13.nt", RDA),
    ("upstream/crm-family/CIDOC_CRM_v6.2.rdf", "upstream/CIDOC_CRM_v7.1.3.rdf", "http://www.cidoc-crm.org/"),
]


def described(graph, node):
    def value(predicate, each):
        if predicate == OWL.unionOf:
            return frozenset(value(None, member) for member in Collection(graph, each))
        return described(graph, each) if isinstance(each, BNode) else each

    return frozenset((p, value(p, o)) for p, o in graph.predicate_objects(node))


def terms(path, namespace):
    graph = rdflib.Graph().parse(path)
    headers = {each for kind in (OWL.Ontology, SKOS.ConceptScheme) for each in graph.subjects(RDF.type, kind)}
    own = (each for each in set(graph.subjects()) - headers if isinstance(each, URIRef))
    return {str(each): described(graph, each) for each in own if each.startswith(namespace)}


@pytest.mark.parametrize(("old", "new", "namespace"), PAIRS)
def test_the_terms_agree_with_an_independent_count(corpus, old, new, namespace):
    before, after = terms(corpus / old, namespace), terms(corpus / new, namespace)
    found = wemi.diff(corpus / old, corpus / new)
    assert set(found.added) == after.keys() - before.keys()
    assert set(found.removed) == before.keys() - after.keys()
    changed = {each for each in before.keys() & after.keys() if before[each] != after[each]}
    assert changed and {*found.changed_terms, *found.deprecated} == changed


@pytest.mark.parametrize("syntax", ["turtle", "nt"])
def test_another_writers_copy_is_the_same(corpus, tmp_path, syntax, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    copy = tmp_path / "copy.ttl"
    rdflib.Graph().parse(corpus / PAIRS[0][1]).serialize(copy, syntax, encoding="utf-8")
    assert wemi.diff(corpus / PAIRS[0][1], copy).changed == ()
