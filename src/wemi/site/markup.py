"""Names and texts as HTML. Every word from the data reaches a page escaped, here or by a template."""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import TypeAlias

from markupsafe import Markup

from wemi.site.language import PAGE_LANGUAGE, Text
from wemi.site.names import Name
from wemi.site.paths import quoted, relative
from wemi.text import printable

Piece: TypeAlias = Name | Text | str
Phrase: TypeAlias = list[Piece]

_LONGEST_RUN = 8
_STYLED_STATUSES = ("draft", "deprecated")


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
        if isinstance(values[0], Name):
            style = "run" if len(values) <= _LONGEST_RUN else "plain columns"
        items = "".join([f"<li>{self.show(each)}</li>\n" for each in values])
        return Markup(f'<ul class="{style}">\n{items}</ul>')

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
