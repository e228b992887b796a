import gzip
import random

import pytest

from tests.rdf.documents import AUTHOR, DOCUMENTS, TITLE, saved
from wemi import parallel
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read import line_search
from wemi.rdf.read.document import ReadOptions
from wemi.rdf.read.input import Input


def lines_of(sources):
    with Input(sources) as source:
        triples = list(source.triples())
        found = source.locate(triples)
        return [found[triple].line for triple in triples]


@pytest.mark.parametrize("extension", DOCUMENTS)
def test_each_triple_has_its_line(tmp_path, extension):
    content = gzip.compress(DOCUMENTS[extension].replace("\n", "\r\n").encode("utf-16"))
    path = saved(tmp_path, f"a.{extension}.gz", content)
    with Input(path) as source:
        found = source.locate([AUTHOR, TITLE, (TITLE[0], TITLE[1], '"not there"')])
    assert found == {TITLE: (str(path), 3), AUTHOR: (str(path), 4)}


def test_lines_that_are_not_canonical_are_found(tmp_path):
    text = '\t<a:s>\t<a:p>\t"1".# c\n\n<a:\\u0073> <a:p> "\\u00e9"@EN .\n_:x<a:p>"3".\n<a:s> <a:p> "4" .'
    assert lines_of([saved(tmp_path, "a.nt", text), saved(tmp_path, "b.nt", "_:x <a:p> _:y .\n")]) == [
        1,
        3,
        4,
        5,
        1,
    ]


@pytest.mark.parametrize("between", ["", "# a comment", '<a:s> <a:p> "never closed .'])
def test_a_line_that_states_nothing_does_not_move_those_after_it(tmp_path, between):
    path = saved(tmp_path, "a.nq", f'<a:s> <a:p> "1" <a:g> .\n{between}\n<a:s> <a:p> "2" <a:g> .\n')
    with Input(path, ReadOptions(skip_bad=True)) as source:
        assert [each.line for each in source.locate(list(source.triples())).values()] == [1, 3]


def test_a_turtle_literal_is_placed_where_it_starts(tmp_path):
    text = '''<a:s> <a:p> "1"
        # """ a comment
        ; <a:p> """2
        "" still 2
        """ ,
        [ <a:q> "3"
        ] .'''
    assert lines_of(saved(tmp_path, "a.ttl", text)) == [1, 3, 6, 6]


def test_the_same_label_in_two_files_is_found_in_each(tmp_path):
    one, other = saved(tmp_path, "a.ttl", "[] <a:p> 1 ."), saved(tmp_path, "b.ttl", "\n[] <a:p> 1 .")
    assert lines_of([one, other]) == [1, 2]


def test_json_ld_triples_are_placed_at_their_key_or_node(tmp_path):
    text = """{"@context": {"id": "@id", "name": {"@id": "a:label"}, "@vocab": "a:"}, "@graph": [
        {"id": "a:s",
         "@type": "T",
         "part": {"id": "a:t",
            "size": "1"},
         "name": "2"},
        {"id": "a:s",
         "@type": "U",
         "size": "3"}]}"""
    with Input(saved(tmp_path, "a.jsonld", text)) as source:
        found = {triple[2]: place.line for triple, place in source.locate(source.triples()).items()}
    assert found == {"<a:T>": 3, "<a:t>": 4, '"1"': 5, '"2"': 2, "<a:U>": 8, '"3"': 9}


@pytest.mark.parametrize("container", ['"@language"', '["@set", "@language"]', '"@index"', '"@id"'])
def test_a_key_of_a_json_ld_map_is_not_taken_for_an_id(tmp_path, container):
    value = '"judul"' if "@language" in container else '{"id": "a:t"}'
    text = f"""{{"@context": [{{"id": "@id", "@vocab": "a:"}}, {{"title": {{"@container": {container}}}}}],
        "id": "a:s",
        "title": {{"id": {value}, "en": {value}}},
        "size": "1",
        "last": "2"}}"""
    with Input(saved(tmp_path, "a.jsonld", text)) as source:
        triples = [each for file in source.spool(tmp_path) for each in triples_of(file.read_bytes())]
        found = {p: place.line for (s, p, _), place in source.locate(triples).items() if s == "<a:s>"}
    assert found == {"<a:title>": 3, "<a:size>": 4, "<a:last>": 5}


@pytest.mark.parametrize("extension", ["nt", "ttl"])
def test_lines_are_counted_across_blocks(tmp_path, extension):
    text = "".join(f'<a:s{number}> <a:p> "{"x" * 400}" .\n' for number in range(6000))
    assert lines_of(saved(tmp_path, f"a.{extension}", text)) == list(range(1, 6001))


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_search_in_chunks_finds_the_first_line_of_each_triple(tmp_path, monkeypatch, line_end):
    monkeypatch.setattr(line_search, "_MIN_SEARCH_CHUNK_SIZE", 300)
    monkeypatch.setattr(line_search, "_CHUNK_SIZE_PER_WANTED_LINE", 0)
    monkeypatch.setattr(parallel, "process_count", lambda: 1)
    ways = ['<a:s{}> <a:p> "é" .', "_:b{} <a:p> <a:o> .", '<a:t{}>\t<a:p> "\\u00e9"@EN.', "", "# {}"]
    dice = random.Random(1)
    lines = [dice.choice(ways).format(dice.randrange(20)) for _ in range(150)]
    text = "\ufeff" + line_end.join(lines)
    sources = [saved(tmp_path, "a.nt", text.encode()), saved(tmp_path, "b.nt", "# nothing")]
    assert lines_of(sources) == [lines.index(each) + 1 for each in lines if each.endswith(".")]


def test_a_triple_after_a_stray_carriage_return_is_found_whatever_else_is_wanted(tmp_path):
    text = b'<a:a> <a:p> "x" .\n\r<a:b> <a:p> "x" .\n<a:c> <a:p> "x" .\r<a:d> <a:p> "x" .\n'
    with Input(saved(tmp_path, "a.nt", text)) as source:
        assert [source.locate([each])[each].line for each in list(source.triples())] == [1, 2, 3, 3]


def test_workers_search_the_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(line_search, "_MIN_SEARCH_CHUNK_SIZE", 300)
    monkeypatch.setattr(line_search, "_CHUNK_SIZE_PER_WANTED_LINE", 0)
    monkeypatch.setattr(parallel, "process_count", lambda: 2)
    with Input(saved(tmp_path, "a.nt", "".join(f'<a:s> <a:p> "{n}" .\n' for n in range(99)))) as source:
        triples = list(source.triples())
        monkeypatch.setattr(line_search, "_lines", None)  # this process can no longer search
        assert [place.line for place in source.locate(triples).values()] == list(range(1, 100))
