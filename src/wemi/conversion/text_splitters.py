"""Splits a text that holds the values of several elements, where ISBD's punctuation leaves no doubt.

Each splitter takes a statement's object, and returns its parts. A part's number says which element it is for.
"""

import re
from collections.abc import Iterator, Mapping

from wemi.conversion.text_readers import is_placeholder, read_extent
from wemi.engines.sql.rewrite.plan import Splitter
from wemi.rdf.terms import Node, literal, literal_parts
from wemi.text import single_spaced

_PLACE, _NAME, _DATE = range(3)
_MANUFACTURE = re.compile(r"(?<=[0-9\]]) \([^()]*\)\.?$")
_YEAR = r"\[?(?:[c©℗p] ?|ca\. |copyright |between |not before |not after )?[0-9]{2}[0-9-]{2}"
_DATE_TEXT = re.compile(rf"{_YEAR}(?:[-–/0-9 ,.?<>\[\]c©℗p]|or |and |i\.e\.)*|M[MDCLXVI. ]{{3,}}")
_COPYRIGHT = re.compile(r"\[?(?:[c©℗p] ?|copyright )[0-9]")
_UNREAD_DATE = re.compile(r"[, ]\[?[0-9]{4}|, .*[0-9]")
_OTHER_FUNCTION = re.compile(r"distribu|\b(?:printed|printer|sold|for sale|available|vertrieb)\b", re.I)
_DETAILS = re.compile(r" ?[:;+] | \(")
_PRELIMINARIES = re.compile(r"[ivxlc]+|\[[ivxlc0-9]+\]", re.IGNORECASE)
_LONGEST = 1000


def split_publication(value: Node) -> list[tuple[int, Node]]:
    """The places, names and date of a statement of publication, manufacture or the like.

    >>> split_publication('"[London : Penguin], 2003."')
    [(0, '"[London]"'), (1, '"[Penguin]"'), (2, '"2003"')]
    """
    parts = literal_parts(value)
    text = single_spaced(parts.text)
    if len(text) > _LONGEST or any(each in text for each in (" = ", "…", "...")):
        return []
    start, colon, end = _MANUFACTURE.sub("", text).rpartition(" : ")
    name, date = _name_and_date(end)
    if not colon or " ; " in name or _UNREAD_DATE.search(name):
        return []
    pieces = _with_own_brackets([*re.split(" (?=[:;] )", f"; {start} : {name}"), f", {date}"])
    if any(each.count("(") != each.count(")") for _, each in pieces):
        return []
    found = [(part, literal(each, language=parts.language)) for part, each in _publication_parts(pieces)]
    return [(part, each) for part, each in found if not is_placeholder(each)]


def _name_and_date(text: str) -> tuple[str, str]:
    for comma in re.finditer(", ", text):
        date = text[comma.end() :]
        if _DATE_TEXT.fullmatch(date) or is_placeholder(literal(date)):
            return text[: comma.start()], date.removesuffix(".")
    return text.rstrip(" ,"), ""


def _with_own_brackets(pieces: list[str]) -> list[tuple[str, str]]:
    """Each piece's punctuation mark and text. Square brackets around several go around each."""
    result, is_open = [], False
    for piece in pieces:
        text = "[" * is_open + piece[2:]
        is_open = text.count("[") > text.count("]")
        result.append((piece[0], text + "]" * is_open))
    return result


def _publication_parts(pieces: list[tuple[str, str]]) -> Iterator[tuple[int, str]]:
    """Leaves out a distributor or printer with its places, and a copyright date."""
    places: list[str] = []
    previous = ";"
    for mark, text in pieces:
        if mark == ";":
            places = [*places, text] if previous == ";" else [text]
        elif mark == ":" and not _OTHER_FUNCTION.search(text):
            yield from ((_PLACE, each) for each in places)
            yield _NAME, text
            places = []
        elif mark == "," and not _COPYRIGHT.match(text):
            yield _DATE, text
        previous = mark


def split_extent(value: Node) -> list[tuple[int, Node]]:
    """The sequences of a compound extent that have one number and one unit. Preliminaries are not counted.

    >>> split_extent('"xii, 345 pages, 8 leaves of plates"'), split_extent('"212, 48 pages"')
    ([(0, '"345 pages"'), (0, '"8 leaves of plates"')], [])
    """
    parts = literal_parts(value)
    if ", " not in parts.text or read_extent(value):
        return []
    sequences = _DETAILS.split(single_spaced(parts.text), maxsplit=1)[0].split(", ")
    measured = [
        literal(each, language=parts.language) for each in sequences if not _PRELIMINARIES.fullmatch(each)
    ]
    readings = [read_extent(each) for each in measured]
    # Two sequences of one unit would each seem to be the whole number of those.
    if not all(readings) or len({each[-1] for each in readings}) < len(readings):
        return []
    return [(0, each) for each in measured]


SPLITTERS: Mapping[str, Splitter] = {"extent": split_extent, "publication": split_publication}
