"""The bytes of a file, unpacked if its first bytes say that it is compressed."""

import re
import zlib
from collections.abc import Iterator
from io import BufferedIOBase, BufferedReader
from pathlib import Path
from typing import Any, BinaryIO

from wemi.errors import InputError

# Small enough to stay in the processor's cache through several scans.
BLOCK_SIZE = 1 << 18

_SIGNATURE = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\x00)")
_SIGNATURE_SIZE = 10
# A download is now and then compressed twice: once by its publisher, once by the web server.
_MOST_LAYERS = 2


def unpacked_blocks(path: Path, name: str) -> Iterator[bytes]:
    """The content in blocks of BLOCK_SIZE. Errors call the file `name`."""
    try:
        with path.open("rb") as file:
            yield from _blocks(file, name, _MOST_LAYERS)
    except OSError as error:
        raise unreadable(name, error) from None


def unreadable(name: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        if re.match(r"(?i)[a-z][a-z0-9+.-]+://", name) and not re.match(r"(?i)https?:|ftp:", name):
            return InputError("only paths are read, not URIs: mount that file system and give the path", name)
        is_url = re.match(r"(?i)(https?|ftp):/", name)
        return InputError(
            "nothing is fetched: download it first" if is_url else "no such file or folder", name
        )
    return InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", name)


def packer(extension: str, file: BinaryIO) -> BufferedIOBase | None:
    """A writer that compresses into `file`, if the extension asks for one. It records no name or time."""
    if extension == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if extension == ".bz2":
        import bz2

        return bz2.BZ2File(file, "wb")
    if extension == ".xz":
        import lzma

        return lzma.LZMAFile(file, "wb", preset=3)
    return None


def _blocks(file: "BufferedReader[Any]", name: str, layers: int) -> Iterator[bytes]:
    signature = _SIGNATURE.match(file.peek(_SIGNATURE_SIZE)) if layers else None
    if signature is None:
        yield from iter(lambda: file.read(BLOCK_SIZE), b"")
        return
    import bz2
    import gzip
    import lzma

    kind = str(signature.lastgroup)
    unpacker = gzip.open(file) if kind == "gzip" else bz2.open(file) if kind == "bzip2" else lzma.open(file)  # noqa: SIM115
    try:
        with BufferedReader(unpacker) as unpacked:
            yield from _blocks(unpacked, name, layers - 1)
    except EOFError:
        raise InputError(f"the {kind} data ends too early: the file is truncated", name) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the {kind} data is damaged: {error}", name) from None
