"""Edits JSON-LD. Like the parser, it holds the whole document in memory.

A term that the document's own context defines is mended there, so that the keys and values stay.
"""

import json
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from wemi.fixing.changes import CannotEditError, Changes
from wemi.fixing.editors.json_tree import Json, parse_json, quoted
from wemi.fixing.editors.jsonld_context import Context, Definition
from wemi.fixing.edits import Edit, Piece, edited_text, space_before
from wemi.fixing.prefixes import PrefixChanges
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.document import Document
from wemi.rdf.read.jsonld import inlined_context
from wemi.rdf.terms import Node, Triple, literal

# Under these, a value is not simply an object of the key.
_MAPS = frozenset(("@index", "@id", "@type", "@language"))


def edit_jsonld(
    blocks: Iterable[bytes], document: Document, changes: Changes, prefixes: PrefixChanges
) -> Iterator[Piece]:
    text = b"".join(blocks)
    editor, context = _Editor(text, document, changes, prefixes), Context(document.base)
    scope = _Scope(context, context)
    for each in parse_json(text).elements():
        editor.value(each, scope, Definition())
    yield text, editor.edits


class _Scope(NamedTuple):
    """The context before the edits, and after them."""

    before: Context
    after: Context

    def scoped(self, before: Definition, after: Definition) -> "_Scope":
        """With the scoped contexts of a term, as it is defined before and after."""
        if not (before.scoped or after.scoped):
            return self
        pairs = zip(self, (before, after), strict=True)
        return _Scope(*(each.extended(term.scoped[0]) if term.scoped else each for each, term in pairs))


class _Subject(NamedTuple):
    """A node object. `scope` has the contexts of its types, and `outer`, for nested nodes, has not."""

    node: Node
    scope: _Scope
    outer: _Scope


class _Object(NamedTuple):
    """One value of a key: the edits inside it, its node before and after, and what its statement becomes."""

    value: Json
    edits: list[Edit]
    node: Node
    mended: Node
    results: tuple[Triple, ...]
    is_swapped: bool


class _Keys(NamedTuple):
    """An object's keys. `staying` has the value of each, with the elements to remove from it.

    `added` and `reversed` are the values that it is to get, by their keys.
    """

    taken: set[str]
    staying: dict[str, tuple[Json, list[Json]]]
    added: dict[str, list[str]]
    reversed: dict[str, list[str]]


def _members(values: dict[str, list[str]]) -> list[str]:
    texts = {key: each[0] if len(each) == 1 else f"[{', '.join(each)}]" for key, each in values.items()}
    return [f"{quoted(key)}: {text}" for key, text in texts.items()]


