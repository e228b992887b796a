import itertools
import re
import sys

import pytest

from wemi.errors import InputError
from wemi.rdf.values.patterns import checked_pattern, compile_pattern


@pytest.mark.parametrize(
    ("pattern", "flags", "matching", "others"),
    [
        (r"^\p{Lu}\p{Ll}+$", "", ["Éire", "Москва"], ["éire", "UN"]),
        (r"^\p{IsGreek}\P{IsBasicLatin}$", "", ["λé"], ["λo", "lé"]),
        (r"^\i\c*$", "", ["_a.1", "é-2"], ["1a", "a b"]),
        (r"^[a-z-[aeiou-[e]]]+$", "", ["xyz", "e"], ["xaz"]),
        (r"^\w$", "", ["a", "+", "\u0301"], ["_", "-"]),
        (r"^\s$", "", [" ", "\r"], ["\xa0", "\f"]),
        (r"^\d{2}$", "", ["12", "١٢"], ["12\n", "a\n12"]),
        (r"^\d{2}$", "m", ["12\n", "a\n12"], ["123"]),
        ("^a.b$", "", ["a b"], ["a\nb", "a\rb"]),
        ("^a.b$", "s", ["a\nb"], ["ab"]),
        ("^ a [ ] b # $", "x", ["a b#"], ["ab#", "a b"]),
        ("[s.l.]", "qi", ["at [S.l.]"], ["Oslo"]),
        (r"^[^q]\p{Lu}$", "i", ["aB"], ["QB", "ab"]),
        (r"^(a|b)\1$", "", ["aa"], ["ab"]),
        (r"^[\t-\r][\\d][\$\/]$", "", ["\nd$", "\t\\/"], ["-d$", "\n1$", "\nd\\"]),
    ],
)
def test_patterns_are_those_of_xpath(pattern, flags, matching, others):
    regex, is_xpath = compile_pattern(pattern, flags)
    assert is_xpath
    assert [text for text in matching + others if regex.search(text)] == matching


@pytest.mark.parametrize("negation", ["", "^"])
def test_classes_agree_with_python_where_the_syntaxes_do(negation):
    for members in itertools.permutations([r"\d", r"\D", r"\S", "a-c", r"\-", r"\]", r"\n"], 2):
        for pattern in (f"[{negation}{dash}{''.join(members)}]" for dash in ("", "-")):
            regex = compile_pattern(pattern).regex
            for text in "bz1 -]\\\n":
                assert bool(regex.match(text)) == bool(re.match(pattern, text)), (pattern, text)


def test_a_pattern_of_another_dialect_runs_with_a_notice(caplog):
    assert checked_pattern(r"^(?!x)\w+\b").search("ab")
    assert "not in XPath's syntax" in caplog.text


@pytest.mark.parametrize(("pattern", "flags"), [("(", ""), ("[a", ""), (r"\p{IsNone}", ""), ("a", "g")])
def test_what_is_no_pattern_is_refused(pattern, flags):
    with pytest.raises(InputError, match="not a regular expression"):
        checked_pattern(pattern, flags)


def test_a_plain_pattern_needs_no_elementpath(monkeypatch):
    monkeypatch.setitem(sys.modules, "elementpath.regex", None)
    regex = compile_pattern(r"^\s*(one unit|https?://example\.org/a-1)$", "i").regex
    assert regex.search("\tOne Unit")
    assert not regex.search("\xa0one unit")
    assert not regex.search("one unit\n")
