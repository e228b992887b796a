"""The home page, and the page for an address at which there is nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.rdf.namespaces import expand
from wemi.rdf.terms import text_of
from wemi.site.language import PAGE_LANGUAGE, Text
from wemi.site.markup import Download, Links
from wemi.site.names import Name
from wemi.site.pages.element_set import SetPage
from wemi.site.pages.tables import TablePage
from wemi.site.presentation import presentation
from wemi.site.press import Figure, Press
from wemi.text import counted

NOT_FOUND = "404.html"


@dataclass(frozen=True)
class Example:
    name: Name
    iri: str
    address: str


@dataclass(frozen=True)
class HomePage:
    title: Text
    summary: Text
    sets: Sequence[SetPage]
    tables: Sequence[TablePage]
    figures: Sequence[Figure]
    example: Example | None
    void: Sequence[Download]


def write_home(
    press: Press,
    sets: Sequence[SetPage],
    tables: Sequence[TablePage],
    figures: Sequence[Figure],
    void: Sequence[Download],
) -> None:
    node = next(iter(press.places.terms), None)
    if press.publication.is_bundled:
        title, summary = (
            Text(each, PAGE_LANGUAGE) for each in (presentation().title, presentation().summary)
        )
        node = expand(presentation().example, press.vocabulary.prefixes)
    else:
        parts = [counted(len(press.places.terms), "term")] * bool(sets)
        parts += [counted(sum(len(each.table.mappings) for each in tables), "mapping")] * bool(tables)
        title, summary = press.brand, Text(f"{' and '.join(parts)}, to read and to download.", PAGE_LANGUAGE)
        if len(sets) == 1:
            summary = next(iter(sets[0].wording.definitions), summary)
    example = (
        Example(press.names(node), text_of(node), press.absolute(press.places.terms[node])) if node else None
    )
    page = HomePage(title, summary, sets, tables, figures, example, void)
    press.write_page(press.contents.home, "home", page)


def write_not_found(press: Press) -> None:
    """It is shown at any depth, so it can have no relative link."""
    home = press.absolute(press.contents.home.file) if press.base_url else ""
    press.stage.write(NOT_FOUND, press.rendered("not-found.html", Links(""), home))
