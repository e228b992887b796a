"""Checks XML before the RDF parser sees it.

That parser accepts a document that stops short, gives no line numbers and puts no bound on entities, so
expat goes first. Neither ever reads an external entity.
"""

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from wemi.rdf.read.document import Document, error_at
from wemi.rdf.read.text import LONGEST_TERM, TOO_LONG, extended

DEEPEST = 500
LONGEST_ENTITY = 4096
LONGEST_PROLOGUE = 1 << 20
# Entities may add this many characters for each byte of the document, after the first allowance.
MOST_GROWTH = 20
_ALLOWANCE = 1 << 23

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_OWL_XML = "http://www.w3.org/2002/07/owl# Ontology"
_REFERENCE = re.compile(r"&([^\s&;]+);")
_REFERENCE_BYTES = re.compile(rb"&([^\s&;#]+);")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
_ASIDES = rb"!\[CDATA\[(?P<cdata>.*?)\]\]>|(?P<comment>!--.*?-->|\?.*?\?>)|(?P<unfinished>[!?])"
_ASIDE = re.compile(rb"<(?:%s)" % _ASIDES, re.DOTALL)
_ASIDE_OR_TAG = re.compile(rb"<(?:%s|(?P<tag>/?[^\s/>]++(?=.)))" % _ASIDES, re.DOTALL)
_PLAINER = {
    expat.errors.XML_ERROR_INVALID_TOKEN: "invalid token, such as a bare & or < or a control character",
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "more follows the root element; give joined files apart",
}
_CUT_SHORT = tuple(
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
)


def checked_xml(document: Document) -> Iterator[bytes]:
    """The document in the plain form that the RDF parser understands, each element on its old line."""
    blocks = _checked(document)
    yield next(blocks, b"")
    yield from _with_plain_text(blocks)


