"""The HTML fragments that pages repeat most, built in Python because Jinja macros are slow.

All text from the data is escaped, or sanitised by rich_text.py. URLs within the site are percent-encoded,
and need no further escaping.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from html import escape
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from wemi.rdf.syntaxes import Syntax
from wemi.site.labels import ENGLISH, Documentation, Text, Translation
from wemi.site.language import Language, Untranslated, fill, gettext_noop
from wemi.site.render.links import Link
from wemi.site.render.rich_text import has_blocks, is_html, rich_html
from wemi.site.urls import quote_path, relative_url
from wemi.text import printable


class Html(str):
    """Text that Jinja does not escape. It is several times quicker to make than a Markup."""

    __slots__ = ()

    def __html__(self) -> str:
        return self


class Prose(NamedTuple):
    """A definition or a note, which `--markup` reads as Markdown."""

    text: Text


# A plain str is text of the interface, already translated. A Phrase is shown as its items run together.
Inline: TypeAlias = Link | Text | Prose | str
Phrase: TypeAlias = list[Inline]

# Terms that stand together have many facts in common, such as their type and their parent.
MAX_SHARED_FACTS = 1 << 10
_LONGEST_INLINE_LIST = 10
_LONGEST_OPEN_LIST = 24
_STYLED_STATUSES = ("draft", "deprecated")


@dataclass(eq=False, slots=True)
class Fact:
    """One line of a definition list: a heading and its values. `more` leads to the rest of a long list."""

    heading: Inline
    values: Sequence[Inline | Phrase]
    more: Link | None = None


class Download(NamedTuple):
    title: str
    file: str
    media_type: str = ""


def phrase(language: Language, message: str, **values: Inline | Phrase) -> Phrase:
    """The translated message, with the values in the places that the translation gives them."""
    parts = fill(language.gettext(message), values)
    return [item for part in parts for item in (part if isinstance(part, list) else [part])]


class HtmlBuilder:
    """Builds HTML for a language's pages in `folder`. Terms of `namespace` are shown without a prefix."""

    def __init__(
        self, language: Language, folder: str = "", namespace: str = "", markup: bool = False
    ) -> None:
        self.language = language
        self._folder = language.folder + folder
        self._namespace = namespace
        self._markup = markup
        self._link = cache(self._new_link)
        self._fact = lru_cache(MAX_SHARED_FACTS)(self._new_fact)
        self.code = cache(self._new_code)

    def show(self, item: Inline | Phrase) -> Html:
        if isinstance(item, Link):
            return self._link(item)
        if isinstance(item, Text):
            return self._rich(item) if self._markup and is_html(item) else text_span(item, self.language)
        if isinstance(item, str):
            return interface_html(item)
        if isinstance(item, Prose):
            return self._rich(item.text) if self._markup else self.show(item.text)
        html = "".join(map(self.show, item))
        # English words keep their order on a page that runs from right to left.
        return Html(html if self.language.messages or self.language.is_english else _as_english(html))

    def gettext(self, message: str) -> Html:
        return gettext_html(message, self.language)

    def english(self, text: str) -> Html:
        """A text that has no translation."""
        html = escape(printable(text))
        return Html(html if self.language.is_english else _as_english(html))

    def words(self, message: str) -> Html:
        """A translated message for an attribute."""
        return Html(escape(self.language.gettext(message)))

    def section(self, heading: str, content: str) -> Html:
        """`heading` is a message, to be translated here."""
        return Html(f'<section class="side"><h2>{self.gettext(heading)}</h2>\n{content}</section>\n')

    def iri(self, address: str) -> Html:
        copy = self.gettext("Copy")
        return Html(
            f'<p class="iri"><code>{escape(address)}</code><button type="button" hidden>{copy}</button></p>\n'
        )

    def notes(self, documentation: Documentation) -> Html:
        html = ""
        for heading, texts in (
            (gettext_noop("Notes"), documentation.notes),
            (gettext_noop("Examples"), documentation.examples),
        ):
            if texts:
                html += self.section(heading, f"<div>\n{''.join(map(self.paragraph, texts))}</div>")
        return Html(html)

    def turn(self, previous: Link | None, following: Link | None, label: str) -> Html:
        """The links to the pages before and after this one. `label` is a message."""
        before, after = self.gettext("Previous"), self.gettext("Next")
        links = f"<div><small>{before}</small> {self.show(previous)}</div>\n" if previous else ""
        links += (
            f'<div class="next"><small>{after}</small> {self.show(following)}</div>\n' if following else ""
        )
        return Html(links and f'<nav class="turn" aria-label="{self.words(label)}">\n{links}</nav>\n')

    def paragraph(self, text: Text, style: str = "", is_markdown: bool = False) -> Html:
        """A definition or note as a block. `is_markdown` is for the publisher's own texts in wemi.toml."""
        html = rich_html(text, is_markdown) if self._markup or is_markdown else None
        if html is None:
            return Html(f'<p class="{style and style + " "}text">{text_span(text, self.language)}</p>\n')
        if has_blocks(html):
            return Html(f'<div class="{style} prose">{_element("div", html, text, self.language)}</div>\n')
        return Html(f'<p class="{style} prose">{_element("span", html, text, self.language)}</p>\n')

    def value_list(self, values: Sequence[Inline | Phrase]) -> Html:
        """One value as it is, or several as a list. A few links are set on one line."""
        if len(values) <= 1:
            return self.show(values[0]) if values else Html()
        style = "plain"
        if set(map(type, values)) == {Link}:
            style = "run" if len(values) <= _LONGEST_INLINE_LIST else "plain columns"
        return Html(f'<ul class="{style}">\n{self.items(values)}</ul>')

    def items(self, values: Sequence[Inline | Phrase]) -> Html:
        return Html("".join([f"<li>{each}</li>\n" for each in map(self.show, values)]))

    def facts(self, facts: Sequence[Fact]) -> Html:
        """A definition list. A fact with many values is collapsed."""
        return Html(f"<dl>\n{''.join(map(self._fact, facts))}</dl>\n")

    def _new_fact(self, fact: Fact) -> str:
        values = fact.values
        html: str = self.show(values[0]) if len(values) == 1 else self.value_list(values)
        if fact.more:
            html += f"<p>{self.show(fact.more)}</p>"
        elif len(values) > _LONGEST_OPEN_LIST:
            count = self.language.gettext("%(count)s in all", count=self.language.number(len(values)))
            html = f"<details><summary>{self.show(count)}</summary>{html}</details>"
        return f"<dt>{self.show(fact.heading)}</dt>\n<dd>{html}</dd>\n"

    def joined(self, items: Sequence[Inline], separator: str = "; ") -> Html:
        return Html(separator.join(map(self.show, items)))

    def translations(self, translations: Sequence[Translation]) -> Html:
        """The section of labels and texts in other languages, if there are any."""
        if not translations:
            return Html()
        rows = []
        for each in translations:
            tag = f"<code>{escape(each.language)}</code>" if each.language else self.gettext("no tag")
            labels = f"<p>{self.joined(each.labels)}</p>\n" if each.labels else ""
            texts = "".join([self.paragraph(text, "quiet") for text in each.texts])
            rows.append(f'<tr><th scope="row">{tag}</th><td>\n{labels}{texts}</td></tr>\n')
        table = f'<table class="languages"><tbody>\n{"".join(rows)}</tbody></table>\n'
        return self.section(gettext_noop("Other languages"), table)

    def files(self, downloads: Sequence[Download]) -> Html:
        """The items of a list of downloads."""
        items = (f'<li><a href="{self.url(file)}">{escape(title)}</a></li>\n' for title, file, _ in downloads)
        return Html("".join(items))

    def rdf_links(self, stem: str, syntaxes: Sequence[Syntax]) -> tuple[Html, Html]:
        """For a stem's RDF files, the items of the list of downloads, and the <link> elements of the head."""
        url, items, elements = self.url(stem), "", ""
        for each in syntaxes:
            items += f'<li><a href="{url}{each.extension}">{each.title}</a></li>\n'
            elements += f'<link rel="alternate" type="{each.media_type}" href="{url}{each.extension}">\n'
        return Html(items), Html(elements)

    def _new_code(self, link: Link) -> Html:
        """A link that shows the number or prefixed name alone."""
        return Html(self._anchor(link, escape(link.code or link.label.text)))

    def url(self, target: Link | str) -> str:
        """The relative URL of a link's page in this language, or of a file by its whole path in the site."""
        if isinstance(target, str):
            return relative_url(target, self._folder)
        if not target.file:
            return target.url
        return relative_url(self.language.folder + target.file, self._folder) + (
            f"#{quote_path(target.anchor)}" if target.anchor else ""
        )

    def _rich(self, text: Text) -> Html:
        if (html := rich_html(text)) is None:
            return text_span(text, self.language)
        if has_blocks(html):
            return Html(f'<div class="prose">{_element("div", html, text, self.language)}</div>')
        return _element("span", html, text, self.language)

    def _new_link(self, link: Link) -> Html:
        number = link.number if link.namespace and link.namespace == self._namespace else link.code
        words = f'<span class="number">{escape(number)}</span> ' if number else ""
        html = self._anchor(link, f"{words}{text_span(link.label, self.language)}")
        if link.status and f"({link.status})" not in link.label.text.lower():
            status = interface_html(self.language.gettext(link.status))
            html += f' <span class="badge {status_style(link)}">{status}</span>'
        return Html(html)

    def _anchor(self, link: Link, html: str) -> str:
        url = self.url(link) if link.file else escape(link.url)
        return f'<a href="{url}">{html}</a>' if url else html


