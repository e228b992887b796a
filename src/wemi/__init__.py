"""Library linked data: publish the standards, and check, reason over and convert data that uses them.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wemi.errors import InputError, OutputError, UnsupportedError, WemiError

if TYPE_CHECKING:
    from wemi.assessment.api import assess
    from wemi.assessment.result import AssessedManifestation, Assessment
    from wemi.checking.api import check
    from wemi.checking.result import CheckReport, Problem
    from wemi.comparison.api import diff
    from wemi.comparison.result import BreakingChange, Change, Comparison, Renaming
    from wemi.conversion.api import convert
    from wemi.conversion.result import Conversion
    from wemi.fixing.api import fix
    from wemi.fixing.result import FixReport, Mend
    from wemi.lookup.api import show
    from wemi.lookup.result import Lookup, TermEntry
    from wemi.reasoning.api import reason
    from wemi.reasoning.result import Contradiction, Explanation, Reasoning
    from wemi.site.api import build, serve
    from wemi.site.result import BuiltSite
    from wemi.validation.api import validate
    from wemi.validation.findings import Finding
    from wemi.validation.result import ValidationReport

# Loaded on first use, so that `wemi --help` pays for no engine.
_HOMES: dict[str, str] = {
    "CheckReport": "wemi.checking.result",
    "Problem": "wemi.checking.result",
    "check": "wemi.checking.api",
    "BreakingChange": "wemi.comparison.result",
    "Change": "wemi.comparison.result",
    "Comparison": "wemi.comparison.result",
    "Renaming": "wemi.comparison.result",
    "diff": "wemi.comparison.api",
    "Lookup": "wemi.lookup.result",
    "TermEntry": "wemi.lookup.result",
    "show": "wemi.lookup.api",
    "AssessedManifestation": "wemi.assessment.result",
    "Assessment": "wemi.assessment.result",
    "assess": "wemi.assessment.api",
    "Conversion": "wemi.conversion.result",
    "convert": "wemi.conversion.api",
    "Contradiction": "wemi.reasoning.result",
    "Explanation": "wemi.reasoning.result",
    "Reasoning": "wemi.reasoning.result",
    "reason": "wemi.reasoning.api",
    "BuiltSite": "wemi.site.result",
    "build": "wemi.site.api",
    "serve": "wemi.site.api",
    "Finding": "wemi.validation.findings",
    "ValidationReport": "wemi.validation.result",
    "validate": "wemi.validation.api",
    "FixReport": "wemi.fixing.result",
    "Mend": "wemi.fixing.result",
    "fix": "wemi.fixing.api",
}

__all__ = [
    "AssessedManifestation",
    "Assessment",
    "BreakingChange",
    "BuiltSite",
    "Change",
    "CheckReport",
    "Comparison",
    "Contradiction",
    "Conversion",
    "Explanation",
    "Finding",
    "FixReport",
    "InputError",
    "Lookup",
    "Mend",
    "OutputError",
    "Problem",
    "Reasoning",
    "Renaming",
    "TermEntry",
    "UnsupportedError",
    "ValidationReport",
    "WemiError",
    "assess",
    "build",
    "check",
    "convert",
    "diff",
    "fix",
    "reason",
    "serve",
    "show",
    "validate",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'wemi' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
