import pytest
import rdflib

import wemi
from tests.reasoning.cases import ENGINES, triples_of
from wemi.engines.sql import array_sort, ntriples
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.read.input import Input

MIXED = """
    :m lrmoo:R4_embodies "a string" , [ crm:P3_has_note "tab\\t \\"é\\" \\u2028 .\\n"@en-GB ] ;
        owl:sameAs :twin ; crm:P2_has_type lrmoo:F3_Manifestation .
    :size a owl:NamedIndividual ; crm:P90_has_value "01"^^xsd:integer , "1e0"^^xsd:double , "x"^^xsd:date .
    :Novel a owl:Class ; rdfs:subClassOf lrmoo:F1_Work . :w a :Novel , ecrm:E89_Propositional_Object ."""


def test_the_output_is_the_input_and_legal_rdf_about_the_users_nodes(bench):
    stated = set(Input(bench.file(MIXED)).triples())
    result = bench.reason(MIXED)
    everything, new = triples_of(result), bench.inferred(MIXED)
    assert everything == stated | new and not stated & new
    assert (result.triples, result.inferred) == (len(stated), len(new))
    assert all(s.startswith(("<http://example.org/", "_:")) for s, _, _ in new)
    assert not [t for t in new if t[0] == t[2] or t[1] in RDFS or t[2] in OWL or t[2] in RDFS]
    assert bench.triples(':twin lrmoo:R4_embodies "a string" . :w a crm:E89_Propositional_Object .') <= new


def test_the_bytes_are_the_same_on_each_engine_and_however_the_work_is_divided(bench, monkeypatch):
    for engine in ENGINES:
        bench.reason(MIXED, engine=engine, output=bench.folder / f"{engine}.nt")
    monkeypatch.setattr(ntriples, "_MAX_ROWS_SORTED_AS_TEXT", 0)
    monkeypatch.setattr(array_sort, "_RANGE_BYTES", 3000)
    bench.reason(MIXED, output=bench.folder / "parts.nt")
    assert len({(bench.folder / f"{name}.nt").read_bytes() for name in (*ENGINES, "parts")}) == 1


def test_reasoning_over_the_output_adds_nothing(bench):
    bench.reason(MIXED, output=bench.folder / "once.ttl.gz")
    assert wemi.reason(bench.folder / "once.ttl.gz").inferred == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_a_list_stays_well_formed_when_a_member_has_another_name(bench, engine):
    new = bench.inferred(":book :authors (:ann :bob) . :ann owl:sameAs :anne .", engine=engine)
    assert new == bench.triples(":anne owl:sameAs :ann .")


def test_an_rdflib_graph_is_read_and_left_alone(bench):
    graph = rdflib.Graph().parse(bench.file(":w lrmoo:R3_is_realised_in [] ."))
    result = wemi.reason(graph)
    assert len(graph) == 1 and set(graph) < set(result.graph)


def test_spellings_are_read_as_in_validation(bench, caplog):
    new = bench.inferred(
        ':m rdam:titleProper.en "Emma" . :p a ecrm:E21_Person . :w lrmoo:R3_is_realized_in :e .'
    )
    assert bench.triples(':m rdam:P30156 "Emma" . :p a crm:E21_Person , crm:E39_Actor .') <= new
    assert not [triple for triple in new if triple[0].endswith("/w>")]
    assert "is read as crm:E21_Person" in caplog.text and "Did you mean" in caplog.text
    assert "titleProper" not in caplog.text


def test_a_map_applies_only_when_named(bench):
    data, extent = ':r isbd:P1053 "xii, 200 p." ; isbd:P1016 "London" .', ':r rdau:P60550 "xii, 200 p." .'
    assert not bench.triples(extent) <= bench.inferred(data)
    mapped = bench.inferred(data, maps="isbd-to-rda")
    assert bench.triples(extent) <= mapped
    assert not bench.triples(':r rdau:P60161 "London" .') <= mapped
