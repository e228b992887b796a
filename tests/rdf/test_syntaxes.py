import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.rdf.documents import DOCUMENTS, EX, TRIPLES, graphs, notices, read, saved
from wemi import InputError
from wemi.rdf.syntaxes import HEAD_SIZE, Syntax, detect_syntax
from wemi.rdf.write.serializer import serialize


@pytest.mark.parametrize("actual", DOCUMENTS)
@pytest.mark.parametrize("name", ["a", "a.txt", "a.owl", "A.TTL", "a.nt", "a.nq", "a.jsonld"])
def test_content_wins_over_the_name(tmp_path, actual, name):
    assert set(read(saved(tmp_path, name, DOCUMENTS[actual]))) == TRIPLES


@given(
    graphs(st.characters(codec="ascii", min_codepoint=32)),
    st.sampled_from([Syntax.TURTLE, Syntax.NTRIPLES, Syntax.RDFXML, Syntax.JSONLD]),
    st.sampled_from([None, *Syntax]),
    st.sampled_from([{}, {"ex": EX}]),
)
def test_whatever_is_written_is_recognised(tmp_path_factory, triples, syntax, claimed, prefixes):
    content = b"\n " + serialize(triples, syntax, prefixes)
    path = saved(
        tmp_path_factory.getbasetemp(), "detect_syntax" + (claimed.extension if claimed else ""), content
    )
    assert read(path) == read(path, input_format=syntax.value)


@given(st.binary(max_size=60) | st.text('<>{}[]"_:. \n#@a?!-=', max_size=40).map(str.encode))
def test_any_beginning_gets_a_syntax_or_a_clear_error(head):
    try:
        assert detect_syntax(head, None, "f") in Syntax
    except InputError as error:
        assert error.file == "f"


@pytest.mark.parametrize(
    "text", ["[] <a:p> <a:o> .", "[ <a:p> 1 ] .", "{ <a:s> <a:p> 1 }", "<a:s> a <a:o> .", "<s> <p> <o> ."]
)
def test_turtle_that_starts_like_another_syntax(tmp_path, text):
    assert len(read(saved(tmp_path, "data", text))) == 1


def test_turtle_after_a_long_run_of_plain_triples(tmp_path):
    line = "<a:s> <a:p> <a:o> .\n"
    count = 2 * HEAD_SIZE // len(line)
    assert len(read(saved(tmp_path, "data", line * count + DOCUMENTS["ttl"]))) == count + 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\n\n<!DOCTYPE html>\n<html lang=en>", "HTML page"),
        (b"<?xml version='1.0'?><!-- x --><HTML xmlns='http://www.w3.org/1999/xhtml'>", "HTML page"),
        (b"<html><head><title>404</title></head></html>", "HTML page"),
        (b"PK\x03\x04\x14\x00", "zip archive"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "binary"),
        (b"\0" * 5000, "binary"),
        (b"00714cam a2200205 a 4500001", "MARC"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b'<collection xmlns="http://www.loc.gov/MARC21/slim"/>', "root element is <collection>"),
        (b'<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', "OWL/XML"),
        (b"title,author\nEmma,Austen\n", "title"),
        (b'{"name": "a package", "version": "1"}', "JSON is not JSON-LD"),
    ],
)
@pytest.mark.parametrize("skip_bad", [False, True])
def test_what_is_not_rdf_is_refused_by_name(tmp_path, content, cause, skip_bad):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, "a.ttl", content), skip_bad=skip_bad)


@pytest.mark.parametrize("extension", DOCUMENTS)
@pytest.mark.parametrize("forced", [False, True])
def test_an_empty_file_gets_a_notice(tmp_path, caplog, extension, forced):
    path = saved(tmp_path, f"a.{extension}", "")
    assert read(path, input_format=extension if forced else None) == []
    assert notices(caplog) == [f"{path}: holds no triples"]


def test_a_named_format_is_obeyed(tmp_path):
    path = saved(tmp_path, "a.ttl", DOCUMENTS["ttl"])
    with pytest.raises(InputError, match="read as N-Triples"):
        read(path, input_format="nt")
    with pytest.raises(InputError, match="choose from turtle, ntriples"):
        read(path, input_format="marc")
