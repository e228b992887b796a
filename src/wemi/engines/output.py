"""Writes an engine's triples to one document, to memory, or (from Spark) to a folder of parts."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from wemi.engines.base import Engine, EngineChoice, OutputPart, is_spark
from wemi.engines.sql.engine import SqlEngine
from wemi.errors import OutputError
from wemi.files import FilePath, is_uri, scratch_folder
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
from wemi.rdf.write.serializer import line_blocks, output_syntax, write_ntriples_as

if TYPE_CHECKING:
    from wemi.engines.sql.spark.database import SparkDatabase

_SPARK_CODECS = {".gz": "gzip", ".bz2": "bzip2"}


class Written(NamedTuple):
    """How many triples there were, and their N-Triples if the job has no output to write them to."""

    triples: int
    ntriples: bytes | None


@dataclass(frozen=True)
class OutputWriter:
    """Makes the output from the engine's parts, which may keep their files in `folder`."""

    folder: Path
    output: FilePath | None
    inputs: Sequence[Path]

    def write(self, parts: Iterable[OutputPart], prefixes: Mapping[str, str]) -> Written:
        triples = 0

        def counted() -> Iterator[bytes | Path]:
            nonlocal triples
            for part in parts:
                triples += part.triples
                yield part.lines

        ntriples = self._write(counted(), prefixes)
        return Written(triples, ntriples)

    def _write(self, parts: Iterable[bytes | Path], prefixes: Mapping[str, str]) -> bytes | None:
        if self.output is None:
            return b"".join(map(triple_terms.decode, line_blocks(parts)))
        write_ntriples_as(parts, self.output, prefixes, self.inputs)
        return None


@dataclass(frozen=True)
class _SparkDriverWriter(OutputWriter):
    """Joins the executors' files on the driver. A result in memory is subject to the driver's row limit."""

    db: "SparkDatabase"

    def _write(self, parts: Iterable[bytes | Path], prefixes: Mapping[str, str]) -> bytes | None:
        return super()._write(self._local_files(cast(Iterable[Path], parts)), prefixes)

    def _local_files(self, folders: Iterable[Path]) -> Iterator[Path]:
        lines = 0
        for path in self.db.local_output_files(folders):
            if self.output is None:
                with path.open("rb") as file:
                    while block := file.read(BLOCK_SIZE):
                        self.db.check_fetchable(lines := lines + block.count(b"\n"))
            yield path


@dataclass(frozen=True)
class _SparkPartsWriter(OutputWriter):
    """Makes a folder of parts. The executors write beside the output, so the driver only renames files."""

    db: "SparkDatabase"
    extension: str

    def _write(self, parts: Iterable[bytes | Path], prefixes: Mapping[str, str]) -> None:
        folders = list(cast(Iterable[Path], parts))
        files = self.db.output_files(folders)
        files = [file for file in files if file.stat().st_size] or files[:1]
        for number, file in enumerate(files):
            file.rename(self.folder / part_name(number, len(files), self.extension))
        self.db.cluster.scratch.remove(folders)


@contextmanager
def open_writer(engine: Engine, output: FilePath | None, inputs: Sequence[Path]) -> Iterator[OutputWriter]:
    """The writer for this engine and output. The output may not replace any of the `inputs`."""
    if not (db := _spark_database(engine)):
        with scratch_folder() as scratch:
            yield OutputWriter(scratch, output, inputs)
        return
    from wemi.engines.sql.spark.parts import local_names, remote_parts_folder

    inputs = [*inputs, *local_names(db.cluster.remote_inputs)]
    if output is None or not _is_parts_folder(output):
        yield _SparkDriverWriter(db.cluster.scratch.folder, output, inputs, db)
        return
    suffix = Path(output).suffix.lower()
    db.compression = _SPARK_CODECS.get(suffix, "none")
    syntax = syntax_by_extension(output) or Syntax.NTRIPLES
    extension = syntax.extension + (suffix if suffix in _SPARK_CODECS else "")
    if is_uri(output):
        with remote_parts_folder(db.cluster, os.fspath(output), inputs) as folder:
            yield _SparkPartsWriter(folder, output, inputs, db, extension)
        return
    with atomic_parts_folder(output, inputs) as folder:
        db.cluster.temporary_folders.append(folder)
        yield _SparkPartsWriter(folder, output, inputs, db, extension)


def check_destination(output: FilePath, inputs: Sequence[Path], engine: EngineChoice) -> Path:
    """Return the output's path, or raise if this engine cannot write triples there."""
    if is_spark(engine) and _is_parts_folder(output):
        if Path(output).suffix.lower() == ".xz":
            raise OutputError(f"{output}: Spark cannot compress with xz; use .gz or .bz2")
        return Path(output) if is_uri(output) else check_parts_folder(output, inputs)
    if is_uri(output):
        raise OutputError(f"{output}: only --engine spark writes to a URI, and only a folder of N-Triples")
    output_syntax(path := check_output_file(output, inputs))
    return path


def check_remote_destination(engine: Engine, output: FilePath | None, inputs: Sequence[Path]) -> None:
    """The rest of `check_destination` for a URI, which can be reached only once the engine is open."""
    if output is not None and is_uri(output) and (db := _spark_database(engine)):
        from wemi.engines.sql.spark.parts import check_remote_folder

        check_remote_folder(db.cluster, os.fspath(output), inputs)


def _spark_database(engine: Engine) -> "SparkDatabase | None":
    is_on_spark = isinstance(engine, SqlEngine) and engine.store.db.is_distributed
    return cast("SparkDatabase", cast(SqlEngine, engine).store.db) if is_on_spark else None


def _is_parts_folder(output: FilePath) -> bool:
    """Whether Spark writes a folder here. It does unless this is a stream, or in a syntax such as Turtle."""
    syntax = syntax_by_extension(output)
    return not is_stream(output) and (syntax is None or syntax.is_line_based)
