"""XPath's regular expressions, which `sh:pattern`, REGEX and REPLACE use, compiled for Python.

elementpath translates them. It misreads some character classes, such as `[-\\d]`, `[\\t-\\r]` and `[^a\\S]`,
so a class is split into its members here, and elementpath gives the characters of each.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from wemi.errors import InputError
from wemi.progress import notice, silenced
from wemi.regexes import lazy_pattern

_FLAGS = {"s": re.DOTALL, "m": re.MULTILINE, "i": re.IGNORECASE, "x": 0, "q": 0}
_CLASS_ESCAPE = r"\\[sSdDwWiIcC]|\\[pP]\{[^}]*\}"
_CHARACTER = r"\\[nrt\W_]|[^\\\[\]]"
_MEMBER = lazy_pattern(f"({_CLASS_ESCAPE})|({_CHARACTER})(?:-({_CHARACTER}))?")
_PIECE = lazy_pattern(rf"({_CLASS_ESCAPE})|\\.|.", re.DOTALL)
_CONTROLS = {"\\n": "\n", "\\r": "\r", "\\t": "\t"}
#: Stands for a class while the rest is translated. No RDF text has a lone surrogate.
_PLACEHOLDER = "\ud800"
_ANY = r"[\s\S]"
#: Words, groups and alternatives, which mean the same to Python but for a final "$".
_PLAIN = lazy_pattern(rf"\^?(?:(?:[\w :/{_PLACEHOLDER}-]|\\[.-])[*+?]?|[(|)])*\$?")
_SPACES = {r"\s": r"[ \t\n\r]", r"\S": r"[^ \t\n\r]"}


class Pattern(NamedTuple):
    regex: re.Pattern[str]
    #: False if the text is not XPath's syntax, and was read as Python's.
    is_xpath: bool


@lru_cache(maxsize=1024)
def compile_pattern(text: str, flags: str = "") -> Pattern:
    """Raises `ValueError` for an unknown flag, and for a text that is no regular expression.

    >>> bool(compile_pattern(r"^[\\p{Ll}-[aeiou]]+$").regex.search("rhythm"))
    True
    """
    if unknown := set(flags) - _FLAGS.keys():
        raise ValueError(f"{min(unknown)!r} is not one of the flags s, m, i, x and q")
    options = sum(_FLAGS[letter] for letter in set(flags))
    if "q" in flags:
        return Pattern(re.compile(re.escape(text), options), True)
    try:
        return Pattern(re.compile(_translate(text, options, "x" in flags), options), True)
    except (re.error, ValueError, OverflowError, RecursionError) as error:
        # Shapes that were written for other validators often look ahead, or use \b.
        try:
            with silenced():
                return Pattern(re.compile(text, options | re.VERBOSE * ("x" in flags)), False)
        except (re.error, OverflowError, RecursionError):
            raise ValueError(str(error).split(" at position")[0]) from error


def checked_pattern(text: str, flags: str = "") -> re.Pattern[str]:
    """A pattern that a shape or query states, with an `InputError` if it is unusable."""
    try:
        pattern = compile_pattern(text, flags)
    except ValueError as error:
        raise InputError(f'the pattern "{text}" is not a regular expression: {error}') from error
    if not pattern.is_xpath:
        notice(
            f"the pattern \"{text}\" is not in XPath's syntax, which SHACL asks for; it is read as Python's"
        )
    return pattern.regex


def _translate(text: str, options: int, drop_spaces: bool) -> str:
    outline, classes, at = [], [], 0
    while match := _PIECE.match(text, at):
        piece, at = match[0], match.end()
        if piece == "[":
            translated, at = _character_class(text, at)
            classes.append(translated)
        elif match[1]:
            classes.append(_class_escape(piece.replace(" ", "") if drop_spaces else piece))
        elif drop_spaces and piece in " \t\n\r":
            continue
        outline.append(_PLACEHOLDER if piece == "[" or match[1] else piece)
    remaining = iter(classes)
    return re.sub(_PLACEHOLDER, lambda _: next(remaining), _translate_outline("".join(outline), options))


def _translate_outline(text: str, options: int = 0) -> str:
    # Importing elementpath takes a tenth of a second, and the bundled shapes have only plain patterns.
    if _PLAIN.fullmatch(text) and not options & re.MULTILINE:
        return text.replace("$", r"\Z")
    from elementpath.regex import RegexError, translate_pattern

    try:
        return translate_pattern(text, options)
    except RegexError as error:
        raise ValueError(str(error)) from error


def _character_class(text: str, at: int) -> tuple[str, int]:
    """The translation of the class whose content starts here, and the position after it."""
    negated = text.startswith("^", at)
    at += negated
    ranges, members, excluded = "", [], ""
    while not text.startswith("-[", at) and (match := _MEMBER.match(text, at)):
        at = match.end()
        if match[1]:
            members.append(_class_escape(match[1]))
        else:
            ends = (_CONTROLS.get(each, each[-1]) for each in match.groups()[1:] if each)
            ranges += "-".join(map(re.escape, ends))
    if text.startswith("-[", at):
        excluded, at = _character_class(text, at + 2)
    if not text.startswith("]", at) or not (ranges or members):
        raise ValueError("a character class is empty, unclosed or has a wrong escape")
    if not (members or excluded):
        return f"[{'^' * negated}{ranges}]", at + 1
    # Members may overlap. Inside a lookahead, that cannot cause backtracking.
    test = f"(?{'!' if negated else '='}{'|'.join([f'[{ranges}]', *members] if ranges else members)})"
    return f"(?:{test}{excluded and f'(?!{excluded})'}{_ANY})", at + 1


@cache
def _class_escape(escape: str) -> str:
    """The flag i does not widen these: `\\p{Lu}` is still upper case."""
    translated = _SPACES.get(escape) or _translate_outline(f"[{escape}]" if escape[1] in "wW" else escape)
    return f"(?-i:{translated})"
