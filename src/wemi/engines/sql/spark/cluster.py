"""One job's use of a Spark session: its own settings, a scratch folder, and Python tasks on executors."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from pyspark import RDD, SparkContext
from pyspark.sql import SparkSession

from wemi.engines.sql.spark.errors import UnsharedPathError, translate_errors
from wemi.errors import OutputError, WemiError

T = TypeVar("T")
R = TypeVar("R")

_SECONDS_TO_CANCEL = 5
# These affect the results of queries, so they override the user's.
_REQUIRED_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.ansi.enforceReservedKeywords": "false",
    "spark.sql.caseSensitive": "false",
    "spark.sql.crossJoin.enabled": "true",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.variable.substitute": "false",
}
# These only save time, so the user's override them.
_PREFERRED_SETTINGS = {
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.debug.maxToStringFields": "1000",
    "spark.sql.limit.initialNumPartitions": "1000000",
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "100000",
    "spark.sql.ui.explainMode": "simple",
}
_SMALL_ROWS = 50_000
_ROWS_PER_PARTITION = 1_000_000
_PARTITIONS = "spark.sql.shuffle.partitions"
# With tables of one partition each, these make a query a single task instead of a Spark job for each join.
_SMALL_QUERY_SETTINGS = {
    _PARTITIONS: "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.maxSinglePartitionBytes": str(2**63 - 1),
}


class Cluster:
    def __init__(self, session: SparkSession, scratch: Path) -> None:
        self.session = session
        self.scratch = scratch
        #: Folders to remove again at the very end, since a task that is being cancelled may recreate them.
        self.temporary_folders = [scratch]

    @property
    def cores(self) -> int:
        """How many tasks can run at once, which changes as executors come and go."""
        return int(self.session.sparkContext.defaultParallelism)

    def setting(self, key: str, default: int) -> int:
        text = self.session.conf.get(key, None) or str(default)
        if not (text.isascii() and text.isdigit() and 0 < int(text) < 2**31 - 1):
            raise WemiError(f"the Spark setting {key} must be a number from 1 to 2 billion, not {text!r}")
        return int(text)

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Run a function on each item, on the executors. Spark may run it more than once for an item."""
        if not items:
            return []
        with translate_errors():
            rdd = self.session.sparkContext.parallelize(items, min(len(items), 8 * self.cores))
            found: list[R | UnsharedPathError] = rdd.map(partial(_run_task, task, self.scratch)).collect()
        for each in found:
            if isinstance(each, UnsharedPathError):
                raise each
        return [each for each in found if not isinstance(each, UnsharedPathError)]


def _run_task(task: Callable[[T], R], scratch: Path, item: T) -> R | UnsharedPathError:
    """Return `UnsharedPathError` instead of raising it: Spark would retry, and keep only its text."""
    try:
        return task(item) if scratch.is_dir() else UnsharedPathError(scratch.parent)
    except UnsharedPathError as error:
        return error


@contextmanager
def open_cluster(given: SparkSession) -> Iterator[Cluster]:
    """Leave the given session unchanged: views and settings go in a new one that shares its executors."""
    with ExitStack() as stack:
        with translate_errors():
            session = _sibling_session(given)
            scratch = Path(stack.enter_context(_scratch_folder(session.conf.get("spark.wemi.scratch", None))))
            stack.enter_context(_use_this_python(session.sparkContext))
            stack.enter_context(_cancel_on_interrupt(session.sparkContext, scratch.name))
        yield Cluster(session, scratch.resolve())


def _sibling_session(given: SparkSession) -> SparkSession:
    to_frame = RDD.toDF
    session = given.newSession()
    RDD.toDF = to_frame  # which PySpark binds to the newest session
    inherited = session.conf.getAll
    own = {key: value for key, value in given.conf.getAll.items() if inherited.get(key) != value}
    for key, value in ({k: v for k, v in _PREFERRED_SETTINGS.items() if k not in inherited} | own).items():
        session.conf.set(key, value)
    for key, value in _REQUIRED_SETTINGS.items():
        if session.conf.get(key) != value:  # Spark warns of some when they are set at all
            session.conf.set(key, value)
    return session


def _scratch_folder(parent: str | None) -> "tempfile.TemporaryDirectory[str]":
    if parent and "://" in parent:
        raise WemiError(f"spark.wemi.scratch must be a folder that every node mounts, not the URI {parent}")
    try:
        return tempfile.TemporaryDirectory(prefix="wemi-", dir=parent, ignore_cleanup_errors=True)
    except OSError as error:
        raise OutputError(f"cannot make a scratch folder in {parent or 'TMPDIR'}: {error.strerror}") from None


@contextmanager
def _use_this_python(context: SparkContext) -> Iterator[None]:
    """Unless the user chose one, make executors run this Python, which has wemi, not the first on PATH."""
    before = context.pythonExec
    if before == "python3" and "PYSPARK_PYTHON" not in os.environ:
        context.pythonExec = context.getConf().get("spark.pyspark.python", sys.executable)
    try:
        yield
    finally:
        context.pythonExec = before


@contextmanager
def _cancel_on_interrupt(context: SparkContext, tag: str) -> Iterator[None]:
    """On Ctrl-C, cancel the Spark jobs that the block has started, and none of the user's."""
    context.addJobTag(tag)
    try:
        yield
    except KeyboardInterrupt:
        # A signal to the whole process group also ends Java, and Py4J then fails in all sorts of ways.
        with suppress(Exception):
            _cancel(context, tag)
        raise
    finally:
        with suppress(Exception):
            context.removeJobTag(tag)


def _cancel(context: SparkContext, tag: str) -> None:
    """Cancel repeatedly, since the interrupted query may still be starting Spark jobs."""
    executors = context._jsc.sc().statusTracker()
    for _ in range(_SECONDS_TO_CANCEL):
        context.cancelJobsWithTag(tag)
        time.sleep(1)
        if not any(each.numRunningTasks() for each in executors.getExecutorInfos()):
            return


class QueryTuner:
    """Adapts the settings to each query's size: a job is a few large queries among very many small ones.

    A large query runs under the user's settings, or else Spark's, with partitions to suit its size.
    """

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._conf = cluster.session.conf
        self._small_rows = cluster.setting("spark.wemi.smallRows", _SMALL_ROWS)
        self._has_partitions = self._conf.get(_PARTITIONS, None) is not None
        self._usual = {key: self._conf.get(key) for key in _SMALL_QUERY_SETTINGS}
        self._current = dict(self._usual)

    def is_small(self, rows: int) -> bool:
        return rows <= self._small_rows

    def tune(self, rows: int) -> None:
        """Apply the settings for a query that reads this many rows."""
        wanted = dict(_SMALL_QUERY_SETTINGS if self.is_small(rows) else self._usual)
        if not self.is_small(rows) and not self._has_partitions:
            wanted[_PARTITIONS] = str(max(2 * self._cluster.cores, rows // _ROWS_PER_PARTITION))
        for key, value in wanted.items() - self._current.items():
            self._conf.set(key, value)
        self._current = wanted
