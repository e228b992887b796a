"""Library linked data: publish the standards, and check, reason over and convert data that uses them.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wemi.errors import InputError, OutputError, UnsupportedError, WemiError

if TYPE_CHECKING:
    pass

# Loaded on first use, so that `wemi --help` pays for no engine.
_HOMES: dict[str, str] = {}

__all__ = [
    "InputError",
    "OutputError",
    "UnsupportedError",
    "WemiError",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'wemi' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
