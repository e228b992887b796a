"""Files that people take for RDF, or that an editor has spoilt, are named for what they are."""

import pytest

from tests.rdf.documents import read, saved
from wemi import InputError

LINE = '<a:s> <a:p> "a" .\n'
TURTLE = '@prefix a: <a:> .\na:s a:p "a" .\n'
JSON = '{"@id": "a:s", "a:p": "a"}\n'
MISTAKES = {
    "talis.json": ('{"a:s": {"a:p": [{"type": "literal", "value": "a"}]}}', "RDF/JSON"),
    "lines.jsonld": (JSON * 2, "JSON Lines"),
    "cut.jsonld": (JSON[:-4], "the JSON is not finished"),
    "brackets.jsonld": ("[" * 100_000, "limit of 128 levels"),
    "functional.owl": ("Prefix(a:=<a:>)\nOntology(<a:o>)", "OWL functional syntax"),
    "manchester.owl": ("Prefix: a: <a:>\nOntology: <a:o>", "OWL Manchester syntax"),
    "records.mrk": ("=LDR  00000nam a2200000 a 4500\n", "MARC"),
    "textedit.ttl": ("{\\rtf1\\ansi\n" + TURTLE + "}", "RTF"),
    "status.ttl": ("404: Not Found", "web server's reply"),
    "headers.ttl": ("HTTP/1.1 200 OK\n\n" + TURTLE, "web server's reply"),
    "fragment.ttl": ("<h1>Not Found</h1>", "HTML"),
    "joined.nt": (("\ufeff" + LINE) * 2, ":2:1: a byte-order mark"),
    "joined.ttl": (("\ufeff" + TURTLE) * 2, ":3:1: a byte-order mark"),
    "pasted.ttl": (TURTLE.replace("a:p ", "a:p\xa0"), r":2:8: unexpected no-break space \(U\+00A0\)"),
    "quotes.ttl": (TURTLE.replace('"a"', "“a”"), "left double quotation mark"),
    "dos.nt": (LINE + "\x1a", r"control character \(U\+001A\)"),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_the_message_names_the_cause(tmp_path, name):
    content, cause = MISTAKES[name]
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, name, content))


@pytest.mark.parametrize(
    "content",
    ['{"a:p": {"a:q": [{"@value": "a"}]}}', '<title> <a:p> "</title>" .', "PREFIX : <a:>\n:s :p :o ."],
)
def test_rdf_that_resembles_one_of_them_is_read(tmp_path, content):
    assert read(saved(tmp_path, "data", content))
