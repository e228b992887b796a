from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.site.pages import Page
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import literal
from wemi.site.labels import literal_text
from wemi.site.render.rich_text import MAX_HTML, MAX_MARKDOWN, rich_html

MARKED_UP = """ex:A a owl:Class ; skos:definition "The **outer** part."@en ;
    skos:scopeNote "<p onclick='x()'>An <em>edge</em>.</p><script>x()</script>"^^rdf:HTML ."""


def rendered(text, datatype=None):
    return rich_html(literal_text(literal(text, datatype)))


def test_markup_is_rendered_only_when_asked_for(built):
    page = Page(built(MARKED_UP, markup=True) / "ns/A.html")
    assert (page.text("strong"), page.text("em"), page.section("Notes")) == (
        "outer",
        "edge",
        "Notes An edge.",
    )
    site = built(MARKED_UP)
    assert "The **outer** part." in Page(site / "ns/A.html").text()
    assert "<em>edge</em>" in Page(site / "ns/A.html").text()


@pytest.mark.parametrize(
    ("text", "datatype", "html"),
    [
        ("width_in_mm, 2 * 3 * 4", None, "width_in_mm, 2 * 3 * 4"),
        ("The <title> of List<String>", None, "The &lt;title&gt; of List&lt;String&gt;"),
        (
            "[a](javascript:x()) [b](https://example.org/)",
            None,
            '[a](javascript:x()) <a href="https://example.org/">b</a>',
        ),
        ("One.\n\n        Two *a*.", None, "<p>One.</p>\n<p>Two <em>a</em>.</p>"),
        ("# Head", None, '<p class="heading">Head</p>'),
        ('<a href="javascript:x()" style="a">*b*</a>', RDF.HTML, "<a>*b*</a>"),
        ('<h:b xmlns:h="http://www.w3.org/1999/xhtml">a</h:b><h:i/>b', RDF.XMLLiteral, "<b>a</b><i></i>b"),
    ],
)
def test_a_text_is_rendered(text, datatype, html):
    assert rendered(text, datatype) == html


@pytest.mark.parametrize(
    ("text", "datatype", "reason"),
    [
        ("> " * 5000 + "a", None, "nested more than 50"),
        ("- " * 5000 + "a", None, "nested more than 50"),
        ("*a " * 2000 + "b* " * 2000, None, "nested more than 50"),
        ("<div>" * 50_000, RDF.HTML, "nested more than 50"),
        ("*" * (MAX_MARKDOWN + 1), None, "longer than 50,000"),
        ("<br>" * MAX_HTML, RDF.HTML, "longer than 500,000"),
    ],
    ids=["quotes", "lists", "emphasis", "html", "long markdown", "long html"],
)
def test_past_a_limit_a_text_stays_whole_as_text(caplog, text, datatype, reason):
    assert rendered(text, datatype) is None
    assert reason in caplog.text


PIECES = [
    *(
        "<script>",
        "</script>",
        "<img src=x onerror=x()>",
        "<a href='javascript:x()'>",
        "</a>",
        "<svg>",
        "<!--",
    ),
    *(
        "</p>",
        "</div>",
        "</main>",
        "<table>",
        "<h1 title='>'>",
        "<style>",
        "![a](data:x)",
        "`",
        "\n\n",
        "*",
        '"',
        "<",
    ),
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=10).map("".join),
    st.sampled_from([None, RDF.HTML, RDF.XMLLiteral]),
)
def test_no_text_runs_a_script_or_leaves_its_element(text, datatype):
    depth = 0

    class Checker(HTMLParser):
        def handle_starttag(self, tag, attributes):
            nonlocal depth
            depth += tag not in ("img", "br", "hr")
            assert tag not in ("script", "style", "svg")
            assert not [each for each in attributes if each[0] in ("href", "src") or each[0].startswith("on")]

        def handle_endtag(self, tag):
            nonlocal depth
            depth -= 1
            assert depth >= 0

    Checker().feed(rendered(text, datatype) or "")
    assert depth == 0
