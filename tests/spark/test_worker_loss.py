"""This runs last, and leaves the cluster with one worker."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import wemi
from scripts.bench.catalogue import write_catalogue
from tests.spark.outputs import lines_of
from tests.spark.standalone import end, waited_for

pytestmark = pytest.mark.spark


def test_a_job_outlives_a_worker(spark, standalone, scratch, tmp_path):
    write_catalogue(data := tmp_path / "catalogue.nt", 60_000, fault_rate=0.01)
    expected = wemi.reason(data, output=tmp_path / "duckdb.nt", engine="duckdb")
    spark.conf.set("spark.wemi.spanBytes", "2000000")
    spark.conf.set("spark.wemi.smallRows", "5000")
    tracker, finished = spark.sparkContext.statusTracker(), threading.Event()

    def both_are_busy():
        """With tables made, and tasks running in a stage that reads what both executors have shuffled."""
        assert not finished.is_set(), "the job ended before the worker did"
        if len(list(scratch.glob("*/table_*"))) < 3:
            return False
        jobs = filter(None, map(tracker.getJobInfo, tracker.getActiveJobsIds()))
        stages = (tracker.getStageInfo(max(job.stageIds)) for job in jobs if len(job.stageIds) > 1)
        return any(stage and stage.numActiveTasks == 2 for stage in stages)

    def end_a_worker():
        waited_for(both_are_busy, "tasks on both workers", seconds=900)
        end(standalone.workers[0])

    with ThreadPoolExecutor(1) as background:
        ending = background.submit(end_a_worker)
        try:
            found = wemi.reason(data, output=tmp_path / "parts", engine=spark)
            assert ending.done()
        finally:
            finished.set()
        ending.result()
    assert "Removing worker" in standalone.master_log()
    assert found == expected
    assert len(list((tmp_path / "parts").glob("part-*.nt"))) > 1
    assert lines_of(tmp_path / "parts") == lines_of(tmp_path / "duckdb.nt")
