"""Reads a file as blocks of UTF-8 with LF line ends, whatever its compression and encoding."""

import codecs
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from io import BufferedReader, RawIOBase
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.files import FilePath, is_uri
from wemi.progress import advance

# Small enough to stay in the processor's cache through several scans.
BLOCK_SIZE = 1 << 18

# The parser's own limit on one term. A line may be a little longer, since it holds three.
MAX_TERM_SIZE = 1 << 24
TOO_LONG = f"a literal, IRI or comment is longer than the limit of {MAX_TERM_SIZE >> 20} MiB"
MAX_LINE_SIZE = MAX_TERM_SIZE + (1 << 20)

_SIGNATURE = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\x00)")
_SIGNATURE_SIZE = 10
# A download is sometimes compressed twice: once by its publisher, once by the web server.
_MAX_COMPRESSION_LAYERS = 2

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32LE"),
    (codecs.BOM_UTF32_BE, "UTF-32BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16LE"),
    (codecs.BOM_UTF16_BE, "UTF-16BE"),
)
# Without a byte-order mark, UTF-16 and UTF-32 are detected by the zero bytes around ASCII characters.
_WIDE_ENCODINGS = (
    (re.compile(rb"(?:[\t-~]\0\0\0){2}"), "UTF-32LE"),
    (re.compile(rb"(?:\0\0\0[\t-~]){2}"), "UTF-32BE"),
    (re.compile(rb"(?:[\t-~]\0){2}"), "UTF-16LE"),
    (re.compile(rb"(?:\0[\t-~]){2}"), "UTF-16BE"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]{1,40})["']""")
_OTHER_FORMATS = (
    (re.compile(rb"PK\x03\x04"), "a zip archive or an office document, not text: unpack or export it first"),
    (re.compile(rb"\x28\xb5\x2f\xfd"), "compressed with zstd; use gzip, bzip2 or xz, or pipe it in"),
    (re.compile(rb"(?s).{257}ustar[\0 ]"), "a tar archive: unpack it and give the folder"),
    (re.compile(rb"\xd0\xcf\x11\xe0"), "an office document, not text: export it first"),
    (re.compile(rb"\{\\rtf1"), "rich text (RTF): save it as plain text"),
    (re.compile(rb"%PDF-"), "a PDF document, not text"),
    (re.compile(rb"\$HDT"), "HDT, which is not read: export it as N-Triples"),
    (re.compile(rb"\d{5}[a-z ]{3}[ a-z]{2}22\d{5}...45"), "MARC in ISO 2709, not RDF"),
)
# Not the escapes of ISO 2022, or the delimiters of MARC, which library data holds as they are.
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x1a\x1c]")
_QUOTED = re.compile(rb'"[^"\0]*+"?')
_EXCERPT_WIDTH = 160
_INVALID_NAME = 123


class NotTextError(InputError):
    """The file is sound as far as is known, but is an archive, an image or the like."""


def read_text(path: FilePath) -> str:
    """The whole text of a file."""
    return b"".join(text_blocks(Path(path), str(path))).decode()


def text_blocks(path: Path, name: str, *, keep_invalid: bool = False) -> Generator[bytes, None, None]:
    """The text of a file in blocks. Errors call the file `name`."""
    return decode_blocks(file_blocks(path, name), name, keep_invalid=keep_invalid)


def decode_blocks(
    blocks: Iterable[bytes], name: str, *, keep_invalid: bool = False
) -> Generator[bytes, None, None]:
    """Convert blocks to UTF-8 with LF line ends and no byte-order mark. The first decides the encoding.

    With `keep_invalid`, bytes that are not valid UTF-8 are kept, for a parser that skips bad lines.
    """
    rest = iter(blocks)
    head = next(rest, b"")
    encoding, mark = _detect_encoding(head, name)
    text: Iterable[bytes] = chain([head[len(mark) :]], rest)
    if encoding != "UTF-8" or not keep_invalid:
        text = _as_utf8(text, encoding, name)
    yield from _with_line_feeds(text)


class Storage(NamedTuple):
    """How a text is stored. `compression` names its layers by their extensions, the outermost first."""

    compression: tuple[str, ...]
    encoding: str
    byte_order_mark: bytes
    line_end: bytes


def storage_of(path: Path, name: str) -> Storage:
    layers = []
    for depth in range(_MAX_COMPRESSION_LAYERS):
        with path.open("rb") as file:
            if signature := _SIGNATURE.match(next(_decompress(file, name, depth), b"")):
                layers.append({"gzip": ".gz", "bzip2": ".bz2", "xz": ".xz"}[str(signature.lastgroup)])
    with closing(file_blocks(path, name)) as blocks:
        head = next(blocks, b"")
    encoding, mark = _detect_encoding(head, name)
    text = head.decode(encoding, "replace")
    line_end = re.search("\r?\n", text) or re.search("\r", text)
    return Storage(tuple(layers), encoding, mark, line_end[0].encode() if line_end else b"\n")


