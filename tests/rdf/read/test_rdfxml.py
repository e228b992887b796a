import pytest

from tests.rdf.documents import DOCUMENTS, EX, RDF_OPENING, TRIPLES, read, saved
from wemi import InputError
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.document import Document
from wemi.rdf.read.input import Input
from wemi.rdf.read.rdfxml import MAX_DEPTH
from wemi.rdf.terms import literal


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


@pytest.fixture(params=[1, 7, 1000])
def any_block_size(request, monkeypatch):
    def blocks(self):
        content = self.path.read_bytes()
        return (content[n : n + request.param] for n in range(0, len(content), request.param))

    monkeypatch.setattr(Document, "blocks", blocks)


def values_and_lines(path):
    with Input(path) as source:
        return [(value, place.line) for (_, _, value), place in source.locate(source.triples()).items()]


@pytest.mark.parametrize(
    ("attribute", "value"),
    [('ex:q="a\n\tb"', "a  b"), ("ex:q = '\">\nb'", '"> b'), ('ex:q="a&#10;\nb"', "a\n b")],
)
def test_white_space_in_an_attribute_is_a_space(tmp_path, any_block_size, attribute, value):
    found = dict(values_and_lines(document(tmp_path, f'<ex:p {attribute}/>\n<ex:r>x="1\n"</ex:r><ex:s/>')))
    assert {literal(value), literal('x="1\n"')} < found.keys()
    assert found['""'] == 4


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("", ""),
        ("a <i>b</i>\n", "a <i>b</i>\n"),
        ("<br/><!-- c --><?p q?>", "<br></br><!-- c --><?p q?>"),
        ('<![CDATA[<&]]>&#233;&e;"&gt;', '&lt;&amp;é€"&gt;'),
        ("<ex:a><ex:b/></ex:a>", f'<ex:a xmlns:ex="{EX}"><ex:b></ex:b></ex:a>'),
        (
            "<a z='\"' ex:y='1\n' b='&#9;' xml:lang='en' xmlns:u='u:'/>",
            f'<a xmlns:ex="{EX}" b="&#x9;" z="&quot;" ex:y="1 " xml:lang="en"></a>',
        ),
        ('<p xmlns="h:"><q/><r xmlns=""/></p>', '<p xmlns="h:"><q></q><r xmlns=""></r></p>'),
        ('<a rdf:ID="x"/><a rdf:ID="x"/>', 2 * f'<a xmlns:rdf="{RDF.base_iri}" rdf:ID="x"></a>'),
    ],
)
@pytest.mark.parametrize("kind", ["Literal", "other"])
def test_an_xml_literal_is_in_exclusive_canonical_form(tmp_path, any_block_size, content, text, kind):
    body = f'<ex:p xml:lang="en" rdf:parseType=\n"{kind}">{content}</ex:p>\n<ex:q/>'
    (value, _), after = values_and_lines(document(tmp_path, body, '<!ENTITY e "€">'))
    assert value == literal(text, RDF.XMLLiteral)
    assert after == ('""', 6 + content.count("\n"))


def test_an_empty_element_may_be_an_xml_literal(tmp_path, any_block_size):
    body = f'<ex:p xmlns:r="{RDF.base_iri}" r:parseType="Literal"/><ex:q>x</ex:q>'
    assert [value for _, _, value in read(document(tmp_path, body))] == [literal("", RDF.XMLLiteral), '"x"']


def test_a_lone_carriage_return_is_a_line_feed(tmp_path):
    assert read(document(tmp_path, "\n<ex:p>a\rb</ex:p>"))[0][2] == r'"a\nb"'


@pytest.mark.parametrize(
    "second",
    ['<ex:C rdf:ID="r7"/>', '<ex:C><ex:p rdf:ID="r7"/></ex:C>', '<ex:C xml:base="a.rdf#x" rdf:ID="r7"/>'],
)
def test_an_id_may_be_used_once(tmp_path, second):
    text = f'{RDF_OPENING}<ex:C rdf:ID="r7"/><ex:C xml:base="{EX}"/>\n{second}</rdf:RDF>'
    with pytest.raises(InputError, match=r':2:\d+: rdf:ID="r7" is used twice'):
        read(saved(tmp_path, "a.rdf", text))


def test_an_id_may_recur_under_another_base(tmp_path):
    nodes = "".join(f'<ex:C xml:base="{EX}{name}" rdf:ID="r7"/>' for name in "ab")
    triples = read(saved(tmp_path, "a.rdf", f"{RDF_OPENING}{nodes}</rdf:RDF>"))
    assert [subject for subject, _, _ in triples] == [f"<{EX}a#r7>", f"<{EX}b#r7>"]


def test_the_root_may_be_a_node_element_if_the_name_or_the_user_says_so(tmp_path):
    text = f'<Work xmlns="{EX}"><title>Beowulf</title></Work>'
    expected = [("_:anon1", RDF.type, f"<{EX}Work>"), ("_:anon1", f"<{EX}title>", '"Beowulf"')]
    assert read(saved(tmp_path, "a.rdf", text)) == expected
    assert read(saved(tmp_path, "a.xml", text), input_format="rdfxml") == expected
    with pytest.raises(InputError, match=r"not RDF/XML.*--input-format rdfxml"):
        read(tmp_path / "a.xml")


def test_a_default_value_of_an_attribute_is_not_dropped_in_silence(tmp_path):
    with pytest.raises(InputError, match="write xml:lang on each <ex:p>"):
        read(document(tmp_path, "<ex:p>x</ex:p>", '<!ATTLIST ex:p xml:lang CDATA "fr">'))
