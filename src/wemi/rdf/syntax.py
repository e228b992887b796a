"""The RDF syntaxes, with their names, extensions and media types."""

from enum import Enum
from os import PathLike
from pathlib import PurePath

from pyoxigraph import RdfFormat

from wemi.errors import InputError

COMPRESSED_EXTENSIONS = (".gz", ".bz2", ".xz")


class Syntax(Enum):
    """A syntax. Its value is the name that `--input-format` takes."""

    title: str
    extension: str
    media_type: str
    format: RdfFormat

    TURTLE = "turtle", "Turtle", ".ttl", "text/turtle", RdfFormat.TURTLE
    NTRIPLES = "ntriples", "N-Triples", ".nt", "application/n-triples", RdfFormat.N_TRIPLES
    NQUADS = "nquads", "N-Quads", ".nq", "application/n-quads", RdfFormat.N_QUADS
    TRIG = "trig", "TriG", ".trig", "application/trig", RdfFormat.TRIG
    RDFXML = "rdfxml", "RDF/XML", ".rdf", "application/rdf+xml", RdfFormat.RDF_XML
    JSONLD = "jsonld", "JSON-LD", ".jsonld", "application/ld+json", RdfFormat.JSON_LD

    def __new__(cls, name: str, title: str, extension: str, media_type: str, format: RdfFormat) -> "Syntax":
        syntax = object.__new__(cls)
        syntax._value_ = name
        syntax.title = title
        syntax.extension = extension
        syntax.media_type = media_type
        syntax.format = format
        return syntax

    @property
    def is_line_based(self) -> bool:
        return self in (Syntax.NTRIPLES, Syntax.NQUADS)


_BY_EXTENSION = {
    **{syntax.extension: syntax for syntax in Syntax},
    **{f".{syntax.value}": syntax for syntax in Syntax},
    **dict.fromkeys((".owl", ".rdfs", ".xml"), Syntax.RDFXML),
    ".n3": Syntax.TURTLE,
    ".json": Syntax.JSONLD,
}


def extension_of(path: str | PathLike[str]) -> str:
    """The extension in lower case, under that of any compression.

    >>> extension_of("Dump.NT.gz")
    '.nt'
    """
    name = PurePath(PurePath(path).name.lower())
    return name.with_suffix("").suffix if name.suffix in COMPRESSED_EXTENSIONS else name.suffix


def syntax_by_extension(path: str | PathLike[str]) -> Syntax | None:
    return _BY_EXTENSION.get(extension_of(path))


def syntax_named(name: str) -> Syntax:
    """The syntax with this name, extension or media type.

    >>> syntax_named("N-Triples") is syntax_named("nt") is syntax_named("application/n-triples")
    True
    """
    for syntax in Syntax:
        if name.lower() in (syntax.title.lower(), syntax.media_type):
            return syntax
    if found := _BY_EXTENSION.get("." + name.lower().replace("-", "").lstrip(".")):
        return found
    raise InputError(f"{name!r} is not an input format; choose from {', '.join(s.value for s in Syntax)}")
