"""Loading data into Spark, or saying what must be installed first."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from wemi.engines.base import SparkSession
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.store import Store
from wemi.errors import WemiError
from wemi.progress import phase
from wemi.rdf.read.input import Input

_EXTRA = ("pyspark", "sqlglot", "pyarrow")
INSTALL_JAVA = "install Java 17 or later (on Debian: apt-get install default-jre-headless) or set JAVA_HOME"


@contextmanager
def open_spark_engine(source: Input, session: SparkSession | None, memory: int | None) -> Iterator[SqlEngine]:
    """Uses the session given, else the one that is running, else one of its own, which it stops."""
    _check_installed(needs_java=session is None)
    from wemi.engines.sql.spark.cluster import cluster_of
    from wemi.engines.sql.spark.database import SparkDatabase
    from wemi.engines.sql.spark.failures import without_py4j_log
    from wemi.engines.sql.spark.reading import ClusterReader
    from wemi.engines.sql.spark.session import running_session

    documents = source.documents  # before Java starts, so that a file that is not RDF is refused at once
    with (
        ExitStack() as at_last,
        without_py4j_log(),
        running_session(session, memory) as running,
        cluster_of(running) as cluster,
    ):
        at_last.callback(_remove, cluster.transient)
        db, reader = SparkDatabase(cluster), ClusterReader(cluster, documents)
        statements = db.adopted(reader.statements(source.record))
        source.searcher = reader.first_places
        phase("loading")
        store = Store(db, f"SELECT * FROM {statements}", cluster.scratch)
        db.drop(statements)
        yield SqlEngine(store, strict=True)


def _remove(folders: list[Path]) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _check_installed(*, needs_java: bool) -> None:
    steps = []
    if missing := [name for name in _EXTRA if not find_spec(name)]:
        steps.append(f"install wemi[spark]: in a clone, pip install '.[spark]' (for {', '.join(missing)})")
    home = os.environ.get("JAVA_HOME")
    if needs_java and not shutil.which("java", path=str(Path(home, "bin")) if home else None):
        steps.append(INSTALL_JAVA + (f", which now names {home}, where there is no bin/java" if home else ""))
    if steps:
        raise WemiError(f"to use --engine spark, {', and '.join(steps)}")
