"""Text for people to read."""

import re

_CONTROLS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    r"""Text with the characters that would steer a terminal spelled out. Tabs and line feeds stay.

    >>> printable("red\x1b[31m")
    'red\\u001B[31m'
    """
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "triple"), counted(1200, "triple"), counted(2, "class", "classes")
    ('1 triple', '1,200 triples', '2 classes')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
