"""The home page and the 404 page."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.rdf.namespaces import expand
from wemi.rdf.terms import text_of
from wemi.site.labels import PAGE_LANGUAGE, Text
from wemi.site.publication import site_settings
from wemi.site.render.links import Link
from wemi.site.render.mapping_pages import TablePage
from wemi.site.render.markup import Download, HtmlBuilder
from wemi.site.render.set_page import SetPage
from wemi.site.render.writer import Figure, SiteWriter
from wemi.text import counted

NOT_FOUND = "404.html"


@dataclass(frozen=True)
class Example:
    link: Link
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
    site: SiteWriter,
    sets: Sequence[SetPage],
    tables: Sequence[TablePage],
    figures: Sequence[Figure],
    void: Sequence[Download],
) -> None:
    node = next(iter(site.stems.terms), None)
    if site.publication.is_bundled:
        settings = site_settings()
        title, summary = Text(settings.title, PAGE_LANGUAGE), Text(settings.summary, PAGE_LANGUAGE)
        node = expand(settings.example, site.vocabulary.prefixes)
    else:
        parts = [counted(len(site.stems.terms), "term")] * bool(sets)
        parts += [counted(sum(len(each.table.mappings) for each in tables), "mapping")] * bool(tables)
        title, summary = site.brand, Text(f"{' and '.join(parts)}, to read and to download.", PAGE_LANGUAGE)
        if len(sets) == 1:
            summary = next(iter(sets[0].documentation.definitions), summary)
    example = (
        Example(site.links(node), text_of(node), site.absolute_url(site.stems.terms[node])) if node else None
    )
    page = HomePage(title, summary, sets, tables, figures, example, void)
    site.write_page(site.pages.home, "home", page)


def write_not_found(site: SiteWriter) -> None:
    """Write the 404 page. It is served at any path, so it can have no relative link."""
    home = site.absolute_url(site.pages.home.file) if site.base_url else ""
    site.staging.write(NOT_FOUND, site.render("not-found.html", HtmlBuilder(""), home))
