"""One job's use of a Spark session: its own settings, a scratch folder, and Python tasks on the executors."""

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

from wemi.engines.sql.spark.failures import explained
from wemi.engines.sql.spark.tasks import Unshared, attempted
from wemi.errors import OutputError, WemiError

T = TypeVar("T")
R = TypeVar("R")

_SECONDS_TO_CANCEL = 5
# What the queries mean depends on these.
_REQUIRED = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.ansi.enforceReservedKeywords": "false",
    "spark.sql.caseSensitive": "false",
    "spark.sql.crossJoin.enabled": "true",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.variable.substitute": "false",
}
# These only save time, and give way to the user's.
_PREFERRED = {
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.debug.maxToStringFields": "1000",
    "spark.sql.limit.initialNumPartitions": "1000000",
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "100000",
    "spark.sql.ui.explainMode": "simple",
}


class Cluster:
    def __init__(self, session: SparkSession, scratch: Path) -> None:
        self.session = session
        self.scratch = scratch
        #: Folders that are removed, but which a task that is being cancelled may make again.
        self.transient = [scratch]

    @property
    def cores(self) -> int:
        """How many tasks can run at once, which changes as executors come and go."""
        return int(self.session.sparkContext.defaultParallelism)

    def setting(self, key: str, default: int) -> int:
        text = self.session.conf.get(key, None) or str(default)
        if not (text.isascii() and text.isdigit() and 0 < int(text) < 2**31 - 1):
            raise WemiError(f"the Spark setting {key} must be a number from 1 to 2 billion, not {text!r}")
        return int(text)

    def results(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """What a function gives for each item, on the executors. It may be run more than once for one."""
        if not items:
            return []
        with explained():
            spread = self.session.sparkContext.parallelize(items, min(len(items), 8 * self.cores))
            found: list[R | Unshared] = spread.map(partial(attempted, task, self.scratch)).collect()
        for each in found:
            if isinstance(each, Unshared):
                raise each
        return [each for each in found if not isinstance(each, Unshared)]


@contextmanager
def cluster_of(given: SparkSession) -> Iterator[Cluster]:
    """Leaves the session as it was: views and settings go in a sibling, which shares its executors."""
    with ExitStack() as stack:
        with explained():
            session = _sibling(given)
            scratch = Path(stack.enter_context(_scratch(session.conf.get("spark.wemi.scratch", None))))
            stack.enter_context(_with_our_python(session.sparkContext))
            stack.enter_context(_cancelling(session.sparkContext, scratch.name))
        yield Cluster(session, scratch.resolve())


def _sibling(given: SparkSession) -> SparkSession:
    to_frame = RDD.toDF
    session = given.newSession()
    RDD.toDF = to_frame  # which PySpark binds to the newest session
    inherited = session.conf.getAll
    own = {key: value for key, value in given.conf.getAll.items() if inherited.get(key) != value}
    for key, value in ({k: v for k, v in _PREFERRED.items() if k not in inherited} | own).items():
        session.conf.set(key, value)
    for key, value in _REQUIRED.items():
        if session.conf.get(key) != value:  # Spark warns of some when they are set at all
            session.conf.set(key, value)
    return session


def _scratch(parent: str | None) -> "tempfile.TemporaryDirectory[str]":
    if parent and "://" in parent:
        raise WemiError(f"spark.wemi.scratch must be a folder that every node mounts, not the URI {parent}")
    try:
        return tempfile.TemporaryDirectory(prefix="wemi-", dir=parent, ignore_cleanup_errors=True)
    except OSError as error:
        raise OutputError(f"cannot make a scratch folder in {parent or 'TMPDIR'}: {error.strerror}") from None


@contextmanager
def _with_our_python(context: SparkContext) -> Iterator[None]:
    """Unless one was chosen, executors run this Python, which has wemi, and not the first on PATH."""
    before = context.pythonExec
    if before == "python3" and "PYSPARK_PYTHON" not in os.environ:
        context.pythonExec = context.getConf().get("spark.pyspark.python", sys.executable)
    try:
        yield
    finally:
        context.pythonExec = before


@contextmanager
def _cancelling(context: SparkContext, tag: str) -> Iterator[None]:
    """After Ctrl-C, ends the jobs that the block has started, and none of the user's jobs."""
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
    """More than once, since the query that was cut short may still be starting jobs."""
    executors = context._jsc.sc().statusTracker()
    for _ in range(_SECONDS_TO_CANCEL):
        context.cancelJobsWithTag(tag)
        time.sleep(1)
        if not any(each.numRunningTasks() for each in executors.getExecutorInfos()):
            return
