"""Settings to suit the size of each query. A job is a few large queries among very many small ones."""

from wemi.engines.sql.spark.cluster import Cluster

_SMALL_ROWS = 50_000
_ROWS_A_PARTITION = 1_000_000
_PARTITIONS = "spark.sql.shuffle.partitions"
# Over tables of one partition each, these make a query one task, where each join would have been a job.
_FOR_SMALL = {
    _PARTITIONS: "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.maxSinglePartitionBytes": str(2**63 - 1),
}


class Tuner:
    """A large query runs under the user's settings, or else Spark's, with partitions to suit its size."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._conf = cluster.session.conf
        self._small_rows = cluster.setting("spark.wemi.smallRows", _SMALL_ROWS)
        self._has_partitions = self._conf.get(_PARTITIONS, None) is not None
        self._usual = {key: self._conf.get(key) for key in _FOR_SMALL}
        self._current = dict(self._usual)

    def is_small(self, rows: int) -> bool:
        return rows <= self._small_rows

    def suit(self, rows: int) -> None:
        """Get ready for a query that reads so many rows."""
        wanted = dict(_FOR_SMALL if self.is_small(rows) else self._usual)
        if not self.is_small(rows) and not self._has_partitions:
            wanted[_PARTITIONS] = str(max(2 * self._cluster.cores, rows // _ROWS_A_PARTITION))
        for key, value in wanted.items() - self._current.items():
            self._conf.set(key, value)
        self._current = wanted
