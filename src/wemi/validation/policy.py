"""Which findings are reported, at what severity, and which of them fail the data."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase

from wemi.errors import WemiError
from wemi.progress import notice
from wemi.standards.shapes.catalogue import BEFORE_SHACL, rules
from wemi.standards.shapes.model import SEVERITIES, Severity, Shape, is_at_least
from wemi.standards.vocabulary.labels import join_words


class Policy:
    def __init__(
        self, level: Severity, fail_on: Severity, disable: Iterable[str], severity: Mapping[str, Severity]
    ) -> None:
        for given in (level, fail_on, *severity.values()):
            if given not in SEVERITIES:
                raise WemiError(f"{given!r} is not a severity; use {join_words(SEVERITIES, 'or')}")
        self._fail_on = fail_on
        # What fails the data is always shown.
        self._level = max(level, fail_on, key=SEVERITIES.index)
        self._disabled = [disable] if isinstance(disable, str) else list(disable)
        self._changes = dict(severity)
        self._decided: dict[tuple[str, Severity], Severity | None] = {}

    @property
    def may_show_info_rules(self) -> bool:
        return self._level == "info" or bool(self._changes)

    def fails(self, severity: Severity) -> bool:
        return is_at_least(severity, self._fail_on)

    def is_raised_above(self, shape: Shape, other: Shape) -> bool:
        """Whether the user made the first rule graver than it is, and than the second."""
        severity, rival = (self.shown(each.rule, each.severity) for each in (shape, other))
        if severity is None or is_at_least(shape.severity, severity):
            return False
        return rival is None or not is_at_least(rival, severity)

    def may_show(self, info_rule: str) -> bool:
        return self._level == "info" or self.shown(info_rule, "info") is not None

    def shown(self, rule: str, usual: Severity) -> Severity | None:
        """The severity at which the rule's findings are reported, if they are. The last change wins."""
        if (rule, usual) not in self._decided:
            changes = [severity for pattern, severity in self._changes.items() if _matches(rule, pattern)]
            severity = changes[-1] if changes else usual
            is_off = any(_matches(rule, pattern) for pattern in self._disabled)
            self._decided[rule, usual] = (
                severity if is_at_least(severity, self._level) and not is_off else None
            )
        return self._decided[rule, usual]

    def check_patterns(self, in_use: Collection[str], *, has_own_rules: bool) -> None:
        """A misspelt id would silently change nothing. The ids of a user's own rules cannot all be known."""
        for pattern in (*self._disabled, *self._changes):
            if any(_matches(rule, pattern) for rule in (*in_use, *(each.id for each in BEFORE_SHACL))):
                continue
            ids = [rule.id for rule in rules()]
            if not any(_matches(rule, pattern) for rule in ids):
                if has_own_rules:
                    notice(f"{pattern!r} names no bundled rule, and none of yours that found anything")
                    continue
                close = get_close_matches(pattern, ids)
                hint = f"; did you mean {join_words(close, 'or')}?" if close else ""
                raise WemiError(f"no rule is named {pattern!r}{hint}")


def _matches(rule: str, pattern: str) -> bool:
    return rule == pattern or fnmatchcase(rule, pattern)
