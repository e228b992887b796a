"""Finding or starting a Spark session."""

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

from wemi.engines.sql.spark.engine import INSTALL_JAVA
from wemi.engines.sql.spark.failures import explained
from wemi.errors import WemiError
from wemi.progress import notice

_LEAST_HEAP = 500 * 10**6
_STANDARD_ERROR = 2
_SECONDS_TO_STOP = 20
_DEFAULTS = {"spark.app.name": "wemi"}
# With no cluster to talk to, nothing should listen to the network.
_LOCAL_DEFAULTS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
}


@contextmanager
def running_session(given: object, memory: int | None) -> Iterator[SparkSession]:
    if given is None and SparkContext._active_spark_context is None:
        with _java(memory), _started() as session:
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
def _java(memory: int | None) -> Iterator[None]:
    """PySpark would start Java itself, but let it write to standard output, and never end it."""
    if SparkContext._gateway is not None:
        if memory is not None:
            notice("--memory has no effect, since Spark's Java process is already running")
        yield
        return
    conf = SparkConf(loadDefaults=False).setAll([("spark.ui.showConsoleProgress", "false"), *_heaps(memory)])
    try:
        with _environment({"SPARK_DRIVER_MEMORY": _default_heap(), "PYSPARK_DRIVER_PYTHON": sys.executable}):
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
            _end(gateway.proc)


@contextmanager
def _started() -> Iterator[SparkSession]:
    conf = SparkConf()
    is_local = conf.get("spark.master", "local").partition("[")[0] == "local"
    for key, value in (_DEFAULTS | _LOCAL_DEFAULTS if is_local else _DEFAULTS).items():
        if conf.get(key, "pyspark-shell") == "pyspark-shell":
            conf.set(key, value)
    with ExitStack() as stack:
        if not conf.contains("spark.sql.warehouse.dir"):
            # No table is saved there, but Spark would make the folder in the current one.
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="wemi-"))
            conf.set("spark.sql.warehouse.dir", Path(folder).as_uri())
        with explained("Spark did not start"), _same_interrupt_handler():
            session = SparkSession.builder.config(conf=conf).getOrCreate()
        try:
            yield session
        finally:
            with suppress(Exception):  # Java may have ended already
                session.stop()


@contextmanager
def _same_interrupt_handler() -> Iterator[None]:
    """PySpark sets its own, which would outlast the session."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if handler is not None and signal.getsignal(signal.SIGINT) is not handler:
            signal.signal(signal.SIGINT, handler)


def _end(java: "subprocess.Popen[bytes]") -> None:
    """It ends when its standard input is closed."""
    try:
        java.communicate(timeout=_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        java.kill()
        java.wait()


def _heaps(memory: int | None) -> list[tuple[str, str]]:
    if memory is None:
        return []
    if memory < _LEAST_HEAP:
        raise WemiError(f"--memory is too little for Spark; the least is {_LEAST_HEAP // 10**6}MB")
    return [(f"spark.{role}.memory", f"{memory >> 20}m") for role in ("driver", "executor")]


def _default_heap() -> str:
    """A quarter of the machine's memory, within reason. Spark's own 1 GB is too little to do all the work."""
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 0
    return f"{min(max(total >> 32, 1), 8)}g"


@contextmanager
def _environment(defaults: Mapping[str, str]) -> Iterator[None]:
    added = {name: value for name, value in defaults.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
