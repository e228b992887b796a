"""Writes an engine's triples to one document, to memory, or (from Spark) to a folder of parts."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

from wemi.engines.base import Engine, EngineChoice, is_spark
from wemi.engines.sql.engine import SqlEngine
from wemi.errors import OutputError
from wemi.files import FilePath, scratch_folder
from wemi.rdf import triple_terms
from wemi.rdf.read.text import BLOCK_SIZE
from wemi.rdf.syntaxes import Syntax, syntax_by_extension
from wemi.rdf.write.output import (
    atomic_parts_folder,
    check_output_file,
    check_parts_folder,
    is_stream,
    part_name,
)
from wemi.rdf.write.serializer import output_syntax, write_ntriples_as

if TYPE_CHECKING:
    from wemi.engines.sql.spark.database import SparkDatabase

_SPARK_CODECS = {".gz": "gzip", ".bz2": "bzip2"}


@dataclass(frozen=True)
class OutputWriter:
    """The engine writes N-Triples files in `folder`, and `write` then makes the output from them."""

    folder: Path
    output: FilePath | None
    inputs: Sequence[Path]

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> bytes | None:
        """Make the output from the files, in order. If there is no output, return the N-Triples."""
        if self.output is None:
            return b"".join(triple_terms.decode(path.read_bytes()) for path in written)
        write_ntriples_as(written, self.output, prefixes, self.inputs)
        return None


@dataclass(frozen=True)
class _SparkDriverWriter(OutputWriter):
    """Joins the executors' files on the driver. A result in memory is subject to the driver's row limit."""

    db: "SparkDatabase"

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> bytes | None:
        files, lines = self.db.output_files(written), 0
        if self.output is None:
            for path in files:
                with path.open("rb") as file:
                    while block := file.read(BLOCK_SIZE):
                        self.db.check_fetchable(lines := lines + block.count(b"\n"))
        return super().write(files, prefixes)


@dataclass(frozen=True)
class _SparkPartsWriter(OutputWriter):
    """Makes a folder of parts. The executors write beside the output, so the driver only renames files."""

    db: "SparkDatabase"
    extension: str

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> None:
        folders = list(written)
        files = self.db.output_files(folders)
        files = [file for file in files if file.stat().st_size] or files[:1]
        for number, file in enumerate(files):
            file.rename(self.folder / part_name(number, len(files), self.extension))
        for folder in folders:
            shutil.rmtree(folder)


@contextmanager
def open_writer(engine: Engine, output: FilePath | None, inputs: Sequence[Path]) -> Iterator[OutputWriter]:
    """The writer for this engine and output. The output may not replace any of the `inputs`."""
    if not (isinstance(engine, SqlEngine) and engine.store.db.is_distributed):
        with scratch_folder() as scratch:
            yield OutputWriter(scratch, output, inputs)
        return
    db = cast("SparkDatabase", engine.store.db)
    if output is None or not _is_parts_folder(output):
        yield _SparkDriverWriter(db.cluster.scratch, output, inputs, db)
        return
    suffix = Path(output).suffix.lower()
    db.compression = _SPARK_CODECS.get(suffix, "none")
    syntax = syntax_by_extension(output) or Syntax.NTRIPLES
    extension = syntax.extension + (suffix if suffix in _SPARK_CODECS else "")
    with atomic_parts_folder(output, inputs) as folder:
        db.cluster.temporary_folders.append(folder)
        yield _SparkPartsWriter(folder, output, inputs, db, extension)


def check_destination(output: FilePath, inputs: Sequence[Path], engine: EngineChoice) -> Path:
    """Return the output's path, or raise if this engine cannot write triples there."""
    if is_spark(engine) and "://" in os.fspath(output):
        raise OutputError(f"{output}: cannot write to a URI; name a folder that every node mounts")
    if is_spark(engine) and _is_parts_folder(output):
        if Path(output).suffix.lower() == ".xz":
            raise OutputError(f"{output}: Spark cannot compress with xz; use .gz or .bz2")
        return check_parts_folder(output, inputs)
    output_syntax(path := check_output_file(output, inputs))
    return path


def _is_parts_folder(output: FilePath) -> bool:
    """Whether Spark writes a folder here. It does unless this is a stream, or in a syntax such as Turtle."""
    syntax = syntax_by_extension(output)
    return not is_stream(output) and (syntax is None or syntax.is_line_based)
