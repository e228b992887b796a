"""Edits RDF/XML, one top-level element at a time."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape

from wemi.errors import OutputError
from wemi.fixing.changes import CannotEditError, Changes
from wemi.fixing.edits import Edit, Piece, space_before
from wemi.fixing.prefixes import PrefixChanges, unused_prefix, usual_prefix
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.document import Document
from wemi.rdf.read.rdfxml import ATTRIBUTE, START_TAG
from wemi.rdf.read.tokens import resolved
from wemi.rdf.terms import Node, Triple, blank_node, is_blank, literal, text_of
from wemi.rdf.write.rdfxml import element_name
from wemi.standards.vocabulary.model import namespace_of

_REST_OF_LINE = re.compile(rb"[ \t]*+\r?\n|")
_COMMENT = re.compile(rb"(?s)<!\[CDATA\[.*?\]\]>|(<!--.*?-->)")
_QUOTES = {'"': "&quot;", "'": "&apos;"}
_SYNTAX_NAMES = ("about", "ID", "nodeID", "resource", "datatype", "parseType", "version", "annotation")
_SYNTAX_ATTRIBUTES = {RDF[name] for name in (*_SYNTAX_NAMES, "annotationNodeID")}


def edit_rdfxml(
    blocks: Iterable[bytes], document: Document, changes: Changes, prefixes: PrefixChanges
) -> Iterator[Piece]:
    reader, editor = _Reader(), _Editor(changes, prefixes, document.base)
    pending = bytearray()
    for block in blocks:
        pending += block
        reader.feed(block)
        if reader.finished:
            text, edits = editor.edit(bytes(pending), reader)
            del pending[: len(text)]
            yield text, edits
    reader.feed(b"", is_last=True)
    text, edits = editor.edit(bytes(pending), reader)
    yield text + pending[len(text) :], edits


@dataclass(slots=True, eq=False)
class _Element:
    """`start` and `closing` are the document's offsets of the start tag and, if it has one, the end tag."""

    name: str
    attributes: dict[str, str]
    start: int
    closing: int = 0
    text: str = ""
    children: list["_Element"] = field(default_factory=list)


class _Reader:
    """Builds a tree for each element under `rdf:RDF`, or for the root if that is a node element."""

    def __init__(self) -> None:
        self.wrapper: _Element | None = None
        self.finished: list[_Element] = []
        self._open: list[_Element] = []
        # The white space before the XML declaration, which expat would refuse.
        self._skipped, self._has_started = 0, False
        self._parser = parser = expat.ParserCreate("UTF-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start_root, self._end
        parser.CharacterDataHandler = self._characters

    def feed(self, block: bytes, *, is_last: bool = False) -> None:
        if not self._has_started:
            self._skipped += len(block) - len(block := block.lstrip())
            self._has_started = bool(block)
        self._parser.Parse(block, is_last)

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        self._parser.StartElementHandler = self._start
        self._start(name, attributes)
        prefix, _, local = name.rpartition(":")
        if local == "RDF" and attributes.get(f"xmlns:{prefix}".rstrip(":")) == RDF.base_iri:
            self.wrapper = self._open.pop()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        element = _Element(name, attributes, self._parser.CurrentByteIndex + self._skipped)
        if self._open:
            self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, name: str) -> None:
        if self._open:
            element = self._open.pop()
            element.closing = self._parser.CurrentByteIndex + self._skipped
            if not self._open:
                self.finished.append(element)

    def _characters(self, text: str) -> None:
        if self._open and not self._open[-1].children:
            self._open[-1].text += text


@dataclass(frozen=True, slots=True)
class _Scope:
    """The prefixes before and after the edits, the base and the language, inside an element."""

    before: dict[str, str]
    after: dict[str, str]
    base: str
    language: str = ""


def _expanded(name: str, prefixes: dict[str, str]) -> Node:
    prefix, _, local = name.rpartition(":")
    return f"<{prefixes.get(prefix, '')}{local}>"


