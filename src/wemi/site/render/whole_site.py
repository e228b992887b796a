"""Write all of a site, in order: term pages, index pages, then the supporting files."""

from wemi.parallel import run_in_parallel
from wemi.progress import phase
from wemi.site.manifest import MANIFEST_FILE, Manifest
from wemi.site.output_folder import StagingFolder
from wemi.site.overlay import Overlay
from wemi.site.publication import Publication
from wemi.site.render.class_properties import PropertyIndex
from wemi.site.render.deployment import deployment_files
from wemi.site.render.discovery import SEARCH_INDEX, SITEMAP, write_search_index, write_sitemap, write_void
from wemi.site.render.errata_page import write_errata
from wemi.site.render.featured_diagrams import write_featured_diagrams
from wemi.site.render.home_page import NOT_FOUND, write_home, write_not_found
from wemi.site.render.mapping_pages import write_crosswalk, write_mapping_tables
from wemi.site.render.rule_pages import sets_with_axioms, write_axioms, write_rules
from wemi.site.render.set_page import write_set
from wemi.site.render.term_page import TermPageWriter
from wemi.site.render.writer import ASSETS, SiteWriter
from wemi.site.urls import PathAllocator

_ASSETS = {
    "assets/site.css": ("site.css", "diagram.css"),
    "assets/site.js": ("site.js",),
    "assets/icon.svg": ("icon.svg",),
}


def write_site(
    publication: Publication, overlay: Overlay, staging: StagingFolder, base_url: str | None
) -> SiteWriter:
    """Write every file into the staging folder. The writer that is returned knows their paths."""
    paths = PathAllocator(staging.ignores_case)
    paths.reserve((*_ASSETS, SEARCH_INDEX, SITEMAP, NOT_FOUND, MANIFEST_FILE))
    paths.reserve(deployment_files(Manifest(base_url)))
    site = SiteWriter(publication, overlay, staging, paths, base_url)
    _write_pages(site)
    _write_support_files(site)
    site.stems.warn_of_shadowed_terms(set(staging.files()))
    return site


def _write_pages(site: SiteWriter) -> None:
    phase("writing pages")
    properties = PropertyIndex(site)
    terms, with_axioms = TermPageWriter(site, properties), sets_with_axioms(site.publication)
    # Loading the shapes is slow, so workers start on the term pages that show no axioms.
    with run_in_parallel(terms.jobs([each for each in site.publication.sets if each not in with_axioms])):
        if site.publication.is_bundled:
            terms.axioms = write_axioms(site, write_rules(site))
        for job in terms.jobs(with_axioms):
            job()
        _write_index_pages(site, properties)
        write_search_index(site)


def _write_index_pages(site: SiteWriter, properties: PropertyIndex) -> None:
    tables, featured = write_mapping_tables(site), write_featured_diagrams(site)
    if site.pages.crosswalk_tables:
        write_crosswalk(site)
    if "errata" in site.pages.sections:
        write_errata(site)
    sets = []
    for each in site.publication.sets:
        figures = [figure for diagram, figure in featured if each.name in diagram.sets]
        see_also = [page.link for page in tables if each.name in page.sets]
        sets.append(write_set(each, site, properties, figures, see_also))
    void = write_void(site, sets, tables)
    write_home(site, sets, tables, [figure for diagram, figure in featured if diagram.home], void)


def _write_support_files(site: SiteWriter) -> None:
    """Write the sitemap, the 404 page, the assets, the server rules and the manifest."""
    write_sitemap(site)
    write_not_found(site)
    manifest = site.stems.manifest(site.base_url)
    assets = {
        path: b"\n".join((ASSETS / each).read_bytes() for each in parts) for path, parts in _ASSETS.items()
    }
    for path, content in (assets | deployment_files(manifest) | {MANIFEST_FILE: manifest.as_json()}).items():
        site.staging.write(path, content)
