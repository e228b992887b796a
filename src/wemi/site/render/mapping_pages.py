"""The page and downloads of each mapping table, the index of tables, and the crosswalk."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, iri
from wemi.rdf.write.serializer import serialize
from wemi.site.labels import ENGLISH, Text
from wemi.site.language import gettext_noop
from wemi.site.publication import site_settings
from wemi.site.render.class_expressions import join_phrases
from wemi.site.render.links import Link
from wemi.site.render.markup import Download, Fact, Phrase, phrase
from wemi.site.render.table_rows import TableRow
from wemi.site.render.writer import SiteWriter
from wemi.standards import MAPPINGS
from wemi.standards.mappings import SSSOM, Mapping, MappingSet, Relation
from wemi.standards.mappings.graphs import Direction, close_triples, rdfs_name, skos_triples
from wemi.standards.mappings.model import Coverage, coverage
from wemi.standards.mappings.write import published_files
from wemi.text import printable

_SLOTS = ((gettext_noop("Version"), "mapping_set_version"), (gettext_noop("Remarks"), "comment"))
_NOTES = {
    "source_note": gettext_noop("The document notes:"),
    "condition": gettext_noop("Condition:"),
    "repair": gettext_noop("Repaired:"),
    "doubt": gettext_noop("In doubt:"),
    "rdfs_reason": gettext_noop("Not used for inference:"),
}
# The values of Relation, for the catalogues.
_RELATIONS = (
    *(gettext_noop("is narrower than"), gettext_noop("is broader than"), gettext_noop("is the same as")),
    *(gettext_noop("is close to"), gettext_noop("is related to"), gettext_noop("has no match")),
)


@dataclass(frozen=True)
class TablePage:
    table: MappingSet
    link: Link
    description: Text
    facts: Sequence[Fact]
    downloads: Sequence[Download]
    coverage: Coverage
    sets: set[str]
    relations: Counter[str]
    grouping: str
    groups: dict[str, list[TableRow]]


def write_mapping_tables(site: SiteWriter) -> list[TablePage]:
    pages = [_table_page(table, site) for table in site.publication.tables]
    for page in pages:
        site.write_page(page.link, "table", page)
    if site.publication.is_bundled:
        site.shared.once("mappings", lambda: _copy_other_files(pages, site))
    if pages:
        site.write_page(site.pages.sections["mappings"], "mappings", pages)
    return pages


def _copy_other_files(pages: Sequence[TablePage], site: SiteWriter) -> None:
    listed = {each.file for page in pages for each in page.downloads}
    for path in sorted(filter(Path.is_file, MAPPINGS.rglob("*"))):
        if (file := f"mappings/{path.relative_to(MAPPINGS).as_posix()}") not in listed:
            site.shared.staging.write(file, path.read_bytes())


def table_row(row: Mapping, site: SiteWriter) -> TableRow:
    links = site.links
    target: Phrase = [links.with_label(row.object, row.object_label)] if row.found else []
    if row.path:
        steps: list[Phrase] = [
            phrase(site.language, "%(property)s backwards", property=link) if step.inverted else [link]
            for step in row.path
            for link in [links(step.predicate)]
        ]
        target = phrase(
            site.language, "the path %(steps)s", steps=join_phrases(steps, ", " + site.gettext("then") + " ")
        )
    subject = links.with_label(row.subject, row.subject_label)
    if row.subject == SSSOM.NoTermFound:
        subject, target = links.with_label(row.object, row.object_label), []
    return TableRow(
        subject=subject,
        number=printable(row.cell(site_settings().areas.number_column)),
        printed=printable(row.cell("printed_object")),
        relation=_relation(row, site),
        target=target,
        notes=list(_notes(row, site)),
        doubtful=bool(row.cell("doubt")),
    )


def _group_rows(rows: Iterable[Mapping], by_area: bool, site: SiteWriter) -> dict[str, list[Mapping]]:
    """Group the rows by the title of their area, or else of their subject's set."""
    areas, groups = site_settings().areas, dict[str, list[Mapping]]()
    for row in sorted(rows, key=lambda row: row.cell(areas.column)) if by_area else rows:
        if by_area:
            title = site.language.english(printable(areas.title(row.cell(areas.column))))
        else:
            term = site.vocabulary.term(row.subject)
            element_set = site.links.sets.get(term.element_set) if term else None
            title = element_set.label.text if element_set else site.gettext("Rows")
        groups.setdefault(title, []).append(row)
    return groups


def _notes(row: Mapping, site: SiteWriter) -> Iterator[Phrase]:
    def cell(text: str) -> Text:
        return Text(site.language.english(printable(text)), ENGLISH)

    if row.comment:
        yield [cell(row.comment)]
    for column, heading in _NOTES.items():
        if row.cell(column):
            yield [site.gettext(heading), " ", cell(row.cell(column))]
    if row.backward_limit:
        yield [site.gettext("Limit:"), " ", cell(row.backward_limit)]
    if row.confidence is not None and row.confidence < 1:
        confidence = site.gettext("Confidence %(number)s.", number=format(row.confidence, "g"))
        yield [confidence, " ", cell(row.cell("resolution"))]


