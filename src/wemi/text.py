"""Text for people to read."""

import re
from collections.abc import Sequence

_CONTEXT_WORDS = 4
_CONTROLS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# A capital before a digit or another capital is said as a letter: "an F1", but "a PC14".
_VOWEL_SOUND = re.compile(r"[AEFHILMNORSX][A-Z0-9]|[AEIOaeio]")


def printable(text: str) -> str:
    r"""Text with the characters that would steer a terminal spelled out. Tabs and line feeds stay.

    >>> printable("red\x1b[31m")
    'red\\u001B[31m'
    """
    if text.isprintable():
        return str(text)
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "triple"), counted(1200, "triple"), counted(2, "class", "classes")
    ('1 triple', '1,200 triples', '2 classes')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def with_article(name: str) -> str:
    """The name after "a" or "an".

    >>> with_article("F1 Work"), with_article("PC14 node"), with_article("Item")
    ('an F1 Work', 'a PC14 node', 'an Item')
    """
    return f"{'an' if _VOWEL_SOUND.match(name) else 'a'} {name}"


def join_words(words: Sequence[str], conjunction: str = "and", *, limit: int | None = None) -> str:
    """Join words with commas and a final conjunction. Those past `limit` are only counted.

    >>> join_words(["a", "b", "c"], "or"), join_words(["a", "b", "c", "d"], limit=2)
    ('a, b or c', 'a, b and 2 more')
    """
    if limit is not None and len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def single_spaced(text: str) -> str:
    """The text with one space for each run of white space, and none at its ends."""
    return " ".join(text.split())


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[:most].rstrip() + " …"


def differing_parts(old: str, new: str, most: int) -> tuple[str, str]:
    """Two texts. If one is over `most` characters, only from where they first differ to where they last do.

    >>> differing_parts("a b c d e f cat sat", "a b c d e f dog sat", 18)
    ('… c d e f cat sat', '… c d e f dog sat')
    """
    if max(len(old), len(new)) <= most:
        return old, new
    was, now = old.split(" "), new.split(" ")
    start = _shared_length(was, now)
    end = max(0, _shared_length(was[start:][::-1], now[start:][::-1]) - _CONTEXT_WORDS)
    start = max(0, start - _CONTEXT_WORDS)
    was, now = (
        ["…"] * bool(start) + each[start : len(each) - end] + ["…"] * bool(end) for each in (was, now)
    )
    return shortened(" ".join(was), most), shortened(" ".join(now), most)


def _shared_length(first: list[str], second: list[str]) -> int:
    differing = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))
