"""Spools a large, uncompressed N-Triples or N-Quads file in parts, one process to a part.

The parts go no further than the plain case. If anything is amiss they give up, and an ordinary pass says what
and where. Run as a program, this module does one part.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import RdfFormat

from wemi.rdf.blanks import BlankLabels
from wemi.rdf.canonical import canonical

SMALLEST_PART = 1 << 24
_MOST_PARTS = 8
_BLOCK_SIZE = 1 << 18
_LONGEST_LINE = 1 << 22
# What a process that is already running gets through while another starts.
_HEAD_START = 1 << 24
_GAVE_UP = 3


class Part(NamedTuple):
    source: Path
    start: int
    end: int
    target: Path
    media_type: str
    scope: str


def spooled_in_parts(source: Path, format: RdfFormat, scope: str, stem: Path) -> list[Path] | None:
    """Canonical files named after `stem`, or `[source]` if it is canonical already, or None on giving up."""
    cuts = _cuts(source)
    parts = [
        Part(source, start, end, stem.with_suffix(f".{number}.nt"), format.media_type, scope)
        for number, (start, end) in enumerate(pairwise(cuts))
    ]
    if not _all_done(parts):
        for part in parts:
            part.target.unlink(missing_ok=True)
        return None
    if not any(part.target.exists() for part in parts):
        return [source]
    for part in parts:
        if not part.target.exists():
            with part.target.open("wb") as target:
                target.writelines(_blocks(source, part.start, part.end))
    return [part.target for part in parts]


def _cuts(source: Path) -> list[int]:
    size = source.stat().st_size
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    can_start = bool(sys.executable) and not getattr(sys, "frozen", False)
    count = max(1, min(cores, _MOST_PARTS, size // SMALLEST_PART)) if can_start else 1
    head_start = min(_HEAD_START, size // 4)
    cuts = {0, size}
    with source.open("rb") as file:
        for number in range(1, count):
            file.seek(head_start + (size - head_start) * number // count)
            if file.readline(_LONGEST_LINE).endswith(b"\n"):
                cuts.add(file.tell())
    return sorted(cuts)


def _all_done(parts: list[Part]) -> bool:
    with ExitStack() as running:
        others = []
        for part in parts[1:]:
            try:
                other = running.enter_context(_started(part))
            except OSError:
                return False
            running.callback(other.kill)
            others.append(other)
        return bool(parts) and _done(parts[0]) and all(other.wait() == 0 for other in others)


def _started(part: Part) -> subprocess.Popen[bytes]:
    # The same modules as here, and none from the current folder.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-S", "-P", "-m", __name__, *map(str, part)]
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)


def _done(part: Part) -> bool:
    """Writes the part's target, unless it would be a copy."""
    format = RdfFormat.from_media_type(part.media_type) or RdfFormat.N_TRIPLES
    labels = BlankLabels(part.scope, has_anonymous=False)
    same_up_to, target = part.start, None
    with ExitStack() as files:
        try:
            for block in _blocks(part.source, part.start, part.end):
                if len(block) >= _LONGEST_LINE:
                    return False
                if not block.isascii():
                    block.decode()
                lines = block.replace(b"\r\n", b"\n") if b"\r" in block else block
                lines = labels.applied(canonical(lines, format))
                if target is None and lines == block:
                    same_up_to += len(block)
                    continue
                if target is None:
                    target = files.enter_context(part.target.open("wb"))
                    target.writelines(_blocks(part.source, part.start, same_up_to))
                target.write(lines)
        except (SyntaxError, UnicodeDecodeError):
            return False
    return True


def _blocks(source: Path, start: int, end: int) -> Iterator[bytes]:
    with source.open("rb") as file:
        file.seek(start)
        while start < end and (block := file.read(min(_BLOCK_SIZE, end - start))):
            if not block.endswith(b"\n"):
                block += file.readline(_LONGEST_LINE)
            start += len(block)
            yield block


if __name__ == "__main__":
    _, source, start, end, target, media_type, scope = sys.argv
    sys.exit(
        0 if _done(Part(Path(source), int(start), int(end), Path(target), media_type, scope)) else _GAVE_UP
    )
