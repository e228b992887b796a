"""SiteWriter: the data that all pages share, and the methods that write pages, diagrams and RDF."""

import hashlib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup

from wemi.cache import cache_folder
from wemi.errors import OutputError
from wemi.rdf.namespaces import RDFS
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_iri
from wemi.rdf.write.serializer import serialize_each
from wemi.site.labels import PAGE_LANGUAGE, XL_LABELS, About, Text, flat_description, values_of
from wemi.site.output_folder import StagingFolder
from wemi.site.overlay import Overlay
from wemi.site.publication import Publication, site_settings
from wemi.site.render.class_expressions import ValueFormatter
from wemi.site.render.drawing import Drawing
from wemi.site.render.links import Link, Links
from wemi.site.render.markup import Download, HtmlBuilder, status_style, text_span
from wemi.site.urls import SYNTAXES, PathAllocator, Stems, folder_of, quote_path
from wemi.standards.mappings import SSSOM, MappingSet
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import bounded_description
from wemi.text import counted, printable

ASSETS = Path(__file__).with_name("assets")
# Where `wemi serve` listens. The sitemap and the VoID description need absolute URLs.
_DEFAULT_BASE_URL = "http://127.0.0.1:8000/"
_DIGEST_SIZE = hashlib.sha256().digest_size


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


@dataclass(frozen=True)
class RdfFiles:
    downloads: Sequence[Download]
    jsonld: bytes
    rdfxml_error: str
    """Why no RDF/XML file was written, or "" if one was."""


class SiteWriter:
    """Passed to every page module, and to every template as `site`."""

    def __init__(
        self,
        publication: Publication,
        overlay: Overlay,
        staging: StagingFolder,
        paths: PathAllocator,
        base_url: str | None,
    ) -> None:
        self.publication = publication
        self.vocabulary = publication.vocabulary
        self.overlay = overlay
        self.staging = staging
        self.paths = paths
        self.base_url = base_url
        self.stems = Stems(publication.sets, paths)
        self.pages = _plan_index_pages(publication, paths)
        self.links = Links(publication, self.stems)
        self.formatter = ValueFormatter(self.vocabulary.graph, self.links)
        self._builders: dict[tuple[str, str], HtmlBuilder] = {}
        self._mastheads: dict[tuple[HtmlBuilder, Link | None], Markup] = {}
        if publication.is_bundled:
            self.brand = Text(site_settings().brand, PAGE_LANGUAGE)
        else:
            titles = list(self.links.sets.values()) or list(self.pages.tables.values())
            self.brand = (titles[0] if len(titles) == 1 else self.pages.home).label
        self.navigation = [self.pages.home, *self.pages.sections.values()]
        self.credit = site_settings().credit if publication.is_bundled else ""

    def about(self, node: Node) -> About:
        """A term's values from the vocabulary and the overlay, without wemi's own gloss."""
        about = dict(flat_description(self.vocabulary.graph, node))
        if self.publication.is_bundled:
            about.pop(RDFS.comment, None)
        for predicate, values in self.overlay.added.get(node, {}).items():
            about[predicate] = [*about.get(predicate, ()), *values]
        return about

    def triples(self, node: Node) -> list[Triple]:
        """The triples for a term's RDF files, with those of its SKOS-XL labels, which hold its name."""
        graph = self.vocabulary.graph
        subjects = (node, *filter(is_iri, values_of(graph.about(node), XL_LABELS)))
        own = [triple for subject in subjects for triple in bounded_description(graph, subject)]
        return [*own, *self.overlay.triples(node)]

    def absolute_url(self, file: str) -> str:
        return (self.base_url or _DEFAULT_BASE_URL) + quote_path(file)

    def write_page(self, link: Link, template: str, page: object, namespace: str = "") -> None:
        """Render templates/TEMPLATE.html, with `page` as its data, to the link's file."""
        html = self._html_builder(link.file, namespace)
        self.staging.write(link.file, self.render(f"{template}.html", html, link=link, page=page))

    def write_figure(self, title: str, caption: str, drawing: Drawing, stem: str) -> Figure:
        file = f"{stem}.svg"
        self.staging.write(file, self.render("diagram.svg", self._html_builder(file), page=drawing))
        return Figure(title, caption, drawing, file)

    def write_rdf(
        self, stem: str, triples: Collection[Triple], prefixes: Mapping[str, str] | None = None
    ) -> RdfFiles:
        """Write the triples in each syntax. RDF/XML is left out if it cannot express them all."""
        prefixes, rdfxml_error = prefixes or self.links.prefixes, ""
        try:
            documents = serialize_each(triples, SYNTAXES, prefixes)
        except OutputError as error:
            # After the semicolon comes advice to choose another syntax, which does not apply here.
            rdfxml_error = str(error).rsplit("; ", 1)[0]
            others = (syntax for syntax in SYNTAXES if syntax is not Syntax.RDFXML)
            documents = serialize_each(triples, others, prefixes)
        for syntax, document in documents.items():
            self.staging.write(stem + syntax.extension, document)
        downloads = [Download(each.title, stem + each.extension, each.media_type) for each in documents]
        return RdfFiles(downloads, documents[Syntax.JSONLD], rdfxml_error)

    def render(self, template: str, html: HtmlBuilder, page: object, link: Link | None = None) -> bytes:
        context = {"site": self, "link": link, "page": page, "html": html, "show": html.show, "url": html.url}
        return _templates().get_template(template).render(context).encode()

    def masthead(self, html: HtmlBuilder, link: Link) -> Markup:
        """The page header. It is rendered once for all of a folder's pages that it does not link to."""
        key = html, link if link in self.navigation else None
        if key not in self._mastheads:
            self._mastheads[key] = Markup(self.render("masthead.html", *key).decode())
        return self._mastheads[key]

    def _html_builder(self, file: str, namespace: str = "") -> HtmlBuilder:
        key = folder_of(file), namespace
        if key not in self._builders:
            self._builders[key] = HtmlBuilder(*key)
        return self._builders[key]


