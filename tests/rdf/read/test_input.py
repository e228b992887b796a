import gzip
import io
import os
import sys
import tempfile
import threading

import pytest
import rdflib

from tests.rdf.documents import AUTHOR, DOCUMENTS, EX, RDF_OPENING, TITLE, TRIPLES, notices, read, saved
from wemi import InputError
from wemi.rdf import ntriples
from wemi.rdf.read.input import Input, read_index
from wemi.rdf.read.text import MAX_TERM_SIZE

WITH_BLANKS = {
    "ttl": "_:x <a:p> [ <a:q> ( 1 ) ], _:anon1, _:0123456789abcdef0123456789abcdef .",
    "rdf": f'{RDF_OPENING}<ex:A rdf:nodeID="x"><ex:p><ex:B/></ex:p></ex:A></rdf:RDF>',
    "jsonld": '{"@id": "_:x", "a:p": [{"a:q": 1}, {"@id": "_:a/b"}]}',
    "nt": '_:x <a:p> _:y .\n_:y <a:p> "not _:x ." .\n',
}


def blank_nodes(triples):
    return {node for triple in triples for node in triple if node.startswith("_:")}


@pytest.mark.parametrize(("extension", "count"), [("ttl", 5), ("rdf", 2), ("jsonld", 3), ("nt", 2)])
def test_blank_nodes_are_stable_and_those_of_different_files_apart(tmp_path, extension, count):
    one, other = (saved(tmp_path, f"{name}.{extension}", WITH_BLANKS[extension]) for name in "ab")
    assert read(one) == read(one)
    assert "_:x" in blank_nodes(read(one))
    assert len(blank_nodes(read(one))) == count
    assert len(blank_nodes(read([one, other]))) == 2 * count


def test_text_that_looks_like_a_blank_node_is_left_alone(tmp_path):
    text = '"a\\n_:anon1 <a:p> _:anon1 ."'
    files = [saved(tmp_path, name, f"<a:s> <a:p> {text}, <a:_:x> .") for name in ("a.ttl", "b.ttl")]
    assert {value for _, _, value in read(files)} == {text, "<a:_:x>"}


def test_labels_are_the_same_when_they_outgrow_memory(tmp_path, monkeypatch):
    path = saved(tmp_path, "a.ttl", "[ <a:p> " + ", ".join(["[ <a:q> [], [], [], [] ]"] * 20) + "] .")
    expected = read(path)
    monkeypatch.setattr(ntriples, "MAX_LABELS_IN_MEMORY", 3)
    assert read(path) == expected


def test_blank_nodes_of_separate_indexes_do_not_clash(tmp_path):
    one, other = (read_index(saved(tmp_path, f"{n}.ttl", f"_:x <a:p> [ <a:q> {n} ] .")) for n in (1, 2))
    assert len(blank_nodes(one) | blank_nodes(other)) == 4


def test_a_file_given_twice_is_read_once(tmp_path):
    path = saved(tmp_path, "a.ttl", "[] <a:p> 1 .")
    assert len(read([path, tmp_path, str(path)])) == 1


def test_the_first_file_to_declare_a_prefix_keeps_it(tmp_path):
    other = saved(tmp_path, "b.ttl", "@prefix ex: <a:> . @prefix b: <b:> . ex:s b:p 1 .")
    assert read_index([saved(tmp_path, "a.ttl", DOCUMENTS["ttl"]), other]).prefixes == {"ex": EX, "b": "b:"}


def test_relative_iris_are_resolved_against_the_file(tmp_path):
    path = saved(tmp_path, "my data/a é.rdf", f'{RDF_OPENING}<ex:A rdf:about="#w"/></rdf:RDF>')
    assert read(path)[0][0] == f"<{path.as_uri()}#w>"


