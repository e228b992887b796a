"""One input while it is being mended. Each round gives a new temporary version, which is checked."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple

from wemi.errors import InputError
from wemi.fixing.changes import BlankNodeProbe, CannotEditError, Changes
from wemi.fixing.edits import Piece, Splicer
from wemi.fixing.plan import Plan, Reason
from wemi.fixing.prefixes import PrefixChanges
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.read.document import Document, ReadOptions
from wemi.rdf.read.snapshot import (
    Snapshot,
    Statement,
    differ_only_in_labels,
    to_line,
    to_nquads,
    to_statement,
)
from wemi.rdf.read.text import Storage, exact_blocks, storage_of
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, iri, is_blank, is_literal, is_triple_term, text_of
from wemi.standards.vocabulary.model import namespace_of

_PLAIN_STORAGE = Storage((), "UTF-8", b"", b"\n")


class _Outcome(NamedTuple):
    """What changes do to a document: how many statements change and why, and the digest of the result."""

    counts: Counter[Reason]
    digest: int


class _Version(NamedTuple):
    document: Document
    snapshot: Snapshot
    splicer: Splicer


class WorkingCopy:
    """`document` is the latest version. Its text is the user's own, but for the mends, until `rewrite`."""

    def __init__(self, original: Document, stem: Path) -> None:
        self.original = self.document = original
        self.status = original.path.stat()
        self.is_rewritten = False
        self.mended: Counter[Reason] = Counter()
        #: The statements whose mend cannot be made where they stand.
        self.declined: set[Triple] = set()
        self._paths = (stem.with_name(f"{stem.name}-{number}") for number in count())
        self._splicers: list[Splicer] = []

    @cached_property
    def storage(self) -> Storage:
        return storage_of(self.original.path, self.original.name)

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot(self.document, next(self._paths))

    def original_lines(self) -> Iterator[int | None]:
        """For each line of the latest version, the index of the line that it was at first, or None."""
        lines: Iterator[int | None] = count()
        for splicer in self._splicers:
            lines = splicer.follow(lines)
        return lines

    def rewrite(self) -> None:
        """Replace the user's text with N-Quads, in which every mend can be made."""
        path = next(self._paths)
        with path.open("wb") as file:
            file.writelines(to_nquads(self.snapshot.statements()))
        self.document = Document(self.original.name, path, Syntax.NQUADS, self.original.base, ReadOptions())
        self.storage, self.is_rewritten = _PLAIN_STORAGE, True
        self.declined.clear()

    def apply(self, plan: Plan) -> bool:
        """Make the plan's mends, and say whether any was this document's. Raises `CannotEditError`."""
        used, described = self._survey(plan.renames)
        renames = {old: new for old, new in plan.renames.items() if old in used}
        replacements = {**self._own_replacements(plan), **self._type_additions(plan)}
        if not renames and not replacements:
            return False
        prefixes = PrefixChanges(renames, used, plan.variants)
        while True:
            changes = Changes(renames, replacements, described)
            outcome = self._outcome(changes, plan)
            if not outcome.counts:
                return False
            replacements = {triple: replacements[triple] for triple in changes.seen}
            keys, translated = self._in_editor_labels(replacements)
            edited = Changes(renames, translated, described)
            try:
                version = self._edit(edited, prefixes)
                made = {keys.get(triple, triple) for triple in edited.seen - edited.declined}
                if left := replacements.keys() - made:
                    self.declined |= left
                    replacements = {triple: replacements[triple] for triple in made}
                    continue
                self._check(version.snapshot, changes, outcome.digest)
                break
            except CannotEditError:
                if not prefixes.renames:
                    raise
                prefixes = PrefixChanges()  # a prefix may be used where the editor does not look
        self._advance(version)
        self.mended += outcome.counts
        return True

    def _survey(self, renames: Mapping[Node, Node]) -> tuple[set[Node], frozenset[Node]]:
        """The document's IRIs in the namespaces of the old ones, and the old ones that it describes."""
        used: set[Node] = set()
        described: set[Node] = set()
        if renames:
            namespaces = "|".join(sorted({re.escape(namespace_of(each)) for each in renames}))
            in_namespace = re.compile(f"<(?:{namespaces})[^<>\n]*+>")
            subjects = {*renames, *renames.values()}
            starts = "|".join(sorted({re.escape(namespace_of(each)) for each in subjects}))
            about_term = re.compile(f"\n(<(?:{starts}).*)")
            for block in self.snapshot.blocks():
                used.update(in_namespace.findall(block))
                for (s, p, o), _ in map(to_statement, about_term.findall(f"\n{block}")):
                    if s != o and renames.get(s, s) == renames.get(o, o):
                        described.update((s, o))
                    elif p == OWL.deprecated and text_of(o) in ("true", "1"):
                        described.add(s)
        return used, frozenset(described & renames.keys())

    def _own_replacements(self, plan: Plan) -> dict[Triple, tuple[Triple, ...]]:
        """Leave out those that expand a string with a prefix that only another document declares."""

        def is_own(value: Node, results: tuple[Triple, ...]) -> bool:
            if not (results and is_literal(value)):
                return True
            text = text_of(value)
            prefix, _, local = text.partition(":")
            return results[0][2] in (iri(text), iri(self.snapshot.prefixes.get(prefix, "") + local))

        return {
            triple: results
            for triple, results in plan.replacements.items()
            if triple not in self.declined and is_own(triple[2], results)
        }

    def _type_additions(self, plan: Plan) -> dict[Triple, tuple[Triple, ...]]:
        """A new type goes beside the node's first. It is taken off the plan, so no other file gets it."""
        found = {}
        for triple, _ in self.snapshot.statements() if plan.types else ():
            if triple[1] == RDF.type and triple[0] in plan.types and triple not in self.declined:
                found[triple] = (triple, *((*triple[:2], each) for each in plan.types.pop(triple[0])))
        return found

    def _outcome(self, changes: Changes, plan: Plan) -> _Outcome:
        counts: Counter[Reason] = Counter()
        digest, renames, reasons = 0, changes.renames, plan.reasons
        may_replace, lacks_old_names = changes.may_replace, renames.keys().isdisjoint
        for block in self.snapshot.blocks():
            lines, may_quote = block.split("\n")[:-1], '"<<(' in block
            digest += sum(map(hash, lines))
            for line in lines:
                terms = line.split(" ", 3)
                if not (may_quote or may_replace(terms[0], terms[1])) and lacks_old_names(terms):
                    continue
                triple, graph = to_statement(line)
                if (results := changes.apply(triple)) == (triple,):
                    continue
                digest += sum(hash(to_line(each, graph)) for each in results) - hash(line)
                before = changes.replacements.get(triple, (triple,))
                keys: list[Node | Triple] = [*before[1:]] if triple in before else [triple]
                for old, new in zip(before[:1], results, strict=False):
                    keys += [a for a, b in zip(old, new, strict=True) if a != b and not is_triple_term(a)]
                    if old[2] != new[2] and is_triple_term(old[2]):
                        keys += [each for each in changes.renames if each in old[2]]
                for reason in {reasons[key] for key in keys}:
                    counts[reason] += 1
        return _Outcome(counts, digest)

    def _in_editor_labels(
        self, replacements: dict[Triple, tuple[Triple, ...]]
    ) -> tuple[dict[Triple, Triple], dict[Triple, tuple[Triple, ...]]]:
        """The replacements with blank nodes as the editor names them, after a map from its keys to ours."""
        blank = {node for triple in replacements for node in triple if is_blank(node)}
        if not blank:
            return {}, replacements
        start = f"_:{self.document.scope}"
        labels = {node: f"_:{node.removeprefix(start)}" for node in blank}
        anonymous = {node for node in blank if node.startswith(f"{start}anon")}
        if anonymous and not self.document.syntax.is_line_based:
            probe = BlankNodeProbe({(p, o) for s, p, o in replacements if s in anonymous})
            triples = (triple for triple, _ in self._edit(probe, PrefixChanges()).snapshot.statements())
            labels |= dict.fromkeys(anonymous, "_:#")
            labels |= {ours: its for ours, its in probe.labels(triples) if ours in anonymous}

        def translate(triple: Triple) -> Triple:
            return labels.get(triple[0], triple[0]), triple[1], labels.get(triple[2], triple[2])

        translated = {translate(key): tuple(map(translate, each)) for key, each in replacements.items()}
        return {translate(triple): triple for triple in replacements}, translated

    def _edit(self, changes: Changes, prefixes: PrefixChanges) -> _Version:
        storage, splicer = self.storage, Splicer(self.storage.line_end)
        document = replace(self.document, path=next(self._paths))
        encoder = codecs.getincrementalencoder(storage.encoding)("xmlcharrefreplace")
        decoder = codecs.getincrementaldecoder("utf-8")()
        with document.path.open("wb") as file:
            file.write(storage.byte_order_mark)
            for piece in self._pieces(changes, prefixes):
                text = splicer.apply(*piece)
                file.write(text if storage.encoding == "UTF-8" else encoder.encode(decoder.decode(text)))
        try:
            return _Version(document, Snapshot(document, next(self._paths)), splicer)
        except InputError as error:
            raise CannotEditError(f"the edited text would not parse ({error.reason})") from None

    def _pieces(self, changes: Changes, prefixes: PrefixChanges) -> Iterator[Piece]:
        document = self.document
        blocks = exact_blocks(document.path, document.name)
        try:
            if document.syntax is Syntax.RDFXML:
                from wemi.fixing.editors.rdfxml import edit_rdfxml

                yield from edit_rdfxml(blocks, document, changes, prefixes)
            elif document.syntax is Syntax.JSONLD:
                from wemi.fixing.editors.jsonld import edit_jsonld

                yield from edit_jsonld(blocks, document, changes, prefixes)
            else:
                from wemi.fixing.editors.turtle import edit_turtle

                yield from edit_turtle(blocks, document, changes, prefixes, self.snapshot.prefixes)
        except RecursionError:
            raise CannotEditError("it is nested too deeply") from None

    def _check(self, edited: Snapshot, changes: Changes, digest: int) -> None:
        """Raise `CannotEditError` unless the edited text states what was there, with just the changes."""

        def intended() -> Iterator[Statement]:
            for triple, graph in self.snapshot.statements():
                yield from ((each, graph) for each in changes.apply(triple))

        if edited.digest != digest and not differ_only_in_labels(intended(), edited.statements()):
            raise CannotEditError("the edited text would not state exactly the mended graph")

    def _advance(self, version: _Version) -> None:
        self.snapshot.path.unlink()
        if self.document is not self.original:
            self.document.path.unlink()
        if self.is_rewritten:
            version.snapshot.prefixes = self.snapshot.prefixes
        self.document, self.snapshot = version.document, version.snapshot
        self._splicers.append(version.splicer)
