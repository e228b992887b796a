"""Building blocks for regular expressions that every supported Python matches alike, and late compiling."""

import re
from typing import Any, AnyStr, cast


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


def lazy_pattern(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Like `re.compile`, but on first use, to shorten start-up. Call its methods: `re.sub` refuses it.

    >>> lazy_pattern("[a-z]+").findall("en-GB")
    ['en']
    """
    return cast("re.Pattern[AnyStr]", _LazyPattern(pattern, flags))


class _LazyPattern:
    def __init__(self, pattern: str | bytes, flags: int) -> None:
        self._arguments: tuple[Any, int] = pattern, flags

    def __getattr__(self, name: str) -> Any:
        # Kept as an attribute, so that later calls cost no more than those of a compiled pattern.
        setattr(self, name, found := getattr(re.compile(*self._arguments), name))
        return found
