"""Loads Jinja templates without compiling them on every run, which is a third of a small build."""

import marshal
from collections.abc import MutableMapping
from typing import Any

import jinja2

from wemi.cache import cached


class CachingLoader(jinja2.FileSystemLoader):
    def load(
        self, environment: jinja2.Environment, name: str, globals: MutableMapping[str, Any] | None = None
    ) -> jinja2.Template:
        source, file, _ = self.get_source(environment, name)
        key = [each.encode(errors="surrogateescape") for each in (source, file, jinja2.__version__)]
        code = cached("template", key, lambda: marshal.dumps(environment.compile(source, name, file)))
        return jinja2.Template.from_code(environment, marshal.loads(code), globals or {})
