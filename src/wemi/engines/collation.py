"""Sort keys by the Unicode Collation Algorithm, with CLDR's rules for each language, from DuckDB."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import duckdb

_SEPARATOR = "\x1f"
_DIGITS = re.compile(r"[0-9]+")
# The start of a text decides its place, and a key is several times as long as its text.
_MAX_CHARACTERS = 200
# These languages keep the general order, in which an accent or a capital counts only if all else is equal.
_GENERAL_ORDER = re.compile(r"(?i)(de|en|fr|it|nl|pt)(-[a-z]{2})?")
_ACCENTS = re.compile("[\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327\u0328]")
_BEFORE_LETTERS = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$0123456789"
_RANKS = bytes.maketrans(_BEFORE_LETTERS.encode(), bytes(range(32, 32 + len(_BEFORE_LETTERS))))


def sort_keys(texts: Sequence[str], language: str) -> list[str]:
    """A key for each text. Numbers sort by their value, and an unknown language gets the general order.

    >>> a, b, c = sort_keys(["Ödem 9", "Ödem 10", "Paris"], "de")
    >>> a < b < c
    True
    """
    if not texts:
        return []
    locale = re.sub("[^a-z0-9]", "_", language.lower()).replace("zh_hant", "zh_tw")
    query = f"SELECT list_transform(string_split(?, chr(31)), lambda text: icu_sort_key(text, '{locale}'))"
    with _connection().cursor() as cursor:
        keys: list[str] = cursor.execute(query, [_joined(texts)]).fetchall()[0][0]
    return keys


def latin_keys(texts: Sequence[str], language: str) -> list[str] | None:
    """Keys that ignore case and accents. Where two differ, their order is that of `sort_keys`.

    They need no DuckDB, which would take a quarter of a small build to start. None unless the texts are ASCII
    but for their accents, and the language has no rules of its own for those.

    >>> latin_keys(["Ödem", "Straße"], "de"), latin_keys(["Örebro"], "sv")
    (['odem', 'strasse'], None)
    """
    if not (texts and _GENERAL_ORDER.fullmatch(language)):
        return None
    plain = _ACCENTS.sub("", unicodedata.normalize("NFD", _joined(texts))).lower().replace("ß", "ss")
    if not (plain.isascii() and plain.replace(_SEPARATOR, "").isprintable()):
        return None
    return plain.encode().translate(_RANKS).decode().split(_SEPARATOR)


def _joined(texts: Sequence[str]) -> str:
    """The texts as one, with numbers padded. DuckDB takes a hundred times as long to be passed a list."""
    joined = _SEPARATOR.join(each[:_MAX_CHARACTERS].replace(_SEPARATOR, " ") for each in texts)
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), joined)


@cache
def _connection() -> "duckdb.DuckDBPyConnection":
    """It starts no thread, so the process can still fork its workers."""
    import duckdb

    return duckdb.connect(config={"threads": 1, "async_threads": 0, "autoinstall_known_extensions": False})
