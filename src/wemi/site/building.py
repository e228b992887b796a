"""`wemi.build`: a static site in which every term has a page and four RDF files."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urljoin

from wemi.errors import InputError
from wemi.parallel import run_in_parallel
from wemi.progress import notice, phase
from wemi.rdf.read.input import ReadOptions, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.site.deployment import deployment_files
from wemi.site.discovery import SEARCH_INDEX, SITEMAP, write_search_index, write_sitemap, write_void
from wemi.site.folder import staged
from wemi.site.manifest import MANIFEST_FILE, Manifest
from wemi.site.overlay import read_overlay
from wemi.site.pages.axioms import sets_with_axioms, write_axioms
from wemi.site.pages.classes import Classes
from wemi.site.pages.crosswalk import write_crosswalk
from wemi.site.pages.element_set import write_set
from wemi.site.pages.errata import write_errata
from wemi.site.pages.featured import write_featured
from wemi.site.pages.home import NOT_FOUND, write_home, write_not_found
from wemi.site.pages.rules import write_rules
from wemi.site.pages.tables import write_tables
from wemi.site.pages.term import TermPages
from wemi.site.paths import Paths
from wemi.site.press import ASSETS, Press
from wemi.site.publication import Publication, bundled_publication, own_publication

_ASSETS = {
    "assets/site.css": ("site.css", "diagram.css"),
    "assets/site.js": ("site.js",),
    "assets/icon.svg": ("icon.svg",),
}
_BASE_URL = re.compile(r"(?i)https?://([a-z0-9._-]+|\[[0-9a-f:.]+\])(:\d{1,5})?(/[^?#\x00-\x1f\x7f]*)?")


@dataclass(frozen=True)
class BuiltSite:
    """What `build` wrote."""

    output: Path
    home: Path
    sets: int
    terms: int
    tables: int


def build(
    sources: Sources = (),
    *,
    output: str | os.PathLike[str] = "build/site",
    base_url: str | None = None,
    overlay: Sources = (),
    input_format: str | None = None,
    contexts: Mapping[str, str | os.PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> BuiltSite:
    """Publish vocabularies and SSSOM tables as a static site; with no `sources`, the bundled standards.

    `overlay` adds the publishers' definitions and translations from their own files. `base_url` is where
    the site will stand. A build that fails leaves `output` as it was.
    """
    base_url = _checked(base_url)
    options, folder = ReadOptions(input_format, contexts, skip_bad), Path(output)
    phase("reading")
    files, graphs = split_paths_and_graphs(sources)
    publication = (
        own_publication(files, graphs, options, folder) if files or graphs else bundled_publication()
    )
    _tell_of_doubled_path(publication, base_url)
    added = read_overlay(overlay, options, publication)
    with staged(folder, (*publication.inputs, *added.inputs)) as stage:
        paths = Paths(stage.case_blind)
        paths.reserve((*_ASSETS, SEARCH_INDEX, SITEMAP, NOT_FOUND, MANIFEST_FILE))
        paths.reserve(deployment_files(Manifest(base_url)))
        press = Press(publication, added, stage, paths, base_url)
        _write_pages(press)
        _write_fixtures(press)
        press.places.tell_of_shadowed(set(stage.files()))
        phase("putting the site in place")
    counts = len(publication.sets), len(press.places.terms), len(publication.tables)
    return BuiltSite(folder, folder / press.contents.home.file, *counts)


def _checked(base_url: str | None) -> str | None:
    if base_url is None:
        return None
    if not (parts := _BASE_URL.fullmatch(base_url)):
        raise InputError(f"the base URL {base_url!r} is not of the form https://example.org/folder/")
    path = parts[3] or ""
    return base_url.removesuffix(path) + quote(path.rstrip("/"), safe="/%:@+,=") + "/"


def _tell_of_doubled_path(publication: Publication, base_url: str | None) -> None:
    """A site holds its IRIs' whole paths, which surprises one who gives the namespace as its address."""
    if not base_url or base_url == (root := urljoin(base_url, "/")):
        return
    folder = base_url.partition(":")[2]
    for each in publication.sets:
        if each.namespace.partition(":")[2].replace("#", "/").startswith(folder):
            notice(
                f"the site holds each IRI's whole path, so at {base_url} it is only a mirror of "
                f"{each.namespace}; for those IRIs to resolve, it must stand at {root}"
            )
            return


def _write_pages(press: Press) -> None:
    phase("writing pages")
    classes = Classes(press)
    terms, waiting = TermPages(press, classes), sets_with_axioms(press.publication)
    # Reading the shapes takes a while, and only the pages that show axioms need wait for it.
    with run_in_parallel(terms.jobs([each for each in press.publication.sets if each not in waiting])):
        if press.publication.is_bundled:
            terms.axioms = write_axioms(press, write_rules(press))
        for job in terms.jobs(waiting):
            job()
        _write_indexes(press, classes)
        write_search_index(press)


def _write_indexes(press: Press, classes: Classes) -> None:
    tables, featured = write_tables(press), write_featured(press)
    if press.contents.crosswalked:
        write_crosswalk(press)
    if "errata" in press.contents.sections:
        write_errata(press)
    sets = []
    for each in press.publication.sets:
        figures = [figure for feature, figure in featured if each.name in feature.sets]
        see_also = [page.name for page in tables if each.name in page.sets]
        sets.append(write_set(each, press, classes, figures, see_also))
    void = write_void(press, sets, tables)
    write_home(press, sets, tables, [figure for feature, figure in featured if feature.home], void)


def _write_fixtures(press: Press) -> None:
    write_sitemap(press)
    write_not_found(press)
    manifest = press.places.manifest(press.base_url)
    assets = {
        path: b"\n".join((ASSETS / each).read_bytes() for each in parts) for path, parts in _ASSETS.items()
    }
    for path, content in (assets | deployment_files(manifest) | {MANIFEST_FILE: manifest.as_json()}).items():
        press.stage.write(path, content)
