"""Sort keys by the Unicode Collation Algorithm, with CLDR's rules for each language, from DuckDB."""

import re
from collections.abc import Sequence
from functools import cache

import duckdb

_SEPARATOR = "\x1f"
_DIGITS = re.compile(r"[0-9]+")
# The start of a text decides its place, and a key is several times as long as its text.
_MAX_CHARACTERS = 200


def sort_keys(texts: Sequence[str], language: str) -> list[str]:
    """A key for each text. Numbers sort by their value, and an unknown language gets the general order.

    >>> a, b, c = sort_keys(["Ödem 9", "Ödem 10", "Paris"], "de")
    >>> a < b < c
    True
    """
    if not texts:
        return []
    # One text is passed in a hundredth of the time that a list takes.
    joined = _SEPARATOR.join(each[:_MAX_CHARACTERS].replace(_SEPARATOR, " ") for each in texts)
    padded = _DIGITS.sub(lambda digits: digits[0].zfill(12), joined)
    locale = re.sub("[^a-z0-9]", "_", language.lower()).replace("zh_hant", "zh_tw")
    query = f"SELECT list_transform(string_split(?, chr(31)), lambda text: icu_sort_key(text, '{locale}'))"
    with _connection().cursor() as cursor:
        keys: list[str] = cursor.execute(query, [padded]).fetchall()[0][0]
    return keys


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    """It starts no thread, so the process can still fork its workers."""
    return duckdb.connect(config={"threads": 1, "async_threads": 0, "autoinstall_known_extensions": False})
