import gzip
import random
from unittest.mock import patch

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import CanonicalizationAlgorithm, Dataset, RdfFormat, parse

from tests.rdf.documents import EX, ODD_PREFIXES, TRIPLES, graphs, read, saved
from wemi import OutputError
from wemi.rdf.namespaces import PREFIXES
from wemi.rdf.rdflib_conversion import from_graph
from wemi.rdf.read.input import read_index
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.write import serializer
from wemi.rdf.write.serializer import serialize, write_ntriples_as

xml_graphs = graphs(st.characters(codec="utf-8", exclude_categories=["Cc", "Cn"]))

HOUSE_STYLE = """@prefix ex: <http://example.org/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

ex:R2
    a ex:Property ;
    rdfs:label "two"@en ;
    ex:count 2 ;
    ex:path ( ex:a [ ex:inverse ex:b ] ) ;
    ex:shape [
        ex:a true ;
        ex:b () ;
        ex:c []
    ] .

ex:R10
    ex:see ex:a , ex:b .
"""


def as_text(triples):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in triples)


def shape_of(triples):
    dataset = Dataset(parse(as_text(triples), RdfFormat.N_TRIPLES))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


@pytest.mark.parametrize("syntax", Syntax)
@given(xml_graphs)
def test_what_is_written_reads_back(tmp_path_factory, syntax, triples):
    folder = tmp_path_factory.getbasetemp()
    path = saved(folder, "written" + syntax.extension, serialize(triples, syntax, ODD_PREFIXES))
    assert shape_of(read(path, input_format=syntax.value)) == shape_of(triples)
    with patch.object(serializer, "MAX_PRETTY_SIZE", -1):
        write_ntriples_as([saved(folder, "spooled.nt", as_text(triples))], path, ODD_PREFIXES)
    assert shape_of(read(path, input_format=syntax.value)) == shape_of(triples)


@pytest.mark.parametrize("syntax", [Syntax.TURTLE, Syntax.NTRIPLES, Syntax.RDFXML, Syntax.JSONLD])
def test_rdflib_reads_it_too(tmp_path, syntax):
    index = read_index(saved(tmp_path, "a.ttl", HOUSE_STYLE))
    graph = rdflib.Graph().parse(data=serialize(index, syntax, index.prefixes), format=syntax.media_type)
    assert shape_of(from_graph(graph)) == shape_of(index)


def test_turtle_is_in_the_house_style_whatever_the_order_and_labels(tmp_path):
    triples = read(saved(tmp_path, "a.ttl", HOUSE_STYLE))
    random.Random(1).shuffle(triples)
    assert serialize(triples, Syntax.TURTLE, PREFIXES | {"ex": EX}).decode() == HOUSE_STYLE
    relabelled = [tuple("_:" + node[:1:-1] if node[0] == "_" else node for node in t) for t in triples]
    assert serialize(relabelled, Syntax.NTRIPLES) == serialize(sorted(triples), Syntax.NTRIPLES)


def test_the_given_order_can_be_kept():
    triples = [("<a:z>", "<a:q>", "<a:o>"), ("<a:z>", "<a:p>", "<a:o>"), ("<a:a>", "<a:p>", "<a:o>")]
    assert serialize(triples, Syntax.NTRIPLES, keep_order=True).decode() == as_text(triples)


def test_a_long_chain_or_ring_of_blank_nodes_is_written_whole(tmp_path):
    ring = [(f"_:n{n}", "<a:p>", f"_:n{(n + 1) % 3000}") for n in range(3000)]
    triples = read(saved(tmp_path, "a.ttl", serialize(ring, Syntax.TURTLE)))
    assert len(triples) == len({s for s, _, _ in triples} & {o for _, _, o in triples}) == 3000


@pytest.mark.parametrize(
    ("triple", "cause"),
    [(("<a:s>", f"<{EX}245>", '"x"'), "property"), (("<a:s>", "<a:p>", r'"\u0001"'), r"U\+0001")],
)
def test_what_xml_cannot_hold_is_refused_and_leaves_no_file(tmp_path, triple, cause):
    source = saved(tmp_path, "a.nt", as_text([triple]))
    with pytest.raises(OutputError, match=cause):
        write_ntriples_as([source], tmp_path / "out.rdf")
    assert list(tmp_path.iterdir()) == [source]


def test_output_follows_its_extension(tmp_path, capsysbinary):
    source = saved(tmp_path, "a.nt", as_text(TRIPLES))
    write_ntriples_as([source], tmp_path / "out.rdf.gz")
    assert gzip.decompress((tmp_path / "out.rdf.gz").read_bytes()).startswith(b"<?xml")
    write_ntriples_as([source], "-", {"ex": EX})
    assert b"ex:by ex:hugo" in capsysbinary.readouterr().out
    with pytest.raises(OutputError, match=r"use one of \.ttl"):
        write_ntriples_as([source], tmp_path / "out.csv")


@pytest.mark.parametrize("small", [-1, 50, 1000])
def test_a_file_may_be_deleted_once_the_next_is_asked_for(tmp_path, monkeypatch, small):
    def parts():
        for triple in TRIPLES:
            yield (part := saved(tmp_path, "part.nt", as_text([triple])))
            part.unlink()

    monkeypatch.setattr(serializer, "MAX_PRETTY_SIZE", small)
    write_ntriples_as(parts(), tmp_path / "out.ttl")
    assert set(read(tmp_path / "out.ttl")) == TRIPLES
