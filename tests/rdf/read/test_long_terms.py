"""A term past the limit is refused without the rest being read, and one within it is read whole."""

import pytest

from tests.rdf.documents import read, saved
from wemi import InputError
from wemi.rdf.read.text import MAX_TERM_SIZE, decode_blocks

ROOT = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:a="a:">'
XML = ROOT + '<rdf:Description rdf:about="a:s"\n%s</rdf:Description></rdf:RDF>'
# name: (a document with the literal on line 2, a piece of it as written, the same in N-Triples)
FORMS = {
    "a.nt": ('<a:s> <a:p> "" .\n<a:s> <a:p> "%s" .\n', "a word. ", "a word. "),
    "short.ttl": ('@prefix a: <a:> .\na:s a:p "%s" .\n', "a word. ", "a word. "),
    "long.ttl": ('@prefix a: <a:> .\na:s a:p """%s""" .\n', "a:a a:b a:c .\n", r"a:a a:b a:c .\n"),
    "text.rdf": (XML % "><a:p>%s</a:p>", "a word. ", "a word. "),
    "attribute.rdf": ((XML % 'a:p="%s">').replace("\n", " ").replace(ROOT, ROOT + "\n"), "word", "word"),
    "cdata.rdf": (XML % "><a:p><![CDATA[%s]]></a:p>", "<p>a few more words", "<p>a few more words"),
    "plain.jsonld": ('{"@id": "a:s",\n"a:p": "%s"}', "a word. ", "a word. "),
    "quotes.jsonld": ('{"@id": "a:s",\n"a:p": "%s"}', r"a \"word\" \\ ", r"a \"word\" \\ "),
}


@pytest.mark.parametrize(("name", "skip_bad"), [*((name, False) for name in FORMS), ("long.ttl", True)])
def test_a_literal_past_the_limit_is_refused_before_its_end(tmp_path, name, skip_bad):
    form, piece, _ = FORMS[name]
    start = form.partition("%s")[0] + piece * (5 * MAX_TERM_SIZE // 4 // len(piece))
    # A reader that went on to the end would report the byte instead.
    path = saved(tmp_path, name, start.encode() + b"\xff")
    with pytest.raises(InputError, match=rf"{name}:2:.*limit of 16 MiB"):
        read(path, skip_bad=skip_bad)


@pytest.mark.parametrize("name", FORMS)
def test_a_literal_of_many_blocks_is_read_whole(tmp_path, name):
    form, piece, canonical = FORMS[name]
    assert read(saved(tmp_path, name, form % (piece * 200_000)))[-1][2] == f'"{canonical * 200_000}"'


def test_the_limit_is_on_a_term_and_not_on_a_document_of_one_line(tmp_path):
    elements = f"<a:p><![CDATA[{'x' * 1_000_000}]]></a:p>" * 18
    assert len(read(saved(tmp_path, "a.rdf", XML % f">{elements}"))) == 18


def test_a_bad_byte_far_along_a_line_has_its_column_and_its_surroundings():
    blocks = [b"first\n", *["é".encode() * 1000] * 50, b"Mis\xe9rables"]
    with pytest.raises(InputError) as caught:
        list(decode_blocks(blocks, "f"))
    assert (caught.value.line, caught.value.column) == (2, 50_004)
    assert caught.value.text.endswith("ééMis\ufffdrables")
