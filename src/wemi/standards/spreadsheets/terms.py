"""Turn sheets with one row for each term into triples."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, VANN, XSD
from wemi.rdf.terms import Node, Triple, literal, text_of
from wemi.standards.spreadsheets.columns import (
    Column,
    Prefixes,
    conventions,
    header_advice,
    iri_position,
    is_nearly_term_header,
    is_term_header,
    namespace_position,
    parse_header,
    word_key,
)
from wemi.standards.spreadsheets.model import Row, Sheet, boolean_text, excerpt, formula_failure
from wemi.standards.spreadsheets.read import MAX_ROWS_ABOVE_HEADER, is_workbook, read_sheets
from wemi.standards.vocabulary import catalogue
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import headers_of, kind_of
from wemi.text import counted

_MAX_ERRORS_SHOWN = 10
_MEMBERSHIP = (SKOS.inScheme, SKOS.topConceptOf, RDFS.isDefinedBy)
_SEPARATOR = re.compile(r"(?<![^\s|])[;,]|[;,]?[\s|]+|[;,]$")
_LIST_OF_LABELS = re.compile(r"\S\s*[;|\n]\s*\S")
_LABELS = (SKOS.notation, SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, RDFS.label)


class RowLocation(NamedTuple):
    file: str
    line: int
    sheet: str | None


@dataclass
class SheetGraph:
    """The triples of some sheets, each with the row that it comes from, and the prefixes that they use."""

    triples: dict[Triple, RowLocation] = field(default_factory=dict)
    prefixes: dict[str, str] = field(default_factory=dict)


def term_sheets(file: str, mapping_sheets: Iterable[str | None] = ()) -> list[Sheet]:
    """The file's sheets of terms or sets. A notice names a workbook's others, but for `mapping_sheets`."""
    sheets = read_sheets(file, is_term_header)
    known = {*mapping_sheets, *(sheet.name for sheet in sheets)}
    for sheet in read_sheets(file, is_nearly_term_header) if not sheets or is_workbook(file) else ():
        if sheet.name not in known:
            raise sheet.error("no column is headed uri, to give the IRI of each term", sheet.header)
    if not sheets:
        raise InputError(
            "expected the header row of a sheet of terms (uri, and properties such as skos:prefLabel@en) "
            "or of a mapping table (subject_id, predicate_id, object_id), "
            f"with at most {MAX_ROWS_ABOVE_HEADER} rows above it",
            file,
        )
    if is_workbook(file):
        others = [f'"{each.name}"' for each in read_sheets(file, any) if each.name not in known]
        if others:
            notice(
                f"{file}: left out {counted(len(others), 'sheet')} with no uri column: {', '.join(others)}"
            )
    return sheets


def read_terms(
    sheets: Sequence[tuple[Sheet, Mapping[str, str]]], others: Sequence[Triple], *, skip_bad: bool
) -> SheetGraph:
    """Read sheets, each with the prefixes declared for it. `others` are the triples of the other sources."""
    stated = {prefix: namespace for sheet, _ in sheets for prefix, namespace in _stated_prefixes(sheet)}
    readers = [_SheetReader(sheet, Prefixes({**stated, **declared})) for sheet, declared in sheets]
    of_terms = [each for each in readers if not each.lists_sets]
    for reader in of_terms:
        reader.read_rows(reader.sheet.rows)
    namespaces = {namespace_of(node) for reader in of_terms for node in reader.rows_by_term}
    namespaces.update(namespace_of(subject) for subject, _, _ in others)
    for reader in readers:
        if reader.lists_sets:
            reader.read_rows(row for row in reader.sheet.rows if reader.namespace_in(row) in namespaces)
    _report_errors([error for reader in readers for error in reader.errors], skip_bad=skip_bad)
    graph = TripleIndex([*others, *(triple for reader in readers for triple in reader.triples)])
    result = SheetGraph()
    for reader in readers:
        reader.add_implied_triples(graph)
        reader.give_notices()
        result.triples |= {
            triple: at for triple, at in reader.triples.items() if triple not in result.triples
        }
        result.prefixes = reader.prefixes.used | result.prefixes
    return result


def _stated_prefixes(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """The prefixes that the rows of sets give, with vann:preferredNamespacePrefix."""
    keys = [word_key(cell) for cell in sheet.header.cells]
    wanted = ("vann:preferrednamespaceprefix", "vann:preferrednamespaceuri")
    prefix_at, exact_at = (keys.index(key) if key in keys else None for key in wanted)
    namespace_at = namespace_position(sheet.header.cells) if exact_at is None else exact_at
    if prefix_at is None or namespace_at is None:
        return
    for row in sheet.rows:
        prefix, address = _cell(row, prefix_at), _cell(row, namespace_at)
        if prefix and address and row.cells != sheet.header.cells:
            namespace = _namespace_of_set(address) if exact_at is None else address
            try:
                Prefixes.check(prefix, namespace)
            except InputError as error:
                raise sheet.error(error.reason, row, prefix_at) from None
            yield prefix, namespace


def _namespace_of_set(address: str) -> str:
    """A concept scheme's IRI is often its namespace without the last slash."""
    return address if address.endswith(("/", "#", ":")) else address + "/"


