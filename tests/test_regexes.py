"""Python 3.11.2, which Debian 12 has, matches possessive groups wrongly. `.ci/debian-python` runs there."""

import ast
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wemi.regexes import repeated

ROOT = Path(__file__).parent.parent
# A possessive quantifier after a group or after text that is put in, and the atomic form of the same.
FORBIDDEN = re.compile(r"(?:(?<!\\)(?:\\\\)*\)|%s|\{\w*\}(?<!\d\})|\A)(?:[*+?]|\{[\d,]+\})\+|\(\?>")


def forbidden_in(source):
    texts = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
    texts = (each.decode("latin-1") if isinstance(each, bytes) else each for each in texts)
    return [each for each in texts if isinstance(each, str) and FORBIDDEN.search(each)]


@pytest.mark.parametrize(
    "source", ['"(?:ab)*+"', 'b"(a)?+"', '"(?:a){2,}+"', '"(?>a)"', '"%s++" % x', 'f"{x}*+"', r'r"(\\)++"']
)
def test_a_possessive_group_is_found(source):
    assert forbidden_in(source)


def test_a_possessive_character_is_allowed():
    assert not forbidden_in(r'r"[a-z]{2,3}+\s*+\)++(?:ab)+"')


def test_only_repeated_makes_a_possessive_group():
    files = [file for folder in ("src", "scripts") for file in (ROOT / folder).rglob("*.py")]
    found = {
        str(file.relative_to(ROOT)): patterns
        for file in files
        if re.search(r"[*+?}]\+|\(\?>", source := file.read_text(encoding="utf-8"))
        and (patterns := forbidden_in(source))
    }
    assert found.pop("src/wemi/regexes.py")
    assert found == {}, "use wemi.regexes.repeated for a repeated group, and (?:…)? for an optional one"


@pytest.mark.parametrize("pattern", ["-[ab]{2}", "ab?c", "(?!c).", "a+b|c", r'[^"\\]++|\\.'])
@given(text=st.text('abc-"\\', max_size=8))
def test_repeated_takes_what_a_greedy_group_takes(pattern, text):
    expected = re.match(f"(?:{pattern})*", text).end()
    assert re.match(repeated(pattern), text).end() == expected
    assert re.match(repeated(pattern.encode()), text.encode()).end() == expected
