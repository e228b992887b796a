"""The files that make Apache, nginx or a redirecting front answer as `wemi serve` does."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from jinja2 import Environment, StrictUndefined

from wemi.site.loader import CachingLoader
from wemi.site.manifest import Manifest
from wemi.site.negotiation import FORMS, MEDIA_TYPES
from wemi.site.paths import folder_of

_TEMPLATES = {
    ".htaccess": "apache.conf",
    "deploy/aliases/.htaccess": "apache-aliases.conf",
    "deploy/nginx.conf": "nginx.conf",
    "deploy/w3id.htaccess": "w3id.conf",
}
# A front reads its whole file on every request, and belongs to someone else.
MOST_ALIASES_IN_FRONT = 200
_UNKNOWN_BASE_URL = "https://example.org/"
# nginx has no comparison of numbers. This matches "A:B" when A is the greater, and both have as many digits.
_GREATER = r"^(\d*)(?:" + "|".join(rf"{digit}\d*:\1[0-{digit - 1}]" for digit in range(1, 10)) + ")"


def deployment_files(manifest: Manifest) -> dict[str, bytes]:
    """The content for each path in the site. The paths are the same for every site."""
    environment = _environment()
    facts = _facts(manifest)
    files = {path: environment.get_template(name).render(facts).encode() for path, name in _TEMPLATES.items()}
    # Without this, GitHub Pages leaves out every file whose name starts with an underscore.
    return files | {".nojekyll": b""}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=CachingLoader(Path(__file__).with_name("server_rules")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "pattern": _pattern,
        "range_pattern": _range_pattern,
        "any_of": _any_of,
        "apache_text": _apache_text,
        "nginx_text": _nginx_text,
        "url": quote,
    }
    return environment


def _facts(manifest: Manifest) -> dict[str, object]:
    folders = {folder_of(stem) for stem in manifest.namespaces.values()}
    aliases = manifest.aliases if len(manifest.aliases) <= MOST_ALIASES_IN_FRONT else {}
    indexes = {
        folder.rstrip("/") + end: folder + "index"
        for folder in folders
        for end in ("", "/")
        if folder or not end
    }
    routes = {
        **aliases,
        **{path: stem for path, stem in indexes.items() if stem in manifest.namespaces.values()},
        **manifest.moved,
    }
    return {
        "forms": FORMS,
        "media_types": MEDIA_TYPES,
        "text_types": [each for each in MEDIA_TYPES.values() if each.startswith("text/")],
        "greater": _GREATER,
        "has_base_url": manifest.base_url is not None,
        "base_url": unquote(manifest.base_url or _UNKNOWN_BASE_URL),
        "base": unquote(urlsplit(manifest.base_url or _UNKNOWN_BASE_URL).path),
        "moved": sorted(manifest.moved.items()),
        "aliases": sorted(manifest.aliases.items()),
        "front_routes": sorted(routes.items()),
        "folders": sorted(folders),
    }


def _pattern(path: str) -> str:
    """A regular expression for exactly this text, with no character that a server's syntax would notice."""
    return re.sub(rb"[^A-Za-z0-9_/-]", _escaped_byte, path.encode()).decode()


def _escaped_byte(match: re.Match[bytes]) -> bytes:
    return rb"\." if match[0] == b"." else rb"\x%02x" % ord(match[0])


def _any_of(paths: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(_pattern, paths)) or '(?!)'})"


def _range_pattern(media_range: str) -> str:
    """Matches an Accept header that has this range, and captures its q-value if it has one."""
    parameters = r"(?:[^,\x22]|\x22[^\x22]*\x22)*?"
    name = media_range.replace("*", r"\*").replace("+", r"\+")
    return rf"(?:^|,)\s*{name}\s*(?=[;,]|$)(?:{parameters};\s*q\s*=\s*([0-9.]+))?"


def _apache_text(text: str) -> str:
    """Text for a RewriteRule's substitution, where a backslash makes any character plain."""
    return re.sub(r"""[\s\\$%"'{]""", lambda match: "\\" + match[0], text, flags=re.ASCII)


def _nginx_text(text: str) -> str:
    return re.sub(r'["\\]', lambda match: "\\" + match[0], text)
