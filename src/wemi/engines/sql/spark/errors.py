"""Spark's errors, each as a one-line `WemiError` that names the cause instead of a long stack trace."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException

from wemi.errors import WemiError

_CAUSE = re.compile(r"(?m)^(?:Caused by|): (.+)$|^(\w[\w.]*(?:Error|Exception): .+)$")
_MAX_CAUSE_LENGTH = 400
_ADVICE = {
    r"No module named|Cannot run program|PYTHON_VERSION_MISMATCH": (
        "install the same Python and wemi[spark] on every worker, and name that Python in PYSPARK_PYTHON"
    ),
    r"OutOfMemory|UNABLE_TO_ACQUIRE_MEMORY": "raise --memory or spark.sql.shuffle.partitions",
    r"maxResultSize": "raise spark.driver.maxResultSize",
    r"No space left|Disk quota": "give spark.wemi.scratch and spark.local.dir more room",
    r"Mkdirs failed|Permission denied": "executors must be able to write in the scratch and output folders",
    r"UnsupportedFileSystem|ClassNotFound.*\.fs\.": "add that file system's connector to Spark's jars",
    r"masters are unresponsive|stopped SparkContext": "see that spark.master names a master that is running",
    r"Answer from Java side is empty|Connection refused": "Java may have run out of memory",
}


class UnsharedPathError(WemiError):
    """The driver and an executor see different things under one path."""

    def __str__(self) -> str:
        return (
            f"the driver and the executors do not share {self.args[0]}; the input, the output and the folder"
            " that spark.wemi.scratch names must be mounted at the same path on every node, or be named by"
            " URIs such as hdfs://"
        )


@contextmanager
def translate_errors(what: str = "the Spark job failed") -> Iterator[None]:
    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        if was_interrupted(error):
            raise KeyboardInterrupt from None
        raise WemiError(f"{what}: {cause_of(error)}") from error


@contextmanager
def without_py4j_log() -> Iterator[None]:
    """Silence Py4J, which logs a traceback for every error it raises, even Ctrl-C."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return Path(record.pathname).parent.name != "py4j"

    loggers = [logging.root, *map(logging.getLogger, ("py4j.clientserver", "py4j.java_gateway"))]
    for each in loggers:
        each.addFilter(is_wanted)
    try:
        yield
    finally:
        for each in loggers:
            each.removeFilter(is_wanted)


def cause_of(error: Exception) -> str:
    """The innermost cause in the error's stack trace, and what to do about it if that is known."""
    trace = _error_text(error)
    causes = _CAUSE.findall(trace)
    python = [line for _, line in causes if line and "." not in line.partition(":")[0]]
    cause = python[-1] if python else "".join(causes[-1]) if causes else trace.strip().partition("\n")[0]
    advice = next((f"; {text}" for pattern, text in _ADVICE.items() if re.search(pattern, trace)), "")
    return cause[:_MAX_CAUSE_LENGTH].rstrip(". :") + advice


def _error_text(error: Exception) -> str:
    """The error's text. That of a Java exception is fetched from the JVM, which may have exited."""
    try:
        return str(error)
    except (Py4JError, OSError):
        return "Answer from Java side is empty"


def was_interrupted(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
