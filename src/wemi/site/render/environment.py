"""The Jinja environments, with a disk cache of compiled templates."""

import hashlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from wemi.cache import DIGEST_SIZE, cache_folder
from wemi.site.language import MAX_LANGUAGES, Language, gettext_noop
from wemi.site.render import table_rows
from wemi.site.render.markup import Html, gettext_html, interface_html, message_html
from wemi.site.render.svg import svg

ASSETS = Path(__file__).with_name("assets")


@lru_cache(maxsize=MAX_LANGUAGES)
def page_templates(language: Language) -> jinja2.Environment:
    """The templates of pages. `_` and `ngettext` give a message as HTML; `words` for an attribute."""

    def gettext(message: str, **values: str) -> Html:
        return (
            message_html(language.gettext(message), **values) if values else gettext_html(message, language)
        )

    environment = jinja_environment("templates", autoescape=True)
    environment.globals.update(
        _=gettext,
        ngettext=lambda *arguments, **values: message_html(language.ngettext(*arguments), **values),
        gettext_noop=gettext_noop,
        words=language.gettext,
        english=lambda text: interface_html(language.english(text)),
        number=language.number,
        language=language,
        svg=svg,
        table_rows=table_rows,
        diagram_style=(ASSETS / "diagram.css").read_text("utf-8"),
    )
    return environment


def jinja_environment(folder: str, autoescape: bool) -> jinja2.Environment:
    """An environment for the templates in `folder`, cached since compiling is a third of a small build."""
    options: dict[str, Any] = {
        "autoescape": autoescape,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "keep_trailing_newline": True,
    }
    cache = cache_folder()
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name(folder)),
        bytecode_cache=_CheckedCache(cache, f"{jinja2.__version__} {options}") if cache else None,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        **options,
    )


class _CheckedCache(jinja2.BytecodeCache):
    """Storage for Jinja's bytecode cache in which a damaged or unwritable entry is only a miss.

    FileSystemBytecodeCache would run damaged bytecode, and raise an error on a read-only folder. Jinja checks
    the template's source and Python's version; `compiler` names whatever else the bytecode depends on.
    """

    def __init__(self, folder: Path, compiler: str) -> None:
        self._folder = folder
        self._compiler = compiler.encode()

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            stored = (self._folder / f"template-{bucket.key}").read_bytes()
            if stored[:DIGEST_SIZE] == self._digest(bytecode := stored[DIGEST_SIZE:]):
                bucket.bytecode_from_string(bytecode)

    def dump_bytecode(self, bucket: Bucket) -> None:
        bytecode = bucket.bytecode_to_string()
        with suppress(OSError):
            (self._folder / f"template-{bucket.key}").write_bytes(self._digest(bytecode) + bytecode)

    def _digest(self, bytecode: bytes) -> bytes:
        return hashlib.sha256(self._compiler + bytecode).digest()
