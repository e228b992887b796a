import pytest

from tests.rdf.documents import DOCUMENTS, EX, RDF_OPENING, TRIPLES, read, saved
from wemi import InputError
from wemi.rdf.read.document import Document
from wemi.rdf.read.input import Input
from wemi.rdf.read.rdfxml import MAX_DEPTH


def document(folder, body, entities=""):
    doctype = f"<!DOCTYPE rdf:RDF [\n{entities}\n]>\n" if entities else ""
    return saved(
        folder,
        "a.rdf",
        f'{doctype}{RDF_OPENING}<rdf:Description rdf:about="a:s">{body}</rdf:Description></rdf:RDF>',
    )


def test_entities_are_expanded_however_they_are_quoted(tmp_path):
    entities = (
        f"""<!-- <!ENTITY h "no"> --><!ENTITY h '&ex;hugo'> <!ENTITY ex "{EX}"> <!ENTITY t 'a "b" &amp; c'>"""
    )
    path = document(tmp_path, '<ex:p rdf:resource="&h;"/><ex:p>&t;<![CDATA[&t;]]></ex:p>', entities)
    assert [value for _, _, value in read(path)] == [f"<{EX}hugo>", r'"a \"b\" & c&t;"']


def test_lines_are_counted_through_the_prologue(tmp_path):
    with pytest.raises(InputError) as caught:
        read(document(tmp_path, '\n<ex:p rdf:resource="a b"/>', '<!ENTITY a "b">'))
    assert caught.value.line == 5


@pytest.mark.parametrize("declaration", ['<!ENTITY e SYSTEM "{}">', '<!ENTITY % e SYSTEM "{}"> %e;'])
def test_an_external_entity_is_never_read(tmp_path, declaration):
    other = saved(tmp_path, "other.txt", "private")
    with pytest.raises(InputError, match="external entity") as caught:
        read(document(tmp_path, "<ex:p>&e;</ex:p>", declaration.format(other.as_uri())))
    assert "private" not in str(caught.value)


def test_an_external_dtd_is_passed_over(tmp_path):
    saved(tmp_path, "a.dtd", '<!ENTITY e "private">')
    doctype = '<!DOCTYPE rdf:RDF SYSTEM "a.dtd">'
    assert set(read(saved(tmp_path, "a.rdf", doctype + DOCUMENTS["rdf"]))) == TRIPLES
    with pytest.raises(InputError, match="entity"):
        read(saved(tmp_path, "a.rdf", doctype + DOCUMENTS["rdf"].replace("Les", "&e;")))


@pytest.mark.parametrize(
    ("entities", "body"),
    [
        ('<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)), "&e9;"),
        (f'<!ENTITY e "{"x" * 4000}">', "&e;" * 100_000),
        ('<!ENTITY a "&b;"><!ENTITY b "&a;">', "&a;"),
    ],
    ids=["exponential", "quadratic", "circular"],
)
def test_entity_expansion_is_bounded(tmp_path, entities, body):
    with pytest.raises(InputError, match="limit"):
        read(document(tmp_path, f"<ex:p>{body}</ex:p>", entities))


def test_nesting_is_bounded(tmp_path):
    def nested(depth):
        return document(tmp_path, '<ex:p rdf:parseType="Resource">' * depth + "</ex:p>" * depth)

    assert len(read(nested(MAX_DEPTH - 2))) == MAX_DEPTH - 2
    with pytest.raises(InputError, match=f"limit of {MAX_DEPTH} levels"):
        read(nested(MAX_DEPTH - 1))


def test_a_file_that_stops_between_elements_is_an_error(tmp_path):
    with pytest.raises(InputError, match="truncated"):
        read(saved(tmp_path, "a.rdf", DOCUMENTS["rdf"].replace("</rdf:RDF>", "")), skip_bad=True)


@pytest.mark.parametrize(
    ("element", "value"),
    [
        ('<ex:p xml:lang="">a</ex:p>', '"a"'),
        ('<ex:p xml:lang="en-GB">a</ex:p>', '"a"@en-gb'),
        ("<ex:p> </ex:p>", '" "'),
        ("<ex:p> a<!-- b --> &#13;c </ex:p>", r'" a \rc "'),
        ("<ex:p/>", '""'),
    ],
)
def test_literals_keep_their_text(tmp_path, element, value):
    assert read(document(tmp_path, element)) == [("<a:s>", f"<{EX}p>", value)]


@pytest.mark.parametrize(
    "address", ["a:o&gt; . #", "a:o&gt; .&#10;&lt;a:s&gt; &lt;a:p&gt; &lt;a:o", r"a:\u0041"]
)
def test_an_iri_cannot_pass_for_ntriples(tmp_path, address):
    with pytest.raises(InputError, match="is not an IRI"):
        read(document(tmp_path, f'<ex:p rdf:resource="{address}"/>'))


@pytest.mark.parametrize("size", [1, 2, 3, 7, 1000])
def test_comments_and_cdata_change_neither_text_nor_lines(tmp_path, monkeypatch, size):
    body = "<!--\n<ex:no/>\n--><ex:p>a<!--\n-->b<?x\n?><![CDATA[<!--&-->]]></ex:p>\n<ex:q/><!--\n--><ex:r/>"
    path = document(tmp_path, body, '<!ENTITY a "b">')
    content = path.read_bytes()
    monkeypatch.setattr(
        Document, "blocks", lambda _: (content[n : n + size] for n in range(0, len(content), size))
    )
    with Input(path) as source:
        found = [(value, place.line) for (_, _, value), place in source.locate(source.triples()).items()]
    assert found == [('"ab<!--&-->"', 8), ('""', 9), ('""', 10)]
