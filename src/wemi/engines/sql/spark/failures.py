"""Spark's exceptions, with their pages of Java and Python stack, as one line that names the cause."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException

from wemi.errors import WemiError

_CAUSE = re.compile(r"(?m)^(?:Caused by|): (.+)$|^(\w[\w.]*(?:Error|Exception): .+)$")
_LONGEST_CAUSE = 400
_ADVICE = {
    r"No module named|Cannot run program|PYTHON_VERSION_MISMATCH": (
        "install the same Python and wemi[spark] on every worker, and name that Python in PYSPARK_PYTHON"
    ),
    r"OutOfMemory|UNABLE_TO_ACQUIRE_MEMORY": "raise --memory or spark.sql.shuffle.partitions",
    r"maxResultSize": "raise spark.driver.maxResultSize",
    r"No space left|Disk quota": "give spark.wemi.scratch and spark.local.dir more room",
    r"Mkdirs failed|Permission denied": "executors must be able to write in the scratch and output folders",
    r"masters are unresponsive|stopped SparkContext": "see that spark.master names a master that is running",
    r"Answer from Java side is empty|Connection refused": "Java may have run out of memory",
}


@contextmanager
def explained(what: str = "the Spark job failed") -> Iterator[None]:
    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        if _was_interrupted(error):
            raise KeyboardInterrupt from None
        raise WemiError(f"{what}: {in_brief(_text(error))}") from error


@contextmanager
def without_py4j_log() -> Iterator[None]:
    """Py4J logs a traceback on the root logger for what it also raises, Ctrl-C included."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return Path(record.pathname).parent.name != "py4j"

    logging.root.addFilter(is_wanted)
    try:
        yield
    finally:
        logging.root.removeFilter(is_wanted)


def in_brief(trace: str) -> str:
    """The innermost cause in a stack trace, and what to do about it if that is known."""
    causes = _CAUSE.findall(trace)
    python = [line for _, line in causes if line and "." not in line.partition(":")[0]]
    cause = python[-1] if python else "".join(causes[-1]) if causes else trace.strip().partition("\n")[0]
    advice = next((f"; {text}" for sign, text in _ADVICE.items() if re.search(sign, trace)), "")
    return cause[:_LONGEST_CAUSE].rstrip(". :") + advice


def _text(error: Exception) -> str:
    """The text of a Java exception is fetched from Java, which may have ended."""
    try:
        return str(error)
    except (Py4JError, OSError):
        return "Answer from Java side is empty"


def _was_interrupted(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
