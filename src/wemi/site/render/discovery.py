"""The files that programs read: the sitemap and the VoID/DCAT description."""

from collections.abc import Iterator, Sequence

from wemi.rdf.namespaces import DCAT, DCTERMS, FOAF, PREFIXES, RDF, XSD, Namespace
from wemi.rdf.terms import Node, Triple, iri, is_blank, literal
from wemi.site.labels import Text
from wemi.site.render.links import Link, header_of
from wemi.site.render.mapping_pages import TablePage
from wemi.site.render.markup import Download
from wemi.site.render.set_page import SetPage
from wemi.site.render.writer import SiteWriter
from wemi.site.urls import SYNTAXES, quote_path

SITEMAP = "sitemap.xml"

_VOID = Namespace("http://rdfs.org/ns/void#")
_MEDIA_TYPES = Namespace("https://www.iana.org/assignments/media-types/")
_MAX_SITEMAP_URLS = 50_000


def write_sitemap(site: SiteWriter) -> None:
    """List every page written so far. Beyond the protocol's limit, write several sitemaps and an index."""

    def write(file: str, files: Sequence[str], element: str) -> None:
        page = {"element": element, "addresses": [site.shared.absolute_url(each) for each in files]}
        site.shared.staging.write(file, site.render("sitemap.xml", site.html_builder(file), page))

    copies = {each.folder + file for each in site.options.languages for file in site.stems.copies.values()}
    pages = [file for file in site.shared.staging.files() if file.endswith(".html") and file not in copies]
    if len(pages) <= _MAX_SITEMAP_URLS:
        write(SITEMAP, pages, "url")
        return
    parts = []
    for start in range(0, len(pages), _MAX_SITEMAP_URLS):
        parts.append(site.shared.paths.claim_similar(f"sitemap-{start}", [".xml"]) + ".xml")
        write(parts[-1], pages[start : start + _MAX_SITEMAP_URLS], "url")
    write(SITEMAP, parts, "sitemap")


def write_void(site: SiteWriter, sets: Sequence[SetPage], tables: Sequence[TablePage]) -> Sequence[Download]:
    """Describe each set and mapping table as a VoID and DCAT dataset. Return the files written."""
    stem = site.shared.paths.claim_similar("void", [syntax.extension for syntax in SYNTAXES])
    catalogue = iri(site.shared.absolute_url(stem))
    triples = [
        (catalogue, RDF.type, DCAT.Catalog),
        (catalogue, RDF.type, _VOID.DatasetDescription),
        (catalogue, DCTERMS.title, _literal(site.brand)),
        (catalogue, FOAF.homepage, iri(site.shared.absolute_url(site.pages.home.file))),
    ]
    pages: list[SetPage | TablePage] = [*sets, *tables]
    for page in pages:
        fragment = quote_path(page.link.file.removesuffix(".html").removesuffix("/index"))
        dataset = iri(f"{site.shared.absolute_url(stem)}#{fragment}")
        triples += [(catalogue, DCAT.dataset, dataset), (catalogue, FOAF.topic, dataset)]
        triples += _dataset(dataset, page.link, page.downloads, site)
        properties = _set_properties(page) if isinstance(page, SetPage) else _table_properties(page)
        triples += [(dataset, predicate, value) for predicate, value in properties]
    prefixes = {"void": _VOID.base_iri, "dcat": DCAT.base_iri, "foaf": FOAF.base_iri}
    return site.shared.write_rdf(stem, triples, PREFIXES | prefixes).downloads


def _dataset(dataset: Node, link: Link, downloads: Sequence[Download], site: SiteWriter) -> Iterator[Triple]:
    yield dataset, RDF.type, DCAT.Dataset
    yield dataset, DCTERMS.title, _literal(link.label)
    yield dataset, DCAT.landingPage, iri(site.shared.absolute_url(link.file))
    for download in downloads:
        file = iri(site.shared.absolute_url(download.file))
        distribution = f"{file[:-1]}#distribution>"
        yield dataset, DCAT.distribution, distribution
        yield distribution, RDF.type, DCAT.Distribution
        yield distribution, DCTERMS.title, literal(download.title, language="en")
        yield distribution, DCAT.downloadURL, file
        if download.media_type:
            yield distribution, DCAT.mediaType, _MEDIA_TYPES[download.media_type]
            yield dataset, _VOID.dataDump, file


def _set_properties(page: SetPage) -> Iterator[tuple[Node, Node]]:
    element_set = page.element_set
    header = element_set.graph.about(header_of(element_set))
    yield RDF.type, _VOID.Dataset
    yield _VOID.uriSpace, literal(element_set.namespace)
    yield _VOID.triples, literal(str(page.files.triples), XSD.integer)
    yield _VOID.entities, literal(str(len(element_set.terms)), XSD.integer)
    yield from ((_VOID.exampleResource, term.iri) for term in element_set.terms[:1])
    for predicate in (DCTERMS.description, DCTERMS.license, DCTERMS.creator):
        yield from ((predicate, each) for each in header.get(predicate, ()) if not is_blank(each))


def _table_properties(page: TablePage) -> Iterator[tuple[Node, Node]]:
    yield RDF.type, _VOID.Linkset
    yield from ((_VOID.linkPredicate, row.predicate) for row in page.table.distinct if row.plain)
    if page.description.text:
        yield DCTERMS.description, _literal(page.description)


def _literal(text: Text) -> Node:
    return literal(text.text, language=text.language)
