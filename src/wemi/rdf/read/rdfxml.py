"""Checks and simplifies RDF/XML before the RDF parser reads it.

That parser accepts a truncated document, gives no line numbers and does not limit entity expansion, so
expat reads the text first. Neither ever reads an external entity.
"""

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from wemi.rdf.read.document import Document, error_at
from wemi.rdf.read.text import MAX_TERM_SIZE, TOO_LONG, read_more

MAX_DEPTH = 500
_MAX_ENTITY_SIZE = 4096
_MAX_PROLOGUE_SIZE = 1 << 20
# Entities may add this many characters for each byte of the document, on top of _FREE_EXPANSION.
_MAX_EXPANSION = 20
_FREE_EXPANSION = 1 << 23

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_OWL_XML = "http://www.w3.org/2002/07/owl# Ontology"
_REFERENCE = re.compile(r"&([^\s&;]+);")
_REFERENCE_BYTES = re.compile(rb"&([^\s&;#]+);")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
_NON_ELEMENTS = rb"!\[CDATA\[(?P<cdata>.*?)\]\]>|(?P<comment>!--.*?-->|\?.*?\?>)|(?P<unfinished>[!?])"
_NON_ELEMENT = re.compile(rb"<(?:%s)" % _NON_ELEMENTS, re.DOTALL)
_NON_ELEMENT_OR_TAG = re.compile(rb"<(?:%s|(?P<tag>/?[^\s/>]++(?=.)))" % _NON_ELEMENTS, re.DOTALL)
_CLEARER_MESSAGES = {
    expat.errors.XML_ERROR_INVALID_TOKEN: "invalid token, such as a bare & or < or a control character",
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "more follows the root element; give joined files apart",
}
_TRUNCATION_ERRORS = tuple(
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
)


def prepare_xml(document: Document) -> Iterator[bytes]:
    """The checked document, simplified for the RDF parser, with each element on its original line."""
    blocks = _check_blocks(document)
    yield next(blocks, b"")
    yield from _strip_comments_and_cdata(blocks)


