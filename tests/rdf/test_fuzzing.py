"""Random patterns and literals: each gets the right meaning or a refusal, and never another exception."""

import random
import unicodedata
from contextlib import suppress

import pytest

from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import literal
from wemi.rdf.values import DATATYPES, compare, in_value_space, is_ill_typed, value_key
from wemi.rdf.values.canonical import canonical_literal
from wemi.rdf.values.patterns import compile_pattern

ROUNDS = 1500
ALPHABET = "abA1٣_- \n\r.^$é\\]"


def category(*starts):
    return {each for each in ALPHABET if unicodedata.category(each).startswith(starts)}


# What XML Schema says that each stands for.
CLASS_ESCAPES = {r"\d": category("Nd"), r"\s": set(" \n\r"), r"\w": category("L", "M", "N", "S")}
CLASS_ESCAPES |= {name.upper(): set(ALPHABET) - members for name, members in CLASS_ESCAPES.items()}
CLASS_ESCAPES |= {r"\p{Lu}": category("Lu"), r"\P{L}": set(ALPHABET) - category("L")}
CHARACTERS = {each: {each} for each in "abA1_ é"} | {f"\\{each}": {each} for each in "-.^$\\]"}
CHARACTERS |= {r"\n": {"\n"}} | CLASS_ESCAPES
MEMBERS = CHARACTERS | {"a-b": set("ab"), r"\n-\r": set("\n\r"), ".": {"."}, "$": {"$"}}
REPEATS = {"?": (0, 1), "*": (0, 9), "+?": (1, 9), "{2}": (2, 2), "{1,2}": (1, 2), "{2,}": (2, 9)}


def character_class(chance):
    """Its text, and the characters of the alphabet that it holds."""
    names = chance.sample(sorted(MEMBERS), chance.randint(1, 3))
    text, members = "".join(names), set().union(*(MEMBERS[each] for each in names))
    if chance.random() < 0.3:
        text, members = f"^{text}", set(ALPHABET) - members
    if chance.random() < 0.2:
        inner, excluded = character_class(chance)
        text, members = f"{text}-{inner}", members - excluded
    return f"[{text}]", members


def pattern(chance, flags, depth):
    """Its text, and a matcher: a function from a text and some starts to the ends of the matches."""
    kind = chance.choice(["one", "one", "class", "anchor"] + ["sequence", "sequence", "or", "repeat"] * depth)
    if kind in ("one", "class"):
        dot = (".", set(ALPHABET) - set("" if "s" in flags else "\n\r"))
        text, members = (
            chance.choice([dot, *CHARACTERS.items()]) if kind == "one" else character_class(chance)
        )
        return text, lambda s, starts: {at + 1 for at in starts if s[at : at + 1] in members}
    if kind == "anchor":
        if chance.random() < 0.5:
            is_start = lambda s, at: not at or ("m" in flags and s[at - 1] == "\n" and at < len(s))  # noqa: E731
            return "^", lambda s, starts: {at for at in starts if is_start(s, at)}
        return "$", lambda s, starts: {
            at for at in starts if at == len(s) or ("m" in flags and s[at] == "\n")
        }
    (a, first), (b, second) = (pattern(chance, flags, depth - 1) for _ in range(2))
    if kind == "sequence":
        return a + b, lambda s, starts: second(s, first(s, starts))
    if kind == "or":
        return f"({a}|{b})", lambda s, starts: first(s, starts) | second(s, starts)
    sign, (least, most) = chance.choice(list(REPEATS.items()))

    def repeat(s, starts):
        reached = [starts]
        reached += (first(s, reached[-1]) for _ in range(most))
        return set().union(*reached[least:])

    return f"({a}){sign}", repeat


def test_a_pattern_matches_what_its_parts_stand_for():
    chance = random.Random(0)
    for _ in range(ROUNDS // 4):
        flags = chance.choice(["", "", "s", "m"])
        text, ends = pattern(chance, flags, 3)
        regex, is_xpath = compile_pattern(text, flags)
        assert is_xpath, text
        for _ in range(30):
            subject = "".join(chance.choices(ALPHABET, k=chance.randint(0, 4)))
            # XPath's editions differ on whether $ matches after a final line feed.
            subject = subject.rstrip("\n") if "m" in flags and "$" in text else subject
            expected = bool(ends(subject, set(range(len(subject) + 1))))
            assert bool(regex.search(subject)) == expected, (text, flags, subject)


def test_any_text_is_a_pattern_or_is_refused():
    pieces = [*"a1[]()^$.|*+?{},-\\ #&~", "[[", "--", "&&", "(?", "(?i)", "{9999999999}", r"\p{", "Is", r"\1"]
    chance, accepted = random.Random(0), 0
    for _ in range(ROUNDS):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 7)))
        with suppress(ValueError):
            compile_pattern(text, chance.choice(["", "x", "im"])).regex.search("a1 ")
            accepted += 1
    assert ROUNDS / 10 < accepted < ROUNDS


EXAMPLES = {
    "integer": "-012",
    "unsignedByte": "255",
    "decimal": "+1.50",
    "float": "1.5E-10",
    "double": "-.5e300",
    "boolean": "1",
    "dateTime": "1999-12-31T24:00:00.0+05:30",
    "date": "2000-02-29Z",
    "time": "23:59:59.50-14:00",
    "gYear": "-0001",
    "gYearMonth": "2000-12+00:00",
    "gMonthDay": "--02-29",
    "gDay": "---31",
    "duration": "-P1Y2M3DT4H5M6.70S",
    "hexBinary": "0fB7",
    "base64Binary": "YW Jj ZA==",
    "language": "en-GB",
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_damaged_literal_is_ill_typed_or_has_one_value(name):
    pieces = ["", *"0129-+.:eETZP= \n_٣", "9" * 30, "9" * 5000, "0" * 5000]
    chance, example, values = random.Random(name), literal(EXAMPLES[name], XSD[name]), 0
    for _ in range(ROUNDS // 10):
        text = EXAMPLES[name]
        for _ in range(chance.randint(1, 2)):
            at = chance.randint(0, len(text))
            text = text[:at] + chance.choice(pieces) + text[at + chance.randint(0, 1) :]
        term = literal(text, XSD[name])
        key, canonical = value_key(term), canonical_literal(term)
        assert (key is None) == is_ill_typed(term), text
        assert (value_key(canonical), canonical_literal(canonical)) == (key, canonical), text
        assert compare(term, "<", example) == compare(example, ">", term), text
        spaces = {each for each in DATATYPES if in_value_space(term, each)}
        assert (XSD[name] in spaces) == (key is not None), text
        if key is not None:
            values += 1
            assert not {"٣", "_"} & set(text), text
            assert compare(term, "=", canonical), text
    assert values