class _Editor:
    def __init__(self, text: bytes, document: Document, changes: Changes, prefixes: PrefixChanges) -> None:
        self._text, self._document, self._changes, self._prefix_changes = text, document, changes, prefixes
        self.edits: list[Edit] = []
        # For the text of each context and the scope that it extends: the result, and the edits within it.
        self._contexts: dict[tuple[bytes, int], tuple[_Scope, _Scope, list[Edit]]] = {}

    def value(self, value: Json, scope: _Scope, term: Definition) -> Node:
        """Edit the inside of a value, and return its node. Its own IRI is left to the caller."""
        before = scope.before
        if value.is_string and term.type in ("@id", "@vocab"):
            return before.expand(value.text, vocab=term.type == "@vocab")
        if value.is_string:
            language = dict(term.language).get("@language", before.language)
            return literal(value.text, term.type) if term.type else literal(value.text, language=language)
        if value.kind == b"[":
            self._members_of_list(value, scope, term)
        elif value.is_object:
            if context := value.member("@context"):
                scope = self._context(context, scope)
            entries = {scope.before.definition(key.text).iri: each for key, each in value.members()}
            if text := entries.get("@value"):
                datatype, tag = entries.get("@type"), entries.get("@language")
                kind = scope.before.expand(datatype.text) if datatype else None
                return literal(text.text, kind, tag.text if tag else None)
            if members := entries.get("@list") or entries.get("@set"):
                self._members_of_list(members, scope, term)
            else:
                return self._node(value, scope, entries.get("@id"), entries.get("@type"))
        return f"_:#{value.start}"

    def _members_of_list(self, members: Json, scope: _Scope, term: Definition) -> None:
        for each in members.elements():
            node = self.value(each, scope, term)
            self._write_object(each, node, self._changes.renames.get(node, node), scope, term)

    def _node(self, value: Json, outer: _Scope, identifier: Json | None, types: Json | None) -> Node:
        scope = outer
        for name in sorted(each.text for each in types.elements()) if types else ():
            before = outer.before.definition(name)
            scope = scope.scoped(before, outer.after.definition(name))
        node = f"_:#{value.start}"
        if identifier and identifier.is_string:
            node = scope.before.expand(identifier.text, vocab=False)
            # A mere reference is mended with the statement that it is the object of.
            if len(value.children) > 1:
                self._write(identifier, self._changes.subject(node), scope.after, vocab=False)
        self._properties(value, _Subject(node, scope, outer), is_reverse=False)
        return node

    def _properties(self, value: Json, subject: _Subject, *, is_reverse: bool) -> None:
        keys = _Keys({key.text for key, _ in value.members()}, {}, {}, {})
        gone: list[Json] = []
        for key, member in value.members():
            term = subject.scope.before.definition(key.text)
            if term.iri == "@type":
                self._types(member, subject)
            elif term.iri in ("@graph", "@included"):
                for each in member.elements():
                    self.value(each, subject.outer, Definition())
            elif term.iri in ("@reverse", "@nest"):
                for each in member.elements():
                    self._properties(each, subject, is_reverse=term.iri == "@reverse")
            elif term.iri.startswith("<"):
                direction = is_reverse != term.is_reverse
                if not self._property(key, member, subject, keys, is_reverse=direction):
                    gone.append(member)
        for name, (member, removed) in keys.staying.items():
            self._change_values(member, removed, keys.added.pop(name, []))
        turned = [f'"@reverse": {{{", ".join(_members(keys.reversed))}}}'] if keys.reversed else []
        self._splice(value, gone, [*_members(keys.added), *turned])

    def _types(self, types: Json, subject: _Subject) -> None:
        added: list[str] = []
        before, after = subject.outer
        for each in (each for each in types.elements() if each.is_string):
            first, *more = self._changes.apply((subject.node, RDF.type, before.expand(each.text)))
            self._write(each, first[2], after)
            added += [quoted(self._spell(triple[2], each.text, after)) for triple in more]
        self._change_values(types, [], added)

    def _property(self, key: Json, member: Json, subject: _Subject, keys: _Keys, *, is_reverse: bool) -> bool:
        """Edit a key and its values, some of which may move to another key. Returns whether any stay."""
        before, after = subject.scope
        term, now = before.definition(key.text), after.definition(key.text)
        near, far = (
            each.scoped(term, now if now.scoped else term) for each in (subject.scope, subject.outer)
        )
        predicate, start = self._changes.renames.get(term.iri, term.iri), len(self.edits)
        if term.containers or term.type == "@json":
            self._container(member, far, term)
            if not self._rekey(key, predicate, term, after, keys.taken):
                raise CannotEditError(f"the context has no term like {key.text} for {predicate}")
            return True
        objects = [
            self._object(each, subject.node, near, far, term, is_reverse=is_reverse, keys=keys)
            for each in member.elements()
        ]
        wanted = {each.results[0][1] for each in objects if each.results}
        target = wanted.pop() if len(wanted) == 1 else predicate
        name = self._rekey(key, target, term, after, keys.taken)
        target = target if name else ""
        gone, more = [], []
        for each in objects:
            if each.results and each.results[0][1] == target and not each.is_swapped:
                self.edits += each.edits
                self._write_object(each.value, each.node, each.mended, near, term)
                more += [self._reference(o, each.value.text, near.after, term) for *_, o in each.results[1:]]
                continue
            gone.append(each.value)
            if each.results:
                self._move(each, key.text, near, term, keys)
        if len(gone) == len(objects) and (objects or not target):
            del self.edits[start:]
            return False
        keys.staying[name] = member, gone
        if more:
            keys.added.setdefault(name, []).extend(more)
        return True

    def _object(
        self,
        value: Json,
        subject: Node,
        near: _Scope,
        far: _Scope,
        term: Definition,
        *,
        is_reverse: bool,
        keys: _Keys,
    ) -> _Object:
        """`near` is the scope of a string or a reference, and `far` that of a nested node."""
        is_reference, start = not value.is_object or len(value.children) == 1, len(self.edits)
        node = self.value(value, near if is_reference else far, term)
        edits, self.edits[start:] = self.edits[start:], []
        triple = (node, term.iri, subject) if is_reverse else (subject, term.iri, node)
        results = self._changes.apply(triple)
        is_swapped = bool(results) and results[0][0] != self._changes.subject(triple[0])
        if not (results or is_reference) or (is_swapped and (is_reverse or "@reverse" in keys.taken)):
            results, is_swapped = self._changes.decline(triple), False
        mended = results[0][0 if is_reverse or is_swapped else 2] if results else ""
        return _Object(value, edits, node, mended, results, is_swapped)

    def _move(self, moved: _Object, key: str, scope: _Scope, term: Definition, keys: _Keys) -> None:
        """Give a value to a new key, in a form that needs nothing from the old key's definition."""
        value, predicate, start = moved.value, moved.results[0][1], len(self.edits)
        if term.is_reverse or (term.scoped and len(value.children) > 1):
            raise CannotEditError(f"the context has no term like {key} for {predicate}")
        self._write_object(value, moved.node, moved.mended, scope, term, explicit=True)
        text = edited_text(self._text, value.start, value.end, [*moved.edits, *self.edits[start:]])
        del self.edits[start:]
        names = scope.after.spellings(predicate, key)
        name = next((each for each in names if scope.after.definition(each).is_plain), predicate[1:-1])
        keys.taken.update(() if moved.is_swapped else [name])
        (keys.reversed if moved.is_swapped else keys.added).setdefault(name, []).append(text)

    def _change_values(self, member: Json, gone: list[Json], new: list[str]) -> None:
        if member.kind == b"[":
            self._splice(member, gone, new)
        elif new:
            start, end = member.start, member.end
            self.edits += [Edit(start, start, "["), Edit(end, end, f", {', '.join(new)}]")]

    def _container(self, member: Json, scope: _Scope, term: Definition) -> None:
        """Edit the values of a list, a map or a graph container, as far as renames go."""
        if term.type != "@json" and "@language" not in term.containers:
            is_map = member.is_object and term.containers & _MAPS
            for each in member.children if is_map else [member]:
                self._members_of_list(each, scope, term)

    def _rekey(self, key: Json, predicate: Node, term: Definition, after: Context, taken: set[str]) -> str:
        """Make the key stand for the predicate, with its values read as before, and return it.

        Returns "" if there is no such key, or the object has it already and the values can go there.
        """
        if after.definition(key.text).iri == predicate and after.definition(key.text).reads_like(term):
            return key.text
        for name in after.spellings(predicate, key.text):
            new = after.definition(name)
            if new.reads_like(term) and bool(new.scoped) == bool(term.scoped):
                if name not in taken:
                    taken.add(name)
                    self.edits.append(Edit(key.start, key.end, quoted(name)))
                    return name
                if term.is_plain:
                    break
        return ""

    def _write_object(
        self,
        value: Json,
        node: Node,
        mended: Node,
        scope: _Scope,
        term: Definition,
        *,
        explicit: bool = False,
    ) -> None:
        """Make a value say `mended`. With `explicit`, it does so whatever its key's definition is."""
        after = scope.after
        if node[0] == '"' and mended != node:
            self.edits.append(
                Edit(value.start, value.end, self._reference(mended, "://", after, Definition()))
            )
        elif value.is_string and explicit and node[0] == '"':
            tags = {"@type": term.type[1:-1]} if term.type else {"@language": node.rpartition('"')[2][1:]}
            entries = {"@value": value.text, **{key: each for key, each in tags.items() if each}}
            self.edits.append(Edit(value.start, value.end, json.dumps(entries, ensure_ascii=False)))
        elif value.is_string and explicit:
            self.edits.append(
                Edit(value.start, value.end, self._reference(mended, value.text, after, Definition()))
            )
        elif value.is_string:
            self._write(value, mended, after, vocab=term.type == "@vocab")
        elif value.is_object and len(value.children) == 1 and value.children[0].is_string:
            key, identifier = next(value.members())
            if after.definition(key.text).iri == "@id":
                self._write(identifier, mended, after, vocab=False)

    def _reference(self, node: Node, like: str, context: Context, term: Definition) -> str:
        text = quoted(self._spell(node, like, context, vocab=term.type == "@vocab"))
        return text if term.type in ("@id", "@vocab") else f"{{{quoted(context.keyword('@id'))}: {text}}}"

    def _write(self, string: Json, node: Node, context: Context, *, vocab: bool = True) -> None:
        """Make a string stand for `node`, unless it does."""
        if node.startswith("<") and context.expand(string.text, vocab=vocab) != node:
            text = self._spell(node, string.text, context, vocab=vocab)
            self.edits.append(Edit(string.start, string.end, quoted(text)))

    def _spell(self, node: Node, like: str, context: Context, *, vocab: bool = True) -> str:
        return next(iter(context.spellings(node, like, vocab=vocab)), node[1:-1]) if node[0] == "<" else like

    def _splice(self, parent: Json, gone: list[Json], new: list[str]) -> None:
        """Remove some members of an object or an array, and add others at its end."""
        if not (gone or new):
            return
        members, removed = parent.children, set(map(id, gone))
        space = space_before(self._text, members[-1].first)
        last = max((index for index, each in enumerate(members) if id(each) not in removed), default=-1)
        for each, following in pairwise(members[: last + 1]):
            if id(each) in removed and space == " ":
                self.edits.append(Edit(each.first, following.first, ""))
            elif id(each) in removed:
                self.edits.append(Edit(each.first, self._text.index(b",", each.end, following.first) + 1))
        if last < 0:
            self.edits.append(Edit(members[0].first, members[-1].end, f",{space}".join(new)))
        elif new or last + 1 < len(members):
            self.edits.append(
                Edit(members[last].end, members[-1].end, "".join(f",{space}{each}" for each in new))
            )

    def _context(self, value: Json, scope: _Scope) -> _Scope:
        """Edit a local context, and return the scope inside it. Many objects may repeat one context."""
        key = self._text[value.start : value.end], id(scope)
        if key not in self._contexts:
            count, inner = len(self.edits), scope
            for each in value.elements():
                inner = self._one_context(each, inner)
            edits = [
                Edit(start - value.start, end - value.start, text) for start, end, text in self.edits[count:]
            ]
            self._contexts[key] = scope, inner, edits
            del self.edits[count:]
        _, inner, edits = self._contexts[key]
        self.edits += [Edit(start + value.start, end + value.start, text) for start, end, text in edits]
        return inner

    def _one_context(self, value: Json, scope: _Scope) -> _Scope:
        count = len(self.edits)

        def extended(context: Context) -> Context:
            text = edited_text(self._text, value.start, value.end, self.edits[count:])
            return context.extended(inlined_context(self._document, json.loads(text, strict=False)))

        before = extended(scope.before)
        declared = extended(scope.after).prefixes()
        for key, each in value.members():
            if each.is_string and (key.text == "@vocab" or key.text in declared):
                namespace, additions = self._prefix_changes.declaration(key.text, each.text, declared)
                additions = {name: new for name, new in additions.items() if name not in before.terms}
                declared |= {key.text: namespace, **additions}
                space = space_before(self._text, key.start)
                more = "".join(f",{space}{quoted(name)}: {quoted(new)}" for name, new in additions.items())
                if more or namespace != each.text:
                    self.edits.append(Edit(each.start, each.end, quoted(namespace) + more))
        inner = _Scope(before, extended(scope.after))
        names = {key.text for key, _ in value.members()}
        for key, each in value.members():
            if key.text in before.terms and not before.terms[key.text].is_prefix:
                self._definition(key, each, inner, names)
        return _Scope(before, extended(scope.after))

    def _definition(self, key: Json, value: Json, scope: _Scope, names: set[str]) -> None:
        node = scope.before.terms[key.text].iri
        wanted = self._changes.renames.get(node, node)
        target = value if value.is_string else value.member("@id") or value.member("@reverse")
        if wanted.startswith("<") and scope.after.terms[key.text].iri != wanted:
            # A definition cannot rest on another term, which may be defined by it.
            plain = Context(
                scope.after.base,
                scope.after.vocab,
                None,
                {name: term for name, term in scope.after.terms.items() if term.is_prefix},
            )
            if ":" in key.text or not target:
                name = self._spell(wanted, key.text, plain)
                if name in names:
                    return
                names.add(name)
                self.edits.append(Edit(key.start, key.end, quoted(name)))
            if target:
                self.edits.append(
                    Edit(target.start, target.end, quoted(self._spell(wanted, target.text, plain)))
                )
        if scoped := value.member("@context"):
            self._context(scoped, scope)
