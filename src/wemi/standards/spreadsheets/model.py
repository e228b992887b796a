"""A sheet and its rows, and messages that say which cell they are about."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wemi.errors import InputError

MAX_CELL_LENGTH = 1 << 17
#: Stands for a formula that was saved without its result, as programs other than spreadsheets save them.
NO_RESULT = "#NO RESULT!"

#: Says whether these cells are the header row of the kind of sheet that is looked for.
HeaderTest: TypeAlias = Callable[[Sequence[str]], bool]

_MAX_EXCERPT_LENGTH = 200
_TRUTH_WORDS = {
    "true": "true 1 yes wahr vrai verdadero vero verdadeiro waar",
    "false": "false 0 no falsch faux falso onwaar",
}
# A sign alone, or a signed number, is no formula. Apostrophes count so that guarding can be undone.
_FORMULA = re.compile(r"""(?s)['"\s]*+(?![-+][0-9]*\.?[0-9]+\Z)[=+@＝＋＠－-].""")
_ERROR_VALUE = re.compile(
    r"#(N/A|NV|(NAME|NOM|NOME|NAAM|¿NOMBRE)\?|¡?(REF|VALUE|DIV/0|NULL|NUM|SPILL|CALC|BEZUG|WERT|VALEUR|VALOR)!"
    r"|ERROR!)|Err:5\d\d"
)


class Row(NamedTuple):
    """`number` is the row as a spreadsheet counts. `line` is greater after a cell of several lines."""

    number: int
    line: int
    cells: Sequence[str]
    #: The positions of the cells that a workbook holds as dates or times.
    dates: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Sheet:
    """A header row and the rows under it that are not empty. `name` is None unless it is in a workbook.

    `preamble` is what stands above the header: item n is line n + 1.
    """

    file: str
    name: str | None
    preamble: Sequence[str]
    header: Row
    rows: Sequence[Row]
    delimiter: str = "\t"

    def place(self, row: Row, position: int | None = None) -> str:
        """A row or a cell in words, such as `sheet "inks", row 3, column B (skos:broader)`."""
        parts = [f'sheet "{self.name}"'] if self.name is not None else []
        parts.append(f"row {row.number}")
        if position is not None:
            title = "" if row is self.header else "".join(self.header.cells[position : position + 1])
            parts.append(f"column {column_letters(position)}" + (f" ({excerpt(title)})" if title else ""))
        return ", ".join(parts)

    def error(self, reason: str, row: Row, position: int | None = None) -> InputError:
        line = row.line if self.name is None else None
        return InputError(f"{self.place(row, position)}: {reason}", self.file, line)


def column_letters(position: int) -> str:
    """A column's name in a spreadsheet.

    >>> column_letters(0), column_letters(25), column_letters(26)
    ('A', 'Z', 'AA')
    """
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def formula_failure(text: str) -> str | None:
    """The reason, if a cell holds what a failed formula leaves and so has lost its value."""
    if text == NO_RESULT:
        return "its formula was saved without a result: open the workbook in a spreadsheet and save it"
    if _ERROR_VALUE.fullmatch(text):
        return f"{text} is a spreadsheet's error value: mend the formula, or type the text after a '"
    return None


def boolean_text(text: str) -> str | None:
    """ "true" or "false" for a truth value as a spreadsheet or its user writes it; otherwise None."""
    return next((truth for truth, words in _TRUTH_WORDS.items() if text.casefold() in words.split()), None)


def guard_formula(text: str) -> str:
    """A cell that a spreadsheet shows as text: one that it would run gets an apostrophe first.

    >>> guard_formula("=1+1"), guard_formula("-0.5"), guard_formula("="), unguard_formula("'=1+1")
    ("'=1+1", '-0.5', '=', '=1+1')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def excerpt(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _MAX_EXCERPT_LENGTH else text[:_MAX_EXCERPT_LENGTH] + "…"
