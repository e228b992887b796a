"""Tables as folders of Parquet files that every node can read.

A table in files has no lineage to grow in a loop, and outlives the executor that made it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

#: Spark's names for the types of columns.
TYPES: dict[type, str] = {int: "bigint", str: "string", bool: "boolean"}
_ARROW_TYPES = {"bigint": pa.int64(), "string": pa.string(), "boolean": pa.bool_()}


@dataclass(frozen=True)
class Table:
    """Its rows are those of the `folders`, whose files never change, and the few that are `inline`."""

    columns: Mapping[str, str]
    size: int = 0
    folders: tuple[Path, ...] = ()
    inline: tuple[tuple[object, ...], ...] = ()

    @property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema((name, _ARROW_TYPES[kind]) for name, kind in self.columns.items())

    @property
    def spark_schema(self) -> str:
        return ", ".join(f"`{name}` {kind}" for name, kind in self.columns.items())

    def grown(self, more: "Table") -> "Table":
        return Table(
            self.columns, self.size + more.size, self.folders + more.folders, self.inline + more.inline
        )


def data_files(folder: Path) -> list[Path]:
    """The files of a folder that Spark wrote, in the order of its partitions."""
    files = [path for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    return sorted(files, key=lambda path: (len(path.name), path.name))


def address(path: Path) -> str:
    """The scheme keeps a cluster from looking in its default file system."""
    return f"file:{path}"


def pattern(path: Path) -> str:
    """Spark reads every address as a pattern."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", address(path))