def test_a_folder_is_read_at_any_depth_with_a_notice_of_what_is_left_out(tmp_path, caplog):
    saved(tmp_path, "a/b/one.nt.gz", gzip.compress(" ".join((*TITLE, ".")).encode()))
    saved(tmp_path, "two", " ".join((*AUTHOR, ".")))
    for name in ("README.md", "package.json", ".git/x.ttl", "._one.ttl"):
        saved(tmp_path, name, '{"not": "RDF"}')
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    assert read(tmp_path) == [TITLE, AUTHOR]
    assert notices(caplog) == [f"{tmp_path}: left out 2 files not in an RDF syntax (README.md, package.json)"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("missing.ttl", "no such file"),
        ("", "no such file"),
        (".", "holds no RDF"),
        ("https://example.org/a", "nothing is fetched"),
        (7, "not int"),
    ],
)
def test_what_is_no_input_is_refused(tmp_path, monkeypatch, source, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        read(source)


def test_standard_input_can_be_read_twice_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(DOCUMENTS["rdf"].encode()))))
    with Input("-") as source:
        assert set(source.triples()) == TRIPLES
        assert source.locate([AUTHOR]) == {AUTHOR: ("<stdin>", 4)}
    assert list(tmp_path.iterdir()) == []


def test_a_pipe_can_be_read_twice(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[DOCUMENTS["ttl"].encode()], daemon=True).start()
    with Input(pipe) as source:
        assert set(source.triples()) == set(source.triples()) == TRIPLES


def test_a_graph_is_read_with_its_prefixes_and_labels():
    graph = rdflib.Graph().parse(data=DOCUMENTS["ttl"])
    graph.add((rdflib.BNode("x"), rdflib.RDF.value, rdflib.Literal("a\nb")))
    with Input(graph) as source:
        assert set(source.triples()) == {*TRIPLES, ("_:x", f"<{rdflib.RDF.value}>", r'"a\nb"')}
        assert source.prefixes["ex"] == EX
        assert source.locate([TITLE]) == {}


def test_a_dataset_is_read_as_its_union():
    assert set(read(rdflib.Dataset().parse(data=DOCUMENTS["trig"], format="trig"))) == TRIPLES


def test_a_bad_iri_in_a_graph_is_refused():
    graph = rdflib.Graph().add((rdflib.URIRef("a:s"), rdflib.RDF.value, rdflib.URIRef("a:o> . #")))
    with pytest.raises(InputError, match=r"<graph>: invalid IRI"):
        read(graph)


@pytest.mark.parametrize(
    ("extension", "old", "new", "line", "column"),
    [
        ("ttl", "ex:by", "oops:by", 4, 5),
        ("trig", "ex:by", "oops:by", 4, 8),
        ("nt", "hugo", "victor hugo", 4, 48),
        ("nq", "hugo> .", "hugo>", 4, 73),
        ("rdf", "hugo", "victor hugo", 4, 24),
        ("rdf", "</ex:title>", "</ex:by>", 3, 43),
        ("rdf", "<ex:by ", "stray <ex:by ", 4, 3),
        ("jsonld", '"ex:by":', '"ex:by"', 4, 10),
        ("jsonld", "ex:hugo", "ex:victor hugo", 4, 2),
    ],
)
def test_a_syntax_error_shows_its_place(tmp_path, extension, old, new, line, column):
    text = DOCUMENTS[extension].replace(old, new)
    path = saved(tmp_path, f"a.{extension}", text)
    with pytest.raises(InputError) as caught:
        read(path)
    error = caught.value
    assert (error.file, error.line, error.column) == (str(path), line, column)
    assert error.text == text.split("\n")[line - 1].strip()


@pytest.mark.parametrize("extension", DOCUMENTS)
def test_a_truncated_file_is_an_error(tmp_path, extension):
    text = DOCUMENTS[extension]
    with pytest.raises(InputError, match="truncated"):
        read(saved(tmp_path, f"a.{extension}", text[: text.index("hugo") + 4]))


