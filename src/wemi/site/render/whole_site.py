"""Write all of a site, in order: term pages, index pages, then the supporting files."""

import json
from collections.abc import Iterator, Sequence

from wemi.parallel import run_in_parallel
from wemi.progress import phase
from wemi.site.language import Language
from wemi.site.manifest import MANIFEST_FILE, Manifest
from wemi.site.output_folder import StagingFolder
from wemi.site.overlay import Overlay
from wemi.site.publication import Publication
from wemi.site.releases import History
from wemi.site.render.class_properties import PropertyIndex
from wemi.site.render.deployment import deployment_files
from wemi.site.render.discovery import SITEMAP, write_sitemap, write_void
from wemi.site.render.environment import ASSETS
from wemi.site.render.errata_page import write_errata
from wemi.site.render.featured_diagrams import write_featured_diagrams
from wemi.site.render.home_page import NOT_FOUND, write_home, write_not_found
from wemi.site.render.mapping_pages import write_crosswalk, write_mapping_tables
from wemi.site.render.release_pages import ReleasePages
from wemi.site.render.rule_pages import sets_with_axioms, write_axioms, write_rules
from wemi.site.render.search_index import FOLDING, SEARCH_INDEX, SEARCH_PARTS, write_search_index
from wemi.site.render.set_page import set_files, write_set
from wemi.site.render.shared_files import SharedFiles, SiteOptions
from wemi.site.render.term_content import TermPageWriter, term_page_jobs
from wemi.site.render.writer import SiteWriter
from wemi.site.urls import PathAllocator

# The colour in assets/icon.svg.
_ICON_COLOUR = b"#962d22"


def write_site(
    publication: Publication,
    overlay: Overlay,
    options: SiteOptions,
    staging: StagingFolder,
    histories: Sequence[History] = (),
) -> SiteWriter:
    """Write every file into the staging folder. The first language's writer, returned, knows their paths."""
    paths = PathAllocator(staging.ignores_case, [each.folder for each in options.languages[1:]])
    assets = dict(_assets(options))
    paths.reserve((*assets, SEARCH_INDEX, f"{SEARCH_PARTS}/", SITEMAP, NOT_FOUND, MANIFEST_FILE))
    paths.reserve(deployment_files(Manifest(options.base_url)))
    shared = SharedFiles(publication, overlay, options, staging, paths, histories)
    sites = [SiteWriter(shared, each) for each in options.languages]
    _write_pages(sites)
    write_sitemap(sites[0])
    write_not_found(sites[0])
    manifest = shared.stems.manifest(options.base_url, [each.tag for each in options.languages])
    manifest = shared.releases.with_aliases(manifest)
    for path, content in (assets | deployment_files(manifest) | {MANIFEST_FILE: manifest.as_json()}).items():
        staging.write(path, content)
    shared.stems.warn_of_shadowed_terms(set(staging.files()))
    return sites[0]


def _write_pages(sites: Sequence[SiteWriter]) -> None:
    phase("writing pages")
    releases = list(map(ReleasePages, sites))
    publication, properties = sites[0].publication, [PropertyIndex(each) for each in sites]
    writers = list(map(TermPageWriter, sites, properties, releases))
    # Before the workers start, so that they find each term's RDF written already.
    for element_set in publication.sets:
        set_files(element_set, sites[0].shared)
    with_axioms = sets_with_axioms(publication)
    # Loading the shapes is slow, so workers start on the term pages that show no axioms.
    with run_in_parallel(
        term_page_jobs(writers, [each for each in publication.sets if each not in with_axioms])
    ):
        if publication.is_bundled:
            for each in writers:
                each.axioms = write_axioms(each.site, write_rules(each.site))
        for job in term_page_jobs(writers, with_axioms):
            job()
        for site, index, pages in zip(sites, properties, releases, strict=True):
            _write_index_pages(site, index, pages)
            pages.write()
        write_search_index(sites)


def _write_index_pages(site: SiteWriter, properties: PropertyIndex, releases: ReleasePages) -> None:
    tables, featured = write_mapping_tables(site), write_featured_diagrams(site)
    if site.pages.crosswalk_tables:
        write_crosswalk(site)
    if "errata" in site.pages.sections:
        write_errata(site)
    sets = []
    for each in site.publication.sets:
        figures = [figure for diagram, figure in featured if each.name in diagram.sets]
        see_also = [page.link for page in tables if each.name in page.sets]
        sets.append(write_set(each, site, properties, figures, see_also, releases))
    void = site.shared.once("void", lambda: write_void(site, sets, tables))
    write_home(site, sets, tables, [figure for diagram, figure in featured if diagram.home], void)


def _assets(options: SiteOptions) -> Iterator[tuple[str, bytes]]:
    def joined(*names: str) -> bytes:
        return b"\n".join((ASSETS / each).read_bytes() for each in names)

    theme, icon = options.theme, joined("icon.svg")
    yield "assets/site.css", joined("site.css", "diagram.css") + theme.accent_style().encode()
    constants = {
        "FOLDING": FOLDING,
        "LANGUAGES": {each.tag: _for_scripts(each) for each in options.languages},
    }
    start = '"use strict";\n\n'
    start += "".join(
        f"const {name} = {json.dumps(value, indent=1)};\n\n" for name, value in constants.items()
    )
    yield "assets/site.js", start.encode() + joined("site.js", "search.js")
    yield "assets/icon.svg", icon.replace(_ICON_COLOUR, theme.accent.encode() or _ICON_COLOUR)
    yield from theme.files.items()


def _for_scripts(language: Language) -> dict[str, object]:
    """The language's folder, and the texts that site.js and search.js show."""
    _ = language.gettext
    names = ("class", "property", "concept", "individual", "collection", "deprecated", "draft")
    return {
        "folder": language.folder,
        "language": language.tag if language.messages else "en",
        "names": {each: _(each) for each in names},
        "copy": _("Copy"),
        "copied": _("Copied"),
        "selected": _("Selected"),
        "rows": _("%(shown)s of %(count)s rows"),
        "failed": _("The search index could not be loaded."),
        "none": _("No term matches."),
        "found": _("Terms found: %(count)s"),
        "best": _("The best %(shown)s of many. Type more to find others."),
    }