class _Editor:
    def __init__(self, changes: Changes, prefixes: PrefixChanges, base: str) -> None:
        self._changes, self._prefix_changes = changes, prefixes
        self._top = _Scope({}, {}, base)
        self._has_entered = False
        self._text, self._offset = b"", 0
        self._edits: list[Edit] = []
        # Prefixes that were declared for one element, and statements to put after the top-level element.
        self._local: dict[_Element, dict[str, str]] = {}
        self._appended: list[Triple] = []

    def edit(self, text: bytes, reader: _Reader) -> Piece:
        """Edit the elements that the reader has finished. The piece ends after the last of them."""
        self._text, self._edits, self._local, size = text, [], {}, 0
        if reader.wrapper and not self._has_entered:
            self._top, self._has_entered = self._enter(reader.wrapper, self._top), True
        for element in reader.finished:
            self._node(element, self._top, can_append=reader.wrapper is not None)
            for triple in self._appended:
                space = space_before(text, element.start - self._offset)
                self._insert(self._end(element), space + self._description(triple))
            self._appended.clear()
        if reader.finished:
            size = _REST_OF_LINE.match(text, self._end(reader.finished[-1])).end()  # type: ignore[union-attr]
        reader.finished.clear()
        self._offset += size
        return text[:size], self._edits

    def _enter(self, element: _Element, scope: _Scope) -> _Scope:
        """The scope inside an element. Its namespace declarations are edited."""
        own = {name: value for name, value in element.attributes.items() if name.startswith("xml")}
        if not own:
            return scope
        declared = {name[6:]: value for name, value in own.items() if name.partition(":")[0] == "xmlns"}
        after = scope.after | declared
        for prefix, old in declared.items():
            namespace, additions = self._prefix_changes.declaration(prefix, old, after)
            if namespace != old or additions:
                after |= {prefix: namespace, **additions}
                attribute = self._attribute(element, f"xmlns:{prefix}".rstrip(":"))
                if namespace != old:
                    self._set_value(attribute, namespace)
                space = space_before(self._text, attribute.start())
                for name, each in additions.items():
                    self._insert(attribute.end(), f'{space}xmlns:{name}="{escape(each)}"')
        base = resolved(own["xml:base"], scope.base)[1:-1] if "xml:base" in own else scope.base
        return _Scope(scope.before | declared, after, base, own.get("xml:lang", scope.language))

    def _node(self, element: _Element, outer: _Scope, *, can_append: bool, value: Node = "") -> None:
        """Edit a node element. `value` is what the property above it is to lead to, if that has changed."""
        scope = self._enter(element, outer)
        names = self._attribute_names(element, scope)
        subject = self._subject(element, scope, names)
        mended = self._changes.subject(subject)
        if value and value != mended and RDF.about in names and len(names) == 1 and not element.children:
            mended = value
        if mended != subject and RDF.about in names:
            self._set_iri(element, names[RDF.about], subject, mended)
        elif mended != subject:
            attribute = self._attribute(element, names[RDF.ID])
            about = f'{self._name(RDF.about, element, scope)}="{escape(mended[1:-1])}"'
            self._edits.append(Edit(*attribute.span(), about))
        added: list[Triple] = []
        if (class_ := _expanded(element.name, scope.before)) != RDF.Description:
            first, *added = self._changes.apply((subject, RDF.type, class_))
            self._rename(element, first[2], scope)
        added += self._property_attributes(element, subject, scope, names, can_add=True)
        self._add_children(element, added, scope)
        for child in element.children:
            self._property(child, subject, scope, can_append=can_append)

    def _subject(self, element: _Element, scope: _Scope, names: dict[Node, str]) -> Node:
        values = element.attributes
        if name := names.get(RDF.about) or names.get(RDF.resource):
            return resolved(values[name], scope.base)
        if name := names.get(RDF.nodeID):
            return blank_node(values[name])
        if name := names.get(RDF.ID):
            return resolved(f"#{values[name]}", scope.base)
        return f"_:#{element.start}"

    def _attribute_names(self, element: _Element, scope: _Scope) -> dict[Node, str]:
        """The name of each attribute that means something in RDF, by its IRI."""
        names = (name for name in element.attributes if not name.startswith("xml"))
        return {_expanded(name, scope.before) if ":" in name else RDF[name]: name for name in names}

    def _property_attributes(
        self, element: _Element, subject: Node, scope: _Scope, names: dict[Node, str], *, can_add: bool
    ) -> list[Triple]:
        """Edit the attributes that are statements. Returns those that must become child elements."""
        added: list[Triple] = []
        for predicate, name in names.items():
            if predicate in _SYNTAX_ATTRIBUTES:
                continue
            text = element.attributes[name]
            is_type = predicate == RDF.type
            value = resolved(text, scope.base) if is_type else literal(text, language=scope.language)
            triple = (subject, predicate, value)
            results = self._changes.apply(triple)
            stays = is_type or results[0][2] == value
            if not can_add and (len(results) > 1 or not stays):
                results, stays = self._changes.decline(triple), True
            _, wanted, mended = results[0]
            is_doubled = wanted != predicate and wanted in names
            if not stays or (is_doubled and can_add):
                self._edits.append(Edit(*self._attribute(element, name).span()))
                added += results
                continue
            if wanted != _expanded(name, scope.after) and not is_type:
                attribute = self._attribute(element, name)
                self._edits.append(Edit(*attribute.span(1), self._name(wanted, element, scope, like=name)))
            if mended != value:
                self._set_iri(element, name, value, mended)
            added += results[1:]
        return added

    def _property(self, element: _Element, subject: Node, outer: _Scope, *, can_append: bool) -> None:
        scope, changes = self._enter(element, outer), self._changes
        names = self._attribute_names(element, scope)
        parse_type = element.attributes[names[RDF.parseType]] if RDF.parseType in names else None
        value = self._object(element, scope, names, parse_type)
        triple = (subject, _expanded(element.name, scope.before), value)
        results = changes.apply(triple)
        is_moved = not results or results[0][0] != changes.subject(subject)
        is_reference = len(names) == 1 and (RDF.resource in names or RDF.nodeID in names)
        is_movable = is_reference and not subject.startswith("_:#") and (can_append or not results)
        is_reified = RDF.ID in names and results[:1] != (changes.renamed(triple),)
        if (is_moved and not is_movable) or is_reified:
            results = changes.decline(triple)
        elif is_moved:
            self._edits.append(Edit(element.start - self._offset, self._end(element)))
            self._appended += results
            return
        (_, predicate, mended), *more = results
        is_unquoted = value[0] == '"' and mended != value
        self._rename(element, predicate, scope, only_start=is_unquoted)
        if is_unquoted:
            self._unquote(element, mended, scope, names)
        elif mended != value and RDF.resource in names:
            self._set_iri(element, names[RDF.resource], value, mended)
        for each in more:
            space = space_before(self._text, element.start - self._offset)
            self._insert(self._end(element), space + self._property_element(each, outer))
        if parse_type == "Resource":
            for child in element.children:
                self._property(child, value, scope, can_append=can_append)
        elif parse_type in (None, "Collection", "Triple"):
            for child in element.children:
                self._node(child, scope, can_append=can_append, value=mended if mended != value else "")
            self._property_attributes(element, value, scope, names, can_add=False)

    def _object(
        self, element: _Element, scope: _Scope, names: dict[Node, str], parse_type: str | None
    ) -> Node:
        if parse_type is not None:
            return f"_:#{element.start}"
        if element.children:
            child = element.children[0]
            count = len(self._edits)
            inner = self._enter(child, scope)
            del self._edits[count:]  # it is entered again when it is edited
            return self._subject(child, inner, self._attribute_names(child, inner))
        if names.keys() - {RDF.ID, RDF.datatype}:
            return self._subject(element, scope, {key: name for key, name in names.items() if key != RDF.ID})
        if RDF.datatype in names:
            return literal(element.text, resolved(element.attributes[names[RDF.datatype]], scope.base))
        return literal(element.text, language=scope.language)

    def _unquote(self, element: _Element, value: Node, scope: _Scope, names: dict[Node, str]) -> None:
        """Make an element with text an empty one with `rdf:resource`. Comments in it come after it."""
        if RDF.datatype in names:
            self._edits.append(Edit(*self._attribute(element, names[RDF.datatype]).span()))
        start, end = self._start_tag(element).end() - 1, self._end(element)
        comments = b"".join(_COMMENT.findall(self._text, start, end)).decode()
        resource = self._name(RDF.resource, element, scope)
        self._edits.append(Edit(start, end, f' {resource}="{escape(value[1:-1])}"/>{comments}'))

    def _rename(self, element: _Element, node: Node, scope: _Scope, *, only_start: bool = False) -> None:
        """Make the element's name say `node`, unless it does."""
        if node != _expanded(element.name, scope.after):
            name, size = self._name(node, element, scope, is_element=True), len(element.name.encode())
            starts = [element.start + 1]
            starts += [] if only_start or self._is_empty(element) else [element.closing + 2]
            self._edits += [Edit(at - self._offset, at - self._offset + size, name) for at in starts]

    def _name(
        self, node: Node, element: _Element, scope: _Scope, *, like: str = "", is_element: bool = False
    ) -> str:
        """A qualified name for use in the element's start tag, where a missing prefix is declared."""
        local = self._local.setdefault(element, {})
        known = dict(local)
        name = _qualified(node, scope, local, like or element.name, is_element=is_element)
        at = element.start - self._offset + 1 + len(element.name.encode())
        for prefix in local.keys() - known.keys():
            self._insert(at, f' xmlns:{prefix}="{escape(local[prefix])}"')
        return name

    def _add_children(self, element: _Element, triples: list[Triple], scope: _Scope) -> None:
        if not triples:
            return
        first = element.children[0] if element.children else element
        outside = space_before(self._text, element.start - self._offset)
        space = space_before(self._text, first.start - self._offset) if element.children else f"{outside}  "
        children = "".join(space + self._property_element(each, scope) for each in triples)
        end = self._start_tag(element).end()
        if self._is_empty(element):
            renamed = (each.text for each in self._edits if each.start == element.start - self._offset + 1)
            self._edits.append(Edit(end - 2, end, f">{children}{outside}</{next(renamed, element.name)}>"))
        else:
            self._insert(end, children)

    def _property_element(self, triple: Triple, scope: _Scope) -> str:
        local: dict[str, str] = {}
        name, value = _qualified(triple[1], scope, local, is_element=True), triple[2]
        if value[0] == '"':
            return f"<{name}{_declarations(local)}>{escape(text_of(value), {chr(13): '&#13;'})}</{name}>"
        reference = _reference(value, RDF.resource, scope, local)
        return f"<{name}{_declarations(local)} {reference}/>"

    def _description(self, triple: Triple) -> str:
        local: dict[str, str] = {}
        name = _qualified(RDF.Description, self._top, local, is_element=True)
        about = _reference(triple[0], RDF.about, self._top, local)
        return f"<{name}{_declarations(local)} {about}>{self._property_element(triple, self._top)}</{name}>"

    def _set_iri(self, element: _Element, name: str, old: Node, new: Node) -> None:
        """Where only the local name changes, an entity or a relative reference before it stays."""
        attribute, size = self._attribute(element, name), len(namespace_of(old)) + 1
        local, end = old[size:-1].encode(), attribute.end() - 1
        if namespace_of(old) == namespace_of(new) and attribute[3][:-1].endswith(local):
            self._edits.append(Edit(end - len(local), end, escape(new[size:-1], _QUOTES)))
        else:
            self._set_value(attribute, new[1:-1])

    def _set_value(self, attribute: re.Match[bytes], value: str) -> None:
        self._edits.append(Edit(attribute.start(3) + 1, attribute.end() - 1, escape(value, _QUOTES)))

    def _insert(self, position: int, text: str) -> None:
        self._edits.append(Edit(position, position, text))

    def _start_tag(self, element: _Element) -> re.Match[bytes]:
        tag = START_TAG.match(self._text, element.start - self._offset)
        assert tag
        return tag

    def _attribute(self, element: _Element, name: str) -> re.Match[bytes]:
        found = ATTRIBUTE.finditer(self._text, *self._start_tag(element).span())
        return next(each for each in found if each[1].decode() == name)

    def _is_empty(self, element: _Element) -> bool:
        return self._start_tag(element)[0].endswith(b"/>")

    def _end(self, element: _Element) -> int:
        """The position after the element."""
        if self._is_empty(element):
            return self._start_tag(element).end()
        return self._text.index(b">", element.closing - self._offset) + 1


