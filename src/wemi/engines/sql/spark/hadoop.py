"""Files and folders named by URIs, which the driver reaches through Hadoop's file system API.

Only Java has that API, so Python on an executor never opens such a file: Spark reads and writes it.
"""

import errno
import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader, RawIOBase
from pathlib import Path
from typing import Any, cast

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from wemi.engines.sql.spark.errors import cause_of, was_interrupted
from wemi.files import is_uri, scratch_folder

_BUFFER_BYTES = 1 << 18


class FileSystems:
    """Hadoop's file systems, as a session's settings define them."""

    def __init__(self, session: SparkSession) -> None:
        self.package: Any = cast(Any, session._jvm).org.apache.hadoop.fs
        self.java = self.package.Path
        self.settings = session._jsparkSession.sessionState().newHadoopConf()

    def path(self, name: str) -> Path:
        """The path or URI as a `Path`, or as a `HadoopPath` that stands in for one. Raises `OSError`."""
        if not is_uri(name):
            return Path(name)
        with _as_os_error():
            java = self.java(name)
            system = java.getFileSystem(self.settings)
            return cast(Path, HadoopPath(self, system, system.makeQualified(java), name.rstrip("/")))


class HadoopPath:
    """The methods of `pathlib.Path` that reading and writing data need. Its text is the URI as given."""

    def __init__(self, systems: FileSystems, system: Any, java: Any, text: str, status: Any = None) -> None:
        self._systems, self._system, self._java, self._text = systems, system, java, text
        self._listed_status = status
        #: The URI as Hadoop and Spark write it.
        self.qualified: str = java.toString()
        self.name = self.qualified.rpartition("/")[2]

    def __str__(self) -> str:
        return self._text

    __fspath__ = __str__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HadoopPath) and self.qualified == other.qualified

    def __hash__(self) -> int:
        return hash(self.qualified)

    def __lt__(self, other: "HadoopPath") -> bool:
        return self.qualified < other.qualified

    def __truediv__(self, name: str) -> "HadoopPath":
        return self._child(name)

    @property
    def parent(self) -> "HadoopPath":
        java = self._java.getParent() or self._java
        return HadoopPath(self._systems, self._system, java, self._text.rpartition("/")[0])

    def with_name(self, name: str) -> "HadoopPath":
        return self.parent / name

    def resolve(self) -> "HadoopPath":
        """The same file without links and mount points, if it exists."""
        with suppress(OSError), _as_os_error():
            java = self._system.resolvePath(self._java)
            return HadoopPath(
                self._systems, java.getFileSystem(self._systems.settings), java, java.toString()
            )
        return self

    def stat(self) -> os.stat_result:
        with _as_os_error():
            status = self._listed_status or self._system.getFileStatus(self._java)
            mode = stat.S_IFDIR if status.isDirectory() else stat.S_IFREG
            return os.stat_result((mode, 0, 0, 0, 0, 0, status.getLen(), 0, 0, 0))

    def exists(self) -> bool:
        with _as_os_error():
            return bool(self._listed_status or self._system.exists(self._java))

    def is_dir(self) -> bool:
        return self.exists() and stat.S_ISDIR(self.stat().st_mode)

    def is_file(self) -> bool:
        return self.exists() and stat.S_ISREG(self.stat().st_mode)

    def iterdir(self) -> list["HadoopPath"]:
        with _as_os_error():
            return [
                self._child(each.getPath().getName(), each) for each in self._system.listStatus(self._java)
            ]

    def open(self, mode: str) -> "BufferedReader[Any]":
        """For reading a little. `local_copy` is quicker for a whole file."""
        assert mode == "rb"
        with _as_os_error():
            return BufferedReader(_JavaStream(self._system.open(self._java)), _BUFFER_BYTES)

    def mkdir(self, mode: int | None = None) -> None:
        if not self.parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        with _as_os_error():
            permission = [] if mode is None else [self._systems.package.permission.FsPermission(f"{mode:o}")]
            _check(self._system.mkdirs(self._java, *permission), "the file system did not make the folder")

    def rename(self, target: "HadoopPath") -> None:
        if target.exists():  # Hadoop would move this into it
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
        with _as_os_error():
            _check(self._system.rename(self._java, target._java), "the file system refused to rename it")

    def remove_tree(self) -> None:
        with _as_os_error():
            self._system.delete(self._java, True)

    def download(self, target: Path) -> None:
        with _as_os_error():
            self._system.copyToLocalFile(False, self._java, self._systems.java(uri_of(target)), True)

    def upload(self, source: Path) -> None:
        with _as_os_error():
            self._system.copyFromLocalFile(False, True, self._systems.java(uri_of(source)), self._java)

    def _child(self, name: str, status: Any = None) -> "HadoopPath":
        java = self._systems.java(f"{self.qualified.rstrip('/')}/{name}")
        return HadoopPath(self._systems, self._system, java, f"{self._text}/{name}", status)


class _JavaStream(RawIOBase):
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _as_os_error():
            block = self._stream.readNBytes(len(buffer))
        buffer[: len(block)] = block
        return len(block)

    def close(self) -> None:
        if not self.closed:
            with suppress(Py4JError, OSError):
                self._stream.close()
        super().close()


def remote(path: object) -> HadoopPath | None:
    """The path if it is Hadoop's, and None if it is this machine's."""
    return path if isinstance(path, HadoopPath) else None


def uri_of(path: Path) -> str:
    """The path for Spark. A local path gets ``file:``, or a cluster would look in its default."""
    return hadoop.qualified if (hadoop := remote(path)) else f"file:{path}"


def escaped(uri: str) -> str:
    """The URI for reading. Spark takes it as a glob pattern, so special characters are escaped."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", uri)


def remove_tree(folder: Path) -> None:
    """Remove as much as can be removed."""
    if hadoop := remote(folder):
        with suppress(OSError):
            hadoop.remove_tree()
    else:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def local_copy(path: Path) -> Iterator[Path]:
    """The file itself if it is on this machine, or else a temporary copy."""
    if not (hadoop := remote(path)):
        yield path
        return
    with scratch_folder() as folder:
        hadoop.download(copy := Path(folder, "copy"))
        yield copy


@contextmanager
def local_draft(path: Path) -> Iterator[Path]:
    """Where to write the file on this machine. If it belongs elsewhere, it is copied there afterwards."""
    if not (hadoop := remote(path)):
        yield path
        return
    with scratch_folder() as folder:
        yield (draft := Path(folder, "draft"))
        hadoop.upload(draft)


def _check(succeeded: bool, reason: str) -> None:
    if not succeeded:
        raise OSError(errno.EIO, reason)


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        if was_interrupted(error):
            raise KeyboardInterrupt from None
        cause = cause_of(error)
        if "FileNotFoundException" in cause and "Permission denied" not in cause:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT)) from error
        raise OSError(errno.EIO, cause) from error