def text_span(text: Text, language: Language) -> Html:
    if isinstance(text.text, Untranslated):
        return interface_html(text.text)
    return Html(f"<span{_language_attributes(text.language, language)}>{escape(text.text)}</span>")


@lru_cache(maxsize=1 << 12)
def gettext_html(message: str, language: Language) -> Html:
    return interface_html(language.gettext(message))


@lru_cache(maxsize=1 << 12, typed=True)
def interface_html(text: str) -> Html:
    html = escape(printable(text))
    return Html(_as_english(html) if isinstance(text, Untranslated) else html)


def message_html(message: str, **values: str) -> Html:
    """A translated message for a template. A value that is Html stays HTML."""
    html = Markup().join(fill(message, values))
    return Html(_as_english(html)) if isinstance(message, Untranslated) else Html(html)


def status_style(link: Link) -> str:
    return link.status if link.status in _STYLED_STATUSES else ""


def _element(name: str, html: str, text: Text, language: Language) -> Html:
    return Html(f"<{name}{_language_attributes(text.language, language)}>{html}</{name}>")


@lru_cache(maxsize=1 << 10)
def _language_attributes(tag: str, language: Language) -> str:
    """A text's language, its direction if that may differ from the page's, and a fallback's mark."""
    direction = "" if tag == language.preference.first else ' dir="auto"'
    return f' lang="{escape(tag)}"{direction}' + ' class="fallback"' * language.is_fallback(tag)


def _as_english(html: str) -> str:
    return f'<span lang="{ENGLISH}" dir="ltr">{html}</span>'
