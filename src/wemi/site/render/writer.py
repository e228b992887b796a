"""SiteWriter: the data that all pages of one language share, and the methods that write them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from markupsafe import Markup

from wemi.rdf.terms import is_iri
from wemi.site.labels import ENGLISH, Text
from wemi.site.language import Language, gettext_noop
from wemi.site.publication import site_settings
from wemi.site.render.class_expressions import ValueFormatter
from wemi.site.render.drawing import Drawing
from wemi.site.render.environment import page_templates
from wemi.site.render.links import Link, Links
from wemi.site.render.markup import HtmlBuilder
from wemi.site.render.ordering import Ordering
from wemi.site.render.shared_files import SharedFiles
from wemi.site.theme import text_for
from wemi.site.urls import folder_of
from wemi.standards import translations
from wemi.standards.mappings import SSSOM, MappingSet
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import printable

_MAX_EMBEDDED_BYTES = 60_000
_MAX_LANGUAGES_IN_A_ROW = 3
# No page holds this character, since `printable` spells it out.
_GAP = "\0"


@dataclass(frozen=True)
class IndexPages:
    """Links to the pages that are not those of a set or a term."""

    home: Link
    sections: Mapping[str, Link]
    """The pages in the navigation bar, by the name of their template."""
    tables: Mapping[str, Link]
    crosswalk_tables: Sequence[MappingSet]


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    drawing: Drawing
    file: str


class SiteWriter:
    """Passed to every page module, and to every template as `site`. There is one for each language.

    A link's file is the same in all languages: the language's folder is put before it here. What does not
    depend on the language is written through `shared`.
    """

    def __init__(self, shared: SharedFiles, language: Language) -> None:
        self.shared = shared
        self.language = language
        self.gettext = language.gettext
        self.options = shared.options
        self.publication = publication = shared.publication
        self.vocabulary = publication.extended
        self.stems = shared.stems
        self.pages = self._plan_index_pages()
        self.links = Links(publication, shared.stems, language, shared.about, shared.options.markup)
        self.order = Ordering(publication, self.links, language)
        self.formatter = ValueFormatter(self.vocabulary.graph, self.links, language)
        self.title = text_for(self.options.theme.title, language.preference)
        self.brand = self.title or self._default_brand()
        self.navigation = [self.pages.home, *self.pages.sections.values()]
        self._templates = page_templates(language)
        self._builders: dict[tuple[str, str], HtmlBuilder] = {}
        self._frames: dict[HtmlBuilder, bytes] = {}
        self._parts: dict[tuple[str, HtmlBuilder, Link | None], Markup] = {}

    def interface_text(self, words: str) -> Text:
        """Translated words of the interface, as the label of a link."""
        return Text(words, self.language.preference.first)

    def write_page(
        self, link: Link, template: str, page: object, namespace: str = "", file: str = ""
    ) -> None:
        """Render templates/TEMPLATE.html, with `page` as its data, to the link's file or else to `file`."""
        html = self.html_builder(file := file or link.file, namespace)
        content = self.render(f"{template}.html", html, link=link, page=page)
        self.shared.staging.write(self.language.folder + file, content)

    def write_framed(self, link: Link, html: HtmlBuilder, title: str, head: str, main: str) -> None:
        """Write a page whose blocks are given. The rest of base.html is rendered once for each folder."""
        if html not in self._frames:
            frame = self.render("frame.html", html, page=_GAP)
            self._frames[html] = frame.replace(b"%", b"%%").replace(_GAP.encode(), b"%b")
        gaps = escape(title), self.address_links(html, link), head, self.language_switch(html, link), main
        content = self._frames[html] % tuple(map(str.encode, gaps))
        self.shared.staging.write(self.language.folder + link.file, content)

    def macros(self, template: str) -> Any:
        return self._templates.get_template(template).module

    def write_figure(self, title: str, caption: str, drawing: Drawing, stem: str) -> Figure:
        file = f"{self.language.folder}{stem}.svg"
        self.shared.staging.write(file, self.render("diagram.svg", self.html_builder(stem), page=drawing))
        return Figure(title, caption, drawing, file)

    def render(self, template: str, html: HtmlBuilder, page: object, link: Link | None = None) -> bytes:
        context = {"site": self, "link": link, "page": page, "html": html, "show": html.show, "url": html.url}
        return self._templates.get_template(template).render(context).encode()

    def part(self, template: str, html: HtmlBuilder, link: Link | None = None) -> Markup:
        """The header or footer. It is rendered once for all of a folder's pages that it does not link to."""
        key = template, html, link if link in self.navigation else None
        if key not in self._parts:
            self._parts[key] = Markup(self.render(*key).decode())
        return self._parts[key]

    def footer(self) -> Text | None:
        return text_for(self.options.theme.footer, self.language.preference)

    def credit(self) -> str:
        if not self.publication.is_bundled:
            return ""
        return f"{site_settings().credit} {translations.CREDIT}"

    def address_links(self, html: HtmlBuilder, link: Link) -> str:
        """The <link> elements for the page's canonical URL, and for the page in each language."""
        address = self.shared.absolute_url if self.options.base_url else html.url
        found = []
        if self.options.base_url:
            found.append(
                f'<link rel="canonical" href="{escape(address(self.language.folder + link.file))}">\n'
            )
        if len(languages := self.options.languages) > 1:
            for tag, folder in (*((each.tag, each.folder) for each in languages), ("x-default", "")):
                found.append(
                    f'<link rel="alternate" hreflang="{tag}" href="{escape(address(folder + link.file))}">\n'
                )
        return "".join(found)

    def language_switch(self, html: HtmlBuilder, link: Link) -> str:
        """Links to the page in each language, named in that language. Many are folded into a menu."""
        if len(languages := self.options.languages) == 1:
            return ""
        links = ""
        for each in languages:
            attributes = f'lang="{each.tag}" hreflang="{each.tag}" dir="{each.direction}"'
            attributes += ' aria-current="true"' * (each is self.language)
            links += f'<a href="{html.url(each.folder + link.file)}" {attributes}>{escape(each.name)}</a>\n'
        if len(languages) > _MAX_LANGUAGES_IN_A_ROW:
            links = f"<details><summary>{escape(self.language.name)}</summary><div>\n{links}</div></details>"
        label = self.gettext("Language")
        return f'<nav class="switch" aria-label="{escape(label)}">\n{links}</nav>\n'

    def html_builder(self, file: str, namespace: str = "") -> HtmlBuilder:
        key = folder_of(file), namespace
        if key not in self._builders:
            self._builders[key] = HtmlBuilder(self.language, *key, self.options.markup)
        return self._builders[key]

    def _default_brand(self) -> Text:
        if self.publication.is_bundled:
            return Text(site_settings().brand, ENGLISH)
        titles = list(self.links.sets.values()) or list(self.pages.tables.values())
        return (titles[0] if len(titles) == 1 else self.pages.home).label

    def _plan_index_pages(self) -> IndexPages:
        """Decide which index pages the site needs, and claim a path for each."""
        shared, publication = self.shared, self.publication

        def page(title: str, file: str) -> Link:
            return Link(self.interface_text(self.gettext(title)), file)

        # A namespace at the root of its host may have taken index.html already.
        has_index = shared.once("home", lambda: shared.paths.claim("index", [".html"]))
        home = page(gettext_noop("Vocabularies"), "index.html" if has_index else shared.page_file("about"))
        crosswalk_tables = _crosswalk_tables(publication.tables)
        has_departures = any(
            each.departures or any(term.departures for term in each.terms) for each in publication.sets
        )
        has_repairs = any(
            row.cell("repair") or row.cell("doubt") for each in publication.tables for row in each.mappings
        )
        wanted = (
            ("mappings", gettext_noop("Mappings"), "mappings/index", publication.tables),
            ("crosswalk", gettext_noop("Crosswalk"), "crosswalk", crosswalk_tables),
            ("rules", gettext_noop("Rules"), "rules", publication.is_bundled),
            ("axioms", gettext_noop("Axioms"), "axioms", publication.is_bundled),
            ("errata", gettext_noop("Errata"), "errata", has_departures or has_repairs),
        )
        sections = {key: page(title, shared.page_file(stem)) for key, title, stem, needed in wanted if needed}
        stems = shared.once(
            "tables",
            lambda: [
                shared.paths.claim_similar(f"mappings/{each.name}", [".html"]) for each in publication.tables
            ],
        )
        tables = {
            each.name: Link(
                Text(printable(each.title), ENGLISH if publication.is_bundled else ""), f"{stem}.html"
            )
            for each, stem in zip(publication.tables, stems, strict=True)
        }
        return IndexPages(home, sections, tables, crosswalk_tables)


def script_json(jsonld: bytes) -> str:
    """The JSON, escaped so that it cannot close the script element around it; or nothing if it is large."""
    return jsonld.decode().replace("<", "\\u003c") if len(jsonld) <= _MAX_EMBEDDED_BYTES else ""


def _crosswalk_tables(tables: Sequence[MappingSet]) -> list[MappingSet]:
    """The largest group of tables that map from one namespace, if it has more than one table."""
    groups: dict[str, list[MappingSet]] = {}
    for table in tables:
        subjects = (row.subject for row in table.mappings if is_iri(row.subject) and row.subject not in SSSOM)
        for namespace, _ in Counter(map(namespace_of, subjects)).most_common(1):
            groups.setdefault(namespace, []).append(table)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) > 1 else []
