"""Taking an engine's lines to the user: as one document, in memory, or from Spark as a folder of parts."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from wemi.engines.base import Engine, EngineChoice, is_spark
from wemi.engines.sql.engine import SqlEngine
from wemi.errors import OutputError
from wemi.files import FilePath
from wemi.rdf.syntaxes import syntax_by_extension
from wemi.rdf.write.output import check_output_file, check_parts_folder
from wemi.rdf.write.serializer import output_syntax, write_ntriples_as


@dataclass(frozen=True)
class OutputWriter:
    #: Where the engine is to write its lines.
    folder: Path
    output: FilePath | None
    inputs: Sequence[Path]

    def write(self, written: Iterable[Path], prefixes: Mapping[str, str]) -> bytes | None:
        """Make the output from what was written, in order. Without an output, the result is the N-Triples."""
        if self.output is None:
            return b"".join(path.read_bytes() for path in written)
        write_ntriples_as(written, self.output, prefixes, self.inputs)
        return None


def check_destination(output: FilePath, inputs: Sequence[Path], engine: EngineChoice) -> Path:
    """The path, once it is known that this engine can write triples there."""
    if is_spark(engine) and "://" in os.fspath(output):
        raise OutputError(f"{output}: cannot write to a URI; name a folder that every node mounts")
    if is_spark(engine) and names_parts(output):
        if Path(output).suffix.lower() == ".xz":
            raise OutputError(f"{output}: Spark cannot compress with xz; use .gz or .bz2")
        return check_parts_folder(output, inputs)
    output_syntax(path := check_output_file(output, inputs))
    return path


def names_parts(output: FilePath) -> bool:
    """Spark writes a folder, unless the name is a stream's or asks for a syntax such as Turtle."""
    path, syntax = Path(output), syntax_by_extension(output)
    is_device = path.exists() and not (path.is_dir() or path.is_file())
    is_stream = os.fspath(output) == "-" or is_device or path.parent in (Path("/dev"), Path("/dev/fd"))
    return not is_stream and (syntax is None or syntax.is_line_based)


def open_writer(
    data: Engine, output: FilePath | None, inputs: Sequence[Path]
) -> AbstractContextManager[OutputWriter]:
    if isinstance(data, SqlEngine) and data.store.db.is_distributed:
        from wemi.engines.sql.spark.delivery import spark_delivery

        return spark_delivery(data.store.db, output, inputs)
    return _local_delivery(output, inputs)


@contextmanager
def _local_delivery(output: FilePath | None, inputs: Sequence[Path]) -> Iterator[OutputWriter]:
    with TemporaryDirectory(prefix="wemi-") as folder:
        yield OutputWriter(Path(folder), output, inputs)
