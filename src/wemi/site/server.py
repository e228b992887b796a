"""The HTTP server of `wemi serve`: static files, with content negotiation on the paths of IRIs."""

import asyncio
import errno
import gzip
import mimetypes
import os
import socket
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import quote

import uvicorn
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.types import Receive, Scope, Send

from wemi.errors import WemiError
from wemi.progress import phase
from wemi.site.manifest import MANIFEST_FILE, Manifest, read_manifest
from wemi.site.negotiation import (
    FORMATS,
    HTML,
    MEDIA_TYPES,
    TURTLE,
    Format,
    best_format,
    best_language,
    q_values,
)

_METHODS = "GET, HEAD, OPTIONS"
_ON_EVERY_RESPONSE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "*",
    "X-Content-Type-Options": "nosniff",
}
_SIZES_TO_COMPRESS = range(200, 1 << 25)
_SECONDS_TO_FINISH = 2
_SECONDS_BETWEEN_SIGNAL_CHECKS = 0.2


class Resource(NamedTuple):
    """A term, set or page: its stem, and the formats that it has files in."""

    stem: str
    formats: tuple[Format, ...]


class SiteFiles:
    """Resolves request paths. It reads the folder each time, so a served site can be rebuilt."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._manifest = read_manifest(folder)
        self._manifest_version: tuple[int, int] | None = None

    def file(self, path: str) -> Path | None:
        """The regular file at this path, unless it is hidden or lies outside the site."""
        if any(not name or name[0] == "." or "\\" in name for name in path.split("/")):
            return None
        try:
            root = self._folder.resolve()
            found = (root / path).resolve()
            return found if found.is_relative_to(root) and found.is_file() else None
        except (OSError, ValueError, RuntimeError):  # too long, a null character, a symlink loop
            return None

    def resource(self, path: str) -> Resource | None:
        manifest = self._current_manifest()
        index = f"{path.removesuffix('/')}/index" if path else "index"
        for stem in (manifest.moved.get(path), path, index, manifest.aliases.get(path)):
            if stem and (formats := tuple(fmt for fmt in FORMATS if self.file(stem + fmt.extension))):
                return Resource(stem, formats)
        return None

    def language_folders(self, resource: Resource) -> dict[str, str]:
        """The folder of each language to choose from: only a term, a set and the home page have a choice."""
        tags = self._current_manifest().languages
        if len(tags) < 2 or not (resource.stem == "index" or {HTML, TURTLE} <= set(resource.formats)):
            return {}
        return {tag: "" if tag == tags[0] else f"{tag}/" for tag in tags}

    def _current_manifest(self) -> Manifest:
        try:
            status = (self._folder / MANIFEST_FILE).stat()
        except OSError:
            return Manifest()
        if (version := (status.st_ino, status.st_mtime_ns)) != self._manifest_version:
            self._manifest, self._manifest_version = read_manifest(self._folder), version
        return self._manifest


class Application:
    """The ASGI application. A file's URL returns the file; an IRI's path redirects to its best format."""

    def __init__(self, folder: Path) -> None:
        self._files = SiteFiles(folder)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        try:
            response = await run_in_threadpool(self._response, request)
        except (OSError, WemiError):
            response = PlainTextResponse("The site's files cannot be read; build it again.\n", 500)
        response.headers.update(_ON_EVERY_RESPONSE)
        phase(f"{response.status_code} {request.method} {quote(scope['path'])}")
        await response(scope, receive, send)

    def _response(self, request: Request) -> Response:
        if request.method == "OPTIONS":
            allowed = {"Access-Control-Allow-Methods": _METHODS, "Access-Control-Allow-Headers": "*"}
            return Response(status_code=204, headers={"Allow": _METHODS, **allowed})
        if request.method not in ("GET", "HEAD"):
            return PlainTextResponse("This site is read-only.\n", 405, {"Allow": _METHODS})
        path: str = request.scope["path"].removeprefix("/")
        if file := self._files.file(path):
            return _file_response(request, file, PurePosixPath(path).suffix)
        resource = self._files.resource(path)
        if resource is None:
            return self._not_found(request)
        languages = self._files.language_folders(resource)
        is_only_a_page = resource == (f"{path}index", (HTML,)) and not languages
        if is_only_a_page and (page := self._files.file(resource.stem + HTML.extension)):
            return _file_response(request, page, HTML.extension)
        return _negotiate(request, resource, languages)

    def _not_found(self, request: Request) -> Response:
        page = self._files.file("404.html")
        if page and best_format(_header(request, "accept")) is HTML:
            return Response(page.read_bytes(), 404, {"Vary": "Accept"}, HTML.media_type)
        return PlainTextResponse("This site has no such term or file.\n", 404, {"Vary": "Accept"})


def _negotiate(request: Request, resource: Resource, languages: Mapping[str, str]) -> Response:
    urls = {fmt: "/" + quote(resource.stem + fmt.extension) for fmt in resource.formats}
    if languages and HTML in urls:
        language = best_language(_header(request, "accept-language"), list(languages))
        urls[HTML] = "/" + quote(languages[language] + resource.stem + HTML.extension)
    links = ", ".join(f'<{url}>; rel="alternate"; type="{fmt.media_type}"' for fmt, url in urls.items())
    headers = {"Vary": "Accept, Accept-Language" if languages else "Accept", "Link": links}
    if best := best_format(_header(request, "accept"), resource.formats):
        return PlainTextResponse(f"See {urls[best]}\n", 303, {**headers, "Location": urls[best]})
    choices = "".join(f"  {fmt.media_type:<22} {url}\n" for fmt, url in urls.items())
    return PlainTextResponse(f"The Accept header allows none of these:\n{choices}", 406, headers)


def _file_response(request: Request, file: Path, extension: str) -> Response:
    status = file.stat()
    media_type = MEDIA_TYPES.get(extension) or mimetypes.types_map.get(extension, "application/octet-stream")
    encodings = q_values(_header(request, "accept-encoding"))
    accepts_gzip = encodings.get("gzip", encodings.get("*", 0)) > 0 and "range" not in request.headers
    use_gzip = accepts_gzip and extension in MEDIA_TYPES and status.st_size in _SIZES_TO_COMPRESS
    etag = f'"{status.st_mtime_ns:x}-{status.st_size:x}{"-gzip" if use_gzip else ""}"'
    headers = {"ETag": etag, "Vary": "Accept-Encoding", "Cache-Control": "no-cache"}
    known = {each.strip().removeprefix("W/") for each in _header(request, "if-none-match").split(",")}
    if known & {etag, "*"}:
        return Response(status_code=304, headers=headers)
    if use_gzip:
        return Response(_gzip_file(file, etag), 200, {**headers, "Content-Encoding": "gzip"}, media_type)
    return FileResponse(file, 200, headers, media_type, stat_result=status)


@lru_cache(maxsize=64)
def _gzip_file(file: Path, version: str) -> bytes:
    """The compressed file. `version` is only there as part of the cache key."""
    return gzip.compress(file.read_bytes(), 6, mtime=0)


def _header(request: Request, name: str) -> str:
    return ",".join(request.headers.getlist(name))


def run_server(site: Path, host: str, port: int, on_ready: Callable[[str], object] | None) -> None:
    server = http_server(site)
    with listening_socket(host, port) as listener:
        if on_ready:
            address, bound_port = listener.getsockname()[:2]
            on_ready(f"http://{f'[{address}]' if ':' in address else address}:{bound_port}/")
        if _has_event_loop():
            _run_in_thread(server, listener)
        else:
            server.run([listener])


def _has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _run_in_thread(server: uvicorn.Server, listener: socket.socket) -> None:
    """A thread can run one event loop, and a notebook's has one already. Signals still stop the server."""
    with server.capture_signals(), ThreadPoolExecutor(1) as pool:
        running = pool.submit(server.run, [listener])
        try:
            # On Windows, a wait without a timeout cannot be interrupted.
            while not wait([running], _SECONDS_BETWEEN_SIGNAL_CHECKS).done:
                pass
            running.result()
        finally:
            server.should_exit = True


def http_server(site: Path) -> uvicorn.Server:
    config = uvicorn.Config(
        Application(site),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    return uvicorn.Server(config)


def listening_socket(host: str, port: int) -> socket.socket:
    """Bind the socket here, because uvicorn would exit the process instead of raising an error."""
    if not host:
        raise WemiError("the host is empty; 0.0.0.0 listens on every address")
    if port not in range(1 << 16):
        raise WemiError(f"{port} is not a port: those run from 0 to 65535")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host.strip("[]"), port), family=family, backlog=1024)
    except (OSError, UnicodeError, TypeError) as error:
        number = getattr(error, "errno", None)
        reason = os.strerror(number).lower() if number and number > 0 else "the host is not known"
        advice = "; choose another with --port" if number in (errno.EADDRINUSE, errno.EACCES) else ""
        raise WemiError(f"cannot listen on {host}, port {port}: {reason}{advice}") from None
    # Connections inherit this. Without it, a reply on a keep-alive connection waits for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
