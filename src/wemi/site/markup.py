"""The pieces of HTML that pages repeat most, built here since template macros are slow.

Every word from the data is escaped. Addresses within the site are percent-encoded, and need no more.
"""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from wemi.site.language import PAGE_LANGUAGE, Text
from wemi.site.names import Name
from wemi.site.paths import quoted, relative
from wemi.text import printable

Piece: TypeAlias = Name | Text | str
Phrase: TypeAlias = list[Piece]

_LONGEST_RUN = 10
_LONGEST_OPEN_LIST = 24
_STYLED_STATUSES = ("draft", "deprecated")


class Fact(NamedTuple):
    """One entry of a page's list of facts."""

    heading: Piece
    values: Sequence[Piece | Phrase]


class Download(NamedTuple):
    title: str
    file: str
    media_type: str = ""


class Links:
    """Writes for the pages of one folder, on which the terms of one namespace need no prefix."""

    def __init__(self, folder: str, namespace: str = "") -> None:
        self._folder = folder
        self._namespace = namespace
        self._written: dict[Name, Markup] = {}

    def show(self, piece: Piece | Phrase) -> Markup:
        if isinstance(piece, Name):
            if piece not in self._written:
                self._written[piece] = self._linked(piece)
            return self._written[piece]
        if isinstance(piece, Text):
            return marked(piece)
        if isinstance(piece, str):
            return Markup(escape(printable(piece)))
        return Markup("".join(map(self.show, piece)))

    def listed(self, values: Sequence[Piece | Phrase]) -> Markup:
        """Nothing, the one value, or a list: names run on in a line unless they are many."""
        if len(values) <= 1:
            return self.show(values[0]) if values else Markup()
        style = "plain"
        if all(isinstance(each, Name) for each in values):
            style = "run" if len(values) <= _LONGEST_RUN else "plain columns"
        items = "".join([f"<li>{self.show(each)}</li>\n" for each in values])
        return Markup(f'<ul class="{style}">\n{items}</ul>')

    def facts(self, facts: Sequence[Fact]) -> Markup:
        entries = []
        for heading, values in facts:
            html = str(self.listed(values))
            if len(values) > _LONGEST_OPEN_LIST:
                html = f"<details><summary>{len(values):,} in all</summary>{html}</details>"
            entries.append(f"<dt>{self.show(heading)}</dt>\n<dd>{html}</dd>\n")
        return Markup(f"<dl>\n{''.join(entries)}</dl>\n")

    def files(self, downloads: Sequence[Download]) -> Markup:
        """The items of a list of downloads."""
        items = (f'<li><a href="{self.url(file)}">{escape(title)}</a></li>\n' for title, file, _ in downloads)
        return Markup("".join(items))

    def alternates(self, downloads: Sequence[Download]) -> Markup:
        links = (
            f'<link rel="alternate" type="{kind}" href="{self.url(file)}">\n' for _, file, kind in downloads
        )
        return Markup("".join(links))

    def code(self, name: Name) -> Markup:
        """A link that shows the number or prefixed name alone."""
        return Markup(self._anchored(name, escape(name.code or name.label.text)))

    def url(self, target: Name | str) -> str:
        """The address of a name, or of a file of the site."""
        if isinstance(target, str):
            return relative(target, self._folder)
        if not target.file:
            return target.url
        return relative(target.file, self._folder) + (f"#{quoted(target.anchor)}" if target.anchor else "")

    def _linked(self, name: Name) -> Markup:
        number = name.number if name.namespace and name.namespace == self._namespace else name.code
        words = f'<span class="number">{escape(number)}</span> ' if number else ""
        link = self._anchored(name, f"{words}{marked(name.label)}")
        if name.status and f"({name.status})" not in name.label.text.lower():
            link += f' <span class="badge {status_style(name)}">{escape(name.status)}</span>'
        return Markup(link)

    def _anchored(self, name: Name, html: str) -> str:
        return f'<a href="{escape(url)}">{html}</a>' if (url := self.url(name)) else html


@lru_cache(maxsize=1 << 14)
def marked(text: Text) -> Markup:
    direction = "" if text.language == PAGE_LANGUAGE else ' dir="auto"'
    return Markup(f'<span lang="{escape(text.language)}"{direction}>{escape(text.text)}</span>')


def status_style(name: Name) -> str:
    return name.status if name.status in _STYLED_STATUSES else ""
