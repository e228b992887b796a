"""Checks and simplifies RDF/XML before the RDF parser reads it.

That parser accepts a truncated document, gives no line numbers and does not limit entity expansion, so
expat reads the text first. Neither ever reads an external entity. What the parser would misread (XML
literals, white space in attributes, comments) is replaced with plainer XML that means the same.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NoReturn
from urllib.parse import urldefrag, urljoin
from xml.parsers import expat

from wemi.rdf.ntriples import LabelNumbers
from wemi.rdf.read.document import Document, error_at
from wemi.rdf.read.text import MAX_TERM_SIZE, TOO_LONG
from wemi.rdf.read.xml_literal import XmlLiteral, XmlName
from wemi.rdf.syntaxes import extension_of
from wemi.regexes import repeated

MAX_DEPTH = 500
# So many bytes seldom hold more start tags than MAX_DEPTH.
_DEPTH_STEP = 1 << 13
_MAX_ENTITY_SIZE = 4096
_MAX_PROLOGUE_SIZE = 1 << 20
# Entities may add this many characters for each byte of the document, on top of _FREE_EXPANSION.
_MAX_EXPANSION = 20
_FREE_EXPANSION = 1 << 23

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_OWL_XML = ("http://www.w3.org/2002/07/owl#", "Ontology")
_XML_BASE = "http://www.w3.org/XML/1998/namespace base xml"
_CLASS_IRI = re.compile(r".*[/#] [A-Z].*")
_REFERENCE = re.compile(r"&([^\s&;]+);")
_REFERENCE_BYTES = re.compile(rb"&([^\s&;#]+);")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
_NON_ELEMENTS = rb"!\[CDATA\[(?P<cdata>.*?)\]\]>|(?P<comment>!--.*?-->|\?.*?\?>)"
# For text that expat has not checked: a comment or CDATA section that is never closed takes all the rest.
_ANY_NON_ELEMENT = re.compile(rb"<(?:%s|[!?].*)" % _NON_ELEMENTS, re.DOTALL)
_NON_ELEMENT = re.compile(rb"<(?:%s)" % _NON_ELEMENTS, re.DOTALL)
_NON_ELEMENT_OR_TAG = re.compile(rb"<(?:%s|(?P<tag>/?[^\s/>]++))" % _NON_ELEMENTS, re.DOTALL)
_VALUE = rb"""(?:"[^"]*+"|'[^']*+')"""
START_TAG = re.compile(rb"<[^\s/>]++%s>" % repeated(rb"""[^"'>]++|""" + _VALUE))
#: Its groups are the name, the `=` with its spaces, and the value with its quotes.
ATTRIBUTE = re.compile(rb"(?<=\s)([^\s=]++)(\s*+=\s*+)(%s)" % _VALUE)
# Finds every attribute with a line feed or tab in its value, and some text that only looks like one.
_UNNORMALIZED = re.compile(rb"""=\s*+(?:"[^"<\n\t]*+|'[^'<\n\t]*+)[\n\t]""")
_SPACES = bytes.maketrans(b"\n\t", b"  ")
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


def prepare_xml(document: Document, ids: list[bytes]) -> Iterator[bytes]:
    """The checked document, simplified for the RDF parser, with each element on its original line.

    Those IRIs that `rdf:ID` gives in a segment are added to `ids`, since no other segment may give them.
    """
    blocks = _check_blocks(document, ids)
    yield next(blocks, b"")
    yield from map(_normalize_attributes, _strip_comments_and_cdata(blocks))


