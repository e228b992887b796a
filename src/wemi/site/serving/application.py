"""The ASGI application: a file's URL gives the file, and an IRI's path redirects to the best of its files."""

import gzip
import mimetypes
from functools import lru_cache
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.types import Receive, Scope, Send

from wemi.errors import WemiError
from wemi.progress import phase
from wemi.site.negotiation import HTML, MEDIA_TYPES, best_form, weights
from wemi.site.serving.routes import Resource, Routes

_METHODS = "GET, HEAD, OPTIONS"
_ON_EVERY_RESPONSE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "*",
    "X-Content-Type-Options": "nosniff",
}
_SIZES_TO_COMPRESS = range(200, 1 << 25)


class Application:
    def __init__(self, folder: Path) -> None:
        self._routes = Routes(folder)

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
        if file := self._routes.file(path):
            return _file_response(request, file, PurePosixPath(path).suffix)
        resource = self._routes.resource(path)
        if resource is None:
            return self._not_found(request)
        is_only_a_page = resource == (f"{path}index", (HTML,))
        if is_only_a_page and (page := self._routes.file(resource.stem + HTML.extension)):
            return _file_response(request, page, HTML.extension)
        return _negotiated(request, resource)

    def _not_found(self, request: Request) -> Response:
        page = self._routes.file("404.html")
        if page and best_form(_header(request, "accept")) is HTML:
            return Response(page.read_bytes(), 404, {"Vary": "Accept"}, HTML.media_type)
        return PlainTextResponse("This site has no such term or file.\n", 404, {"Vary": "Accept"})


def _negotiated(request: Request, resource: Resource) -> Response:
    urls = {form: "/" + quote(resource.stem + form.extension) for form in resource.forms}
    links = ", ".join(f'<{url}>; rel="alternate"; type="{form.media_type}"' for form, url in urls.items())
    headers = {"Vary": "Accept", "Link": links}
    if best := best_form(_header(request, "accept"), resource.forms):
        return PlainTextResponse(f"See {urls[best]}\n", 303, {**headers, "Location": urls[best]})
    choices = "".join(f"  {form.media_type:<22} {url}\n" for form, url in urls.items())
    return PlainTextResponse(f"The Accept header allows none of these:\n{choices}", 406, headers)


def _file_response(request: Request, file: Path, extension: str) -> Response:
    status = file.stat()
    media_type = MEDIA_TYPES.get(extension) or mimetypes.types_map.get(extension, "application/octet-stream")
    encodings = weights(_header(request, "accept-encoding"))
    is_wanted_packed = encodings.get("gzip", encodings.get("*", 0)) > 0 and "range" not in request.headers
    is_packed = is_wanted_packed and extension in MEDIA_TYPES and status.st_size in _SIZES_TO_COMPRESS
    tag = f'"{status.st_mtime_ns:x}-{status.st_size:x}{"-gzip" if is_packed else ""}"'
    headers = {"ETag": tag, "Vary": "Accept-Encoding", "Cache-Control": "no-cache"}
    known = {each.strip().removeprefix("W/") for each in _header(request, "if-none-match").split(",")}
    if known & {tag, "*"}:
        return Response(status_code=304, headers=headers)
    if is_packed:
        return Response(_packed(file, tag), 200, {**headers, "Content-Encoding": "gzip"}, media_type)
    return FileResponse(file, 200, headers, media_type, stat_result=status)


@lru_cache(maxsize=64)
def _packed(file: Path, version: str) -> bytes:
    return gzip.compress(file.read_bytes(), 6, mtime=0)


def _header(request: Request, name: str) -> str:
    return ",".join(request.headers.getlist(name))
