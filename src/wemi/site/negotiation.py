"""Content negotiation: which file the request's headers select. `wemi serve` and the rules share it."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wemi.rdf.syntaxes import Syntax
from wemi.regexes import repeated
from wemi.site.labels import shortened_tags


class Format(NamedTuple):
    """A format in which a term is published: HTML or an RDF syntax."""

    extension: str
    media_type: str
    generic_type: str | None
    """A more general or older media type whose clients can read this format."""

    @property
    def ranges(self) -> list[str]:
        """The media ranges that match this format, from the least specific to the most."""
        family = self.media_type.partition("/")[0]
        return ["*/*", f"{family}/*", *([self.generic_type] if self.generic_type else []), self.media_type]

    def specificity(self, media_range: str) -> int:
        return {"*/*": 0, self.generic_type: 2, self.media_type: 3}.get(media_range, 1)


HTML = Format(".html", "text/html", "application/xhtml+xml")
TURTLE = Format(Syntax.TURTLE.extension, Syntax.TURTLE.media_type, "application/x-turtle")
# In order of preference, for when the client accepts several equally.
FORMATS = (
    TURTLE,
    HTML,
    Format(Syntax.JSONLD.extension, Syntax.JSONLD.media_type, "application/json"),
    Format(Syntax.RDFXML.extension, Syntax.RDFXML.media_type, "application/xml"),
    Format(Syntax.NTRIPLES.extension, Syntax.NTRIPLES.media_type, None),
)

MEDIA_TYPES = {fmt.extension: fmt.media_type for fmt in FORMATS} | {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".tsv": "text/tab-separated-values",
    ".txt": "text/plain",
    ".xml": "application/xml",
}

# The server rules hold a range's specificity in one digit.
MAX_SPECIFIC = 9

_QUOTED = re.compile('"' + repeated(r'[^"\\]|\\.') + '"')
_WEIGHT = re.compile(r";\s*q\s*=\s*([0-9.]+)")
_BELOW_ONE = re.compile(r"0+|0*\.([0-9]*)")
_FULL_WEIGHT = 1000


def q_values(header: str) -> dict[str, int]:
    """Each entry of a header such as Accept, with its q-value in thousandths.

    >>> q_values('text/HTML;q=0.5, application/ld+json;profile="a,b"')
    {'text/html': 500, 'application/ld+json': 1000}
    """
    found: dict[str, int] = {}
    for choice in _QUOTED.sub("", header.lower()).split(","):
        written = _WEIGHT.search(choice)
        below_one = _BELOW_ONE.fullmatch(written[1]) if written else None
        weight = int(f"{below_one[1] or ''}000"[:3]) if below_one else _FULL_WEIGHT
        found.setdefault(choice.partition(";")[0].strip(), weight)
    return found


def best_format(accept: str, available: Iterable[Format] = FORMATS) -> Format | None:
    """The format with the highest q-value, or None if the client accepts none.

    A format takes the q-value of the most specific range that matches it. On a tie, the more specific range
    wins.
    """
    accepted = q_values(accept.strip() or "*/*")

    def rank(fmt: Format) -> tuple[int, int]:
        narrowest = next((each for each in reversed(fmt.ranges) if each in accepted), None)
        return (accepted[narrowest], fmt.specificity(narrowest)) if narrowest else (0, 0)

    return max((fmt for fmt in available if rank(fmt)[0]), key=rank, default=None)


def language_ranges(tag: str) -> list[str]:
    """The ranges of Accept-Language that match a site's language, from the least specific to the most.

    "de-*" stands for any variety of German, so that a reader who asks for de-CH alone gets the page in de.

    >>> language_ranges("de-AT")
    ['*', 'de-*', 'de', 'de-at-*', 'de-at']
    """
    shorter = shortened_tags(tag.lower())[::-1]
    return ["*", *(each for start in shorter for each in (f"{start}-*", start))]


def best_language(accept_language: str, tags: Sequence[str]) -> str:
    """The tag with the highest q-value, chosen as `best_format` chooses; the first if none is accepted.

    >>> best_language("fr-CH, fr;q=0.9, de;q=0.8", ["en", "de", "fr"])
    'fr'
    """
    accepted = q_values(accept_language)

    def rank(tag: str) -> tuple[int, int]:
        for specificity, wanted in reversed(list(enumerate(language_ranges(tag)))):
            for given, weight in accepted.items():
                if given == wanted or (wanted.endswith("-*") and given.startswith(wanted[:-1])):
                    return (weight, min(specificity, MAX_SPECIFIC)) if weight else (0, 0)
        return 0, 0

    return max(tags, key=rank)
