"""Configuration that makes Apache, nginx or a w3id.org redirect answer as `wemi serve` does."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from urllib.parse import quote, unquote, urlsplit

from jinja2 import Environment

from wemi.progress import notice
from wemi.site.manifest import Manifest
from wemi.site.negotiation import FORMATS, MAX_SPECIFIC, MEDIA_TYPES, language_ranges
from wemi.site.render.environment import jinja_environment
from wemi.site.urls import folder_of, is_safe_stem

_TEMPLATES = {
    ".htaccess": "apache.conf",
    "deploy/aliases/.htaccess": "apache-aliases.conf",
    "deploy/nginx.conf": "nginx.conf",
    "deploy/w3id.htaccess": "w3id.conf",
}
# Apache reads 8,190 characters of a line, and nginx 4,096 of a parameter.
_LONGEST_PATTERN = 4_000
_SPECIAL_BYTE = re.compile(rb"[^A-Za-z0-9_/-]")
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
        "language_pattern": _language_pattern,
        "any_of": _any_of,
        "in_lines": _in_lines,
        "apache_text": _apache_text,
        "nginx_text": _nginx_text,
        "url": quote,
    }
    return environment


def _template_variables(manifest: Manifest) -> dict[str, object]:
    base_url = manifest.base_url or _UNKNOWN_BASE_URL
    base = unquote(urlsplit(base_url).path)
    moved, aliases = (_short_enough(each, base) for each in (manifest.moved, manifest.aliases))
    # No file of a site has an unsafe path, such as an ARK's. So these can wait until no file has answered.
    unsafe = {path: stem for path, stem in moved.items() if path and not is_safe_stem(path.removesuffix("/"))}
    stems = set(manifest.namespaces.values())
    folders = {folder_of(stem) for stem in stems}
    # Each namespace's folder redirects to its index, with or without the final slash.
    indexed = [folder for folder in folders if folder + "index" in stems]
    indexes = {path: folder + "index" for folder in indexed for path in (folder.rstrip("/"), folder)}
    redirects = {**aliases, **indexes, **moved}
    named_folders = tuple(filter(None, folders))
    return {
        "formats": FORMATS,
        "media_types": MEDIA_TYPES,
        "text_types": [each for each in MEDIA_TYPES.values() if each.startswith("text/")],
        "languages": _language_choices(manifest.languages),
        "greater": _GREATER,
        "has_base_url": manifest.base_url is not None,
        "base_url": unquote(base_url),
        "base": base,
        "moved": sorted(moved.items() - unsafe.items()),
        "aliases": sorted((aliases | unsafe).items()),
        "redirects": sorted(redirects.items()),
        "folders": sorted(folders),
        "other_paths": sorted(path for path in redirects if path and not path.startswith(named_folders)),
    }


def _short_enough(stems: Mapping[str, str], base: str) -> dict[str, str]:
    """The entries that fit in a rule. One longer line would make the server refuse the whole file."""
    found = {}
    for path, stem in stems.items():
        if len(_pattern(base + path)) <= _LONGEST_PATTERN:
            found[path] = stem
        else:
            notice(f"the server rules leave out the IRI of {stem}.html, which is too long for them")
    return found


def _language_choices(tags: Sequence[str]) -> list[tuple[str, list[tuple[str, int]]]]:
    """Each language's folder, and its ranges with their specificity; nothing if there is no choice."""
    return [
        (
            "" if tag == tags[0] else f"{tag}/",
            [(each, min(specificity, MAX_SPECIFIC)) for specificity, each in enumerate(language_ranges(tag))],
        )
        for tag in (tags if len(tags) > 1 else ())
    ]


def _pattern(path: str) -> str:
    """A regular expression for exactly this text, with no character that is special to Apache or nginx."""
    return _SPECIAL_BYTE.sub(_escape_byte, path.encode()).decode()


def _escape_byte(match: re.Match[bytes]) -> bytes:
    return rb"\." if match[0] == b"." else rb"\x%02x" % ord(match[0])


def _any_of(paths: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(_pattern, paths)) or '(?!)'})"


def _in_lines(paths: Iterable[str]) -> Iterator[list[str]]:
    """The paths, in groups whose pattern fits in one line."""
    line: list[str] = []
    length = 0
    for path in paths:
        size = len(_pattern(path)) + 1
        if line and length + size > _LONGEST_PATTERN:
            yield line
            line, length = [], 0
        line.append(path)
        length += size
    if line:
        yield line


def _range_pattern(media_range: str) -> str:
    return _entry_pattern(media_range.replace("*", r"\*").replace("+", r"\+"))


def _language_pattern(language_range: str) -> str:
    return _entry_pattern(r"\*" if language_range == "*" else language_range.replace("*", "[^,;]*"))


def _entry_pattern(name: str) -> str:
    """A regular expression that finds the name in a header such as Accept, and captures any q-value."""
    parameters = r"(?:[^,\x22]|\x22[^\x22]*\x22)*?"
    return rf"(?:^|,)\s*{name}\s*(?=[;,]|$)(?:{parameters};\s*q\s*=\s*([0-9.]+))?"


def _apache_text(text: str) -> str:
    """Escape text for a RewriteRule's substitution, where a backslash makes any character literal."""
    return re.sub(r"""[\s\\$%"'{]""", lambda match: "\\" + match[0], text, flags=re.ASCII)


def _nginx_text(text: str) -> str:
    return re.sub(r'["\\]', lambda match: "\\" + match[0], text)
