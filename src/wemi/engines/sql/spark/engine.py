"""Opens the SQL engine on Spark and loads the data, or says what must be installed first."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from wemi.engines.base import SparkSession
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.spark import INSTALL_JAVA
from wemi.engines.sql.store import Store
from wemi.errors import WemiError
from wemi.progress import phase
from wemi.rdf.read.input import Input

_EXTRA_PACKAGES = ("pyspark", "sqlglot", "pyarrow")


@contextmanager
def open_spark_engine(source: Input, session: SparkSession | None, memory: int | None) -> Iterator[SqlEngine]:
    """Use the given session, or else the running one, or else start one and stop it afterwards."""
    _check_installed(needs_java=session is None)
    from wemi.engines.sql.spark.cluster import open_cluster
    from wemi.engines.sql.spark.database import SparkDatabase
    from wemi.engines.sql.spark.errors import without_py4j_log
    from wemi.engines.sql.spark.reading import ClusterReader
    from wemi.engines.sql.spark.session import open_session

    documents = source.documents  # before Java starts, so that a file that is not RDF is refused at once
    with (
        ExitStack() as cleanup,
        without_py4j_log(),
        open_session(session, memory) as running,
        open_cluster(running) as cluster,
    ):
        cleanup.callback(_remove_folders, cluster.temporary_folders)
        db, reader = SparkDatabase(cluster), ClusterReader(cluster, documents)
        statements = db.add_table(reader.parse(source.record))
        source.searcher = reader.first_places
        phase("loading")
        store = Store(db, f"SELECT * FROM {statements}", cluster.scratch)
        db.drop(statements)
        yield SqlEngine(store, strict=True)


def _remove_folders(folders: list[Path]) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _check_installed(*, needs_java: bool) -> None:
    steps = []
    if missing := [name for name in _EXTRA_PACKAGES if not find_spec(name)]:
        steps.append(f"install wemi[spark]: in a clone, pip install '.[spark]' (for {', '.join(missing)})")
    home = os.environ.get("JAVA_HOME")
    if needs_java and not shutil.which("java", path=str(Path(home, "bin")) if home else None):
        steps.append(INSTALL_JAVA + (f", which now names {home}, where there is no bin/java" if home else ""))
    if steps:
        raise WemiError(f"to use --engine spark, {', and '.join(steps)}")