def exact_blocks(path: Path, name: str) -> Iterator[bytes]:
    """The text in UTF-8 with its own line ends and invalid bytes, so that it can be written back."""
    rest = file_blocks(path, name)
    head = next(rest, b"")
    encoding, mark = _detect_encoding(head, name)
    text = chain([head[len(mark) :]], rest)
    return text if encoding == "UTF-8" else _as_utf8(text, encoding, name)


def is_compressed(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:  # reading it will report the error
        return bool(_SIGNATURE.match(file.read(_SIGNATURE_SIZE)))
    return False


def as_file(blocks: Iterable[bytes]) -> BufferedReader:
    return BufferedReader(_BlockReader(blocks), 1 << 16)


def whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[tuple[int, bytes]]:
    """Regroup blocks so that each ends with a line feed. Yields (number of its first line, block)."""
    number, pending = 1, bytearray()
    for block in blocks:
        end = block.rfind(b"\n") + 1
        if end:
            lines, pending = bytes(pending) + block[:end], bytearray(block[end:])
            yield number, lines
            number += count_lines(lines)
        else:
            pending += block
            if len(pending) > MAX_LINE_SIZE:
                raise InputError(TOO_LONG, name, number)
    if pending:
        yield number, bytes(pending) + b"\n"


def count_lines(text: bytes) -> int:
    """The number of line feeds. On lines as long as triples this beats `count`, which does not use memchr."""
    return len(text) - len(text.replace(b"\n", b""))


def read_more(pending: bytes, blocks: Iterator[bytes]) -> bytes:
    """`pending` plus enough further blocks to double it, or to reach MAX_LINE_SIZE, or all that are left.

    Doubling keeps the time linear for a scanner that restarts on a very long token.
    """
    pieces, size = [pending], len(pending)
    for block in filter(None, blocks):
        pieces.append(block)
        size += len(block)
        if size >= min(2 * len(pending), MAX_LINE_SIZE):
            break
    return b"".join(pieces)


def line_at(blocks: Iterable[bytes], number: int) -> str:
    """The text of the line with this number, cut off soon after MAX_TERM_SIZE."""
    to_skip, found = number - 1, bytearray()
    for block in blocks:
        if to_skip:
            lines = block.split(b"\n", to_skip)
            to_skip -= len(lines) - 1
            block = b"" if to_skip else lines[-1]
        text, ended, _ = block.partition(b"\n")
        found += text
        if ended or len(found) > MAX_TERM_SIZE:
            break
    return found.decode(errors="replace")


def excerpt(line: str, column: int | None = None) -> str:
    """A line shortened for an error message, to the part around the column."""
    start = max(0, min((column or 0) - _EXCERPT_WIDTH // 2, len(line) - _EXCERPT_WIDTH))
    end = start + _EXCERPT_WIDTH
    return ("…" if start else "") + line[start:end].strip() + ("…" if end < len(line) else "")


def file_blocks(path: Path, name: str) -> Generator[bytes, None, None]:
    """The content of a file, decompressed if its first bytes are those of gzip, bzip2 or xz."""
    try:
        with path.open("rb") as file:
            position = 0
            for block in _decompress(file, name, _MAX_COMPRESSION_LAYERS):
                yield block
                if file.seekable():
                    advance(-position + (position := file.tell()))
    except OSError as error:
        raise read_error(name, error) from None


def read_error(name: str, error: OSError) -> InputError:
    # Windows has another error for a name with a colon or a wildcard.
    if isinstance(error, FileNotFoundError) or getattr(error, "winerror", None) == _INVALID_NAME:
        if is_uri(name):
            reason = (
                "only data can be a URI, with --engine spark; or mount that file system and give the path"
            )
            return InputError(reason, name)
        is_url = re.match(r"(?i)(https?|ftp):/", name)
        return InputError(
            "nothing is fetched: download it first" if is_url else "no such file or folder", name
        )
    return InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", name)


def _decompress(file: "BufferedReader[Any]", name: str, layers: int) -> Iterator[bytes]:
    signature = _SIGNATURE.match(file.peek(_SIGNATURE_SIZE)) if layers else None
    if signature is None:
        if layers == _MAX_COMPRESSION_LAYERS and name.lower().endswith((".gz", ".bz2", ".xz")):
            _check_not_cut_in_signature(file.peek(_SIGNATURE_SIZE), name)
        yield from iter(lambda: file.read(BLOCK_SIZE), b"")
        return
    import bz2
    import gzip
    import lzma

    kind = str(signature.lastgroup)
    open_compressed: Any = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}[kind]
    try:
        with BufferedReader(open_compressed(file)) as decompressed:
            yield from _decompress(decompressed, name, layers - 1)
    except EOFError:
        raise InputError(f"the {kind} data ends too early: the file is truncated", name) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the {kind} data is damaged: {error}", name) from None


def _check_not_cut_in_signature(content: bytes, name: str) -> None:
    if len(content) < _SIGNATURE_SIZE and re.match(rb"\Z|\x1f|BZ?|\xfd", content):
        raise InputError("the compressed data ends too early: the file is truncated", name)


def _detect_encoding(head: bytes, name: str) -> tuple[str, bytes]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            # Some tools add a byte-order mark to a file that already has one.
            return encoding, mark * 2 if head.startswith(mark * 2) else mark
    for pattern, description in _OTHER_FORMATS:
        if pattern.match(head):
            raise NotTextError(f"this is {description}", name)
    for pattern, encoding in _WIDE_ENCODINGS:
        if pattern.match(head):
            return encoding, b""
    sample = _QUOTED.sub(b"", head[:1024])  # a literal may hold any character
    if len(_CONTROL.findall(sample)) > max(1, len(sample) // 20):
        raise NotTextError("this is binary data, not text", name)
    declared = _XML_ENCODING.match(head)
    return _declared_encoding(declared[1].decode("latin-1"), name) if declared else "UTF-8", b""


def _declared_encoding(declared: str, name: str) -> str:
    try:
        codec = codecs.lookup(declared).name
        ascii_text = b"<?xml \\u0041".decode(codec, "replace")
    except (LookupError, ValueError):
        raise InputError(f"the declared encoding {declared!r} is not known", name, 1) from None
    # The declaration was readable as ASCII, so if it says UTF-16, the file was converted since.
    return "UTF-8" if codec == "utf-8" or ascii_text != "<?xml \\u0041" else declared


class _Position:
    """The line and column reached in a text. Only a line's end is kept: a whole dump may be one line."""

    def __init__(self) -> None:
        self.line = 1
        self.column = 1
        self.before = ""

    def advance(self, text: bytes) -> None:
        _, line_feed, last = text.rpartition(b"\n")
        if line_feed:
            self.line, self.column, self.before = self.line + count_lines(text), 1, ""
        characters = last.decode()
        self.column += len(characters)
        self.before = (self.before + characters)[-2 * _EXCERPT_WIDTH :]


def _as_utf8(blocks: Iterable[bytes], encoding: str, name: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    position = _Position()
    for block in chain(filter(None, blocks), [b""]):
        may_stay = encoding == "UTF-8" and not decoder.getstate()[0]
        if may_stay and block.isascii():
            text = block
        else:
            try:
                decoded = decoder.decode(block, final=not block)
                # Unless it ends inside a character, the block is its own encoding.
                text = block if may_stay and not decoder.getstate()[0] else decoded.encode()
            except UnicodeDecodeError as error:
                raise _invalid_bytes_error(error, encoding, name, position, at_end=not block) from None
            except UnicodeError:  # such as half a surrogate pair in UTF-7
                raise InputError(f"the text is not valid {encoding}", name) from None
        position.advance(text)
        yield text


def _with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    pending = b""
    cr_only = None
    for block in filter(None, blocks):
        if cr_only is None:
            cr_only = b"\n" not in block and b"\r" in block[:-1]
        if pending or b"\r" in block:
            block = (pending + block).replace(b"\r\n", b"\n")
            block, pending = (block[:-1], b"\r") if block.endswith(b"\r") else (block, b"")
            if cr_only:
                block = block.replace(b"\r", b"\n")
        if block:
            yield block
    if pending:
        yield b"\n"


def _invalid_bytes_error(
    error: UnicodeDecodeError, encoding: str, name: str, position: _Position, *, at_end: bool
) -> InputError:
    content, start = error.object, error.start
    position.advance(content[:start].decode(encoding, "replace").encode())
    ending = content[start : start + 400].decode(encoding, "replace").partition("\n")[0]
    reason = f"byte 0x{content[start]:02X} is not valid {encoding}"
    if at_end:
        reason += ": the file ends inside a character, so it may be truncated"
    else:
        from wemi.rdf.read.encoding_advice import encoding_advice

        reason += f"; {encoding_advice(content, start, encoding)}"
    text = excerpt(position.before + ending, len(position.before) + 1)
    return InputError(reason, name, position.line, position.column, text)


class _BlockReader(RawIOBase):
    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._decompress = filter(None, blocks)
        self._block = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._block = self._block or memoryview(next(self._decompress, b""))
        size = min(len(buffer), len(self._block))
        buffer[:size], self._block = self._block[:size], self._block[size:]
        return size
