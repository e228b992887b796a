"""The mends of a file as a unified diff, in bounded memory. The edits say which lines belong together."""

import codecs
import os
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from pathlib import Path
from tempfile import SpooledTemporaryFile

from wemi.fixing.working_copy import WorkingCopy
from wemi.rdf.read.text import BLOCK_SIZE, Storage, exact_blocks
from wemi.text import printable

_CONTEXT = 3
_MAX_RUN = 1000
_Row = tuple[bytes | None, bytes | None]


def unified_diff(copy: WorkingCopy) -> Iterator[bytes]:
    """Whole lines in UTF-8, with the file's own line ends, as `patch -p0` reads them."""
    name = copy.original.name
    old, new = (_lines(each.path, name, copy.storage) for each in (copy.original, copy.document))
    title = printable(name.replace(os.sep, "/")).replace("\n", "\\n") + ("\t" if " " in name else "")
    yield f"--- {title}\n+++ {title}\n".encode()
    yield from _hunks(_rows(old, new, copy.original_lines()))


def _lines(path: Path, name: str, storage: Storage) -> Iterator[bytes]:
    separator = storage.line_end[-1:]
    pending = [storage.byte_order_mark] if storage.byte_order_mark.startswith(codecs.BOM_UTF8) else []
    for block in exact_blocks(path, name):
        *lines, rest = block.split(separator)
        if lines:
            lines[0], pending = b"".join([*pending, lines[0]]), []
        yield from (line + b"\n" for line in lines)
        pending.append(rest)
    if last := b"".join(pending):
        yield last + b"\n\\ No newline at end of file\n"


def _rows(old: Iterator[bytes], new: Iterator[bytes], origins: Iterator[int | None]) -> Iterator[_Row]:
    """Each old line beside what it has become. A removed or an added line has None beside it."""
    position = 0
    for line, origin in zip(new, origins, strict=False):
        if origin is None:
            yield None, line
            continue
        if origin > position:
            yield from ((each, None) for each in islice(old, origin - position))
        position = origin + 1
        yield next(old, None), line
    yield from ((each, None) for each in old)


def _hunks(rows: Iterable[_Row]) -> Iterator[bytes]:
    with SpooledTemporaryFile(16 * BLOCK_SIZE) as body:
        # The lines read so far of the old and the new text, and where the open hunk starts in each.
        old, new, start = 0, 0, None
        before: deque[bytes] = deque(maxlen=_CONTEXT)

        def close(first: tuple[int, int], unshown: int) -> Iterator[bytes]:
            sizes = (old - unshown - first[0], new - unshown - first[1])
            ranges = [(line + bool(size), size) for line, size in zip(first, sizes, strict=True)]
            yield b"@@ -%d,%d +%d,%d @@\n" % (*ranges[0], *ranges[1])
            body.seek(0)
            yield from iter(lambda: body.read(BLOCK_SIZE) + body.readline(), b"")
            body.seek(0)
            body.truncate()

        # The unchanged lines since the last change, while a hunk is open.
        since: list[bytes] = []
        for is_same, run in groupby(rows, key=lambda row: row[0] == row[1]):
            if is_same:
                for line, _ in run:
                    old, new = old + 1, new + 1
                    before.append(line or b"")
                    if start:
                        since.append(b" " + before[-1])
                        if len(since) > 2 * _CONTEXT:
                            body.writelines(since[:_CONTEXT])
                            yield from close(start, len(since) - _CONTEXT)
                            start, since = None, []
                continue
            body.writelines(since if start else [b" " + line for line in before])
            start, since = start or (old - len(before), new - len(before)), []
            while batch := list(islice(run, _MAX_RUN)):
                removed = [b"-" + line for line, _ in batch if line]
                added = [b"+" + line for _, line in batch if line]
                body.writelines([*removed, *added])
                old, new = old + len(removed), new + len(added)
        if start:
            body.writelines(since[:_CONTEXT])
            yield from close(start, len(since[_CONTEXT:]))
