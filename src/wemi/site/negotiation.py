"""Which of a term's files an Accept header asks for. `wemi serve` and the server rules agree on it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wemi.rdf.syntaxes import Syntax


class Form(NamedTuple):
    """One of the files that stand for a term."""

    extension: str
    media_type: str
    also: str | None
    """A more general or older type whose clients can use this file."""

    @property
    def ranges(self) -> list[str]:
        """The media ranges that take it in, from the widest to the narrowest."""
        family = self.media_type.partition("/")[0]
        return ["*/*", f"{family}/*", *([self.also] if self.also else []), self.media_type]

    def specificity(self, media_range: str) -> int:
        return {"*/*": 0, self.also: 2, self.media_type: 3}.get(media_range, 1)


HTML = Form(".html", "text/html", "application/xhtml+xml")
# In the order in which they are preferred when the client likes several equally.
FORMS = (
    Form(Syntax.TURTLE.extension, Syntax.TURTLE.media_type, "application/x-turtle"),
    HTML,
    Form(Syntax.JSONLD.extension, Syntax.JSONLD.media_type, "application/json"),
    Form(Syntax.RDFXML.extension, Syntax.RDFXML.media_type, "application/xml"),
    Form(Syntax.NTRIPLES.extension, Syntax.NTRIPLES.media_type, None),
)

MEDIA_TYPES = {form.extension: form.media_type for form in FORMS} | {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".tsv": "text/tab-separated-values",
    ".txt": "text/plain",
    ".xml": "application/xml",
}

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*+"')
_WEIGHT = re.compile(r";\s*q\s*=\s*([0-9.]+)")
_BELOW_ONE = re.compile(r"0+|0*\.([0-9]*)")
_FULL_WEIGHT = 1000


def weights(header: str) -> dict[str, int]:
    """Each choice of an Accept or Accept-Encoding header, with its q-value in thousandths.

    >>> weights('text/HTML;q=0.5, application/ld+json;profile="a,b"')
    {'text/html': 500, 'application/ld+json': 1000}
    """
    found: dict[str, int] = {}
    for choice in _QUOTED.sub("", header.lower()).split(","):
        written = _WEIGHT.search(choice)
        below_one = _BELOW_ONE.fullmatch(written[1]) if written else None
        weight = int(f"{below_one[1] or ''}000"[:3]) if below_one else _FULL_WEIGHT
        found.setdefault(choice.partition(";")[0].strip(), weight)
    return found


def best_form(accept: str, available: Iterable[Form] = FORMS) -> Form | None:
    """The form with the highest q-value, by the narrowest range that takes it in; then the one named best."""
    asked = weights(accept.strip() or "*/*")

    def rank(form: Form) -> tuple[int, int]:
        narrowest = next((each for each in reversed(form.ranges) if each in asked), None)
        return (asked[narrowest], form.specificity(narrowest)) if narrowest else (0, 0)

    return max((form for form in available if rank(form)[0]), key=rank, default=None)
