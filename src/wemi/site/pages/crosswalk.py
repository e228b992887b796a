"""Each term beside its matches in the several tables that map from its set."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.rdf.terms import Node
from wemi.site.names import Name
from wemi.site.pages.tables import TableRow, grouped, table_row
from wemi.site.presentation import presentation
from wemi.site.press import Press
from wemi.standards.mappings import SSSOM, Mapping


@dataclass(frozen=True)
class CrosswalkRow:
    subject: Name
    number: str
    cells: Sequence[Sequence[TableRow]]


@dataclass(frozen=True)
class CrosswalkPage:
    tables: Sequence[Name]
    grouping: str
    groups: dict[str, list[CrosswalkRow]]


def write_crosswalk(press: Press) -> None:
    tables = press.contents.crosswalked
    rows: dict[Node, list[Mapping]] = {}
    # The fullest table leads, so that its order is the page's.
    for table in sorted(tables, key=lambda table: -len({row.subject for row in table.mappings})):
        for row in table.distinct:
            if row.subject != SSSOM.NoTermFound:
                rows.setdefault(row.subject, []).append(row)

    def line(subject: Node) -> CrosswalkRow:
        own = rows.get(subject, [])
        cells = [[table_row(row, press) for row in own if row.table == table.name] for table in tables]
        first = table_row(own[0], press) if own else None
        return CrosswalkRow(
            first.subject if first else press.names(subject), first.number if first else "", cells
        )

    by_area = all(presentation().areas.column in table.columns for table in tables)
    leading = grouped((each[0] for each in rows.values()), by_area, press)
    groups = {title: [line(row.subject) for row in firsts] for title, firsts in leading.items()}
    sets = {term.element_set for node in rows if (term := press.vocabulary.term(node))}
    if rest := [
        term.iri for term in press.publication.terms if term.element_set in sets and term.iri not in rows
    ]:
        groups["In none of the tables"] = list(map(line, rest))
    page = CrosswalkPage(
        [press.contents.tables[each.name] for each in tables], "area" if by_area else "set", groups
    )
    press.write_page(press.contents.sections["crosswalk"], "crosswalk", page)
