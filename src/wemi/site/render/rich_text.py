"""`--markup`: turn Markdown, rdf:HTML and rdf:XMLLiteral into HTML that is safe in a page."""

import inspect
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from html import unescape
from typing import TYPE_CHECKING, Any

from wemi.progress import notice
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import literal_parts
from wemi.site.labels import MARKUP_DATATYPES, Text
from wemi.text import printable

if TYPE_CHECKING:
    import nh3
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

MAX_MARKDOWN = 50_000
MAX_HTML = 500_000
MAX_DEPTH = 50

_INLINE_TAGS = {"a", "abbr", "b", "br", "cite", "code", "del", "dfn", "em", "i", "img", "ins", "kbd", "mark"}
_INLINE_TAGS |= {"q", "s", "samp", "small", "span", "strong", "sub", "sup", "u", "var"}
_BLOCK_TAGS = {
    "blockquote",
    "caption",
    "dd",
    "div",
    "dl",
    "dt",
    "figcaption",
    "figure",
    "hr",
    "li",
    "ol",
    "p",
}
_BLOCK_TAGS |= {"pre", "table", "tbody", "td", "tfoot", "th", "thead", "tr", "ul"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_TAGS = _INLINE_TAGS | _BLOCK_TAGS | _HEADINGS
_ATTRIBUTES = {
    "*": {"lang", "dir", "title"},
    "a": {"href"},
    "img": {"src", "alt", "width", "height"},
    "ol": {"start"},
    "td": {"colspan", "rowspan"},
    "th": {"colspan", "rowspan", "scope"},
}
# These have no end tag, or are closed by the next of their kind, so they do not nest by themselves.
_NOT_NESTING = {"br", "hr", "img", "p", "li", "dd", "dt", "td", "th", "tr"}

_MAY_BE_MARKDOWN = re.compile(r"[*_`<\[\\&\n~]|^(?:[#>+-]|\d+[.)])")
_TAG = re.compile(r"<(/?)([A-Za-z][\w:.-]*+)[^<>]*+>")
_OTHER_TAG = re.compile(rf"<(?!/?(?:{'|'.join(sorted(_TAGS))})[\s/>])", re.IGNORECASE)
_BLOCK = re.compile(rf"</?(?:{'|'.join(sorted(_BLOCK_TAGS))})\b[^>]*>")
_XML_PREFIX = re.compile(r"(</?)[A-Za-z_][\w.-]*+:")
_XML_EMPTY_ELEMENT = re.compile(r"<(?!br\b|hr\b|img\b)([A-Za-z]\w*+)([^<>]*+)(?<=/)>")


def is_html(text: Text) -> bool:
    return text.literal.endswith(MARKUP_DATATYPES)


def has_blocks(html: str) -> bool:
    return bool(_BLOCK.search(html))


@lru_cache(maxsize=1 << 10)
def rich_html(text: Text, relative_links: bool = False) -> str | None:
    """The text as sanitised HTML, with no paragraph around a single one. None if it is to stay plain text."""
    source = literal_parts(text.literal).text if text.literal else text.text
    if not is_html(text) and not _MAY_BE_MARKDOWN.search(source):
        return None
    source = printable(source.replace("\r\n", "\n"))
    if len(source) > (most := MAX_HTML if is_html(text) else MAX_MARKDOWN):
        _warn(text, f"is longer than {most:,} characters")
        return None
    html = source if is_html(text) else _from_markdown(source)
    if html is not None and text.literal.endswith(RDF.XMLLiteral):
        html = _XML_EMPTY_ELEMENT.sub(r"<\1\2></\1>", _XML_PREFIX.sub(r"\1", html))
        html = html.replace(' xml:lang="', ' lang="')
    if html is None or _depth(html) > MAX_DEPTH:
        _warn(text, f"is nested more than {MAX_DEPTH} deep")
        return None
    return _tidy(_cleaner(relative_links).clean(html).strip())


def without_markup(text: Text) -> Text:
    """The words alone, for a label or a summary."""
    if (html := rich_html(text)) is None:
        return text
    return Text(" ".join(unescape(re.sub("<[^>]*>", "", _BLOCK.sub(" ", html))).split()), text.language)


def _warn(text: Text, reason: str) -> None:
    notice(f"the text that begins {text.text[:40]!r} {reason}, so its markup is shown as it is written")


def _from_markdown(source: str) -> str | None:
    """None if the parser reached its limit on nesting, past which it drops text."""
    parser = _markdown()
    # A long string in Turtle is indented with the file, and Markdown would take that for code.
    tokens = parser.parse(inspect.cleandoc(source).strip())
    if any(each.level >= MAX_DEPTH for each in tokens):
        return None
    return str(parser.renderer.render(tokens, parser.options, {}))


@cache
def _markdown() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    def known_tags_only(_renderer: object, tokens: Sequence["Token"], index: int, *_: Any) -> str:
        """A definition may speak of <title> or List<String>. That is text, which the sanitiser would drop."""
        return _OTHER_TAG.sub("&lt;", tokens[index].content)

    parser = MarkdownIt("commonmark", {"maxNesting": MAX_DEPTH + 2}).enable(["table", "strikethrough"])
    parser.add_render_rule("html_inline", known_tags_only)
    parser.add_render_rule("html_block", known_tags_only)
    return parser


@cache
def _cleaner(relative_links: bool) -> "nh3.Cleaner":
    import nh3

    return nh3.Cleaner(
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        url_schemes={"http", "https", "mailto"},
        url_relative="pass_through" if relative_links else "deny",
        link_rel=None,
    )


def _depth(html: str) -> int:
    """How deep the elements nest, at most. The sanitiser's time grows with the square of that."""
    open_tags: list[str] = []
    for tag in _TAG.finditer(html):
        if (name := tag[2].lower()) in _NOT_NESTING:
            continue
        if not tag[1]:
            open_tags.append(name)
            if len(open_tags) > MAX_DEPTH:
                break
        elif name in open_tags:
            del open_tags[-1 - open_tags[::-1].index(name)]
    return len(open_tags)


def _tidy(html: str) -> str:
    """Fit sanitised HTML into a page: its headings leave the page's outline alone, and each image has alt."""
    html = re.sub(r"<h[1-6]\b", '<p class="heading"', re.sub(r"</h[1-6]>", "</p>", html))
    html = re.sub(r"<img(?![^>]* alt=)", '<img alt=""', html)
    inner = html.removeprefix("<p>").removesuffix("</p>")
    return html if has_blocks(inner) else inner
