"""Opens the SQL engine on Spark and loads the data, or says what must be installed first."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

from wemi.engines.base import SparkSession
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.spark import INSTALL_JAVA
from wemi.engines.sql.store import Loaded, Store
from wemi.errors import WemiError
from wemi.files import is_uri, scratch_folder
from wemi.progress import phase
from wemi.rdf.read.input import Input

_EXTRA_PACKAGES = ("pyspark", "sqlglot", "pyarrow")
_SHORT_JOB_BYTES = 1 << 29


@contextmanager
def open_spark_engine(source: Input, session: SparkSession | None, memory: int | None) -> Iterator[SqlEngine]:
    """Use the given session, or else the running one, or else start one and stop it afterwards."""
    _check_installed(needs_java=session is None)
    from wemi.engines.sql.spark.cluster import open_cluster
    from wemi.engines.sql.spark.database import SparkDatabase
    from wemi.engines.sql.spark.driver import DriverDatabase
    from wemi.engines.sql.spark.errors import without_py4j_log
    from wemi.engines.sql.spark.reading import ClusterReader, likely_text_size
    from wemi.engines.sql.spark.session import open_session

    # Before Java starts, so that a file that is not RDF is refused at once.
    documents = None if source.uris else source.documents
    is_short = documents is not None and sum(map(likely_text_size, documents)) < _SHORT_JOB_BYTES
    with ExitStack() as stack:
        stack.enter_context(without_py4j_log())
        stopped = stack.enter_context(ExitStack())
        running = stack.enter_context(open_session(session, memory, is_short=is_short))
        cluster = stack.enter_context(open_cluster(running))
        # Once more when Spark has stopped, since a task that is being cancelled may recreate them.
        stopped.callback(_remove_local_folders, cluster.temporary_folders)
        if documents is None:
            cluster.remote_inputs = source.open_uris(cluster.file_systems.path)
            documents = source.documents
        spill = stack.enter_context(scratch_folder())
        db = SparkDatabase(cluster, stack.enter_context(closing(DriverDatabase(spill, memory))))
        reader = ClusterReader(cluster, documents)
        reader.parse(source.record)
        source.searcher = reader.first_places
        phase("loading")
        terms, triples = reader.terms_and_triples()
        loaded = Loaded(db.add_table(terms, "terms"), db.add_table(triples, "triples"))
        yield SqlEngine(Store(db, loaded, cluster.scratch.folder), strict=True)


def _remove_local_folders(folders: list[Path]) -> None:
    for folder in folders:
        if not is_uri(folder):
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
