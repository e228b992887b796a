"""`wemi.build` writes a static site with a page and four RDF files for each term; `wemi.serve` serves it.

Each function imports its own parts, so that `serve` loads no Jinja and `build` no Starlette.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping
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


def build(
    sources: "Sources" = (),
    *,
    output: str | os.PathLike[str] = "build/site",
    base_url: str | None = None,
    overlay: "Sources" = (),
    input_format: str | None = None,
    contexts: Mapping[str, str | os.PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> BuiltSite:
    """Publish vocabularies and SSSOM tables as a static site; with no `sources`, the bundled standards.

    `overlay` adds the publishers' definitions and translations from their own files. `base_url` is the
    site's public URL. A build that fails leaves `output` as it was.
    """
    from wemi.rdf.read.input import ReadOptions
    from wemi.site.output_folder import staging_folder
    from wemi.site.overlay import read_overlay
    from wemi.site.publication import read_publication
    from wemi.site.render.whole_site import write_site

    base_url = _normalise_base_url(base_url)
    options, folder = ReadOptions(input_format, contexts, skip_bad), Path(output)
    phase("reading")
    publication = read_publication(sources, options, folder)
    _warn_of_doubled_path([each.namespace for each in publication.sets], base_url)
    added = read_overlay(overlay, options, publication)
    with staging_folder(folder, (*publication.inputs, *added.inputs)) as staging:
        site = write_site(publication, added, staging, base_url)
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
