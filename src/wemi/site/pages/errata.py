"""Where the publication departs from the standards, and where their tables were repaired."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from wemi.site.markup import Phrase
from wemi.site.names import Name
from wemi.site.pages.tables import TableRow, table_row
from wemi.site.press import Press
from wemi.standards.vocabulary import Change, Departure, ElementSet
from wemi.text import printable


@dataclass(frozen=True)
class Erratum:
    kind: str
    reason: str
    removes: Sequence[Phrase] = ()
    adds: Sequence[Phrase] = ()
    terms: Sequence[Name] = ()


@dataclass(frozen=True)
class ErrataPage:
    sets: dict[Name, list[Erratum]]
    tables: dict[Name, list[TableRow]]


def errata_of(departures: Iterable[Departure], press: Press) -> list[Erratum]:
    def changes(statements: Iterable[Change]) -> list[Phrase]:
        return [[press.names.short(each.predicate), " ", press.names(each.object)] for each in statements]

    return [
        Erratum(each.kind, printable(each.reason), changes(each.removes), changes(each.adds))
        for each in departures
    ]


def write_errata(press: Press) -> None:
    sets = {press.names.sets[each.name]: _of_set(each, press) for each in press.publication.sets}
    tables = {
        press.contents.tables[table.name]: [
            table_row(row, press) for row in table.mappings if row.cell("repair") or row.cell("doubt")
        ]
        for table in press.publication.tables
    }
    page = ErrataPage(
        {name: errata for name, errata in sets.items() if errata},
        {name: rows for name, rows in tables.items() if rows},
    )
    press.write_page(press.contents.sections["errata"], "errata", page)


def _of_set(element_set: ElementSet, press: Press) -> list[Erratum]:
    """One entry for each reason. The statements changed are given where it concerns a single term."""
    shared: dict[tuple[str, str], list[tuple[Name, Erratum]]] = {}
    for term in element_set.terms:
        for erratum in errata_of(term.departures, press):
            shared.setdefault((erratum.kind, erratum.reason), []).append((press.names(term.iri), erratum))
    return errata_of(element_set.departures, press) + [
        replace(cases[0][1] if len(cases) == 1 else Erratum(*key), terms=[name for name, _ in cases])
        for key, cases in shared.items()
    ]