def _cell(row: Row, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""


def _report_errors(errors: Sequence[InputError], *, skip_bad: bool) -> None:
    if not errors:
        return
    if skip_bad:
        notice(f"skipped {counted(len(errors), 'bad cell')}, the first at {errors[0]}")
        return
    # One cause, such as an undeclared prefix, may spoil every row.
    by_cause: dict[str, InputError] = {}
    for error in errors:
        by_cause.setdefault(re.sub(r"row \d+", "", error.reason, count=1), error)
    first, *shown = list(by_cause.values())[:_MAX_ERRORS_SHOWN]
    lines = [str(each) for each in shown]
    if hidden := len(errors) - len(shown) - 1:
        lines.append(f"… and {counted(hidden, 'more bad cell')}")
    raise InputError(first.reason, first.file, first.line, text="\n    ".join(lines) or None)


class _SheetReader:
    def __init__(self, sheet: Sheet, prefixes: Prefixes) -> None:
        self.sheet = sheet
        self.prefixes = prefixes
        self.triples: dict[Triple, RowLocation] = {}
        self.rows_by_term: dict[Node, Row] = {}
        self.errors: list[InputError] = []
        self._conventions = conventions()
        self._notices: dict[object, list[str]] = {}
        position = iri_position(sheet.header.cells)
        self.lists_sets = position is None
        self._iri_at = (namespace_position(sheet.header.cells) or 0) if position is None else position
        self._columns = dict(self._read_header())

    def namespace_in(self, row: Row) -> str:
        return _namespace_of_set(_cell(row, self._iri_at))

    def read_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            first = next(filter(None, row.cells))
            is_comment = first.startswith("#") and not formula_failure(first)
            if is_comment and not self.prefixes.knows(_cell(row, self._iri_at)):
                continue
            if [*filter(None, row.cells)] != [*filter(None, self.sheet.header.cells)]:
                self._read_row(row)

    def add_implied_triples(self, graph: TripleIndex) -> None:
        """What the publishers' RDF has and their sheets leave unsaid: types, sets and top concepts."""
        properties = {column.property for column in self._columns.values()}
        is_worded = any(column.is_word for column in self._columns.values())
        sets = {o for each in _MEMBERSHIP for _, o in graph.pairs(each)} | set(headers_of(graph))
        set_by_namespace = _sets_by_namespace(graph) if is_worded else {}
        for term, row in self.rows_by_term.items():
            about = graph.about(term)
            if SKOS.hasTopConcept in about:  # IFLA's sheets have room for one only
                for concept in graph.subjects(SKOS.topConceptOf, term):
                    self._add((term, SKOS.hasTopConcept, concept), row)
            if term in sets or SKOS.hasTopConcept in about or text_of(term).endswith(("/", "#")):
                continue
            kind = kind_of(graph, term)
            is_concept = kind == "concept" or (kind is None and RDF.type not in about)
            if RDF.type not in about:
                is_listed = SKOS.prefLabel in (about if RDF.type in properties else properties)
                if SKOS.member in about or SKOS.memberList in about:
                    self._add((term, RDF.type, SKOS.Collection), row)
                    continue
                if is_concept and is_listed:
                    self._add((term, RDF.type, SKOS.Concept), row)
                elif kind is None:
                    if RDF.type in properties:
                        self._notify("untyped", row, None, "it has no type, so it may get no page")
                    continue
            owner = set_by_namespace.get(namespace_of(term))
            if owner and (kind or is_concept) and about.keys().isdisjoint(_MEMBERSHIP):
                self._add((term, SKOS.inScheme if is_concept else RDFS.isDefinedBy, owner), row)

    def give_notices(self) -> None:
        for first, *others in self._notices.values():
            more = f" (likewise {counted(len(others), 'other row')})" if others else ""
            notice(f"{self.sheet.file}: {first}{more}")

    def _read_header(self) -> Iterator[tuple[int, Column]]:
        header = self.sheet.header
        for position, text in enumerate(header.cells):
            if not text or position == self._iri_at:
                continue
            try:
                column = parse_header(text, self.prefixes)
            except InputError as error:
                self.errors.append(self.sheet.error(error.reason, header, position))
                continue
            if column:
                yield position, column
            elif not self.lists_sets and any(_cell(row, position) for row in self.sheet.rows):
                message = f'left out, since "{excerpt(text)}" names no property{header_advice(text)}'
                self._notify(position, header, position, message)

    def _read_row(self, row: Row) -> None:
        written = _cell(row, self._iri_at)
        try:
            if not written:
                raise InputError("the row has values but no IRI")
            if failure := formula_failure(written):
                raise InputError(failure)
            if ":" not in written:
                advice = "put your prefix before it, as in ex:name"
                raise InputError(f'"{excerpt(written)}" is not an IRI or a prefixed name; {advice}')
            term = self.prefixes.expand(written)
        except InputError as error:
            self.errors.append(self.sheet.error(error.reason, row, self._iri_at))
            return
        if (earlier := self.rows_by_term.setdefault(term, row)) is not row:
            message = f"{written} is in row {earlier.number} too; the two rows are read as one term"
            self._notify("repeated", row, self._iri_at, message)
        for position, text in enumerate(row.cells):
            try:
                if text and position in self._columns:
                    for triple in self._cell_triples(term, row, position):
                        self._add(triple, row)
                elif text and not _cell(self.sheet.header, position):
                    raise InputError(f'"{excerpt(text)}" stands under no header')
            except InputError as error:
                self.errors.append(self.sheet.error(error.reason, row, position))

    def _cell_triples(self, term: Node, row: Row, position: int) -> list[Triple]:
        column, text = self._columns[position], row.cells[position]
        if failure := formula_failure(text):
            raise InputError(failure)
        if column.property in self._conventions.list_valued:
            return _list_triples(term, column.property, self._iris(text.strip("() ")))
        if position in row.dates and column.property in _LABELS:
            message = f"it holds the date or time {text}; if that is not what was typed, format it as text"
            self._notify(("date", position), row, position, message)
        if column.property in (SKOS.altLabel, SKOS.hiddenLabel) and _LIST_OF_LABELS.search(text):
            message = f'"{excerpt(text)}" is read as one label; for several, repeat the column'
            self._notify(("list", position), row, position, message)
        return [(term, column.property, value) for value in self._values(column, row, position)]

    def _values(self, column: Column, row: Row, position: int) -> list[Node]:
        text, known = row.cells[position], self._conventions
        words = known.words.get(column.property, {})
        if words and word_key(text) in words:
            return [words[word_key(text)]]
        if column.property in known.open_words and not self.prefixes.knows(text):
            message = f'"{excerpt(text)}" is none of {", ".join(words)}, so it is kept as text'
            self._notify((position, text), row, position, message)
            return [literal(text)]
        if column.property in known.iri_valued:
            return self._iris(text)
        if column.datatype == XSD.boolean or column.property in known.boolean_valued:
            if (truth := boolean_text(text)) is None:
                raise InputError(f'"{excerpt(text)}" is neither true nor false')
            return [literal(truth, XSD.boolean)]
        if column.language or column.datatype or column.property in known.text_valued:
            return [literal(text, column.datatype, column.language)]
        if all(map(self.prefixes.knows, parts := self._split(text))) and parts:
            return [self.prefixes.expand(each) for each in parts]
        return [literal(text)]

    def _iris(self, text: str) -> list[Node]:
        parts = self._split(text)
        if not parts or not all(":" in each for each in parts):
            meant = self._iris_by_label.get(text.casefold())
            advice = f"; did you mean {excerpt(meant)}?" if meant else ""
            raise InputError(f'"{excerpt(text)}" is not an IRI or a prefixed name{advice}')
        return [self.prefixes.expand(each) for each in parts]

    @cached_property
    def _iris_by_label(self) -> dict[str, str]:
        """Each row's IRI as it is written, by the row's labels and notations in lower case."""
        positions = [position for position, column in self._columns.items() if column.property in _LABELS]
        return {
            _cell(row, position).casefold(): _cell(row, self._iri_at)
            for row in self.sheet.rows
            for position in positions
        }

    def _split(self, text: str) -> list[str]:
        """The IRIs of a cell. A comma or semicolon may be part of one, unless another follows it."""
        parts: list[str] = []
        for word in filter(None, _SEPARATOR.split(text)):
            first, *pieces = re.split("([;,])", word)
            parts.append(first)
            for mark, piece in zip(pieces[::2], pieces[1::2], strict=True):
                if self.prefixes.knows(piece):
                    parts.append(piece)
                else:
                    parts[-1] += mark + piece
        return parts

    def _add(self, triple: Triple, row: Row) -> None:
        self.triples.setdefault(triple, RowLocation(self.sheet.file, row.line, self.sheet.name))

    def _notify(self, cause: object, row: Row, position: int | None, message: str) -> None:
        self._notices.setdefault(cause, []).append(f"{self.sheet.place(row, position)}: {message}")


def _sets_by_namespace(graph: TripleIndex) -> dict[str, Node]:
    """The set that each namespace belongs to: one that the sources describe, or else a bundled one."""
    sets = {
        entry.namespace: entry.iri
        for entry in catalogue()
        if _namespace_of_set(text_of(entry.iri)) == entry.namespace
    }
    schemes = graph.subjects(RDF.type, SKOS.ConceptScheme)
    if len(schemes) == 1:  # it may be named like a term, as ex:scheme is
        sets.update((namespace_of(each), each) for each in schemes)
    for header in (*graph.subjects(RDF.type, OWL.Ontology), *schemes):
        sets[text_of(header) + "#"] = header
        stated = graph.value(header, VANN.preferredNamespaceUri)
        sets[text_of(stated) if stated else _namespace_of_set(text_of(header))] = header
    return sets


def _list_triples(term: Node, predicate: Node, members: Sequence[Node]) -> list[Triple]:
    digest = hashlib.sha256(" ".join((term, predicate, *members)).encode()).hexdigest()[:16]
    cells = [*(f"_:list{digest}_{number}" for number in range(len(members))), RDF.nil]
    triples = [(term, predicate, cells[0])]
    for cell, member, rest in zip(cells, members, cells[1:], strict=False):
        triples += [(cell, RDF.first, member), (cell, RDF.rest, rest)]
    return triples
