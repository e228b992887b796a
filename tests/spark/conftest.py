from pathlib import Path

import pytest

from tests.spark.standalone import ENVIRONMENT, LOOPBACK, Standalone, waited_for


@pytest.fixture(scope="session")
def standalone(tmp_path_factory):
    cluster = Standalone(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start(workers=2)
        yield cluster
    finally:
        cluster.stop()


@pytest.fixture(scope="session")
def mount(tmp_path_factory):
    """The folder that viewfs://test/mount names."""
    return tmp_path_factory.mktemp("mount")


@pytest.fixture(scope="session")
def settings(standalone, mount, tmp_path_factory):
    """An application with these takes one of each worker's two cores."""
    return {
        "spark.master": standalone.url,
        "spark.cores.max": "2",
        "spark.executor.cores": "1",
        "spark.driver.host": LOOPBACK,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.locality.wait": "0",
        "spark.hadoop.fs.viewfs.mounttable.test.link./mount": mount.as_uri(),
        # Spark would take such a name for a pattern.
        "spark.wemi.scratch": str(tmp_path_factory.mktemp("shared") / "scratch [1] {é}*"),
    }


@pytest.fixture(scope="session")
def scratch(settings):
    (folder := Path(settings["spark.wemi.scratch"])).mkdir()
    return folder


@pytest.fixture(scope="session")
def session(settings, scratch, tmp_path_factory):
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        own = {"spark.driver.memory": "2g", "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("tables"))}
        started = SparkSession.builder.config(map=settings | own).getOrCreate()
    java = SparkContext._gateway
    try:
        tracker = started.sparkContext._jsc.sc().statusTracker()
        waited_for(lambda: len(tracker.getExecutorInfos()) == 3, "the driver and two executors")
        yield started
    finally:
        started.stop()
        java.shutdown()
        java.proc.communicate(timeout=60)


@pytest.fixture
def spark(session, scratch):
    """The session, whose settings a test may change. No job may leave scratch files."""
    before = session.conf.getAll
    yield session
    for key in session.conf.getAll.keys() - before.keys():
        session.conf.unset(key)
    assert list(scratch.iterdir()) == []
