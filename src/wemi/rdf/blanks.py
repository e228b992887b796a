"""Blank node labels that are the same in every pass and every run, and differ between documents."""

import re

# The parser gives a node without a label a random 128-bit number. A document's own labels of that form
# cannot be told from those, and ones of our form would clash with ours, so all of them are numbered.
_NUMBERED = re.compile(rb"[0-9a-f]{16,32}|anon\d+")
# In a canonical line, a literal ends with a quote, so neither of these can match inside one.
_LABEL = re.compile(rb'_:(?:(?<=\n_:)([^ ]++)|(?<=> _:)([^ "]++)(?= \.\n))')


class BlankLabels:
    """Relabels the canonical N-Triples of one pass over one document, which must be given in order."""

    def __init__(self, scope: str, *, has_anonymous: bool) -> None:
        self._start = b"_:" + scope.encode()
        self._has_anonymous = has_anonymous
        self._changes = bool(scope) or has_anonymous
        self._numbers: dict[bytes, int] = {}

    def applied(self, lines: bytes) -> bytes:
        if not self._changes or b"_:" not in lines:
            return lines
        return _LABEL.sub(self._relabelled, b"\n" + lines)[1:]

    def _relabelled(self, match: re.Match[bytes]) -> bytes:
        label = match[1] or match[2]
        if self._has_anonymous and _NUMBERED.fullmatch(label):
            label = b"anon%d" % self._numbers.setdefault(label, len(self._numbers) + 1)
        return self._start + label
