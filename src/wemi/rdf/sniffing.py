"""Finds a document's syntax from its beginning. The extension only settles what the content leaves open."""

import re

from pyoxigraph import RdfFormat, parse

from wemi.errors import InputError
from wemi.rdf.syntax import Syntax

HEAD_SIZE = 1 << 18

_XML_PROLOGUE = rb"(?:\s++|<\?.*?\?>|<!--.*?-->)*+"
_HTML = re.compile(rb"(?is)%s<(?:!doctype\s+html|html[\s>]|(?:head|body)>\s*<\w+[\s>])" % _XML_PROLOGUE)
# Only XML has a space inside its first angle brackets, and then an attribute.
_XML = re.compile(rb"\s*+<(?:!--|!DOCTYPE\s|\?[\w-]+\s|[^\s<>/]++\s++[^\s<>=]++\s*+=\s*+[\"'])")
_JSON = re.compile(rb"\s*+(?:\[\s*+)*+\{\s*+(?:\"|\}\s*+(?:[,\]]|\Z))|\s*+\[\s*+\]\s*+\Z")
_COMMENTS = rb"(?:\s++|#[^\n]*+)*+"
_DIRECTIVE = re.compile(_COMMENTS + rb"(?:@prefix\s|@base\s|(?i:prefix\s+\S*:\s*<|base\s+<))")
_STATEMENT = re.compile(_COMMENTS + rb"(?:<[^\s<>]*:[^\s<>]*>|_:\S+)\s*(?:<[^\s<>]*:[^\s<>]*>|a\s)")
_LINE = re.compile(rb"(?m)^[ \t]*+(?:<[^<>\n]*+>|_:\S++)[ \t]*+<[^<>\n]*+>[^\n]*\.[ \t]*+$")
_LFS_POINTER = b"version https://git-lfs"
_RDF_NAMESPACE = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def sniffed(head: bytes, by_extension: Syntax | None, name: str) -> Syntax:
    """The syntax to read with. TriG stands for Turtle too, and N-Quads for N-Triples: each includes the other."""
    if _HTML.match(head):
        raise InputError("this is an HTML page, not RDF: download the raw file, not the page about it", name)
    if head.startswith(_LFS_POINTER):
        raise InputError("this is a Git LFS pointer, not the data: run `git lfs pull`", name)
    if _XML.match(head):
        return Syntax.RDFXML
    if _JSON.match(head):
        return Syntax.JSONLD
    if _DIRECTIVE.match(head):
        return Syntax.TRIG
    whole_lines = head if len(head) < HEAD_SIZE else head[: head.rfind(b"\n") + 1]
    as_turtle = _reach(whole_lines, RdfFormat.TRIG)
    if as_turtle is None and by_extension in (Syntax.TURTLE, Syntax.TRIG):
        return Syntax.TRIG
    as_lines = _reach(whole_lines, RdfFormat.N_QUADS)
    if as_lines is None:
        return Syntax.NQUADS if whole_lines.strip() or by_extension is not None else Syntax.TRIG
    if as_turtle is None or as_turtle > as_lines:
        return Syntax.TRIG
    return _despite_faults(whole_lines, by_extension, as_lines > as_turtle)


def looks_like_rdf(head: bytes) -> bool:
    """Whether a file in a folder is RDF, when its extension does not say so."""
    if _XML.match(head):
        return _RDF_NAMESPACE in head and not _HTML.match(head) and b"<svg" not in head
    if _JSON.match(head):
        return b'"@context"' in head or b'"@id"' in head
    return bool(_DIRECTIVE.match(head) or _STATEMENT.match(head))


def _reach(text: bytes, format: RdfFormat) -> tuple[int, int] | None:
    """The line and column of the first fault, if there is one before the end."""
    try:
        for _ in parse(text, format):
            pass
    except SyntaxError as error:
        if format == RdfFormat.TRIG and len(text) > HEAD_SIZE // 2 and "Unexpected end" in error.msg:
            return None
        return error.lineno or 0, error.offset or 0
    return None


def _despite_faults(text: bytes, by_extension: Syntax | None, lines_go_further: bool) -> Syntax:
    if lines_go_further or by_extension in (Syntax.NTRIPLES, Syntax.NQUADS):
        return Syntax.NQUADS
    if by_extension in (Syntax.TURTLE, Syntax.TRIG):
        return Syntax.TRIG
    if by_extension is Syntax.JSONLD and text.lstrip().startswith((b"{", b"[")):
        return Syntax.JSONLD
    statements = _LINE.findall(text)
    if by_extension is Syntax.RDFXML and not statements and not _STATEMENT.match(text):
        return Syntax.RDFXML
    has_quads = any(
        _reach(line, RdfFormat.N_QUADS) is None and _reach(line, RdfFormat.TRIG) for line in statements
    )
    has_relative_iris = re.search(rb"<[^:<>\s]*>", text)
    mostly_lines = 2 * len(statements) > text.count(b"\n") and not has_relative_iris
    return Syntax.NQUADS if has_quads or mostly_lines else Syntax.TRIG
