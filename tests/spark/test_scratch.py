import pytest

from wemi import OutputError, WemiError

pytestmark = pytest.mark.spark


def stored(spark, scratch, spoil):
    """The even numbers of four partitions, two of which have none. `spoil` is given the table's folder."""
    import pyarrow as pa
    import pyarrow.compute as pc

    from wemi.engines.sql.spark.cluster import open_cluster

    def even(batches):
        for folder in scratch.glob("*/table_0"):
            spoil(folder)
        return (each.filter(pc.equal(pc.bit_wise_and(each["id"], 1), 0)) for each in batches)

    with open_cluster(spark) as cluster:
        numbers = cluster.session.range(0, 4, 1, 4).selectExpr("nullif(id, -1) AS id")
        table = cluster.scratch.store_mapped(numbers, even, pa.schema({"id": pa.int64()}))
        return table.size, sorted(row.id for row in cluster.scratch.frame(table).collect())


def test_spark_reads_the_files_that_the_tasks_write(spark, scratch):
    assert stored(spark, scratch, lambda folder: None) == (2, [0, 2])


def test_a_task_that_cannot_write_its_file_is_an_output_error(spark, scratch):
    with pytest.raises(OutputError, match="cannot be written: is a directory"):
        stored(spark, scratch, lambda folder: (folder / "part-2.parquet").mkdir(exist_ok=True))


def test_rows_that_the_driver_does_not_find_are_not_taken_for_none(spark, scratch, monkeypatch):
    monkeypatch.setattr("wemi.engines.sql.spark.scratch.data_files", lambda folder: [])
    with pytest.raises(WemiError, match="every node"):
        stored(spark, scratch, lambda folder: None)
