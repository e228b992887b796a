"""The page and downloads of each mapping table, and their index."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from wemi.rdf.read.text import read_text
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import iri
from wemi.rdf.write.serializer import serialize
from wemi.site.language import Text
from wemi.site.markup import Download, Fact, Phrase
from wemi.site.names import Name
from wemi.site.phrases import joined
from wemi.site.presentation import presentation
from wemi.site.press import Press
from wemi.standards import MAPPINGS
from wemi.standards.mappings import SSSOM, Mapping, MappingSet, Relation
from wemi.standards.mappings.graphs import Direction, close_triples, rdfs_name, skos_triples
from wemi.standards.mappings.model import Coverage, coverage
from wemi.text import printable

_SLOTS = (("Version", "mapping_set_version"), ("Remarks", "comment"))
_NOTES = {
    "condition": "Condition: ",
    "repair": "Repaired: ",
    "doubt": "In doubt: ",
    "rdfs_reason": "Not used for inference: ",
}


@dataclass(frozen=True)
class TableRow:
    subject: Name
    number: str
    printed: str
    relation: str
    target: Phrase
    notes: Sequence[str]
    doubtful: bool


@dataclass(frozen=True)
class TablePage:
    table: MappingSet
    name: Name
    description: Text
    facts: Sequence[Fact]
    downloads: Sequence[Download]
    coverage: Coverage
    sets: set[str]
    relations: Counter[str]
    grouping: str
    groups: dict[str, list[TableRow]]


def write_tables(press: Press) -> list[TablePage]:
    pages = [_page(table, press) for table in press.publication.tables]
    for page in pages:
        press.write_page(page.name, "table", page)
    if press.publication.is_bundled:
        listed = {each.file for page in pages for each in page.downloads}
        for path in sorted(filter(Path.is_file, MAPPINGS.rglob("*"))):
            if (file := f"mappings/{path.relative_to(MAPPINGS).as_posix()}") not in listed:
                press.stage.write(file, path.read_bytes())
    if pages:
        press.write_page(press.contents.sections["mappings"], "mappings", pages)
    return pages


def table_row(row: Mapping, press: Press) -> TableRow:
    names = press.names
    target: Phrase = [names.labelled(row.object, row.object_label)] if row.found else []
    if row.path:
        steps: list[Phrase] = [[names(step.predicate), " backwards" * step.inverted] for step in row.path]
        target = ["the path ", *joined(steps, ", then ")]
    subject = names.labelled(row.subject, row.subject_label)
    if row.subject == SSSOM.NoTermFound:
        subject, target = names.labelled(row.object, row.object_label), []
    return TableRow(
        subject=subject,
        number=printable(row.cell(presentation().areas.number_column)),
        printed=printable(row.cell("printed_object")),
        relation=_relation(row, press),
        target=target,
        notes=[printable(each) for each in _notes(row)],
        doubtful=bool(row.cell("doubt")),
    )


def grouped(rows: Iterable[Mapping], by_area: bool, press: Press) -> dict[str, list[Mapping]]:
    """The rows under the title of their area, or else of their subject's set."""
    areas, groups = presentation().areas, dict[str, list[Mapping]]()
    for row in sorted(rows, key=lambda row: row.cell(areas.column)) if by_area else rows:
        if by_area:
            title = printable(areas.title(row.cell(areas.column)))
        else:
            term = press.vocabulary.term(row.subject)
            element_set = press.names.sets.get(term.element_set) if term else None
            title = element_set.label.text if element_set else "Rows"
        groups.setdefault(title, []).append(row)
    return groups


def _notes(row: Mapping) -> Iterator[str]:
    if row.comment:
        yield row.comment
    yield from (heading + row.cell(column) for column, heading in _NOTES.items() if row.cell(column))
    if row.confidence is not None and row.confidence < 1:
        yield f"Confidence {row.confidence:g}. {row.cell('resolution')}".strip()


def _relation(row: Mapping, press: Press) -> str:
    if not (row.found or row.path):
        return Relation.NONE.value
    words = row.stated.value
    if row.stated is Relation.OTHER:
        words = f"is mapped by {press.names.short(row.predicate)} to"
    return words.replace("is ", "is not ", 1) if row.negated else words


def _page(table: MappingSet, press: Press) -> TablePage:
    by_area = presentation().areas.column in table.columns
    groups = {
        title: [table_row(row, press) for row in rows]
        for title, rows in grouped(table.mappings, by_area, press).items()
    }
    licence = [press.names(iri(table.license))] if table.license else []
    facts = [
        Fact("By", table.creators),
        *(Fact(heading, [table.text(slot)] if table.text(slot) else []) for heading, slot in _SLOTS),
        Fact("Licence", licence),
    ]
    return TablePage(
        table=table,
        name=press.contents.tables[table.name],
        description=Text(printable(table.description), press.contents.tables[table.name].label.language),
        facts=[each for each in facts if each.values],
        downloads=list(_written_files(table, press)),
        coverage=coverage(table, press.vocabulary),
        sets=_sets_touched(table, press),
        relations=Counter(row.relation for rows in groups.values() for row in rows),
        grouping="area" if by_area else "set",
        groups=groups,
    )


def _sets_touched(table: MappingSet, press: Press) -> set[str]:
    nodes = {node for row in table.mappings for node in (row.subject, row.object)}
    return {term.element_set for node in nodes if (term := press.vocabulary.term(node))}


def _written_files(table: MappingSet, press: Press) -> Iterator[Download]:
    for title, name, content in _files(table, press.publication.is_bundled):
        stem, dot, extension = f"mappings/{name}".rpartition(".")
        file = press.paths.claim_near(stem, [dot + extension]) + dot + extension
        press.stage.write(file, content)
        yield Download(title, file)


def _files(table: MappingSet, is_bundled: bool) -> Iterator[tuple[str, str, bytes]]:
    extension = ".csv" if table.file.suffix.lower() == ".csv" else ".tsv"
    yield "SSSOM", f"{table.name}.sssom{extension}", read_text(table.file).encode()
    if (metadata := table.file.with_suffix(".yml")).is_file():
        yield "SSSOM metadata", f"{table.name}.sssom.yml", read_text(metadata).encode()
    graphs = {"SKOS": ("skos", skos_triples), "SKOS, all as closeMatch": ("close", close_triples)}
    for title, (kind, triples) in graphs.items():
        name = f"{table.name}.{kind}.ttl"
        if is_bundled:
            yield title, name, (MAPPINGS / name).read_bytes()
        else:
            yield title, name, serialize(triples(table), Syntax.TURTLE, table.prefixes)
    for direction in Direction:
        if is_bundled and (name := rdfs_name(table, direction)):
            yield f"RDFS, {name}", f"{name}.ttl", (MAPPINGS / f"{name}.ttl").read_bytes()
