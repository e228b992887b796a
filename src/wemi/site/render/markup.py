"""The HTML fragments that pages repeat most, built in Python because Jinja macros are slow.

All text from the data is escaped. URLs within the site are percent-encoded, and need no further escaping.
"""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from wemi.site.labels import PAGE_LANGUAGE, Text
from wemi.site.render.links import Link
from wemi.site.urls import quote_path, relative_url
from wemi.text import printable

# A plain str is our own English text. A Phrase is shown as its items run together.
Inline: TypeAlias = Link | Text | str
Phrase: TypeAlias = list[Inline]

_LONGEST_INLINE_LIST = 10
_LONGEST_OPEN_LIST = 24
_STYLED_STATUSES = ("draft", "deprecated")


class Fact(NamedTuple):
    """One line of a definition list: a heading and its values."""

    heading: Inline
    values: Sequence[Inline | Phrase]


class Download(NamedTuple):
    title: str
    file: str
    media_type: str = ""


class HtmlBuilder:
    """Builds HTML for the pages in `folder`. Terms of `namespace` are shown without a prefix."""

    def __init__(self, folder: str, namespace: str = "") -> None:
        self._folder = folder
        self._namespace = namespace
        self._cache: dict[Link, Markup] = {}

    def show(self, item: Inline | Phrase) -> Markup:
        if isinstance(item, Link):
            if item not in self._cache:
                self._cache[item] = self._link_html(item)
            return self._cache[item]
        if isinstance(item, Text):
            return text_span(item)
        if isinstance(item, str):
            return Markup(escape(printable(item)))
        return Markup("".join(map(self.show, item)))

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
        for heading, values in facts:
            html = str(self.value_list(values))
            if len(values) > _LONGEST_OPEN_LIST:
                html = f"<details><summary>{len(values):,} in all</summary>{html}</details>"
            entries.append(f"<dt>{self.show(heading)}</dt>\n<dd>{html}</dd>\n")
        return Markup(f"<dl>\n{''.join(entries)}</dl>\n")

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
        """The URL of a link, or of a file of the site, relative to this folder."""
        if isinstance(target, str):
            return relative_url(target, self._folder)
        if not target.file:
            return target.url
        return relative_url(target.file, self._folder) + (
            f"#{quote_path(target.anchor)}" if target.anchor else ""
        )

    def _link_html(self, link: Link) -> Markup:
        number = link.number if link.namespace and link.namespace == self._namespace else link.code
        words = f'<span class="number">{escape(number)}</span> ' if number else ""
        html = self._anchor(link, f"{words}{text_span(link.label)}")
        if link.status and f"({link.status})" not in link.label.text.lower():
            html += f' <span class="badge {status_style(link)}">{escape(link.status)}</span>'
        return Markup(html)

    def _anchor(self, link: Link, html: str) -> str:
        return f'<a href="{escape(url)}">{html}</a>' if (url := self.url(link)) else html


@lru_cache(maxsize=1 << 14)
def text_span(text: Text) -> Markup:
    direction = "" if text.language == PAGE_LANGUAGE else ' dir="auto"'
    return Markup(f'<span lang="{escape(text.language)}"{direction}>{escape(text.text)}</span>')


def status_style(link: Link) -> str:
    return link.status if link.status in _STYLED_STATUSES else ""
