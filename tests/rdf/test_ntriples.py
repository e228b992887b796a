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


@settings(max_examples=100)
@given(graphs(), st.integers(0, 40))
def test_our_terms_are_the_parsers_canonical_ones(triples, padding):
    text = "".join(f"{LINES[0] * padding}{s} {p} {o} .\n" for s, p, o in triples).encode()
    assert canonicalize(text) == by_parser(text) == text


@pytest.mark.parametrize("tag", ["en-GB", "en-gb", "zh-Hant", "de-1901", "es-419", "sr-latn-rs", "grc"])
def test_every_form_of_language_tag_is_read(tag):
    line = '<http://example.org/s> <http://example.org/p> "x"@{} .\n'
    assert canonicalize(2 * line.format(tag).encode()) == 2 * line.format(tag.lower()).encode()
