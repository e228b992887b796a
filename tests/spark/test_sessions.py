"""Whose session it is, and what is left of it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from unittest.mock import Mock

import pytest

import wemi
from tests.conftest import ROOT
from tests.engines.small_graphs import opened
from tests.spark.standalone import ENVIRONMENT, waited_for

pytestmark = pytest.mark.spark

BOOK = ROOT / "examples/convert/isbd-book.ttl"


@pytest.fixture
def started(settings, scratch, tmp_path):
    """Starts the command, with these settings in Spark's own configuration file."""
    (tmp_path / "conf").mkdir()
    (tmp_path / "work").mkdir()
    processes = []

    def start(*arguments, **changes):
        text = "".join(f"{key} {value}\n" for key, value in (settings | changes).items())
        (tmp_path / "conf/spark-defaults.conf").write_text(text, encoding="utf-8")
        process = subprocess.Popen(
            [sys.executable, "-m", "wemi", *arguments, "--engine", "spark"],
            env=os.environ | ENVIRONMENT | {"SPARK_CONF_DIR": str(tmp_path / "conf")},
            cwd=tmp_path / "work",
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        with process:
            process.kill()


def test_the_command_uses_the_configured_master_and_prints_only_the_result(
    started, standalone, run, tmp_path
):
    arguments = ("convert", BOOK, "--to", "rdau")
    process = started(*arguments, **{"spark.cores.max": "1"})
    printed, said = process.communicate(timeout=900)
    expected = run(*arguments)
    assert (process.returncode, printed) == (0, expected.stdout), said
    assert said.endswith(expected.stderr)
    assert "Registering app wemi" in standalone.master_log()
    assert list((tmp_path / "work").iterdir()) == []


def test_a_job_that_is_stopped_leaves_nothing(started, scratch, tmp_path):
    process = started("reason", BOOK, "-o", "parts", **{"spark.master": "local[1]"})
    waited_for(lambda: list(scratch.glob("*/table_*")) or process.poll() is not None, "the first table")
    process.send_signal(signal.SIGTERM)
    _, said = process.communicate(timeout=300)
    assert (process.returncode, said.splitlines()[-1]) == (130, "wemi: interrupted"), said
    assert "Traceback" not in said
    assert [*scratch.iterdir(), *(tmp_path / "work").iterdir()] == []


def test_a_connection_that_breaks_as_a_job_is_stopped_logs_no_traceback(caplog):
    from py4j.clientserver import ClientServerConnection

    from wemi.engines.sql.spark.errors import without_py4j_log

    def shut_down():
        connection = Mock(**{"socket.sendall.side_effect": BrokenPipeError})
        with suppress(BrokenPipeError):
            ClientServerConnection.shutdown_socket(connection, 1, 2)
        return [each for each in caplog.records if each.exc_info]

    with without_py4j_log():
        assert not shut_down()
    assert shut_down()


def test_a_given_session_is_left_as_it_was(spark):
    from pyspark.sql import SparkSession

    def state():
        context = spark.sparkContext
        return spark.conf.getAll, spark.catalog.listTables(), context.pythonExec, context.getJobTags()

    spark.conf.set("spark.sql.ansi.enabled", "false")
    spark.conf.set("spark.sql.parser.escapedStringLiterals", "true")
    before = state()
    assert wemi.assess(BOOK.parent.parent / "isbdm/two-disc-set.ttl", engine=spark) == wemi.assess(
        BOOK.parent.parent / "isbdm/two-disc-set.ttl"
    )
    assert state() == before
    assert SparkSession.getActiveSession() is spark
    assert spark.sparkContext.parallelize([(1,)]).toDF("n int").sparkSession is spark


def test_what_would_reach_the_driver_is_bounded(spark, tmp_path):
    from wemi.engines.output import open_writer
    from wemi.engines.sql.ntriples import sorted_ntriples

    spark.conf.set("spark.wemi.driverRows", "2")
    with opened(tmp_path, ":a :p 1, 2, 3 . :b :q 4 .", "spark") as data:
        assert len(data.select(subjects=["<http://example.org/b>"])) == 1
        with pytest.raises(wemi.WemiError, match=r"more than 2 .*spark\.wemi\.driverRows"):
            data.select()
        with open_writer(data, None, []) as writer, pytest.raises(wemi.WemiError, match="more than 2 "):
            triples = f"SELECT * FROM {data.store.triples}"
            writer.write(sorted_ntriples(data.store, triples, writer.folder), {})


def test_an_executor_without_python_is_explained(spark, monkeypatch, tmp_path):
    monkeypatch.setattr(spark.sparkContext, "pythonExec", str(tmp_path / "no-python"))
    with pytest.raises(wemi.WemiError, match=r"^the Spark job failed: [^\n]*PYSPARK_PYTHON$"):
        wemi.validate(BOOK, engine=spark)


def test_an_executor_without_the_scratch_folder_is_noticed(spark, scratch, monkeypatch):
    from wemi.engines.sql.spark.cluster import open_cluster

    with open_cluster(spark) as cluster:
        # The files that such an executor writes are on its own disk.
        monkeypatch.setattr("wemi.engines.sql.spark.scratch.data_files", lambda folder: [])
        with pytest.raises(wemi.WemiError, match=f"do not share {re.escape(str(scratch))};"):
            cluster.scratch.store(cluster.session.range(3))


def test_the_manuals_example_runs(spark, monkeypatch, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/spark.md").read_text(encoding="utf-8"), re.S)
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert int(capsys.readouterr().out) == len(wemi.convert(BOOK, to="rdau").graph)
