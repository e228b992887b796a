from functools import cache

import pytest

from scripts.generate_mappings import generated_files, graphs
from tests.standards.mappings.tables import node, table
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, SH, SKOS, WEMI
from wemi.rdf.read.input import read_index
from wemi.standards import MAPPINGS
from wemi.standards.mappings import bundled_tables, map_names, map_path
from wemi.standards.mappings.graphs import Direction, close_triples, omissions, rdfs_triples, skos_triples
from wemi.standards.vocabulary import bundled_vocabulary


def test_the_generated_graphs_are_up_to_date():
    committed = {path.name: path.read_text(encoding="utf-8") for path in generated_files(MAPPINGS)}
    fresh = graphs(bundled_tables())
    stale = [name for name in {*committed, *fresh} if committed.get(name) != fresh.get(name)]
    assert stale == [], "run `make generate`"


def test_skos_graphs_say_what_was_published():
    graph = read_index(MAPPINGS / "isbd-frbrer.skos.ttl")
    assert graph.about(node("isbd:P1004")) == {SKOS.broadMatch: [node("frbrer:P3020")]}
    assert graph.about(node("isbd:P1016")) == {SKOS.narrowMatch: [node("frbrer:P3057")]}
    assert graph.about(node("isbd:P1053")) == {SKOS.exactMatch: [node("frbrer:P3024")]}
    assert graph.about(node("isbd:P1021")) == {}
    assert len(read_index(MAPPINGS / "isbd-frbrer.close.ttl").pairs(SKOS.closeMatch)) == 169 - 14


def test_each_indicator_gives_its_rdfs_directions(tmp_path):
    rows = table(tmp_path, "a:1 < b:1", "a:2 > b:2", "a:3 = b:3", "a:4 ~ b:4", "a:5 = sssom:NoTermFound")

    def pairs(direction):
        return [(s, o) for s, _, o in rdfs_triples(rows, direction)]

    assert pairs(Direction.FORWARD) == [(node("a:1"), node("b:1")), (node("a:3"), node("b:3"))]
    assert pairs(Direction.BACKWARD) == [(node("b:2"), node("a:2")), (node("b:3"), node("a:3"))]


def test_an_omitted_or_doubted_pair_is_left_out_with_its_reason(tmp_path):
    columns = ["rdfs_omitted", "rdfs_reason", "doubt"]
    rows = table(tmp_path, "a:1 = b:1|backward|why", "a:1 = b:1", "a:2 > b:2|||reversed", columns=columns)
    assert len(rdfs_triples(rows, Direction.FORWARD)) == 1
    assert rdfs_triples(rows, Direction.BACKWARD) == []
    assert [each.reason for each in omissions(rows, Direction.BACKWARD)] == ["why", "reversed"]


def test_a_path_or_a_condition_gives_no_plain_match(tmp_path):
    columns = ["object_path", "condition", "predicate_modifier"]
    rows = table(
        tmp_path, "a:1 < sssom:NoTermFound|b:1 / ^b:2", "a:2 = b:3||a map", "a:3 = b:4|||Not", columns=columns
    )
    graph = TripleIndex(skos_triples(rows))
    path, conditional = (graph.value(node(each), WEMI.qualifiedMatch) for each in ("a:1", "a:2"))
    first, second = graph.members(graph.value(path, SH.path))
    assert (first, graph.value(second, SH.inversePath)) == (node("b:1"), node("b:2"))
    assert graph.value(conditional, RDF.value) == node("b:3")
    assert graph.about(node("a:3")) == {}
    assert list(close_triples(rows)) == []


@cache
def links(*names):
    return TripleIndex(triple for name in names for triple in read_index(map_path(name)))


def above(start, *names):
    """The properties above one, by the ontology and these maps."""
    found = [start]
    for each in found:
        term = bundled_vocabulary().term(each)
        parents = (*(term.parents if term else ()), *links(*names).objects(each, RDFS.subPropertyOf))
        found.extend(parent for parent in dict.fromkeys(parents) if parent not in found)
    return set(found)


def new_among_isbd(*names):
    isbd = {
        term.iri for term in bundled_vocabulary().terms if term.element_set in ("isbd", "isbd-unconstrained")
    }
    return {(start, end) for start in isbd for end in (above(start, *names) - above(start)) & isbd}


@pytest.mark.parametrize("name", map_names())
def test_no_single_map_puts_one_isbd_element_under_another(name):
    assert links(name).pairs(RDFS.subPropertyOf)
    assert new_among_isbd(name) == set()


def test_both_directions_together_do():
    assert (node("isbdu:P1075"), node("isbdu:P1092")) in new_among_isbd("isbd-to-rda", "rda-to-isbd")


@pytest.mark.parametrize("name", map_names())
def test_no_map_joins_text_and_a_relationship_between_resources(name):
    terms = {term.iri: term for term in bundled_vocabulary().terms}
    resources = {
        iri for iri, term in terms.items() if term.label in ("work", "expression", "manifestation", "item")
    }
    (forms,) = bundled_tables(["rda-rdau"])
    rows = [row for row in forms.mappings if not row.cell("doubt")]
    relationships = {row.object for row in rows if terms[row.subject].object_range in resources}
    relationships |= {term.iri for term in bundled_vocabulary().element_set("frbrer").terms if term.ranges}
    assert {node("rdau:P60249"), node("frbrer:P2085")} <= relationships
    assert relationships.isdisjoint(each for pair in links(name).pairs(RDFS.subPropertyOf) for each in pair)


def test_rda_maps_give_nobody_a_class():
    for name in ("isbd-to-rda", "rda-to-isbd", "frbrer-to-isbd"):
        for _, broad in links(name).pairs(RDFS.subPropertyOf):
            assert not any(bundled_vocabulary().term(each).domains for each in above(broad, name))


def test_constrained_properties_reach_the_maps():
    assert node("rdau:P60550") in above(node("isbd:P1053"), "isbd-to-rda")
    assert node("isbdu:P1016") in above(node("rdam:P30088"), "rda-to-isbd")
    assert "/Elements/p/" not in map_path("rda-to-isbd").read_text(encoding="utf-8")
    assert node("isbdu:P1144") not in above(node("rdam:P30088"), "rda-to-isbd")