def _with_plain_text(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The RDF parser fails on text that a comment or a CDATA section cuts in two, so these go."""
    held, owed_lines = b"", b""
    while (text := extended(held, blocks)) != held:
        position, pieces = 0, []
        while found := (_ASIDE_OR_TAG if owed_lines else _ASIDE).search(text, position):
            pieces.append(text[position : found.start()])
            position = found.end()
            if found.lastgroup == "cdata":
                pieces.append(
                    found["cdata"].replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;")
                )
            elif found.lastgroup == "comment":
                owed_lines += b"\n" * found[0].count(b"\n")
            elif found.lastgroup == "tag":
                # Inside a tag is the one place where line feeds are sure to be no part of a literal.
                pieces.append(found[0] + owed_lines)
                owed_lines = b""
            else:
                end = position = found.start()
                break
        else:
            end = text.rfind(b"<", position)
            end = end if end >= 0 and text.find(b">", end) < 0 else len(text)
        yield b"".join([*pieces, text[position:end]])
        held = text[end:]


def _checked(document: Document) -> Iterator[bytes]:
    """First a new prologue, then the rest as it is."""
    blocks = document.blocks()
    head = next(blocks, b"")
    text = head.lstrip()
    if not text:
        return
    check = _Check(document, head[: len(head) - len(text)].count(b"\n"))
    while check.root_offset is None:
        check.feed(text[check.size :])
        if check.root_offset is None:
            if len(text) > LONGEST_PROLOGUE:
                check.refuse(f"no root element within the limit of {LONGEST_PROLOGUE >> 20} MiB")
            if not (block := next(blocks, b"")):
                check.finish()
            text += block
    lines_before = check.lines_left_out + text.count(b"\n", 0, check.root_offset)
    yield check.doctype() + b"\n" * lines_before
    yield text[check.root_offset :]
    waiting = bytearray()
    for block in blocks:
        waiting += block
        # expat starts again on an unfinished tag or comment each time that it is fed.
        if len(waiting) >= min(check.unfinished, LONGEST_TERM - check.unfinished):
            yield check.feed(bytes(waiting))
            waiting.clear()
    if waiting:
        yield check.feed(bytes(waiting))
    check.finish()


class _Check:
    def __init__(self, document: Document, lines_left_out: int) -> None:
        self._document = document
        self.lines_left_out = lines_left_out
        self.root_offset: int | None = None
        self.size = 0
        self._depth = 0
        self._growth = 0
        self._text_size = 0
        self._cdata_start: int | None = None
        self._declared: dict[str, str] = {}
        self._entities: dict[str, str] = {}
        self._parser = parser = expat.ParserCreate("UTF-8", " ")
        parser.ordered_attributes = True
        if hasattr(parser, "SetReparseDeferralEnabled"):
            parser.SetReparseDeferralEnabled(False)  # it would blur `unfinished`, and `_checked` does its job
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
        """The block, once it has passed."""
        self.size += len(block)
        self._text_size = len(block) - block.rfind(b"<") + (0 if b"<" in block else self._text_size)
        if self._text_size > LONGEST_TERM:
            self.refuse(TOO_LONG)
        had_entities = bool(self._entities)
        self._count_growth(block)
        self._parse(block, final=False)
        if not had_entities:
            self._count_growth(block)
        if self.unfinished > LONGEST_TERM:
            self.refuse(TOO_LONG)
        return block

    def finish(self) -> None:
        self._parse(b"", final=True)

    def doctype(self) -> bytes:
        declared = "".join(f'<!ENTITY {name} "{value}">' for name, value in self._entities.items())
        return f"<!DOCTYPE rdf:RDF [{declared}]>".encode() if declared else b""

    def refuse(self, reason: str) -> NoReturn:
        line = self._parser.CurrentLineNumber + self.lines_left_out
        raise error_at(self._document, reason, line, self._parser.CurrentColumnNumber + 1) from None

    def _parse(self, block: bytes, *, final: bool) -> None:
        try:
            self._parser.Parse(block, final)
        except expat.ExpatError as error:
            if error.code in _CUT_SHORT:
                self.refuse("the XML ends before its elements are closed: is the file truncated?")
            message = expat.ErrorString(error.code)
            if "amplification" in message:
                self._refuse_growth()
            self.refuse(f"not well-formed XML: {_PLAINER.get(message, message)}")

    def _count_growth(self, block: bytes) -> None:
        if self._entities:
            names = _REFERENCE_BYTES.findall(block)
            self._growth += sum(len(self._entities.get(name.decode(errors="replace"), "")) for name in names)
            if self._growth > _ALLOWANCE + MOST_GROWTH * self.size:
                self._refuse_growth()

    def _refuse_growth(self) -> NoReturn:
        self.refuse(f"entity expansion passes the limit of {MOST_GROWTH} times the document's size")

    def _declare(self, name: str, is_parameter: bool, value: str | None, *external: str | None) -> None:
        if value is None:
            self.refuse(f"{name} is an external entity, and those are never read: put its text in the file")
        if not is_parameter and name not in _PREDEFINED:
            self._declared.setdefault(name, value)

    def _expand_entities(self) -> None:
        for name in self._declared:
            self._expanded(name, 0)

    def _expanded(self, name: str, depth: int) -> str:
        if name not in self._entities:
            if depth > 20:
                self.refuse(f"the entity {name} refers to itself, or nests past the limit of 20 entities")
            parts = _REFERENCE.split(self._declared[name])
            for index, part in enumerate(parts):
                if index % 2:
                    parts[index] = self._expanded(part, depth + 1) if part in self._declared else f"&{part};"
                elif "<" in part:
                    self.refuse(f"the entity {name} holds markup, which is not supported")
                else:
                    parts[index] = re.sub(r'[">\n\]]', lambda found: f"&#{ord(found[0])};", part)
            if sum(map(len, parts)) > LONGEST_ENTITY:
                self.refuse(f"the entity {name} expands past the limit of {LONGEST_ENTITY:,} characters")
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
        if self._depth > DEEPEST:
            self.refuse(f"elements nest past the limit of {DEEPEST} levels")

    def _end(self, name: str) -> None:
        self._depth -= 1

    def _start_cdata(self) -> None:
        self._cdata_start = self._parser.CurrentByteIndex

    def _end_cdata(self) -> None:
        self._cdata_start = None
