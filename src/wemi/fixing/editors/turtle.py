"""Edits Turtle, TriG, N-Triples and N-Quads, one statement at a time."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from wemi.fixing.changes import Changes
from wemi.fixing.edits import Edit, Piece, indent_at
from wemi.fixing.prefixes import PrefixChanges
from wemi.rdf.namespaces import RDF, compact
from wemi.rdf.read.document import Document
from wemi.rdf.read.line_numbers import LONG_STRING
from wemi.rdf.read.tokens import resolved, string_text
from wemi.rdf.terms import Node, Triple, literal
from wemi.regexes import repeated

_NAME_BYTE = rb"""[^\s<>"'#\\.,;()\[\]{}|~^@]"""
# A dot belongs to a name or a number only if more of it follows.
_NAME = rb"[A-Za-z_:\x80-\xff]" + repeated(rb"%s+|\\[^\r\n]|\.++(?=%s|\\[^\r\n])" % ((_NAME_BYTE,) * 2))
_NUMBER = rb"[+-]?(?:\d++\.\d*+[eE][+-]?\d++|(?:\d*+\.)?\d++(?:[eE][+-]?\d++)?)"
_SHORT_STRING = rb'"%s"' % repeated(rb'[^"\\\r\n]++|\\.')
_TERM = rb"<<\(?|<[^<>\r\n]*+>|%s|\^\^|@[A-Za-z0-9-]++|\)?>>" % _NAME
_OTHER_STRINGS = rb'"""|%s' % _SHORT_STRING
_STRINGS = b"|".join((LONG_STRING, _OTHER_STRINGS, _OTHER_STRINGS.replace(b'"', b"'")))
_TOKEN = re.compile(
    repeated(rb"\s++|#[^\r\n]*+") + rb"(%s|%s|%s|\{\||\|\}|\S|\Z)" % (_TERM, _STRINGS, _NUMBER)
)
_LINE_TOKEN = re.compile(rb"[ \t]*+(?:#.*)?(%s|%s|\S|\Z)" % (_TERM, _SHORT_STRING))
_PLAIN_LINE = re.compile(r'(<[^>]*+>|_:[^\s<]++) (<[^>]*+>) (?:(<(?!<)[^>]*+>)|["_])')
_ABSOLUTE_IRI = r"<[A-Za-z][A-Za-z0-9+.-]*+:[^<>\\]*+>"
_SIMPLE_TRIPLE = re.compile(rf'({_ABSOLUTE_IRI}) ({_ABSOLUTE_IRI}) ({_ABSOLUTE_IRI}|"[^"\\]*+") \.[\r\n]*+')
_REST_OF_LINE = re.compile(rb"[ \t]*+(?:#[^\r\n]*+)?(?=[\r\n]|\Z)")
_LINE_END = re.compile(rb"\r\n?|\n")
_ESCAPED = re.compile(r"\\(.)")

_ENDS = (b".", b"{", b"}")
_UNCLOSED = (b'"""', b"'''")
_DIRECTIVE_LENGTHS = {b"prefix": 3, b"base": 2, b"version": 2}
_QUOTE_ENDS = {b"<<": b">>", b"<<(": b")>>"}
_LIST_ENDS = frozenset((*_ENDS, b"]", b"|}", b""))
_GROUP_ENDS = frozenset((*_LIST_ENDS, b";"))
_OPENINGS = frozenset((b"[", b"(", b"<<", b"<<(", b"~", b"{|"))
_MAX_CACHED = 100_000


def edit_turtle(
    blocks: Iterable[bytes],
    document: Document,
    changes: Changes,
    prefixes: PrefixChanges,
    declared: Mapping[str, str],
) -> Iterator[Piece]:
    """`declared` are all the prefixes of the document."""
    editor = _Editor(document, changes, prefixes, declared)
    edit = editor.edit_lines if document.syntax.is_line_based else editor.edit_statements
    pending, wanted = bytearray(), 0
    for block in blocks:
        pending += block
        # A statement that is longer than a block is scanned again only when its text has doubled.
        if len(pending) >= wanted:
            text, edits = edit(bytes(pending), False)
            del pending[: len(text)]
            wanted = 2 * len(pending)
            yield text, edits
    yield edit(bytes(pending), True)


class _BadStatementError(Exception):
    """A statement that cannot be read. The parser accepted the document, so `skip_bad` has skipped it."""


class _Names(dict[bytes, Node]):
    """The IRI or blank node that each token stands for, or ""."""

    def __init__(self, base: str) -> None:
        self.base = base
        self.prefixes: dict[str, str] = {}
        self.compact = lru_cache(_MAX_CACHED)(self._compact)

    def __missing__(self, token: bytes) -> Node:
        if token.startswith((b'"', b"'", b"<<")):
            return ""
        text, node = token.decode(errors="surrogateescape"), ""
        if text.startswith("<"):
            node = resolved(text[1:-1], self.base)
        elif text.startswith("_:"):
            node = text
        elif text == "a":
            node = RDF.type
        elif (parts := text.partition(":"))[1] and parts[0] in self.prefixes:
            local = _ESCAPED.sub(r"\1", parts[2]) if "\\" in text else parts[2]
            node = f"<{self.prefixes[parts[0]]}{local}>"
        if len(self) >= _MAX_CACHED:
            self.clear()
        self[token] = node
        return node

    def clear(self) -> None:
        super().clear()
        self.compact.cache_clear()

    def _compact(self, node: Node, preferred: bytes) -> str:
        own = preferred.decode(errors="surrogateescape")
        with_own = compact(node, {own: self.prefixes[own]}) if own in self.prefixes else node
        return with_own if with_own != node else compact(node, self.prefixes)


@dataclass(slots=True)
class _Term:
    """A subject or an object, with the indexes of its first and last tokens."""

    node: Node
    first: int
    last: int
    is_anonymous: bool = False


@dataclass(slots=True)
class _Object:
    """`end` is the last token, with annotations. `results` are what its triple becomes for the subject."""

    term: _Term
    end: int
    results: list[Triple]


@dataclass(slots=True)
class _Group:
    """A predicate with its objects, and the semicolons after them. It lists none if none can change."""

    verb: int
    objects: list[_Object]
    semicolons: range
    stays: bool


class _Editor:
    def __init__(
        self, document: Document, changes: Changes, prefixes: PrefixChanges, declared: Mapping[str, str]
    ) -> None:
        self._changes, self._prefix_changes, self._declared = changes, prefixes, declared
        self._is_line_based = document.syntax.is_line_based
        # The IRIs that may have to be written otherwise wherever they stand.
        self._respelt = set(changes.renames)
        self._triggers = set(changes.triggers())
        # What the tokens mean before and after the edits. They differ if a prefix is changed or added.
        self._before, self._after = _Names(document.base), _Names(document.base)
        self._offset = 0
        self._text = b""
        self._edits: list[Edit] = []
        # The statement that is being read, the index of its next token, and the statements to put after it.
        self._matches: list[re.Match[bytes]] = []
        self._tokens: list[bytes] = []
        self._at = 0
        self._appended: list[str] = []

    def edit_lines(self, text: bytes, is_last: bool) -> Piece:
        """Edit the whole lines of N-Triples or N-Quads with which the text starts."""
        self._text, self._edits, start = text if is_last else _whole_lines(text), [], 0
        respelt, may_replace = self._respelt, self._changes.may_replace
        for line in self._text.splitlines(keepends=True):
            plain = _PLAIN_LINE.match(line.decode(errors="replace"))
            terms = plain.groups() if plain and "\\" not in plain[0] else None
            may_change = not terms or not respelt.isdisjoint(terms) or may_replace(terms[0], terms[1])
            if may_change and not self._edit_simple_line(line, start):
                matches = list(_LINE_TOKEN.finditer(text, start, start + len(line.rstrip(b"\r\n"))))
                self._edit_statement(matches, [each[1] for each in matches])
            start += len(line)
        self._offset += start
        return self._text, self._edits

    def _edit_simple_line(self, line: bytes, start: int) -> bool:
        """A shortcut for the usual line, if it stays one triple about its subject. False for any other."""
        if not (simple := _SIMPLE_TRIPLE.fullmatch(line.decode(errors="surrogateescape"))):
            return False
        s, p, o = simple.groups()
        results = self._changes.apply((s, p, o if o[0] == "<" else literal(o[1:-1])))
        if len(results) != 1 or results[0][0] != self._changes.subject(s):
            return False
        new_s, new_p, new_o = results[0]
        text = f"{new_s} {new_p} {new_o if new_o[0] == '<' else o}"
        self._edits.append(Edit(start, start + line.rindex(b" "), text))
        return True

    def edit_statements(self, text: bytes, is_last: bool) -> Piece:
        """Edit the whole statements of Turtle or TriG with which the text starts."""
        self._text, self._edits = text, []
        # The last few bytes may be the start of a longer token, or of a comment.
        size = len(text) if is_last else len(_whole_lines(text)) or text.rfind(b" ") + 1
        matches = list(_TOKEN.finditer(text, 0, size))
        tokens = [each[1] for each in matches]
        if not is_last:
            has_cut_line = text[size - 1 : size] == b" "
            stops = (*_UNCLOSED, b'"', b"'") if has_cut_line else _UNCLOSED
            del tokens[min((tokens.index(each) for each in stops if each in tokens), default=len(tokens)) :]
        start = 0
        for end in (index + 1 for index, token in enumerate(tokens) if token in _ENDS or not token):
            if not (tokens[end - 1] or is_last):
                break
            while start < end and (length := self._directive(matches, tokens, start, end)):
                start += length
            if not self._triggers.isdisjoint(map(self._before.__getitem__, tokens[start:end])):
                self._edit_statement(matches[start:end], tokens[start:end])
            start = end
        if not is_last:
            end = matches[start - 1].end() if start else 0
            rest = _REST_OF_LINE.match(text, end, size) if start else None
            line_end = rest and _LINE_END.match(text, rest.end(), size)
            text = text[: line_end.end() if line_end else end]
        self._offset += len(text)
        return text, self._edits

    def _directive(self, matches: list[re.Match[bytes]], tokens: list[bytes], start: int, end: int) -> int:
        """Take in the directive that starts here, if one does. Returns how many tokens it has."""
        keyword = tokens[start].lower().lstrip(b"@")
        length = _DIRECTIVE_LENGTHS.get(keyword, 0)
        if not length or start + length >= end:
            return 0
        value = matches[start + length - 1]
        address = self._before[value[1]][1:-1]
        if keyword == b"base":
            self._before.base = self._after.base = address
        elif keyword == b"prefix":
            prefix = tokens[start + 1][:-1].decode(errors="surrogateescape")
            declared = {**self._declared, **self._after.prefixes}
            namespace, additions = self._prefix_changes.declaration(prefix, address, declared)
            self._before.prefixes[prefix] = address
            self._after.prefixes |= {prefix: namespace, **additions}
            if namespace != address:
                self._edits.append(Edit(*value.span(1), f"<{namespace}>"))
                self._respelt.update(self._prefix_changes.used)
                self._triggers.update(self._prefix_changes.used)
            has_dot = tokens[start + length] == b"."
            form = f"{tokens[start].decode()} {{}}: <{{}}>{' .' * has_dot}"
            lines = [form.format(*each) for each in additions.items()]
            self._append(lines, matches[start].start(1), matches[start + length - (not has_dot)].end())
        self._before.clear()
        self._after.clear()
        return length

    def _edit_statement(self, matches: list[re.Match[bytes]], tokens: list[bytes]) -> None:
        self._matches, self._tokens, self._at, self._appended = matches, tokens, 0, []
        count = len(self._edits)
        try:
            if tokens[-1] != b"{" and tokens[0] not in _LIST_ENDS:
                self._statement()
        except (_BadStatementError, IndexError):
            del self._edits[count:]

    def _statement(self) -> None:
        tokens, subject = self._tokens, self._term()
        groups = self._groups(subject)
        has_graph = self._is_line_based and tokens[self._at] != b"."
        graph = f" {self._source(self._term())}" if has_graph else ""
        end = self._at
        if tokens[end] not in _ENDS:
            raise _BadStatementError
        added = [f"{each}{graph} ." for each in self._appended]
        start, has_dot = self._matches[0].start(1), tokens[end] == b"."
        if groups and not any(group.stays for group in groups):
            last = end if has_dot else end - 1
            if added:
                self._edits.append(Edit(start, self._matches[0].end(), " ".join(added)))
            self._delete(1 if added else 0, last)
            return
        self._write(subject, self._changes.subject(subject.node))
        last = self._edit_groups(groups, end)
        if added and not has_dot:
            self._insert_after(last, " .")
        self._append(added, start, self._matches[end if has_dot else last].end())

    def _groups(self, subject: _Term) -> list[_Group]:
        """Read a predicate-object list."""
        tokens, groups = self._tokens, list[_Group]()
        while tokens[self._at] not in _LIST_ENDS:
            verb, objects = self._at, list[_Object]()
            predicate = self._before[tokens[verb]]
            if self._changes.may_replace(subject.node, predicate) or not self._skip_group():
                while not objects or tokens[self._at] == b",":
                    self._at += 1
                    objects.append(self._object(subject, predicate))
            end = self._at
            while tokens[self._at] == b";":
                self._at += 1
            stays = not objects or any(each.results for each in objects)
            groups.append(_Group(verb, objects, range(end, self._at), stays))
            if self._at == end:
                break
        return groups

    def _skip_group(self) -> bool:
        """Go past a predicate and its objects, unless one is nested or may have to be written otherwise."""
        tokens, names, respelt, at = self._tokens, self._before, self._respelt, self._at
        while (token := tokens[at]) not in _GROUP_ENDS:
            if token in _OPENINGS or names[token] in respelt:
                return False
            at += 1
        self._at = at
        return True

    def _object(self, subject: _Term, predicate: Node) -> _Object:
        term, changes = self._term(), self._changes
        is_annotated = self._annotations()
        triple = (subject.node, predicate, term.node)
        results, own = changes.apply(triple), changes.subject(subject.node)
        is_moved = not results or results[0][0] != own
        if is_moved and (is_annotated or subject.is_anonymous or term.is_anonymous):
            results = changes.decline(triple)
        staying = [each for each in results if each[0] == own][: 1 if self._is_line_based else None]
        for other in (each for each in results if each not in staying):
            like = self._tokens[subject.first]
            self._appended.append(" ".join(self._spell(node, like) for node in other))
        return _Object(term, self._at - 1, staying)

    def _annotations(self) -> bool:
        tokens, start = self._tokens, self._at
        while (token := tokens[self._at]) in (b"~", b"{|"):
            self._at += 1
            if token == b"{|":
                self._nested(self._anonymous(self._at - 1), b"|}")
            elif self._before[tokens[self._at]] or tokens[self._at] == b"[":
                reifier = self._term()
                self._write(reifier, self._changes.subject(reifier.node))
        return self._at > start

    def _term(self) -> _Term:
        first, token = self._at, self._tokens[self._at]
        self._at += 1
        if node := self._before[token]:
            return _Term(node, first, first)
        if token[:1] in (b'"', b"'"):
            return _Term(self._literal(token), first, self._at - 1)
        if token in _GROUP_ENDS or token in (b",", b")"):
            raise _BadStatementError
        term = self._anonymous(first)
        if token == b"[":
            self._nested(term, b"]")
        elif token == b"(":
            while self._tokens[self._at] != b")":
                member = self._term()
                self._write(member, self._changes.renamed((term.node, RDF.first, member.node))[2])
            self._at += 1
        elif token in _QUOTE_ENDS:
            terms = (self._term(), self._term(), self._term())
            mended = self._changes.quoted((terms[0].node, terms[1].node, terms[2].node))
            for each, node in zip(terms, mended, strict=True):
                self._write(each, node)
            self._annotations()
            self._expect(_QUOTE_ENDS[token])
        term.last = self._at - 1
        return term

    def _anonymous(self, index: int) -> _Term:
        """A term that has no name. That includes numbers and triple terms, which no mend needs to know."""
        return _Term(f"_:#{self._offset + self._matches[index].start(1)}", index, index, is_anonymous=True)

    def _nested(self, subject: _Term, closing: bytes) -> None:
        self._edit_groups(self._groups(subject), self._at)
        self._expect(closing)

    def _expect(self, token: bytes) -> None:
        if self._tokens[self._at] != token:
            raise _BadStatementError
        self._at += 1

    def _literal(self, token: bytes) -> Node:
        following, datatype, language = self._tokens[self._at], None, None
        if following == b"^^":
            datatype = self._before[self._tokens[self._at + 1]]
            self._at += 2
        elif following.startswith(b"@"):
            language = following[1:].decode()
            self._at += 1
        return literal(string_text(token), datatype, language)

    def _edit_groups(self, groups: list[_Group], end: int) -> int:
        """Edit a predicate-object list, which `end` closes. Returns the last token that is left of it."""
        has_dot = self._tokens[end] == b"."
        staying = [group for group in groups if group.stays]
        for group in groups:
            if not group.stays:
                self._delete(group.verb, max([group.objects[-1].end, *group.semicolons]))
            elif group.objects:
                self._edit_group(group)
        if staying and staying[-1] is not groups[-1] and not groups[-1].semicolons:
            semicolon = staying[-1].semicolons[-1]
            self._edits.append(Edit(*self._matches[semicolon].span(1), "." if has_dot else None))
            if has_dot:
                self._delete(end, end)
            return semicolon
        return end if has_dot else end - 1

    def _edit_group(self, group: _Group) -> None:
        verb, predicate = self._tokens[group.verb], None
        for index, each in enumerate(group.objects):
            term, comma = each.term, each.term.first - 1
            if not each.results:
                self._delete(*((comma, each.end) if predicate else (term.first, each.end + 1)))
                continue
            (_, wanted, value), *more = each.results
            if predicate is None:
                self._write(_Term(self._before[verb], group.verb, group.verb), wanted)
            elif wanted != predicate and index:
                start, end = self._matches[comma].span(1)
                space = "" if self._text[start - 1 : start].isspace() else " "
                self._edits.append(Edit(start, end, f"{space};"))
                at = self._matches[term.first].start(1)
                self._edits.append(Edit(at, at, f"{' ' * (at == end)}{self._spell(wanted, verb)} "))
            predicate = wanted
            self._write(term, value)
            for _, _, added in more:
                self._insert_after(each.end, f", {self._spell(added, self._tokens[term.first])}")

    def _write(self, term: _Term, node: Node) -> None:
        """Make a term say `node`, unless it does."""
        token = self._tokens[term.first]
        if node[:1] == "<" and node != self._after[token]:
            start, end = self._matches[term.first].start(1), self._matches[term.last].end()
            if term.node[0] == '"' and not term.node.startswith(node[1:-1], 1):
                token = b":"  # the string was a prefixed name
            text = self._spell(node, token)
            if text[0] != "<" and token[:1] in b"\"'<":
                text = f"{text} "
            self._edits.append(Edit(start, end, text))

    def _spell(self, node: Node, like: bytes) -> str:
        """The node as a prefixed name, with the prefix of `like` if that fits; in full if `like` is."""
        if like[:1] in b"\"'<" or self._is_line_based:
            return node
        return self._after.compact(node, like.partition(b":")[0])

    def _source(self, term: _Term) -> str:
        text = self._text[self._matches[term.first].start(1) : self._matches[term.last].end()]
        return text.decode(errors="surrogateescape")

    def _delete(self, first: int, last: int) -> None:
        """Delete tokens one by one, so that the comments between them stay."""
        self._edits += [Edit(*each.span(1)) for each in self._matches[first : last + 1]]

    def _insert_after(self, index: int, text: str) -> None:
        self._edits.append(Edit(self._matches[index].end(), self._matches[index].end(), text))

    def _append(self, statements: list[str], start: int, end: int) -> None:
        """Put statements after the one from `start` to `end`: on lines of their own, if its line ends."""
        if statements:
            rest = _REST_OF_LINE.match(self._text, end)
            if rest and rest.end() == len(self._text) and not self._is_line_based:
                rest = None  # the line may go on in the next piece
            space, at = (f"\n{indent_at(self._text, start)}", rest.end()) if rest else (" ", end)
            self._edits.append(Edit(at, at, "".join(space + each for each in statements)))


def _whole_lines(text: bytes) -> bytes:
    return text[: text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1]