def script_json(jsonld: bytes) -> Markup:
    """The JSON, escaped so that it cannot close the script element around it."""
    return Markup(jsonld.decode().replace("<", "\\u003c"))


def _plan_index_pages(publication: Publication, paths: PathAllocator) -> IndexPages:
    """Decide which index pages the site needs, and claim a path for each."""

    def page(title: str, stem: str, language: str = PAGE_LANGUAGE) -> Link:
        return Link(Text(printable(title), language), paths.claim_similar(stem, [".html"]) + ".html")

    # A namespace at the root of its host may have taken index.html already.
    home = "index" if paths.claim("index", [".html"]) else paths.claim_similar("about", [".html"])
    crosswalk_tables = _crosswalk_tables(publication.tables)
    has_departures = any(
        each.departures or any(term.departures for term in each.terms) for each in publication.sets
    )
    has_repairs = any(
        row.cell("repair") or row.cell("doubt") for each in publication.tables for row in each.mappings
    )
    wanted = (
        ("mappings", "Mappings", "mappings/index", publication.tables),
        ("crosswalk", "Crosswalk", "crosswalk", crosswalk_tables),
        ("rules", "Rules", "rules", publication.is_bundled),
        ("axioms", "Axioms", "axioms", publication.is_bundled),
        ("errata", "Errata", "errata", has_departures or has_repairs),
    )
    sections = {key: page(title, stem) for key, title, stem, needed in wanted if needed}
    language = PAGE_LANGUAGE if publication.is_bundled else ""
    tables = {each.name: page(each.title, f"mappings/{each.name}", language) for each in publication.tables}
    home_link = Link(Text("Vocabularies", PAGE_LANGUAGE), f"{home}.html")
    return IndexPages(home_link, sections, tables, crosswalk_tables)


def _crosswalk_tables(tables: Sequence[MappingSet]) -> list[MappingSet]:
    """The largest group of tables that map from one namespace, if it has more than one table."""
    groups: dict[str, list[MappingSet]] = {}
    for table in tables:
        subjects = (row.subject for row in table.mappings if is_iri(row.subject) and row.subject not in SSSOM)
        for namespace, _ in Counter(map(namespace_of, subjects)).most_common(1):
            groups.setdefault(namespace, []).append(table)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) > 1 else []


@cache
def _templates() -> jinja2.Environment:
    environment = jinja_environment("templates", autoescape=True)
    environment.filters.update(
        text_span=text_span, counted=counted, status_style=status_style, thousands="{:,}".format
    )
    environment.globals["diagram_style"] = (ASSETS / "diagram.css").read_text("utf-8")
    return environment


def jinja_environment(folder: str, autoescape: bool) -> jinja2.Environment:
    """An environment for the templates in `folder`, cached since compiling is a third of a small build."""
    options: dict[str, Any] = {
        "autoescape": autoescape,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "keep_trailing_newline": True,
    }
    cache = cache_folder()
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name(folder)),
        bytecode_cache=_CheckedCache(cache, f"{jinja2.__version__} {options}") if cache else None,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        **options,
    )


class _CheckedCache(jinja2.BytecodeCache):
    """Storage for Jinja's bytecode cache in which a damaged or unwritable entry is only a miss.

    FileSystemBytecodeCache would run damaged bytecode, and raise an error on a read-only folder. Jinja checks
    the template's source and Python's version; `compiler` names whatever else the bytecode depends on.
    """

    def __init__(self, folder: Path, compiler: str) -> None:
        self._folder = folder
        self._compiler = compiler.encode()

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            stored = (self._folder / f"template-{bucket.key}").read_bytes()
            if stored[:_DIGEST_SIZE] == self._digest(bytecode := stored[_DIGEST_SIZE:]):
                bucket.bytecode_from_string(bytecode)

    def dump_bytecode(self, bucket: Bucket) -> None:
        bytecode = bucket.bytecode_to_string()
        with suppress(OSError):
            (self._folder / f"template-{bucket.key}").write_bytes(self._digest(bytecode) + bytecode)

    def _digest(self, bytecode: bytes) -> bytes:
        return hashlib.sha256(self._compiler + bytecode).digest()
