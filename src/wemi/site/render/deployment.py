"""Configuration that makes Apache, nginx or a w3id.org redirect answer as `wemi serve` does."""

import re
from collections.abc import Iterable
from functools import cache
from urllib.parse import quote, unquote, urlsplit

from jinja2 import Environment

from wemi.site.manifest import Manifest
from wemi.site.negotiation import FORMATS, MEDIA_TYPES
from wemi.site.render.environment import jinja_environment
from wemi.site.urls import folder_of

_TEMPLATES = {
    ".htaccess": "apache.conf",
    "deploy/aliases/.htaccess": "apache-aliases.conf",
    "deploy/nginx.conf": "nginx.conf",
    "deploy/w3id.htaccess": "w3id.conf",
}
# A redirect service such as w3id.org is shared, and reads the whole file on every request.
_MOST_W3ID_ALIASES = 200
_UNKNOWN_BASE_URL = "https://example.org/"
# nginx cannot compare numbers. This matches "A:B" when A > B and both have as many digits.
_GREATER = r"^(\d*)(?:" + "|".join(rf"{digit}\d*:\1[0-{digit - 1}]" for digit in range(1, 10)) + ")"


def deployment_files(manifest: Manifest) -> dict[str, bytes]:
    """The content of each configuration file, by its path in the site. Every site has the same paths."""
    environment = _environment()
    variables = _template_variables(manifest)
    files = {
        path: environment.get_template(name).render(variables).encode() for path, name in _TEMPLATES.items()
    }
    # Without this, GitHub Pages leaves out every file whose name starts with an underscore.
    return files | {".nojekyll": b""}


@cache
def _environment() -> Environment:
    environment = jinja_environment("server_rules", autoescape=False)
    environment.filters |= {
        "pattern": _pattern,
        "range_pattern": _range_pattern,
        "any_of": _any_of,
        "apache_text": _apache_text,
        "nginx_text": _nginx_text,
        "url": quote,
    }
    return environment


def _template_variables(manifest: Manifest) -> dict[str, object]:
    folders = {folder_of(stem) for stem in manifest.namespaces.values()}
    aliases = manifest.aliases if len(manifest.aliases) <= _MOST_W3ID_ALIASES else {}
    # Each namespace's folder redirects to its index, with or without the final slash.
    stems = manifest.namespaces.values()
    indexed = [folder for folder in folders if folder + "index" in stems]
    indexes = {path: folder + "index" for folder in indexed for path in (folder.rstrip("/"), folder)}
    redirects = {**aliases, **indexes, **manifest.moved}
    return {
        "formats": FORMATS,
        "media_types": MEDIA_TYPES,
        "text_types": [each for each in MEDIA_TYPES.values() if each.startswith("text/")],
        "greater": _GREATER,
        "has_base_url": manifest.base_url is not None,
        "base_url": unquote(manifest.base_url or _UNKNOWN_BASE_URL),
        "base": unquote(urlsplit(manifest.base_url or _UNKNOWN_BASE_URL).path),
        "moved": sorted(manifest.moved.items()),
        "aliases": sorted(manifest.aliases.items()),
        "redirects": sorted(redirects.items()),
        "folders": sorted(folders),
    }


def _pattern(path: str) -> str:
    """A regular expression for exactly this text, with no character that is special to Apache or nginx."""
    return re.sub(rb"[^A-Za-z0-9_/-]", _escape_byte, path.encode()).decode()


def _escape_byte(match: re.Match[bytes]) -> bytes:
    return rb"\." if match[0] == b"." else rb"\x%02x" % ord(match[0])


def _any_of(paths: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(_pattern, paths)) or '(?!)'})"


def _range_pattern(media_range: str) -> str:
    """A regular expression that finds the media range in an Accept header, and captures any q-value."""
    parameters = r"(?:[^,\x22]|\x22[^\x22]*\x22)*?"
    name = media_range.replace("*", r"\*").replace("+", r"\+")
    return rf"(?:^|,)\s*{name}\s*(?=[;,]|$)(?:{parameters};\s*q\s*=\s*([0-9.]+))?"


def _apache_text(text: str) -> str:
    """Escape text for a RewriteRule's substitution, where a backslash makes any character literal."""
    return re.sub(r"""[\s\\$%"'{]""", lambda match: "\\" + match[0], text, flags=re.ASCII)


def _nginx_text(text: str) -> str:
    return re.sub(r'["\\]', lambda match: "\\" + match[0], text)
