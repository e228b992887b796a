"""The RDF syntaxes: their names, extensions and media types, and how each is detected from content.

A new syntax is a member of `Syntax` and a case in `detect_syntax` and `looks_like_rdf`.
"""

from enum import Enum
from os import PathLike
from pathlib import PurePath

from pyoxigraph import RdfFormat, parse

from wemi.errors import InputError
from wemi.rdf.triple_terms import as_rdf12, too_deep_at
from wemi.regexes import lazy_pattern, repeated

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
    """The extension in lower case, ignoring .gz, .bz2 and .xz.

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


# Detection looks at this many bytes from the start of a document.
HEAD_SIZE = 1 << 16

_XML_PROLOGUE = repeated(rb"\s++|<\?.*?\?>|<!--.*?-->")
_HTML_START = rb"!doctype\s+html|html[\s>]|(?:head|body)>\s*<\w+[\s>]|(h1|title)>[^<>]*</\1>"
_HTML = lazy_pattern(rb"(?is)%s<(?:%s)" % (_XML_PROLOGUE, _HTML_START))
# Only XML has a space inside its first angle brackets, and then an attribute.
_XML = lazy_pattern(rb"\s*+<(?:!--|!DOCTYPE\s|\?[\w-]+\s|[^\s<>/]++\s++[^\s<>=]++\s*+=\s*+[\"'])")
_JSON = lazy_pattern(rb"[\s\[]*+\{\s*+(?:\"|\}\s*+(?:[,\]]|\Z))|\s*+\[\s*+\]\s*+\Z")
_COMMENTS = repeated(rb"\s++|#[^\n]*+")
_DIRECTIVE = lazy_pattern(_COMMENTS + rb"(?:@prefix\s|@base\s|(?i:prefix\s+\S*:\s*<|base\s+<))")
_STATEMENT = lazy_pattern(_COMMENTS + rb"(?:<[^\s<>]*:[^\s<>]*>|_:\S+)\s*(?:<[^\s<>]*:[^\s<>]*>|a\s)")
_RDF12 = lazy_pattern(_COMMENTS + rb'(?:@version|VERSION)\s*+"1\.[12][\w-]*+"|\s*+<<\s*+(?:<\w++:|_:)')
_LINE = lazy_pattern(rb"(?m)^[ \t]*+(?:<[^<>\n]*+>|_:\S++)[ \t]*+<[^<>\n]*+>[^\n]*\.[ \t]*+$")
_NOT_A_COMMENT = lazy_pattern(rb"(?m)^[ \t]*+[^#\s]")
_RELATIVE_IRI = lazy_pattern(rb"(?m)^[^\"\n]*?<[^:<>\s]*+>")
_SAVE_AS_RDF = "not RDF: save the ontology as RDF/XML or Turtle"
_IRI_KEY = rb'\s*+\{\s*+"[^"@:]++:[^"]*+"\s*+:'
_OTHER_FORMATS = (
    (_HTML, "an HTML page, not RDF: download the raw file, not the page about it"),
    (lazy_pattern(rb"version https://git-lfs"), "a Git LFS pointer, not the data: run `git lfs pull`"),
    (lazy_pattern(rb"HTTP/[\d.]+ \d{3}|\d{3}:? [A-Z][a-z]+\b(?!:)"), "a web server's reply, not the data"),
    (lazy_pattern(rb"=LDR  "), "MARC in its mnemonic form, not RDF"),
    (
        lazy_pattern(rb'(?i)"?\*?[ui]ri *"?[,;\t]'),
        "a spreadsheet, which is read only as a vocabulary, and only from a file such as terms.csv",
    ),
    (lazy_pattern(_COMMENTS + rb"(?:Prefix\([\w-]*:=|Ontology\()"), f"OWL functional syntax, {_SAVE_AS_RDF}"),
    (lazy_pattern(_COMMENTS + rb"Prefix: +[\w-]*: +<"), f"OWL Manchester syntax, {_SAVE_AS_RDF}"),
    # RDF/JSON would parse as JSON-LD, with its subjects taken for properties.
    (
        lazy_pattern(2 * _IRI_KEY + rb'\s*+\[\s*+\{\s*+"(?:type|value|lang|datatype)"'),
        "RDF/JSON, which is not JSON-LD and is not read: export it as Turtle or N-Triples",
    ),
)
_RDF_NAMESPACE = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def detect_syntax(head: bytes, by_extension: Syntax | None, name: str) -> Syntax:
    """The syntax of a document that starts with `head`. The extension only decides unclear cases.

    Turtle is reported as TriG and N-Triples as N-Quads, which are their supersets.
    """
    for pattern, description in _OTHER_FORMATS:
        if pattern.match(head):
            raise InputError(f"this is {description}", name)
    if _XML.match(head):
        return Syntax.RDFXML
    if _JSON.match(head) or (by_extension is Syntax.JSONLD and head.lstrip().startswith(b"[[")):
        return Syntax.JSONLD
    if _DIRECTIVE.match(head):
        return Syntax.TRIG
    whole_lines = head if len(head) < HEAD_SIZE else head[: head.rfind(b"\n") + 1]
    turtle_error = _first_error(whole_lines, RdfFormat.TRIG)
    if turtle_error is None and by_extension in (Syntax.TURTLE, Syntax.TRIG):
        return Syntax.TRIG
    if b"<<" in whole_lines or b"VERSION" in whole_lines:
        whole_lines = b"".join(map(as_rdf12, whole_lines.splitlines(keepends=True)))
    nquads_error = _first_error(whole_lines, RdfFormat.N_QUADS)
    if nquads_error is None:
        return Syntax.NQUADS if whole_lines.strip() or by_extension is not None else Syntax.TRIG
    if turtle_error is None:
        return Syntax.TRIG
    return _best_guess(whole_lines, by_extension, turtle_goes_further=turtle_error > nquads_error)


def looks_like_rdf(head: bytes) -> bool:
    """Whether a file in a folder is RDF, when its extension does not say so."""
    if _XML.match(head):
        return _RDF_NAMESPACE in head and not _HTML.match(head) and b"<svg" not in head
    if _JSON.match(head):
        return b'"@context"' in head or b'"@id"' in head
    return bool(_DIRECTIVE.match(head) or _STATEMENT.match(head) or _RDF12.match(head))


def _first_error(text: bytes, format: RdfFormat) -> tuple[int, int] | None:
    """The line and column of the first syntax error. Being cut off at HEAD_SIZE does not count as one."""
    if too_deep_at(text) is not None:
        return 0, 0
    try:
        for _ in parse(text, format):
            pass
    except SyntaxError as error:
        if format == RdfFormat.TRIG and len(text) > HEAD_SIZE // 2 and "Unexpected end" in error.msg:
            return None
        return error.lineno or 0, error.offset or 0
    return None


def _best_guess(text: bytes, by_extension: Syntax | None, *, turtle_goes_further: bool) -> Syntax:
    """For text that no syntax parses: the one that will report the real error, and skip the least."""
    lines = _LINE.findall(text)
    if any(
        _first_error(line, RdfFormat.N_QUADS) is None and _first_error(line, RdfFormat.TRIG)
        for line in lines[:50]
    ):
        return Syntax.NQUADS
    mostly_lines = 2 * len(lines) >= len(_NOT_A_COMMENT.findall(text))
    if by_extension in (Syntax.NTRIPLES, Syntax.NQUADS):
        return Syntax.NQUADS if mostly_lines or not turtle_goes_further else Syntax.TRIG
    if by_extension is Syntax.JSONLD and text.lstrip().startswith((b"{", b"[")):
        return Syntax.JSONLD
    if by_extension is Syntax.RDFXML and not lines and not _STATEMENT.match(text):
        return Syntax.RDFXML
    is_turtle = by_extension in (Syntax.TURTLE, Syntax.TRIG) or _RELATIVE_IRI.search(text)
    return Syntax.NQUADS if mostly_lines and not is_turtle else Syntax.TRIG
