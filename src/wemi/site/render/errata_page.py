"""The errata page: where the site departs from the standards, and which mapping rows were repaired."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from wemi.site.language import gettext_noop
from wemi.site.render.links import Link
from wemi.site.render.mapping_pages import table_row
from wemi.site.render.markup import Phrase
from wemi.site.render.table_rows import TableRow
from wemi.site.render.writer import SiteWriter
from wemi.standards.vocabulary import Change, Departure, ElementSet
from wemi.text import printable

# The kinds of departure, for the catalogues.
_KINDS = (gettext_noop("correction"), gettext_noop("addition"), gettext_noop("remark"))


@dataclass(frozen=True)
class Erratum:
    kind: str
    reason: str
    removes: Sequence[Phrase] = ()
    adds: Sequence[Phrase] = ()
    terms: Sequence[Link] = ()


@dataclass(frozen=True)
class ErrataPage:
    sets: dict[Link, list[Erratum]]
    tables: dict[Link, list[TableRow]]


def errata_of(departures: Iterable[Departure], site: SiteWriter) -> list[Erratum]:
    def changes(triples: Iterable[Change]) -> list[Phrase]:
        return [[site.links.curie(each.predicate), " ", site.links(each.object)] for each in triples]

    return [
        Erratum(each.kind, printable(each.reason), changes(each.removes), changes(each.adds))
        for each in departures
    ]


def write_errata(site: SiteWriter) -> None:
    sets = {site.links.sets[each.name]: _set_errata(each, site) for each in site.publication.sets}
    tables = {
        site.pages.tables[table.name]: [
            table_row(row, site) for row in table.mappings if row.cell("repair") or row.cell("doubt")
        ]
        for table in site.publication.tables
    }
    page = ErrataPage(
        {link: errata for link, errata in sets.items() if errata},
        {link: rows for link, rows in tables.items() if rows},
    )
    site.write_page(site.pages.sections["errata"], "errata", page)


def _set_errata(element_set: ElementSet, site: SiteWriter) -> list[Erratum]:
    """One erratum for each reason. It lists the changed triples only if it concerns a single term."""
    shared: dict[tuple[str, str], list[tuple[Link, Erratum]]] = {}
    for term in element_set.terms:
        for erratum in errata_of(term.departures, site):
            shared.setdefault((erratum.kind, erratum.reason), []).append((site.links(term.iri), erratum))
    return errata_of(element_set.departures, site) + [
        replace(cases[0][1] if len(cases) == 1 else Erratum(*key), terms=[link for link, _ in cases])
        for key, cases in shared.items()
    ]