def _strip_comments_and_cdata(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Remove comments and unwrap CDATA sections: the RDF parser fails on text that they split in two."""
    pending, removed_newlines = b"", b""
    while (text := read_more(pending, blocks)) != pending:
        position, pieces = 0, []
        while found := (_NON_ELEMENT_OR_TAG if removed_newlines else _NON_ELEMENT).search(text, position):
            pieces.append(text[position : found.start()])
            position = found.end()
            if found.lastgroup == "cdata":
                pieces.append(
                    found["cdata"].replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;")
                )
            elif found.lastgroup == "comment":
                removed_newlines += b"\n" * found[0].count(b"\n")
            elif found.lastgroup == "tag":
                # Put a comment's line feeds back inside a tag, where they cannot change a literal.
                pieces.append(found[0] + removed_newlines)
                removed_newlines = b""
            else:
                end = position = found.start()
                break
        else:
            end = text.rfind(b"<", position)
            end = end if end >= 0 and text.find(b">", end) < 0 else len(text)
        yield b"".join([*pieces, text[position:end]])
        pending = text[end:]


def _check_blocks(document: Document) -> Iterator[bytes]:
    """Yield a new prologue, then the rest of the document unchanged, each block once expat accepts it."""
    blocks = document.blocks()
    head = next(blocks, b"")
    text = head.lstrip()
    if not text:
        return
    checker = _XmlChecker(document, head[: len(head) - len(text)].count(b"\n"))
    while checker.root_offset is None:
        checker.feed(text[checker.size :])
        if checker.root_offset is None:
            if len(text) > _MAX_PROLOGUE_SIZE:
                checker.refuse(f"no root element within the limit of {_MAX_PROLOGUE_SIZE >> 20} MiB")
            if not (block := next(blocks, b"")):
                checker.finish()
            text += block
    lines_before = checker.skipped_lines + text.count(b"\n", 0, checker.root_offset)
    yield checker.doctype() + b"\n" * lines_before
    yield text[checker.root_offset :]
    waiting = bytearray()
    for block in blocks:
        waiting += block
        # expat reparses an unfinished tag or comment on every feed, so feed it less often then.
        if len(waiting) >= min(checker.unfinished, MAX_TERM_SIZE - checker.unfinished):
            yield checker.feed(bytes(waiting))
            waiting.clear()
    if waiting:
        yield checker.feed(bytes(waiting))
    checker.finish()


class _XmlChecker:
    def __init__(self, document: Document, skipped_lines: int) -> None:
        self._document = document
        self.skipped_lines = skipped_lines
        self.root_offset: int | None = None
        self.size = 0
        self._depth = 0
        self._expansion = 0
        self._text_size = 0
        self._cdata_start: int | None = None
        self._declared: dict[str, str] = {}
        self._entities: dict[str, str] = {}
        self._parser = parser = expat.ParserCreate("UTF-8", " ")
        parser.ordered_attributes = True
        if hasattr(parser, "SetReparseDeferralEnabled"):
            # Deferral would make `unfinished` inexact, and `_check_blocks` already avoids reparsing.
            parser.SetReparseDeferralEnabled(False)
        parser.EntityDeclHandler = self._declare
        parser.EndDoctypeDeclHandler = self._expand_entities
        parser.StartElementHandler = self._start_root
        parser.EndElementHandler = self._end
        parser.StartCdataSectionHandler = self._start_cdata
        parser.EndCdataSectionHandler = self._end_cdata

    @property
    def unfinished(self) -> int:
        """The size so far of a tag, comment or CDATA section that has not ended."""
        start = self._cdata_start or self._parser.CurrentByteIndex
        return (self.size - start) % (1 << 32)  # expat's index has 32 bits on some systems

    def feed(self, block: bytes) -> bytes:
        """Check the block and return it."""
        self.size += len(block)
        self._text_size = len(block) - block.rfind(b"<") + (0 if b"<" in block else self._text_size)
        if self._text_size > MAX_TERM_SIZE:
            self.refuse(TOO_LONG)
        had_entities = bool(self._entities)
        self._count_expansion(block)
        self._parse(block, final=False)
        if not had_entities:
            self._count_expansion(block)
        if self.unfinished > MAX_TERM_SIZE:
            self.refuse(TOO_LONG)
        return block

    def finish(self) -> None:
        self._parse(b"", final=True)

    def doctype(self) -> bytes:
        declared = "".join(f'<!ENTITY {name} "{value}">' for name, value in self._entities.items())
        return f"<!DOCTYPE rdf:RDF [{declared}]>".encode() if declared else b""

    def refuse(self, reason: str) -> NoReturn:
        line = self._parser.CurrentLineNumber + self.skipped_lines
        raise error_at(self._document, reason, line, self._parser.CurrentColumnNumber + 1) from None

    def _parse(self, block: bytes, *, final: bool) -> None:
        try:
            self._parser.Parse(block, final)
        except expat.ExpatError as error:
            if error.code in _TRUNCATION_ERRORS:
                self.refuse("the XML ends before its elements are closed: is the file truncated?")
            message = expat.ErrorString(error.code)
            if "amplification" in message:
                self._refuse_expansion()
            self.refuse(f"not well-formed XML: {_CLEARER_MESSAGES.get(message, message)}")

    def _count_expansion(self, block: bytes) -> None:
        if self._entities:
            names = _REFERENCE_BYTES.findall(block)
            self._expansion += sum(
                len(self._entities.get(name.decode(errors="replace"), "")) for name in names
            )
            if self._expansion > _FREE_EXPANSION + _MAX_EXPANSION * self.size:
                self._refuse_expansion()

    def _refuse_expansion(self) -> NoReturn:
        self.refuse(f"entity expansion passes the limit of {_MAX_EXPANSION} times the document's size")

    def _declare(self, name: str, is_parameter: bool, value: str | None, *external: str | None) -> None:
        if value is None:
            self.refuse(f"{name} is an external entity, and those are never read: put its text in the file")
        if not is_parameter and name not in _PREDEFINED:
            self._declared.setdefault(name, value)

    def _expand_entities(self) -> None:
        for name in self._declared:
            self._expand_entity(name, 0)

    def _expand_entity(self, name: str, depth: int) -> str:
        if name not in self._entities:
            if depth > 20:
                self.refuse(f"the entity {name} refers to itself, or nests past the limit of 20 entities")
            parts = _REFERENCE.split(self._declared[name])
            for index, part in enumerate(parts):
                if index % 2:
                    parts[index] = (
                        self._expand_entity(part, depth + 1) if part in self._declared else f"&{part};"
                    )
                elif "<" in part:
                    self.refuse(f"the entity {name} holds markup, which is not supported")
                else:
                    parts[index] = re.sub(r'[">\n\]]', lambda found: f"&#{ord(found[0])};", part)
            if sum(map(len, parts)) > _MAX_ENTITY_SIZE:
                self.refuse(f"the entity {name} expands past the limit of {_MAX_ENTITY_SIZE:,} characters")
            self._entities[name] = "".join(parts)
        return self._entities[name]

    def _start_root(self, name: str, attributes: list[str]) -> None:
        namespace, _, local = name.rpartition(" ")
        is_node = any(attribute.startswith(_RDF) for attribute in attributes[::2])
        if name == _OWL_XML and not is_node:
            self.refuse("this is OWL/XML, not RDF: save the ontology as RDF/XML or Turtle")
        if namespace != _RDF and not is_node:
            self.refuse(f"this XML is not RDF/XML: its root element is <{local}>, not <rdf:RDF>")
        self.root_offset = self._parser.CurrentByteIndex
        self._depth = 1
        self._parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: list[str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self.refuse(f"elements nest past the limit of {MAX_DEPTH} levels")

    def _end(self, name: str) -> None:
        self._depth -= 1

    def _start_cdata(self) -> None:
        self._cdata_start = self._parser.CurrentByteIndex

    def _end_cdata(self) -> None:
        self._cdata_start = None
