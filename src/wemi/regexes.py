"""Building blocks for regular expressions that every supported Python matches alike."""

from typing import AnyStr


def repeated(pattern: AnyStr) -> AnyStr:
    """A pattern for any number of matches of `pattern`, which must not capture. It never backtracks.

    Before 3.11.5, Python does not go back when the last try of a possessive group fails half way, so the
    group takes too much (CPython's gh-106052). With an empty alternative, no try fails. A greedy or atomic
    group would be right too, but needs memory for every repetition.

    >>> import re
    >>> re.match(repeated("-[a-z]{2}"), "-en-GB")[0]
    '-en'
    """
    return b"(?:%s|)*+" % pattern if isinstance(pattern, bytes) else f"(?:{pattern}|)*+"
