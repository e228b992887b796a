"""The HTML fragments that pages repeat most, built in Python because Jinja macros are slow.

All text from the data is escaped, or sanitised by rich_text.py. URLs within the site are percent-encoded,
and need no further escaping.
"""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from wemi.site.labels import ENGLISH, Text, Translation
from wemi.site.language import Language, Untranslated, fill
from wemi.site.render.links import Link
from wemi.site.render.rich_text import has_blocks, is_html, rich_html
from wemi.site.urls import quote_path, relative_url
from wemi.text import printable


class Prose(NamedTuple):
    """A definition or a note, which `--markup` reads as Markdown."""

    text: Text


# A plain str is text of the interface, already translated. A Phrase is shown as its items run together.
Inline: TypeAlias = Link | Text | Prose | str
Phrase: TypeAlias = list[Inline]

_LONGEST_INLINE_LIST = 10
_LONGEST_OPEN_LIST = 24
_STYLED_STATUSES = ("draft", "deprecated")


class Fact(NamedTuple):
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
        self._language = language
        self._folder = language.folder + folder
        self._namespace = namespace
        self._markup = markup
        self._cache: dict[Link, Markup] = {}

    def show(self, item: Inline | Phrase) -> Markup:
        if isinstance(item, Link):
            if item not in self._cache:
                self._cache[item] = self._link_html(item)
            return self._cache[item]
        if isinstance(item, Text):
            return self._rich(item) if self._markup and is_html(item) else text_span(item, self._language)
        if isinstance(item, str):
            return interface_html(item)
        if isinstance(item, Prose):
            return self._rich(item.text) if self._markup else self.show(item.text)
        html = "".join(map(self.show, item))
        # English words keep their order on a page that runs from right to left.
        return Markup(html if self._language.messages or self._language.is_english else _as_english(html))

    def paragraph(self, text: Text, style: str = "", is_markdown: bool = False) -> Markup:
        """A definition or note as a block. `is_markdown` is for the publisher's own texts in wemi.toml."""
        html = rich_html(text, is_markdown) if self._markup or is_markdown else None
        if html is None:
            return Markup(f'<p class="{f"{style} text".strip()}">{text_span(text, self._language)}</p>\n')
        if has_blocks(html):
            return Markup(f'<div class="{style} prose">{_element("div", html, text, self._language)}</div>\n')
        return Markup(f'<p class="{style} prose">{_element("span", html, text, self._language)}</p>\n')

    def value_list(self, values: Sequence[Inline | Phrase]) -> Markup:
        """One value as it is, or several as a list. A few links are set on one line."""
        if len(values) <= 1:
            return self.show(values[0]) if values else Markup()
        style = "plain"
        if all(isinstance(each, Link) for each in values):
            style = "run" if len(values) <= _LONGEST_INLINE_LIST else "plain columns"
        items = "".join([f"<li>{self.show(each)}</li>\n" for each in values])
        return Markup(f'<ul class="{style}">\n{items}</ul>')

    def facts(self, facts: Sequence[Fact]) -> Markup:
        """A definition list. A fact with many values is collapsed."""
        entries = []
        for heading, values, more in facts:
            html = str(self.value_list(values))
            if more:
                html += f"<p>{self.show(more)}</p>"
            elif len(values) > _LONGEST_OPEN_LIST:
                count = self._language.gettext("%(count)s in all", count=self._language.number(len(values)))
                html = f"<details><summary>{self.show(count)}</summary>{html}</details>"
            entries.append(f"<dt>{self.show(heading)}</dt>\n<dd>{html}</dd>\n")
        return Markup(f"<dl>\n{''.join(entries)}</dl>\n")

    def joined(self, texts: Sequence[Text]) -> Markup:
        return Markup("; ".join(map(self.show, texts)))

    def translations(self, translations: Sequence[Translation]) -> Markup:
        """A table of labels and texts by language."""
        rows = []
        for each in translations:
            tag = (
                f"<code>{escape(each.language)}</code>"
                if each.language
                else self.show(self._language.gettext("no tag"))
            )
            labels = f"<p>{self.joined(each.labels)}</p>\n" if each.labels else ""
            texts = "".join([self.paragraph(text, "quiet") for text in each.texts])
            rows.append(f'<tr><th scope="row">{tag}</th><td>\n{labels}{texts}</td></tr>\n')
        return Markup(f'<table class="languages"><tbody>\n{"".join(rows)}</tbody></table>\n')

    def files(self, downloads: Sequence[Download]) -> Markup:
        """The items of a list of downloads."""
        items = (f'<li><a href="{self.url(file)}">{escape(title)}</a></li>\n' for title, file, _ in downloads)
        return Markup("".join(items))

    def alternates(self, downloads: Sequence[Download]) -> Markup:
        elements = (
            f'<link rel="alternate" type="{kind}" href="{self.url(file)}">\n' for _, file, kind in downloads
        )
        return Markup("".join(elements))

    def code(self, link: Link) -> Markup:
        """A link that shows the number or prefixed name alone."""
        return Markup(self._anchor(link, escape(link.code or link.label.text)))

    def url(self, target: Link | str) -> str:
        """The relative URL of a link's page in this language, or of a file by its whole path in the site."""
        if isinstance(target, str):
            return relative_url(target, self._folder)
        if not target.file:
            return target.url
        return relative_url(self._language.folder + target.file, self._folder) + (
            f"#{quote_path(target.anchor)}" if target.anchor else ""
        )

    def _rich(self, text: Text) -> Markup:
        if (html := rich_html(text)) is None:
            return text_span(text, self._language)
        if has_blocks(html):
            return Markup(f'<div class="prose">{_element("div", html, text, self._language)}</div>')
        return _element("span", html, text, self._language)

    def _link_html(self, link: Link) -> Markup:
        number = link.number if link.namespace and link.namespace == self._namespace else link.code
        words = f'<span class="number">{escape(number)}</span> ' if number else ""
        html = self._anchor(link, f"{words}{text_span(link.label, self._language)}")
        if link.status and f"({link.status})" not in link.label.text.lower():
            status = interface_html(self._language.gettext(link.status))
            html += f' <span class="badge {status_style(link)}">{status}</span>'
        return Markup(html)

    def _anchor(self, link: Link, html: str) -> str:
        return f'<a href="{escape(url)}">{html}</a>' if (url := self.url(link)) else html


@lru_cache(maxsize=1 << 14)
def text_span(text: Text, language: Language) -> Markup:
    if isinstance(text.text, Untranslated):
        return interface_html(text.text)
    return _element("span", escape(text.text), text, language)


def interface_html(text: str) -> Markup:
    html = escape(printable(text))
    return Markup(_as_english(html) if isinstance(text, Untranslated) else html)


def message_html(message: str, **values: str) -> Markup:
    """A translated message for a template. A value that is Markup stays HTML."""
    html = Markup().join(fill(message, values))
    return Markup(_as_english(html)) if isinstance(message, Untranslated) else html


def status_style(link: Link) -> str:
    return link.status if link.status in _STYLED_STATUSES else ""


def _element(name: str, html: str, text: Text, language: Language) -> Markup:
    """An element that gives the text's language, its direction if that may differ, and a fallback's mark."""
    attributes = "" if text.language == language.preference.first else ' dir="auto"'
    if language.is_fallback(text.language):
        attributes += ' class="fallback"'
    return Markup(f'<{name} lang="{escape(text.language)}"{attributes}>{html}</{name}>')


def _as_english(html: str) -> str:
    return f'<span lang="{ENGLISH}" dir="ltr">{html}</span>'
