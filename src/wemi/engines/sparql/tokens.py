"""The tokens of a SPARQL query, with its prologue applied: every name is a full IRI."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from wemi.errors import InputError
from wemi.rdf.namespaces import XSD
from wemi.rdf.read.tokens import resolved
from wemi.rdf.terms import Node, iri, literal

_MARKS = "\xb7\u0300-\u036f\u203f\u2040"
_LETTER = rf"[\w{_MARKS}-]"
_LOCAL = rf"(?:{_LETTER}|:|%[0-9a-f]{{2}}|\\[-_~.!$&'()+*,;=/?\#@%])"
_TOKEN = rf"""
    (?P<space> \s+ | \#[^\n\r]* )
    | (?P<iri> < (?:[^<>"{{}}|^`\\\x00-\x20] | \\u[0-9a-f])* > )
    | (?P<string> "{{3}} (?:\\.|[^\\])*? "{{3}} | '{{3}} (?:\\.|[^\\])*? '{{3}}
        | " (?:\\.|[^"\\\n\r])* " | ' (?:\\.|[^'\\\n\r])* ' )
    | (?P<variable> [?$] [\w{_MARKS}]+ )
    | (?P<blank> _: \w (?:\.*{_LETTER})* )
    | (?P<name> (?:[^\W\d_] (?:\.*{_LETTER})*)? : (?:(?!-) {_LOCAL} (?:\.*{_LOCAL})*)? )
    | (?P<language> @ [a-z]+ (?:-[a-z0-9]+)* )
    | (?P<double> [+-]? (?:[0-9]+\.?[0-9]* | \.[0-9]+) e [+-]? [0-9]+ )
    | (?P<decimal> [+-]? [0-9]* \. [0-9]+ )
    | (?P<integer> [+-]? [0-9]+ )
    | (?P<word> [a-z][a-z0-9_]* | \^\^ | && | \|\| | [!<>]= | . )
"""
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", re.DOTALL)
_CHARACTERS = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))


class Token(NamedTuple):
    """`kind` is iri, number, string, language, variable, blank, word or end.

    `value` is a term for an IRI or a number, and in capitals for a word, which is a keyword or a sign.
    """

    kind: str
    value: str
    start: int
    end: int


def syntax_error(text: str, position: int, problem: str) -> InputError:
    line = text.count("\n", 0, position)
    quoted = text.split("\n")[line].strip()[:200]
    return InputError(f"a SPARQL query cannot be read: {problem}, in its line {line + 1}", text=quoted)


def resolve_iri(base: str, reference: str) -> str:
    """A relative IRI resolved against a base of any scheme. What can be no IRI stays as it is."""
    return reference if "\\" in reference or ">" in reference else resolved(reference, base)[1:-1]


def tokenize(text: str, declared: Mapping[str, str]) -> tuple[list[Token], str]:
    """The tokens after the prologue, and the base IRI. `declared` prefixes come before the query's own."""
    found = [*_scan(text), *[Token("end", "", len(text), len(text))] * 3]
    prefixes, base, at = dict(declared), "", 0
    while found[at].kind == "word" and found[at].value in ("BASE", "PREFIX"):
        keyword, first, second = found[at : at + 3]
        if keyword.value == "BASE" and first.kind == "iri":
            base, at = resolve_iri(base, first.value), at + 2
        elif (keyword.value, first.kind, second.kind) == ("PREFIX", "name", "iri"):
            prefixes[first.value.removesuffix(":")], at = resolve_iri(base, second.value), at + 3
        else:
            raise syntax_error(text, keyword.start, f"{keyword.value} is not followed by its declaration")

    def expanded(token: Token) -> Token:
        if token.kind == "name":
            prefix, _, local = token.value.partition(":")
            if prefix not in prefixes:
                raise syntax_error(
                    text, token.start, f"the prefix {prefix}: is not declared by PREFIX or sh:prefixes"
                )
            return token._replace(kind="iri", value=iri(prefixes[prefix] + local.replace("\\", "")))
        return token._replace(value=iri(resolve_iri(base, token.value))) if token.kind == "iri" else token

    return list(map(expanded, found[at:])), base


def rewrite_iris(text: str, declared: Mapping[str, str], rewrite: Callable[[Node], Node]) -> str:
    """The query with some of its IRIs replaced, however they are written. Strings and comments are kept."""
    pieces, done = list[str](), 0
    for token in tokenize(text, declared)[0]:
        if token.kind == "iri" and (new := rewrite(token.value)) != token.value:
            pieces += (text[done : token.start], new)
            done = token.end
    return "".join([*pieces, text[done:]])


@cache
def _scanner() -> re.Pattern[str]:
    return re.compile(_TOKEN, re.VERBOSE | re.IGNORECASE | re.DOTALL)


def _scan(text: str) -> Iterator[Token]:
    for match in _scanner().finditer(text):
        kind, value = match.lastgroup or "", match[0]
        match kind:
            case "space":
                continue
            case "iri" | "string":
                quotes = 3 if value[:3] in ('"""', "'''") else 1
                try:
                    value = _ESCAPE.sub(_unescape, value[quotes:-quotes])
                    value.encode()
                except (KeyError, ValueError):
                    problem = "a wrong escape (a backslash in a string is written twice)"
                    raise syntax_error(text, match.start(), problem) from None
            case "variable" | "language":
                value = value[1:]
            case "integer" | "decimal" | "double":
                kind, value = "number", literal(value, XSD[kind])
            case "word":
                value = value.upper()
        yield Token(kind, value, *match.span())


def _unescape(match: re.Match[str]) -> str:
    return chr(int(match[1][1:], 16)) if len(match[1]) > 1 else _CHARACTERS[match[1]]
