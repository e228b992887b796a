"""Blocks of text as whole lines, and as the file objects that the parser reads."""

from collections.abc import Iterable, Iterator
from io import BufferedReader, RawIOBase
from typing import Any

from wemi.errors import InputError

# The parser's own limit on one term. A line may be a little longer, since it holds three.
LONGEST_TERM = 1 << 24
TOO_LONG = f"a literal, IRI or comment is longer than the limit of {LONGEST_TERM >> 20} MiB"
LONGEST_LINE = LONGEST_TERM + (1 << 20)

SHORT_TOKEN = rb""""(?!"")(?:[^"\\\n]++|\\.)*+"|'(?!'')(?:[^'\\\n]++|\\.)*+'|<[^<>\n]*+>|#[^\n]*+|\\."""
LONG_STRING = rb'''"""(?:[^"\\]++|\\(?s:.)|"(?!""))*+"""|''' + rb"""'''(?:[^'\\]++|\\(?s:.)|'(?!''))*+'''"""


def as_file(blocks: Iterable[bytes]) -> BufferedReader:
    return BufferedReader(_Raw(blocks), 1 << 16)


def whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[tuple[int, bytes]]:
    """Blocks that end with a line feed, each after the number of its first line."""
    number, held = 1, bytearray()
    for block in blocks:
        end = block.rfind(b"\n") + 1
        if end:
            lines, held = bytes(held) + block[:end], bytearray(block[end:])
            yield number, lines
            number += lines.count(b"\n")
        else:
            held += block
            if len(held) > LONGEST_LINE:
                raise InputError(TOO_LONG, name, number)
    if held:
        yield number, bytes(held) + b"\n"


def extended(held: bytes, blocks: Iterator[bytes]) -> bytes:
    """What a scan could not finish, with the blocks after it: enough to double it, or all that are left.

    So a scan that starts again on a very long token takes linear time. It is never doubled past the limit.
    """
    pieces, size = [held], len(held)
    for block in filter(None, blocks):
        pieces.append(block)
        size += len(block)
        if size >= min(2 * len(held), LONGEST_LINE):
            break
    return b"".join(pieces)


def line_at(blocks: Iterable[bytes], number: int) -> str:
    """The text of a line, or as much of it as a term may hold."""
    to_pass, found = number - 1, bytearray()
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
