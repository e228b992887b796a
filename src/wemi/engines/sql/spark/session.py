"""Finds the running Spark session, or starts one and its Java process."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pyspark import SparkConf, SparkContext
from pyspark.errors import PySparkException
from pyspark.java_gateway import launch_gateway
from pyspark.sql import SparkSession

from wemi.engines.sql.spark import INSTALL_JAVA
from wemi.engines.sql.spark.errors import translate_errors
from wemi.errors import WemiError
from wemi.progress import notice

_MIN_HEAP_BYTES = 500 * 10**6
# A table's hash table takes some twenty times the size of its files, and a query may have several.
_HEAP_PER_BROADCAST_BYTE = 200
_USUAL_BROADCAST_BYTES = 10 << 20
_STANDARD_ERROR = 2
_SECONDS_TO_STOP = 20
# Java's second compiler can take more time than all the rest, and spends most of it on Spark's planner. So a
# short job does without it, and a long one keeps it for the loops over rows. A short job also gets the
# simplest garbage collector, as a default: naming one would clash with a user's choice.
_SHORT_JOB_OPTIONS = (
    "-XX:TieredStopAtLevel=1 -XX:+NeverActAsServerClassMachine -XX:ReservedCodeCacheSize=240m"
    " -XX:MetaspaceSize=256m"
)
_LONG_JOB_OPTIONS = (
    "-XX:Tier4InvocationThreshold=300000 -XX:Tier4MinInvocationThreshold=50000"
    " -XX:Tier4CompileThreshold=600000 -XX:Tier4BackEdgeThreshold=600000"
)
_DEFAULTS = {"spark.app.name": "wemi"}
# With no cluster to talk to, nothing should listen to the network. Nor can an executor be lost, so no stage
# is run twice, and its rows need no checksums to compare.
_LOCAL_DEFAULTS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.sql.shuffle.orderIndependentChecksum.enabled": "false",
    "spark.sql.shuffle.orderIndependentChecksum.enableFullRetryOnMismatch": "false",
    "spark.ui.enabled": "false",
}


@contextmanager
def open_session(given: object, memory: int | None, *, is_short: bool) -> Iterator[SparkSession]:
    """If Java has to be started, `is_short` says whether its job is too short to repay deep compilation."""
    if given is None and SparkContext._active_spark_context is None:
        with (
            _launch_java(memory, _SHORT_JOB_OPTIONS if is_short else _LONG_JOB_OPTIONS),
            _start_session() as session,
        ):
            yield session
        return
    if memory is not None:
        notice("--memory has no effect on a Spark session that is already running")
    session = given or SparkSession.getActiveSession() or SparkSession.builder.getOrCreate()
    if type(session).__module__.startswith("pyspark.sql.connect") or not isinstance(session, SparkSession):
        raise WemiError("wemi needs a classic SparkSession: Spark Connect cannot run its parser")
    if session.sparkContext._jsc is None:
        raise WemiError("this SparkSession has been stopped")
    yield session


@contextmanager
def _launch_java(memory: int | None, options: str) -> Iterator[None]:
    """Start and stop the JVM. PySpark would let it write to standard output, and would never stop it."""
    if SparkContext._gateway is not None:
        if memory is not None:
            notice("--memory has no effect, since Spark's Java process is already running")
        yield
        return
    conf = SparkConf(loadDefaults=False).setAll(
        [("spark.ui.showConsoleProgress", "false"), *_memory_settings(memory)]
    )
    try:
        defaults = {
            "SPARK_DRIVER_MEMORY": _default_heap(),
            "SPARK_SUBMIT_OPTS": options,
            "PYSPARK_DRIVER_PYTHON": sys.executable,
        }
        with _default_environment(defaults):
            gateway = launch_gateway(conf, {"stdout": _STANDARD_ERROR})
    except (PySparkException, OSError) as error:
        raise WemiError(
            f"Spark did not start, and says why above; if its settings are right, {INSTALL_JAVA}"
        ) from error
    SparkContext._ensure_initialized(gateway=gateway)
    try:
        yield
    finally:
        if gateway.proc is not None:  # under spark-submit, Java is this process's parent
            SparkContext._gateway = SparkContext._jvm = None
            gateway.shutdown()
            _stop_java(gateway.proc)


@contextmanager
def _start_session() -> Iterator[SparkSession]:
    conf = SparkConf()
    is_local = conf.get("spark.master", "local").partition("[")[0] == "local"
    for key, value in (
        _DEFAULTS | _LOCAL_DEFAULTS | _local_join_settings() if is_local else _DEFAULTS
    ).items():
        if conf.get(key, "pyspark-shell") == "pyspark-shell":
            conf.set(key, value)
    with ExitStack() as stack:
        if not conf.contains("spark.sql.warehouse.dir"):
            # No table is saved there, but Spark would make the folder in the current one.
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="wemi-"))
            conf.set("spark.sql.warehouse.dir", Path(folder).as_uri())
        with translate_errors("Spark did not start"), _keep_interrupt_handler():
            session = SparkSession.builder.config(conf=conf).getOrCreate()
        try:
            yield session
        finally:
            with suppress(Exception):  # Java may have ended already
                session.stop()


def _local_join_settings() -> dict[str, str]:
    """Within one process, only memory limits the size of a table that a join may hold whole."""
    assert SparkContext._jvm is not None
    size = SparkContext._jvm.Runtime.getRuntime().maxMemory() // _HEAP_PER_BROADCAST_BYTE
    return {"spark.sql.autoBroadcastJoinThreshold": str(size)} if size > _USUAL_BROADCAST_BYTES else {}


@contextmanager
def _keep_interrupt_handler() -> Iterator[None]:
    """Restore the SIGINT handler. PySpark sets its own, which would outlast the session."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if handler is not None and signal.getsignal(signal.SIGINT) is not handler:
            signal.signal(signal.SIGINT, handler)


def _stop_java(java: "subprocess.Popen[bytes]") -> None:
    """Close the JVM's standard input, which makes it exit. Kill it if that takes too long."""
    try:
        java.communicate(timeout=_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        java.kill()
        java.wait()


def _memory_settings(memory: int | None) -> list[tuple[str, str]]:
    if memory is None:
        return []
    if memory < _MIN_HEAP_BYTES:
        raise WemiError(f"--memory is too little for Spark; the least is {_MIN_HEAP_BYTES // 10**6}MB")
    return [(f"spark.{role}.memory", f"{memory >> 20}m") for role in ("driver", "executor")]


def _default_heap() -> str:
    """A quarter of the machine's memory, from 1 to 8 GB. Spark's default 1 GB is too little in local mode."""
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 0
    return f"{min(max(total >> 32, 1), 8)}g"


@contextmanager
def _default_environment(defaults: Mapping[str, str]) -> Iterator[None]:
    added = {name: value for name, value in defaults.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
