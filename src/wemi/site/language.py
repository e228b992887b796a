"""The one rule by which a page chooses among literals."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wemi.rdf.terms import Node, is_literal, literal_parts
from wemi.text import printable

PAGE_LANGUAGE = "en"
# A line break in the middle of a sentence is the source file's layout, not its author's.
_WRAPPING = re.compile(r"(?<!\s)[ \t]*+\n[ \t]*+(?=[a-z])")
# Right-to-left records are full of these. A page sets each text's direction itself.
_DIRECTION_MARKS = re.compile("[\u202a-\u202e\u2066-\u2069]")


class Text(NamedTuple):
    """Words from the data, with their language tag: "" when they have none."""

    text: str
    language: str = ""


def by_language(values: Iterable[Node]) -> dict[str, list[Text]]:
    """The literals that say anything, with the languages in the order in which a page prefers them.

    That is English, a variety of English, no language, and then the others by tag.

    >>> list(by_language(['"Obra"@es', '"Work"', '"Werk"@de', '"Work"@en-gb', '""@en']))
    ['en-gb', '', 'de', 'es']
    """
    found: dict[str, list[Text]] = {}
    for text in dict.fromkeys(text_in(value) for value in values if is_literal(value)):
        if text.text:
            found.setdefault(text.language, []).append(text)
    return {language: found[language] for language in sorted(found, key=_preference)}


def chosen(values: Iterable[Node]) -> list[Text]:
    """The literals in the language that a page prefers."""
    return next(iter(by_language(values).values()), [])


def text_in(value: Node) -> Text:
    parts = literal_parts(value)
    text = _DIRECTION_MARKS.sub("", parts.text).replace("\r\n", "\n").strip()
    return Text(printable(_WRAPPING.sub(" ", text) if "\n" in text else text), parts.language)


def _preference(language: str) -> tuple[bool, bool, str]:
    return language.partition("-")[0] != PAGE_LANGUAGE, language != PAGE_LANGUAGE, language
