"""The files by which programs find things: the search index, the sitemap and the VoID/DCAT description."""

import json
from collections.abc import Iterator, Sequence

from wemi.rdf.namespaces import DCTERMS, PREFIXES, RDF, SKOS, XSD, Namespace
from wemi.rdf.terms import Node, Triple, iri, is_blank, literal, text_of
from wemi.site.language import Text, by_language
from wemi.site.markup import Download, Links
from wemi.site.names import Name, header_of
from wemi.site.pages.element_set import SetPage
from wemi.site.pages.tables import TablePage
from wemi.site.paths import folder_of, quoted
from wemi.site.places import SYNTAXES
from wemi.site.press import Press
from wemi.site.wording import LABELS, values_of
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name

SEARCH_INDEX = "assets/search-index.js"
SITEMAP = "sitemap.xml"

_VOID = Namespace("http://rdfs.org/ns/void#")
_DCAT = Namespace("http://www.w3.org/ns/dcat#")
_FOAF = Namespace("http://xmlns.com/foaf/0.1/")
_MEDIA_TYPES = Namespace("https://www.iana.org/assignments/media-types/")
_MOST_SITEMAP_URLS = 50_000


def write_search_index(press: Press) -> None:
    """One term a line, so that a changed term is a changed line."""
    parts = []
    for each in press.publication.sets:
        folder = (
            folder_of(press.places.sets[each.name])
            if not each.terms
            else folder_of(press.places.terms[each.terms[0].iri])
        )
        title = press.names.sets[each.name].label.text
        head = json.dumps(
            {"title": title, "prefix": each.prefix, "namespace": each.namespace, "folder": folder}
        )
        entries = (json.dumps(_entry(term, each, folder, press), ensure_ascii=False) for term in each.terms)
        parts.append(head[:-1] + ', "terms": [\n' + ",\n".join(entries) + "\n]}")
    press.stage.write(SEARCH_INDEX, ("window.wemiIndex = [\n" + ",\n".join(parts) + "\n];\n").encode())


def write_sitemap(press: Press) -> None:
    def write(file: str, files: Sequence[str], element: str) -> str:
        page = {"element": element, "addresses": [press.absolute(each) for each in files]}
        press.stage.write(file, press.rendered("sitemap.xml", Links(""), page))
        return file

    pages = [file for file in press.stage.files() if file.endswith(".html")]
    if len(pages) <= _MOST_SITEMAP_URLS:
        write(SITEMAP, pages, "url")
        return
    parts = [
        write(
            press.paths.claim_near(f"sitemap-{start}", [".xml"]) + ".xml",
            pages[start:][:_MOST_SITEMAP_URLS],
            "url",
        )
        for start in range(0, len(pages), _MOST_SITEMAP_URLS)
    ]
    write(SITEMAP, parts, "sitemap")


def write_void(press: Press, sets: Sequence[SetPage], tables: Sequence[TablePage]) -> Sequence[Download]:
    stem = press.paths.claim_near("void", [syntax.extension for syntax in SYNTAXES])
    catalogue = iri(press.absolute(stem))
    triples = [
        (catalogue, RDF.type, _DCAT.Catalog),
        (catalogue, RDF.type, _VOID.DatasetDescription),
        (catalogue, DCTERMS.title, _literal(press.brand)),
        (catalogue, _FOAF.homepage, iri(press.absolute(press.contents.home.file))),
    ]
    pages: list[SetPage | TablePage] = [*sets, *tables]
    for page in pages:
        dataset = iri(
            f"{press.absolute(stem)}#{quoted(page.name.file.removesuffix('.html').removesuffix('/index'))}"
        )
        triples += [(catalogue, _DCAT.dataset, dataset), (catalogue, _FOAF.topic, dataset)]
        triples += _dataset(dataset, page.name, page.downloads, press)
        facts = _set_facts(page) if isinstance(page, SetPage) else _table_facts(page)
        triples += [(dataset, predicate, value) for predicate, value in facts]
    prefixes = {"void": _VOID.base_iri, "dcat": _DCAT.base_iri, "foaf": _FOAF.base_iri}
    return press.write_rdf(stem, triples, PREFIXES | prefixes).downloads


def _entry(term: Term, element_set: ElementSet, folder: str, press: Press) -> list[object]:
    """What assets/site.js reads. The last item holds only what cannot be worked out from the rest."""
    name, local = press.names(term.iri), local_name(term.iri)
    labels = by_language(values_of(press.about(term.iri), (*LABELS, SKOS.altLabel, SKOS.hiddenLabel)))
    more = {
        "iri": text_of(term.iri) if text_of(term.iri) != element_set.namespace + local else "",
        "file": name.file if name.file != f"{folder}{local}.html" else "",
        "status": name.status,
        "labels": [each.text for texts in labels.values() for each in texts if each != name.label],
        "aliases": [local_name(each) for each in term.aliases],
    }
    more = {key: value for key, value in more.items() if value}
    return [local, *name.label, term.notation or name.number, term.kind, *([more] if more else [])]


def _dataset(dataset: Node, name: Name, downloads: Sequence[Download], press: Press) -> Iterator[Triple]:
    yield dataset, RDF.type, _DCAT.Dataset
    yield dataset, DCTERMS.title, _literal(name.label)
    yield dataset, _DCAT.landingPage, iri(press.absolute(name.file))
    for download in downloads:
        file = iri(press.absolute(download.file))
        distribution = f"{file[:-1]}#distribution>"
        yield dataset, _DCAT.distribution, distribution
        yield distribution, RDF.type, _DCAT.Distribution
        yield distribution, DCTERMS.title, literal(download.title, language="en")
        yield distribution, _DCAT.downloadURL, file
        if download.media_type:
            yield distribution, _DCAT.mediaType, _MEDIA_TYPES[download.media_type]
            yield dataset, _VOID.dataDump, file


def _set_facts(page: SetPage) -> Iterator[tuple[Node, Node]]:
    element_set = page.element_set
    header = element_set.graph.about(header_of(element_set))
    yield RDF.type, _VOID.Dataset
    yield _VOID.uriSpace, literal(element_set.namespace)
    yield _VOID.triples, literal(str(page.triples), XSD.integer)
    yield _VOID.entities, literal(str(len(element_set.terms)), XSD.integer)
    yield from ((_VOID.exampleResource, term.iri) for term in element_set.terms[:1])
    for predicate in (DCTERMS.description, DCTERMS.license, DCTERMS.creator):
        yield from ((predicate, each) for each in header.get(predicate, ()) if not is_blank(each))


def _table_facts(page: TablePage) -> Iterator[tuple[Node, Node]]:
    yield RDF.type, _VOID.Linkset
    yield from ((_VOID.linkPredicate, row.predicate) for row in page.table.distinct if row.plain)
    if page.description.text:
        yield DCTERMS.description, _literal(page.description)


def _literal(text: Text) -> Node:
    return literal(text.text, language=text.language)
