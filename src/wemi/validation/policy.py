"""The options `level`, `fail_on`, `disable` and `severity`: which findings are reported, and which fail."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase

from wemi.errors import WemiError
from wemi.progress import notice
from wemi.standards.shapes.catalogue import BEFORE_SHACL, rules
from wemi.standards.shapes.model import SEVERITIES, Severity, Shape, is_at_least
from wemi.text import join_words


class Policy:
    def __init__(
        self, level: Severity, fail_on: Severity, disable: Iterable[str], severity: Mapping[str, Severity]
    ) -> None:
        for given in (level, fail_on, *severity.values()):
            if given not in SEVERITIES:
                raise WemiError(f"{given!r} is not a severity; use {join_words(SEVERITIES, 'or')}")
        self._fail_on = fail_on
        # A finding that fails the data is always reported.
        self._level = max(level, fail_on, key=SEVERITIES.index)
        self._disabled = [disable] if isinstance(disable, str) else list(disable)
        self._overrides = dict(severity)
        self._cache: dict[tuple[str, Severity], Severity | None] = {}

    @property
    def may_show_info_rules(self) -> bool:
        return self._level == "info" or bool(self._overrides)

    def fails(self, severity: Severity) -> bool:
        return is_at_least(severity, self._fail_on)

    def is_raised_above(self, shape: Shape, other: Shape) -> bool:
        """Whether the user raised the severity of `shape` above both its default and that of `other`."""
        severity, other_severity = (
            self.reported_severity(each.rule, each.severity) for each in (shape, other)
        )
        if severity is None or is_at_least(shape.severity, severity):
            return False
        return other_severity is None or not is_at_least(other_severity, severity)

    def shows_info_rule(self, rule: str) -> bool:
        return self._level == "info" or self.reported_severity(rule, "info") is not None

    def reported_severity(self, rule: str, default: Severity) -> Severity | None:
        """The severity to report the rule at, or None to hide it. The last matching override wins."""
        if (rule, default) not in self._cache:
            overrides = [severity for pattern, severity in self._overrides.items() if _matches(rule, pattern)]
            severity = overrides[-1] if overrides else default
            is_disabled = any(_matches(rule, pattern) for pattern in self._disabled)
            self._cache[rule, default] = (
                severity if is_at_least(severity, self._level) and not is_disabled else None
            )
        return self._cache[rule, default]

    def check_patterns(self, in_use: Collection[str], *, has_user_rules: bool) -> None:
        """Reject a `disable` or `severity` pattern that matches no rule: it would silently do nothing.

        The ids of the user's own rules cannot all be known, so with those it only gives a notice.
        """
        for pattern in (*self._disabled, *self._overrides):
            if any(_matches(rule, pattern) for rule in (*in_use, *(each.id for each in BEFORE_SHACL))):
                continue
            ids = [rule.id for rule in rules()]
            if not any(_matches(rule, pattern) for rule in ids):
                if has_user_rules:
                    notice(f"{pattern!r} names no bundled rule, and none of yours that found anything")
                    continue
                close = get_close_matches(pattern, ids)
                hint = f"; did you mean {join_words(close, 'or')}?" if close else ""
                raise WemiError(f"no rule is named {pattern!r}{hint}")


def _matches(rule: str, pattern: str) -> bool:
    return rule == pattern or fnmatchcase(rule, pattern)
