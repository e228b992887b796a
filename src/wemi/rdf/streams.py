"""Blocks of text as whole lines, and as the file objects that the parser reads."""

import re
from collections.abc import Iterable, Iterator
from io import BufferedReader, RawIOBase
from itertools import chain
from typing import Any

from wemi.errors import InputError

# The parser's own limit on one term. A line may be a little longer, since it holds three.
LONGEST_TERM = 1 << 24
TOO_LONG = f"a literal, IRI or comment is longer than the limit of {LONGEST_TERM >> 20} MiB"
_LONGEST_LINE = LONGEST_TERM + (1 << 20)

SHORT_TOKEN = rb""""(?!"")(?:[^"\\\n]++|\\.)*+"|'(?!'')(?:[^'\\\n]++|\\.)*+'|<[^<>\n]*+>|#[^\n]*+|\\."""
LONG_STRING = rb'''"""(?:[^"\\]++|\\(?s:.)|"(?!""))*+"""|''' + rb"""'''(?:[^'\\]++|\\(?s:.)|'(?!''))*+'''"""
_TURTLE_LINE = re.compile(
    rb"""(?:[^"'<#\\\n]++|%s|%s|(?!\"\"\"|''')[^\n])*+\n""" % (LONG_STRING, SHORT_TOKEN)
)


def as_file(blocks: Iterable[bytes]) -> BufferedReader:
    return BufferedReader(_Raw(blocks), 1 << 16)


def whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[tuple[int, bytes]]:
    """Blocks that end with a line feed, each after the number of its first line."""
    number, held = 1, b""
    for block in blocks:
        end = block.rfind(b"\n") + 1
        if end:
            lines, held = held + block[:end], block[end:]
            yield number, lines
            number += lines.count(b"\n")
        else:
            held += block
            if len(held) > _LONGEST_LINE:
                raise InputError(TOO_LONG, name, number)
    if held:
        yield number, held + b"\n"


def line_at(blocks: Iterable[bytes], number: int) -> str:
    """The text of a line, or as much of it as a term may hold."""
    to_pass, found = number - 1, b""
    for block in blocks:
        if to_pass:
            lines = block.split(b"\n", to_pass)
            to_pass -= len(lines) - 1
            block = b"" if to_pass else lines[-1]
        text, ended, _ = block.partition(b"\n")
        found += text
        if ended or len(found) > LONGEST_TERM:
            break
    return found.decode(errors="replace")


class LineFeeder:
    """Gives the parser one line at a time, so `line` is where it is when it yields a triple or fails.

    In Turtle, the lines of one long string count as the first of them.
    """

    def __init__(self, blocks: Iterable[bytes], *, is_turtle: bool = False) -> None:
        self._lines = _turtle_lines(blocks) if is_turtle else _lines(blocks)
        self._piece = b""
        self._given = 0
        self._next_line = 1
        self.line = 1
        self.line_before = 1
        """The last earlier line that is neither blank nor a comment."""
        self.text = b""

    def read(self, size: int) -> bytes:
        if self._given >= len(self._piece):
            self._piece, self._given = next(self._lines, b""), 0
            if (text := self._piece.lstrip()) and text[0] != 0x23:
                self.line_before, self.line, self.text = self.line, self._next_line, text
            self._next_line += self._piece.count(b"\n")
        self._given += size
        return self._piece[self._given - size : self._given]


def _lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.splitlines(keepends=True) for block in blocks)


def _turtle_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        text, start = held + block, 0
        if b'"""' in text or b"'''" in text:
            while line := _TURTLE_LINE.match(text, start):
                yield line[0]
                start = line.end()
        else:
            start = text.rfind(b"\n") + 1
            yield from text[:start].splitlines(keepends=True)
        held = text[start:]
        if len(held) > _LONGEST_LINE:
            yield held
            held = b""
    yield held


class _Raw(RawIOBase):
    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._block = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._block = self._block or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._block))
        buffer[:size], self._block = self._block[:size], self._block[size:]
        return size
