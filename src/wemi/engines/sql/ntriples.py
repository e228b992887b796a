"""A job's result as distinct, sorted lines of N-Triples, so that it is the same bytes on each run."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, cast

from wemi.engines.base import OutputPart
from wemi.engines.sql.store import Store

if TYPE_CHECKING:
    from wemi.engines.sql.duckdb import DuckDatabase

# Up to here, sorting the lines themselves is quicker than importing NumPy.
_MAX_ROWS_SORTED_AS_TEXT = 30_000


def sorted_ntriples(
    store: Store, rows: str, folder: Path, expand: Callable[[str], str] | None = None
) -> Iterator[OutputPart]:
    """The triples of the query `rows`, which has the columns s, p and o and may repeat itself.

    With `expand`, the triples are those of the query that it makes from a table of some subjects' rows. They
    must have the same subjects. So a result that is many times its rows is never held whole.
    """
    db = store.db
    with db.scope():
        table = db.table(rows, "output")
        if not db.is_distributed and db.count(table) > _MAX_ROWS_SORTED_AS_TEXT:
            from wemi.engines.sql.array_sort import sort_as_arrays

            yield from sort_as_arrays(cast("DuckDatabase", db), store.terms, table, folder, expand)
            return
        distinct = f"SELECT DISTINCT s, p, o FROM ({expand(table) if expand else f'SELECT * FROM {table}'}) t"
        lines = f"SELECT s || ' ' || p || ' ' || o || ' .' AS line FROM ({store.decode(distinct)}) d"
        path = folder / f"{db.new_name('part')}.nt"
        yield OutputPart(path, db.write_lines(f"{lines} ORDER BY line", path))