def _strip_comments_and_cdata(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Remove comments and unwrap CDATA sections: the RDF parser fails on text that they split in two."""
    removed_newlines = b""
    for text in blocks:
        position, pieces = 0, []
        while found := (_NON_ELEMENT_OR_TAG if removed_newlines else _NON_ELEMENT).search(text, position):
            pieces.append(text[position : found.start()])
            position = found.end()
            if found.lastgroup == "cdata":
                pieces.append(_escape(found["cdata"]))
            elif found.lastgroup == "comment":
                removed_newlines += b"\n" * found[0].count(b"\n")
            else:
                # Put a comment's line feeds back inside a tag, where they cannot change a literal.
                pieces.append(found[0] + removed_newlines)
                removed_newlines = b""
        yield b"".join([*pieces, text[position:]])


def _normalize_attributes(text: bytes) -> bytes:
    """Make a space of each line feed and tab in an attribute's value (XML 1.0, 3.3.3). Lines do not move."""
    if not _UNNORMALIZED.search(text):
        return text

    def attribute(found: re.Match[bytes]) -> bytes:
        return found[1] + found[2] + found[3].translate(_SPACES) + b"\n" * found[3].count(b"\n")

    return START_TAG.sub(lambda tag: ATTRIBUTE.sub(attribute, tag[0]), text)


def _escape(text: bytes) -> bytes:
    return text.replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;")


def _check_blocks(document: Document, ids: list[bytes]) -> Iterator[bytes]:
    """Yield a new prologue, then the rest as expat accepts it. No block ends inside markup."""
    blocks = (block.replace(b"\r", b"\n") for block in document.blocks())  # XML 1.0, 2.11
    head = next(blocks, b"")
    text = head.lstrip()
    if not text:
        return
    checker = _XmlChecker(document, head[: len(head) - len(text)].count(b"\n"))
    checker.feed(text)
    while checker.root_line is None:
        if checker.size > _MAX_PROLOGUE_SIZE:
            checker.refuse(f"no root element within the limit of {_MAX_PROLOGUE_SIZE >> 20} MiB")
        if not (block := next(blocks, b"")):
            checker.finish()
        checker.feed(block)
    yield checker.doctype() + b"\n" * (checker.root_line - 1)
    yield checker.take()
    waiting = bytearray()
    for block in blocks:
        waiting += block
        # expat reparses an unfinished tag or comment on every feed, so feed it less often then.
        if len(waiting) >= min(checker.unfinished, MAX_TERM_SIZE - checker.unfinished):
            checker.feed(bytes(waiting))
            waiting.clear()
            yield checker.take()
    checker.feed(bytes(waiting))
    checker.finish()
    ids += checker.ids if document.segment else ()
    yield checker.take()


def _has_only_plain_elements(segment: bytes, root: int) -> bool:
    """Whether no element needs a look: none nests too deeply, or has an attribute that is checked.

    This is far quicker than a call for each element. If in doubt, the answer is no.
    """
    text = segment.lstrip()[root:]
    text = _ANY_NON_ELEMENT.sub(b" ", text)
    if b":ID" in text or b":parseType" in text:
        return False
    depth = 0
    for start in range(0, len(text), _DEPTH_STEP):
        end = start + _DEPTH_STEP
        end_tags = text.count(b"</", start, end + 1)
        depth += text.count(b"<", start, end) - end_tags
        if depth > MAX_DEPTH:
            return False
        depth -= end_tags + text.count(b"/>", start, end + 1)
    return depth == 0  # else a "/>" was only text


class _XmlChecker:
    def __init__(self, document: Document, skipped_lines: int) -> None:
        self._document = document
        self._skipped_lines = skipped_lines
        self.root_line: int | None = None
        self.size = 0
        self._depth = 0
        self._expansion = 0
        self._text_size = 0
        self._cdata_start: int | None = None
        self._declared: dict[str, str] = {}
        self._entities: dict[str, str] = {}
        # The text from `_held_from` on is as it was fed; what came before it is in `_ready`, or taken.
        self._held, self._held_from = bytearray(), 0
        self._ready: list[bytes] = []
        self._is_finished = False
        # The attributes that need a closer look, as expat names them.
        self._special = {_XML_BASE}
        self._is_plain = self._special.isdisjoint
        # The depth and base of each open element that sets one. `_base_depth` is that of the last.
        self._bases, self._base_depth = [(0, document.base)], 0
        self.ids = LabelNumbers()
        self._id_count = 0
        self._literal: XmlLiteral | None = None
        self._literal_depth = 0
        self._parser = parser = expat.ParserCreate("UTF-8", " ")
        parser.namespace_prefixes = True
        parser.ordered_attributes = True
        if hasattr(parser, "SetReparseDeferralEnabled"):
            # Deferral would make `unfinished` inexact, and `_check_blocks` already avoids reparsing.
            parser.SetReparseDeferralEnabled(False)
        parser.EntityDeclHandler = self._declare
        parser.AttlistDeclHandler = self._declare_attribute
        parser.EndDoctypeDeclHandler = self._expand_entities
        parser.StartNamespaceDeclHandler = self._declare_prefix
        parser.StartElementHandler = self._start_root
        parser.EndElementHandler = self._end
        parser.StartCdataSectionHandler = self._start_cdata
        parser.EndCdataSectionHandler = self._end_cdata

    @property
    def unfinished(self) -> int:
        """The size so far of a tag, comment, CDATA section or XML literal that has not ended."""
        return self.size - (self._held_from if self._literal else self._cdata_start or self._offset)

    @property
    def _offset(self) -> int:
        """Where the current event starts, or between feeds, the text that expat has not yet used."""
        return self.size - (self.size - self._parser.CurrentByteIndex) % (1 << 32)  # it may have 32 bits

    def take(self) -> bytes:
        """The checked and simplified text since the last call."""
        self._ready.append(self._cut(self.size if self._is_finished else self.size - self.unfinished))
        text, self._ready = b"".join(self._ready), []
        return text

    def _cut(self, end: int) -> bytes:
        """Remove and return the held text before an offset in the document."""
        size = max(0, end - self._held_from)
        text = bytes(self._held[:size])
        del self._held[:size]
        self._held_from += size
        return text

    def feed(self, block: bytes) -> None:
        if not block:
            return
        self._held += block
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

    def finish(self) -> None:
        self._parse(b"", final=True)
        self._is_finished = True

    def doctype(self) -> bytes:
        declared = "".join(f'<!ENTITY {name} "{value}">' for name, value in self._entities.items())
        return f"<!DOCTYPE rdf:RDF [{declared}]>".encode() if declared else b""

    def refuse(self, reason: str) -> NoReturn:
        line = self._parser.CurrentLineNumber + self._skipped_lines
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
            free = 0 if self._document.segment else _FREE_EXPANSION
            if self._expansion > free + _MAX_EXPANSION * self.size:
                self._refuse_expansion()

    def _refuse_expansion(self) -> NoReturn:
        self.refuse(f"entity expansion passes the limit of {_MAX_EXPANSION} times the document's size")

    def _declare(self, name: str, is_parameter: bool, value: str | None, *external: str | None) -> None:
        if value is None:
            self.refuse(f"{name} is an external entity, and those are never read: put its text in the file")
        if not is_parameter and name not in _PREDEFINED:
            self._declared.setdefault(name, value)

    def _declare_attribute(self, element: str, name: str, kind: str, default: str | None, fixed: int) -> None:
        if default is not None:  # the RDF parser would leave it out
            self.refuse(f"a default value in the DTD is not supported: write {name} on each <{element}>")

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

    def _declare_prefix(self, prefix: str | None, namespace: str | None) -> None:
        if namespace == _RDF:
            self._special.update(f"{_RDF} {local} {prefix}" for local in ("ID", "parseType"))

    def _start_root(self, name: str, attributes: list[str]) -> None:
        root = XmlName.from_expat(name)
        is_node = any(attribute.startswith(_RDF) for attribute in attributes[::2])
        if root[:2] == _OWL_XML and not is_node:
            self.refuse("this is OWL/XML, not RDF: save the ontology as RDF/XML or Turtle")
        if root.namespace != _RDF and not is_node and not self._may_be_node(root):
            hint = "; if it is a node element, give --input-format rdfxml" if _CLASS_IRI.match(name) else ""
            self.refuse(f"this XML is not RDF/XML: its root element is <{root.local}>, not <rdf:RDF>{hint}")
        self.root_line = self._parser.CurrentLineNumber + self._skipped_lines
        self._cut(self._offset)
        self._parser.StartElementHandler = self._start
        self._start(name, attributes)
        if self._document.segment and _has_only_plain_elements(self._document.segment, self._held_from):
            self._parser.StartElementHandler = self._parser.EndElementHandler = None

    def _may_be_node(self, root: XmlName) -> bool:
        """Much XML would parse as RDF/XML and mean nothing, so the user or the file's name must say it is."""
        if self._document.options.input_format:
            return bool(root.namespace)
        is_named_rdf = extension_of(self._document.name) in (".rdf", ".rdfs", ".owl")
        return is_named_rdf and bool(_CLASS_IRI.match(f"{root.namespace} {root.local}"))

    def _start(self, name: str, attributes: list[str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self._refuse_depth()
        if attributes and not self._is_plain(attributes):
            self._start_special(attributes)

    def _refuse_depth(self) -> NoReturn:
        self.refuse(f"elements nest past the limit of {MAX_DEPTH} levels")

    def _end(self, name: str) -> None:
        if self._depth == self._base_depth:
            self._bases.pop()
            self._base_depth = self._bases[-1][0]
        self._depth -= 1

    def _start_special(self, attributes: list[str]) -> None:
        pairs = zip(attributes[::2], attributes[1::2], strict=True)
        found = {name.split(" ")[1]: (name, value) for name, value in pairs if name in self._special}
        if "base" in found:
            base = found["base"][1]
            with suppress(ValueError):  # the RDF parser reports it
                base = urldefrag(urljoin(self._bases[-1][1], base)).url
            self._bases.append((self._depth, base))
            self._base_depth = self._depth
        if "ID" in found:
            self._check_id(found["ID"][1])
        name, parse_type = found.get("parseType", ("", "Resource"))
        if parse_type == "Triple":
            # Without a version, the parser would drop the element in silence.
            if not any(each.startswith(f"{_RDF} version ") for each in attributes[::2]):
                self._replace_attribute(XmlName.from_expat(name), 'parseType="Triple" {}:version="1.2"')
        elif parse_type not in ("Resource", "Collection"):  # RDF/XML, 7.2.20: any other means Literal
            self._replace_attribute(XmlName.from_expat(name), f'datatype="{_RDF}XMLLiteral"')
            self._start_literal()

    def _check_id(self, name: str) -> None:
        self._id_count += 1
        if self.ids[f"{self._bases[-1][1]}#{name}".encode()] < self._id_count:
            self.refuse(
                f'rdf:ID="{name}" is used twice: give each its own, '
                f'or write rdf:about="#{name}" to say more about the same node'
            )

    def _replace_attribute(self, name: XmlName, replacement: str) -> None:
        """Pass on the current start tag with one attribute replaced. Its prefix is kept, and fills `{}`."""
        old, new = str(name).encode(), f"{name.prefix}:{replacement.format(name.prefix)}".encode()
        self._ready.append(self._cut(self._offset))
        tag = self._cut(self._held_from + START_TAG.match(self._held).end())  # type: ignore[union-attr]
        self._ready.append(
            ATTRIBUTE.sub(lambda at: new + b"\n" * at[0].count(b"\n") if at[1] == old else at[0], tag)
        )

    def _start_literal(self) -> None:
        self._literal, self._literal_depth = XmlLiteral(), self._depth
        self._set_handlers(self._literal)

    def _set_handlers(self, literal: XmlLiteral | None) -> None:
        parser = self._parser
        parser.StartElementHandler = self._start_in_literal if literal else self._start
        parser.EndElementHandler = self._end_in_literal if literal else self._end
        parser.CharacterDataHandler = literal.text if literal else None
        parser.CommentHandler = literal.comment if literal else None
        parser.ProcessingInstructionHandler = literal.instruction if literal else None

    def _start_in_literal(self, name: str, attributes: list[str]) -> None:
        assert self._literal
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self._refuse_depth()
        self._literal.start(name, attributes)

    def _end_in_literal(self, name: str) -> None:
        assert self._literal
        if self._depth > self._literal_depth:
            self._literal.end(name)
        else:
            # The line feeds go in a comment, so that what follows stays on its line.
            lines = b"\n" * self._cut(self._offset).count(b"\n")
            text = _escape(str(self._literal).encode()).replace(b"\n", b"&#10;")
            self._ready.append(b"%s<!--%s-->" % (text, lines))
            self._literal = None
            self._set_handlers(None)
        self._end(name)

    def _start_cdata(self) -> None:
        self._cdata_start = self._offset

    def _end_cdata(self) -> None:
        self._cdata_start = None
