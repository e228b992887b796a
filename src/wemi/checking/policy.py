"""The rules of `check`, and the options `disable` and `severity`: which are reported, and which fail."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase

from wemi.checking.result import Level, Problem
from wemi.config import Config
from wemi.errors import InputError

RULES = (
    *("relative-iri", "dangling-reference", "unofficial-iri", "outside-reference", "wrong-kind"),
    *("no-header", "missing-label", "untagged-label", "hierarchy-cycle", "equivalence"),
    *("inverse-mismatch", "several-inverses", "bad-quantification", "not-owl-dl"),
    *("unusable-class", "unusable-property"),
    *("several-preferred-labels", "label-of-two-kinds", "disjoint-skos-classes", "related-to-ancestor"),
    *("orphan-concept", "top-concept-with-broader", "missing-translation", "label-clash"),
    *("mapping-metadata", "mapping-invalid-value", "mapping-repaired", "mapping-literal"),
    *("mapping-unknown-id", "mapping-unchecked", "mapping-label", "mapping-deprecated", "mapping-kind"),
    *("mapping-indicator", "mapping-doubt", "mapping-coverage", "mapping-reversed", "mapping-entity"),
    *("mapping-contradiction", "mapping-collapse", "mapping-entailment", "mapping-route"),
)
# The severities of `validate` are taken too, as the level that fails or passes like each.
_LEVELS = {
    **dict.fromkeys(("fault", "violation"), Level.FAULT),
    **dict.fromkeys(("note", "warning", "info"), Level.NOTE),
}


class Policy:
    """A pattern may have wildcards. The last matching severity wins, so an argument beats the file.

    A rule that the file disables is switched on again by giving it a severity as an argument.
    """

    def __init__(self, disable: Iterable[str], severity: Mapping[str, str], config: Config) -> None:
        self._levels: dict[str, Level | None] = {}
        self._take(config.check.disable, config.check.severity, str(config.file))
        self._take([disable] if isinstance(disable, str) else disable, severity, None)

    def apply(self, problems: Iterable[Problem]) -> Iterator[Problem]:
        for problem in problems:
            if level := self._levels.get(problem.rule, problem.level):
                yield problem if level is problem.level else replace(problem, level=level)

    def _take(self, disable: Iterable[str], severity: Mapping[str, str], file: str | None) -> None:
        for pattern, name in severity.items():
            if name not in _LEVELS:
                raise InputError(f"{name!r} is not a severity; use fault or note", file)
            self._levels |= dict.fromkeys(_rules_named(pattern, file), _LEVELS[name])
        for pattern in disable:
            self._levels |= dict.fromkeys(_rules_named(pattern, file))


def _rules_named(pattern: str, file: str | None) -> list[str]:
    """A pattern that names no rule is refused: it would silently do nothing."""
    if rules := [rule for rule in RULES if fnmatchcase(rule, pattern)]:
        return rules
    close = get_close_matches(pattern, RULES)
    hint = f"; did you mean {' or '.join(close)}?" if close else ""
    raise InputError(f"no rule of check is named {pattern!r}{hint}", file)
