"""The output of a Spark job. Whatever `write_lines` has written there is a folder of files."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from wemi.engines.output import OutputWriter, names_parts
from wemi.engines.sql.database import Database
from wemi.engines.sql.spark.database import SparkDatabase
from wemi.engines.sql.spark.tables import data_files
from wemi.files import FilePath
from wemi.rdf.read.text import BLOCK_SIZE
from wemi.rdf.syntaxes import Syntax, syntax_by_extension
from wemi.rdf.write.output import atomic_parts_folder, part_name

_CODECS = {".gz": "gzip", ".bz2": "bzip2"}


@contextmanager
def spark_delivery(db: Database, output: FilePath | None, inputs: Sequence[Path]) -> Iterator[OutputWriter]:
    assert isinstance(db, SparkDatabase)
    if output is None or not names_parts(output):
        yield _ThroughDriver(db.cluster.scratch, output, inputs, db)
        return
    suffix = Path(output).suffix.lower()
    db.compression = _CODECS.get(suffix, "none")
    extension = (syntax_by_extension(output) or Syntax.NTRIPLES).extension + (
        suffix if suffix in _CODECS else ""
    )
    with atomic_parts_folder(output, inputs) as folder:
        db.cluster.transient.append(folder)
        yield _InParts(folder, output, inputs, extension)


@dataclass(frozen=True)
class _InParts(OutputWriter):
    """The executors write beside the output, so all that the driver has to do is rename."""

    extension: str

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> None:
        folders = list(written)
        files = [file for folder in folders for file in data_files(folder)]
        files = [file for file in files if file.stat().st_size] or files[:1]
        for number, file in enumerate(files):
            file.rename(self.folder / part_name(number, len(files), self.extension))
        for folder in folders:
            shutil.rmtree(folder)


@dataclass(frozen=True)
class _ThroughDriver(OutputWriter):
    db: SparkDatabase

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> bytes | None:
        files = [file for folder in written for file in data_files(folder)]
        if self.output is None:
            lines = 0
            for block in _blocks(files):
                self.db.check_fetchable(lines := lines + block.count(b"\n"))
        return super().write(files, prefixes)


def _blocks(files: Iterable[Path]) -> Iterator[bytes]:
    for path in files:
        with path.open("rb") as file:
            while block := file.read(BLOCK_SIZE):
                yield block
