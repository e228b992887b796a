"""One job's use of a Spark session: its own settings, and a scratch folder."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pyspark import RDD, SparkContext
from pyspark.sql import SparkSession

from wemi.engines.sql.spark.errors import translate_errors
from wemi.engines.sql.spark.hadoop import FileSystems, remote, remove_tree
from wemi.engines.sql.spark.scratch import Scratch
from wemi.errors import OutputError, WemiError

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
    "spark.sql.adaptive.maxShuffledHashJoinLocalMapThreshold": "64m",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.debug.maxToStringFields": "1000",
    "spark.sql.limit.initialNumPartitions": "1000000",
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "100000",
    "spark.sql.ui.explainMode": "simple",
}
_SMALL_ROWS = 250_000
_ROWS_PER_PARTITION = 1_000_000
_PARTITIONS = "spark.sql.shuffle.partitions"
_NO_PARTIAL_GROUPS = "spark.sql.execution.bypassPartialAggregation"
# With tables of one partition each, these make a query a single task instead of a Spark job for each join.
_SMALL_QUERY_SETTINGS = {
    _PARTITIONS: "1",
    _NO_PARTIAL_GROUPS: "false",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.maxSinglePartitionBytes": str(2**63 - 1),
}


class Cluster:
    def __init__(self, session: SparkSession, file_systems: FileSystems, scratch: Path) -> None:
        self.session = session
        self.file_systems = file_systems
        self.scratch = Scratch(session, scratch)
        #: The input files that URIs name.
        self.remote_inputs: list[Path] = []
        #: Folders to remove at the end, after any tasks that could recreate them have been cancelled.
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

    def switch(self, key: str, *, default: bool) -> bool:
        text = (self.session.conf.get(key, None) or str(default)).lower()
        if text not in ("true", "false"):
            raise WemiError(f"the Spark setting {key} must be true or false, not {text!r}")
        return text == "true"

    def remove_temporary_folders(self) -> None:
        for folder in self.temporary_folders:
            remove_tree(folder)


@contextmanager
def open_cluster(given: SparkSession) -> Iterator[Cluster]:
    """Leave the given session unchanged: views and settings go in a new one that shares its executors."""
    with ExitStack() as stack:
        with translate_errors():
            session = sibling_session(given)
            file_systems = FileSystems(session)
            scratch = _new_scratch_folder(file_systems, session.conf.get("spark.wemi.scratch", None))
            cluster = Cluster(session, file_systems, scratch)
            stack.callback(cluster.remove_temporary_folders)
            stack.enter_context(_use_this_python(session.sparkContext))
            stack.enter_context(_cancel_on_interrupt(session.sparkContext, scratch.name))
        yield cluster


def sibling_session(given: SparkSession) -> SparkSession:
    """A new session with the same settings, and with those that wemi needs."""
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


def _new_scratch_folder(file_systems: FileSystems, parent: str | None) -> Path:
    try:
        base = file_systems.path(parent or tempfile.gettempdir())
        folder = (base if remote(base) else base.resolve()) / f"wemi-{os.urandom(6).hex()}"
        folder.mkdir(0o700)
    except OSError as error:
        raise OutputError(f"cannot make a scratch folder in {parent or 'TMPDIR'}: {error.strerror}") from None
    return folder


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
        self.small_rows = cluster.setting("spark.wemi.smallRows", _SMALL_ROWS)
        self._has_partitions = self._conf.get(_PARTITIONS, None) is not None
        self._usual = {key: self._conf.get(key) for key in _SMALL_QUERY_SETTINGS}
        self._current = dict(self._usual)

    def tune(self, rows: int, *, small_groups: bool) -> None:
        """Apply the settings for a query that reads this many rows."""
        is_small = rows <= self.small_rows
        wanted = dict(_SMALL_QUERY_SETTINGS if is_small else self._usual)
        if not is_small and not self._has_partitions:
            wanted[_PARTITIONS] = str(max(2 * self._cluster.cores, rows // _ROWS_PER_PARTITION))
        if not is_small and small_groups:
            wanted[_NO_PARTIAL_GROUPS] = "true"
        for key, value in wanted.items() - self._current.items():
            self._conf.set(key, value)
        self._current = wanted