@pytest.mark.parametrize(
    ("name", "statement", "place"),
    [
        ("a.nt", '<a:s> <a:p> "x"@ar--rtl .', "2:16"),
        ("a.nq", '<a:s> <a:p> <<( <a:s> <a:p> "é"@en-GB--ltr )>> <a:g> .', "2:32"),
        ("a.ttl", '<a:s> <a:p> "x"@ar--rtl .', "2:16"),
        ("a.ttl", """<a:s> <a:p> '"x"@ar--rtl', <a:@ar--rtl>, "y"@he--rtl .""", "2:45"),
        ("a.trig", '<a:g> { <a:s> <a:p> """x\n"y"@ar--rtl\nz"""@ar--rtl }', "4:5"),
    ],
)
def test_a_text_direction_is_refused_where_it_stands(tmp_path, name, statement, place):
    with pytest.raises(InputError, match=rf":{place}: RDF 1\.2"):
        read(saved(tmp_path, name, f'<a:s> <a:p> " <<( )>> ." .\n{statement}\n'))


def test_a_text_direction_in_xml_is_refused_at_its_attribute(tmp_path):
    opening = f'{RDF_OPENING.strip()}\n<ex:A rdf:version="1.2" xmlns:its="http://www.w3.org/2005/11/its">\n'
    text = opening + '<ex:p xml:lang="ar" its:dir="rtl">x</ex:p></ex:A></rdf:RDF>'
    with pytest.raises(InputError, match=rf":{len(opening.splitlines()) + 1}:21: RDF 1\.2"):
        read(saved(tmp_path, "a.rdf", text))


@pytest.mark.parametrize("extension", ["nt", "ttl", "rdf", "jsonld"])
def test_a_literal_past_the_limit_is_refused(tmp_path, extension):
    path = saved(
        tmp_path, f"a.{extension}", DOCUMENTS[extension].replace("Les", "x" * (MAX_TERM_SIZE + 2**20))
    )
    with pytest.raises(InputError, match="limit of 16 MiB") as caught:
        read(path)
    assert len(str(caught.value)) < 600


@pytest.mark.parametrize("extension", ["nt", "ttl", "rdf", "jsonld"])
def test_a_literal_longer_than_a_block_is_read(tmp_path, extension):
    path = saved(tmp_path, f"a.{extension}", DOCUMENTS[extension].replace("Les", "é" * 600_000))
    assert TITLE[2].replace("Les", "é" * 600_000) in {value for _, _, value in read(path)}


def test_turtle_may_nest_to_any_depth(tmp_path):
    assert (
        len(read(saved(tmp_path, "a.ttl", "<a:s> <a:p> " + "[ <a:p> " * 20_000 + "1" + "]" * 20_000 + ".")))
        == 20_001
    )


@pytest.mark.parametrize(
    ("name", "text", "with_base"),
    [
        ("a.ttl", "{}<file:///s> <a:p> <{}> .", "@base <a://b/> ."),
        ("a.jsonld", '{{{}"@id": "file:///s", "a:p": {{"@id": "{}"}}}}', '"@context": {"@base": "a://b/"},'),
        (
            "a.rdf",
            '<rdf:Description {} xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:a="a:"'
            ' rdf:about="file:///s"><a:p rdf:resource="{}"/></rdf:Description>',
            'xml:base="a://b/"',
        ),
    ],
    ids=["ttl", "jsonld", "rdf"],
)
def test_relative_iris_without_a_base_get_a_notice(tmp_path, caplog, name, text, with_base):
    read(saved(tmp_path, name, text.format(with_base, "www.example.org/e")))
    read(saved(tmp_path, name, text.format("", (tmp_path / "e").as_uri())))
    assert notices(caplog) == []
    [(_, _, value)] = read(saved(tmp_path, name, text.format("", "www.example.org/e")))
    [message] = notices(caplog)
    assert f"has relative IRIs but no base, so they are read like {value}" in message
