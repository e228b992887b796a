import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, parse, serialize

from tests.rdf.documents import graphs
from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.ntriples import canonicalize

LINES = [
    '<http://example.org/a%20b#c> <urn:x:p> "é\\n"@en-gb .\n',
    f'_:b-1 <https://example.org/p?q> "1"^^{XSD.integer} .\n',
    f'<http://example.org/s> <http://example.org/p> "\ufeff"^^{XSD.string} .\n',
    f'<http://example.org/s> <http://example.org/p> ""^^{RDF.langString} .\n',
    "<http://example.org/s> <http://example.org/p> _:o .\n",
    "<http://Example.org:80/é?書#й> <http://example.org#p> <https://example.org> .\n",
    "<info:lccn/1> <tag:example.org,2026:p> <mailto:a@example.org> .\n",
]


def by_parser(text):
    return serialize(parse(text, RdfFormat.N_TRIPLES), format=RdfFormat.N_TRIPLES)


def outcome(convert, text):
    try:
        return convert(text.encode())
    except SyntaxError:
        return None


@pytest.mark.parametrize("line", LINES)
def test_the_shortcut_agrees_with_the_parser_on_every_small_change(line):
    for position in range(len(line) - 1):
        for character in ["", *map(chr, range(128)), "é", "\x85", "\ufffe", "\uffff"]:
            for changed in (line[:position] + character + line[position + cut :] for cut in (0, 1)):
                assert outcome(canonicalize, changed) == outcome(by_parser, changed), changed


def test_the_shortcut_agrees_with_the_parser_on_the_characters_of_an_iri():
    edges = [*range(0x80, 0x100), 0xD7FF, 0xE000, 0xF8FF, 0xFDD0, 0xFFF0, 0x1FFFE, 0xE0000, 0x10FFFF]
    for character in map(chr, edges):
        for place in ("{}/", "/{}", "/?{}", "/#{}"):
            line = f"<http://example.org{place.format(character)}> <urn:x:p> _:o .\n"
            assert outcome(canonicalize, line) == outcome(by_parser, line), line
    path = "".join(map(chr, range(0xC0, 0xD800)))
    line = f"<http://example.org/{path}?{path}#{path}> <urn:x:p> _:o .\n".encode()
    assert by_parser(line) == line


def test_the_iris_of_any_language_need_no_parser(monkeypatch):
    monkeypatch.delattr("wemi.rdf.ntriples.parse")
    lines = "".join(LINES[-2:]).encode()
    assert canonicalize(lines) == lines


@settings(max_examples=100)
@given(graphs(), st.integers(0, 40))
def test_our_terms_are_the_parsers_canonical_ones(triples, padding):
    text = "".join(f"{LINES[0] * padding}{s} {p} {o} .\n" for s, p, o in triples).encode()
    assert canonicalize(text) == by_parser(text) == text


@pytest.mark.parametrize("tag", ["en-GB", "en-gb", "zh-Hant", "de-1901", "es-419", "sr-latn-rs", "grc"])
def test_every_form_of_language_tag_is_read(tag):
    line = '<http://example.org/s> <http://example.org/p> "x"@{} .\n'
    assert canonicalize(2 * line.format(tag).encode()) == 2 * line.format(tag.lower()).encode()