def _relation(row: Mapping, site: SiteWriter) -> str:
    if not (row.found or row.path):
        return site.gettext(Relation.NONE.value)
    words = row.stated.value
    if row.stated is Relation.OTHER:
        words = f"is mapped by {row.cell('predicate_label') or site.links.curie(row.predicate)} to"
    words = words.replace("is ", "is not ", 1) if row.negated else words
    return site.gettext(words) if words in _RELATIONS else site.language.english(printable(words))


def _table_page(table: MappingSet, site: SiteWriter) -> TablePage:
    by_area = site_settings().areas.column in table.columns
    groups = {
        title: [table_row(row, site) for row in rows]
        for title, rows in _group_rows(table.mappings, by_area, site).items()
    }
    licence = [site.links(iri(table.license))] if table.license else []
    facts = [
        Fact(site.gettext("By"), table.creators),
        *(
            Fact(site.gettext(heading), [table.text(slot)] if table.text(slot) else [])
            for heading, slot in _SLOTS
        ),
        Fact(site.gettext("Licence"), licence),
    ]
    return TablePage(
        table=table,
        link=site.pages.tables[table.name],
        description=Text(printable(table.description), site.pages.tables[table.name].label.language),
        facts=[each for each in facts if each.values],
        downloads=site.shared.once(("table", table.name), lambda: list(_write_downloads(table, site))),
        coverage=coverage(table, site.publication.vocabulary),
        sets=_mapped_sets(table, site),
        relations=Counter(row.relation for rows in groups.values() for row in rows),
        grouping="area" if by_area else "set",
        groups=groups,
    )


def _mapped_sets(table: MappingSet, site: SiteWriter) -> set[str]:
    nodes = {node for row in table.mappings for node in (row.subject, row.object)}
    return {term.element_set for node in nodes if (term := site.vocabulary.term(node))}


def _write_downloads(table: MappingSet, site: SiteWriter) -> Iterator[Download]:
    for title, name, content in _download_contents(table, site.publication.is_bundled):
        stem, dot, extension = f"mappings/{name}".rpartition(".")
        file = site.shared.paths.claim_similar(stem, [dot + extension]) + dot + extension
        site.shared.staging.write(file, content)
        yield Download(title, file)


def _download_contents(table: MappingSet, is_bundled: bool) -> Iterator[tuple[str, str, bytes]]:
    """The title, file name and content of each of the table's downloads."""
    if is_bundled:
        yield "SSSOM", table.file.name, table.file.read_bytes()
    else:
        yield from ((title, name, text.encode()) for title, name, text in published_files(table))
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


@dataclass(frozen=True)
class CrosswalkRow:
    subject: Link
    number: str
    cells: Sequence[Sequence[TableRow]]


@dataclass(frozen=True)
class CrosswalkPage:
    tables: Sequence[Link]
    grouping: str
    groups: dict[str, list[CrosswalkRow]]


def write_crosswalk(site: SiteWriter) -> None:
    """Write the page that shows each term beside its matches in all of the tables from its set."""
    tables = site.pages.crosswalk_tables
    rows: dict[Node, list[Mapping]] = {}
    # The table with the most subjects goes first, and so sets the order of the page.
    for table in sorted(tables, key=lambda table: -len({row.subject for row in table.mappings})):
        for row in table.distinct:
            if row.subject != SSSOM.NoTermFound:
                rows.setdefault(row.subject, []).append(row)

    def line(subject: Node) -> CrosswalkRow:
        own = rows.get(subject, [])
        cells = [[table_row(row, site) for row in own if row.table == table.name] for table in tables]
        if not own:
            return CrosswalkRow(site.links(subject), "", cells)
        first = table_row(own[0], site)
        return CrosswalkRow(first.subject, first.number, cells)

    by_area = all(site_settings().areas.column in table.columns for table in tables)
    leading = _group_rows((each[0] for each in rows.values()), by_area, site)
    groups = {title: [line(row.subject) for row in firsts] for title, firsts in leading.items()}
    sets = {term.element_set for node in rows if (term := site.vocabulary.term(node))}
    terms = (term.iri for term in site.publication.terms if term.element_set in sets)
    if rest := [line(node) for node in terms if node not in rows]:
        groups[site.gettext("In none of the tables")] = rest
    links = [site.pages.tables[each.name] for each in tables]
    page = CrosswalkPage(links, "area" if by_area else "set", groups)
    site.write_page(site.pages.sections["crosswalk"], "crosswalk", page)
