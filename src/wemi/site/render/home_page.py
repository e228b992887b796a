"""The home page and the 404 page."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.rdf.namespaces import expand
from wemi.rdf.terms import text_of
from wemi.site.labels import ENGLISH, Text
from wemi.site.publication import site_settings
from wemi.site.render.links import Link
from wemi.site.render.mapping_pages import TablePage
from wemi.site.render.markup import Download
from wemi.site.render.set_page import SetPage
from wemi.site.render.writer import Figure, SiteWriter
from wemi.site.theme import text_for
from wemi.standards.value_lists import is_value_list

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
    text: Text | None
    """The publisher's own text, in Markdown. It takes the place of the summary."""
    sets: Sequence[SetPage]
    value_lists: Sequence[SetPage]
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
    title, summary = site.brand, site.interface_text(site.gettext("Terms to read and to download."))
    value_lists = []
    if site.publication.is_bundled:
        settings = site_settings()
        title, summary = site.title or Text(settings.title, ENGLISH), Text(settings.summary, ENGLISH)
        node = expand(settings.example, site.vocabulary.prefixes)
        value_lists = [each for each in sets if is_value_list(each.element_set.name)]
        sets = [each for each in sets if not is_value_list(each.element_set.name)]
    elif len(sets) == 1:
        summary = next(iter(sets[0].documentation.definitions), summary)
    elif not sets:
        summary = site.interface_text(site.gettext("Mappings to read and to download."))
    example = None
    if node:
        example = Example(site.links(node), text_of(node), site.shared.absolute_url(site.stems.terms[node]))
    text = text_for(site.options.theme.home, site.language.preference)
    page = HomePage(title, summary, text, sets, value_lists, tables, figures, example, void)
    site.write_page(site.pages.home, "home", page)


def write_not_found(site: SiteWriter) -> None:
    """Write the 404 page. It is served at any path, so it can have no relative link."""
    home = site.shared.absolute_url(site.pages.home.file) if site.options.base_url else ""
    site.shared.staging.write(NOT_FOUND, site.render("not-found.html", site.html_builder(NOT_FOUND), home))
