"""This runs last, and leaves the cluster with one worker."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import wemi
from scripts.bench.catalogue import write_catalogue
from tests.spark.outputs import lines_of
from tests.spark.standalone import end, waited_for

pytestmark = pytest.mark.spark


def test_a_job_outlives_a_worker(spark, standalone, tmp_path, monkeypatch):
    from wemi.engines.sql.spark import numbering

    write_catalogue(data := tmp_path / "catalogue.nt", 60_000, fault_rate=0.01)
    expected = wemi.reason(data, output=tmp_path / "duckdb.nt", engine="duckdb")
    spark.conf.set("spark.wemi.spanBytes", "2000000")
    spark.conf.set("spark.wemi.smallRows", "5000")
    distinct, ended = numbering._distinct, tmp_path / "ended"

    def waiting_distinct(batches):
        """The last stage of loading, which reads what both executors have shuffled."""
        (tmp_path / f"busy-{os.getpid()}").touch()
        while not ended.exists():
            time.sleep(0.05)
        return distinct(batches)

    def end_a_worker():
        try:
            waited_for(lambda: len(list(tmp_path.glob("busy-*"))) == 2, "tasks on both workers")
            end(standalone.workers[0])
        finally:
            ended.touch()

    monkeypatch.setattr(numbering, "_distinct", waiting_distinct)
    with ThreadPoolExecutor(1) as background:
        ending = background.submit(end_a_worker)
        found = wemi.reason(data, output=tmp_path / "parts", engine=spark)
        ending.result()
    assert "Removing worker" in standalone.master_log()
    assert found == expected
    assert len(list((tmp_path / "parts").glob("part-*.nt"))) > 1
    assert lines_of(tmp_path / "parts") == lines_of(tmp_path / "duckdb.nt")
