"""`wemi.build` writes a static site with a page and four RDF files for each term; `wemi.serve` serves it.

Each function imports its own parts, so that `serve` loads no Jinja and `build` no Starlette.
"""

import gc
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, urljoin

from wemi.errors import InputError
from wemi.progress import notice, phase
from wemi.site.manifest import MANIFEST_FILE
from wemi.site.result import BuiltSite

if TYPE_CHECKING:
    from wemi.rdf.read.input import Sources

_BASE_URL = re.compile(r"(?i)https?://([a-z0-9._-]+|\[[0-9a-f:.]+\])(:\d{1,5})?(/[^?#\x00-\x1f\x7f]*)?")


class _Default(str):
    """Marks an argument's default. wemi.toml overrides that, but not an equal value that the caller gave."""

    __slots__ = ()


DEFAULT_OUTPUT: str = _Default("build/site")


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """A build keeps most of its objects to the end. Searching them would also copy each worker's memory."""
    if not gc.isenabled() or gc.get_freeze_count():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        # This makes the objects old, so that they are not all searched at once after all.
        gc.freeze()
        gc.unfreeze()
        gc.enable()


@_without_cycle_collection()
def build(
    sources: "Sources" = (),
    *,
    output: str | os.PathLike[str] = DEFAULT_OUTPUT,
    base_url: str | None = None,
    overlay: "Sources" = (),
    earlier: "Sources" = (),
    languages: str | Iterable[str] = (),
    markup: bool | None = None,
    prefixes: Mapping[str, str] | None = None,
    config: str | os.PathLike[str] | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, str | os.PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> BuiltSite:
    """Publish vocabularies and SSSOM tables as a static site; with no `sources`, the bundled standards.

    `overlay` adds the publishers' definitions and translations from their own files. `base_url` is the
    site's public URL. Each of `earlier` is an earlier release, which is published too, with the changes.
    Pages are written in each of `languages`. `markup` renders Markdown and HTML in
    definitions and notes. `prefixes` are for spreadsheets. What is not given is taken from the file `config`,
    or from a wemi.toml beside the sources. A build that fails leaves `output` as it was.
    """
    from wemi.config import CONFIG_FILE, find_config
    from wemi.rdf.read.input import ReadOptions, Source
    from wemi.rdf.read.sources import list_sources, split_paths_and_graphs
    from wemi.site.language import site_languages
    from wemi.site.output_folder import staging_folder
    from wemi.site.overlay import read_overlay
    from wemi.site.publication import in_order, read_publication
    from wemi.site.releases import histories_of, read_earlier
    from wemi.site.render.shared_files import SiteOptions
    from wemi.site.render.whole_site import write_site
    from wemi.site.theme import read_theme

    paths, graphs = split_paths_and_graphs(sources)
    settings = find_config(paths, config)
    if not (paths or graphs or config) and Path(CONFIG_FILE).is_file():
        notice(f"publishing the bundled standards; to use this folder's {CONFIG_FILE}, give . as the source")
    tags = [languages] if isinstance(languages, str) else list(languages)
    options = SiteOptions(
        base_url=_normalise_base_url(settings.base_url if base_url is None else base_url),
        languages=site_languages(tags or settings.languages, settings.translations),
        markup=settings.markup if markup is None else markup,
        theme=read_theme(settings),
    )
    folder = settings.output if settings.output and output is DEFAULT_OUTPUT else Path(output)
    reading = ReadOptions(
        input_format or settings.input_format,
        {**settings.contexts, **(contexts or {})},
        skip_bad or settings.skip_bad,
        {**settings.prefixes, **(prefixes or {})},
    )
    phase("reading")
    current: list[Source] = [*graphs, *(paths if graphs else settings.sources_for(paths))]
    older = list_sources(earlier) or list(settings.earlier)
    if older and not current:
        raise InputError("an earlier release needs the current one as a source")
    publication = read_publication(current, reading, folder, map(Path, split_paths_and_graphs(older)[0]))
    releases = read_earlier(older, reading, folder, prefixes or {})
    publication = in_order(publication, settings.order, settings.file)
    _warn_of_doubled_path([each.namespace for each in publication.sets], options.base_url)
    overlay_paths, overlay_graphs = split_paths_and_graphs(overlay)
    added = read_overlay([*overlay_graphs, *overlay_paths] or settings.overlay, reading, publication)
    histories = histories_of(publication, releases)
    inputs = [path for each in (publication, *releases) for path in each.inputs] + list(added.inputs)
    with staging_folder(folder, inputs) as staging:
        site = write_site(publication, added, options, staging, histories)
        phase("putting the site in place")
    counts = len(publication.sets), len(site.stems.terms), len(publication.tables)
    return BuiltSite(folder, folder / site.pages.home.file, *counts)


def serve(
    folder: str | os.PathLike[str] = "build/site",
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    on_ready: Callable[[str], object] | None = None,
) -> None:
    """Serve a site that `build` made, with content negotiation, until the process is interrupted.

    `on_ready` is given the site's URL as soon as requests can be made. Port 0 takes any free port.
    """
    from wemi.site.server import run_server

    site = Path(folder)
    if not site.is_dir():
        raise InputError("no such folder; `wemi build` makes a site", str(folder))
    if not (site / MANIFEST_FILE).is_file() and not (site / "index.html").is_file():
        raise InputError("this folder is not a built site; `wemi build` makes one", str(folder))
    run_server(site, host, port, on_ready)


def _normalise_base_url(base_url: str | None) -> str | None:
    """The base URL with a percent-encoded path and a final slash. An ill-formed one is an InputError."""
    if base_url is None:
        return None
    if not (parts := _BASE_URL.fullmatch(base_url)):
        raise InputError(f"the base URL {base_url!r} is not of the form https://example.org/folder/")
    path = parts[3] or ""
    return base_url.removesuffix(path) + quote(path.rstrip("/"), safe="/%:@+,=") + "/"


def _warn_of_doubled_path(namespaces: Iterable[str], base_url: str | None) -> None:
    """Warn when the base URL is the namespace itself: a site already holds each IRI's whole path."""
    if not base_url or base_url == (root := urljoin(base_url, "/")):
        return
    folder = base_url.partition(":")[2]
    for namespace in namespaces:
        if namespace.partition(":")[2].replace("#", "/").startswith(folder):
            notice(
                f"the site holds each IRI's whole path, so at {base_url} it is only a mirror of "
                f"{namespace}; for those IRIs to resolve, it must stand at {root}"
            )
            return