def _qualified(
    node: Node, scope: _Scope, local: dict[str, str], like: str = "", *, is_element: bool = False
) -> str:
    """The node's qualified name, with the prefix of `like` if that fits. A new prefix is added to `local`."""
    try:
        namespace, name = (
            element_name(node) if node not in RDF else (RDF.base_iri, node[len(RDF.base_iri) + 1 : -1])
        )
    except OutputError:
        raise CannotEditError(f"XML has no name for {node}") from None
    prefixes = scope.after | local
    fitting = [prefix for prefix, each in prefixes.items() if each == namespace and (prefix or is_element)]
    if not fitting:
        fitting = [unused_prefix("rdf" if node in RDF else usual_prefix(node) or "ns", prefixes)]
        local[fitting[0]] = namespace
    own = like.rpartition(":")[0]
    return f"{own if own in fitting else fitting[0]}:{name}".removeprefix(":")


def _reference(node: Node, attribute: Node, scope: _Scope, local: dict[str, str]) -> str:
    if is_blank(node):
        return f'{_qualified(RDF.nodeID, scope, local)}="{node[2:]}"'
    return f'{_qualified(attribute, scope, local)}="{escape(node[1:-1])}"'


def _declarations(prefixes: dict[str, str]) -> str:
    return "".join(f' xmlns:{prefix}="{escape(namespace)}"' for prefix, namespace in prefixes.items())
