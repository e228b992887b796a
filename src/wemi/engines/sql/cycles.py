"""Finding the edges that lie on a cycle, without a transitive closure."""

from collections.abc import Sequence

from wemi.engines.sql.database import Database
from wemi.graphs import strong_components

# Trimming takes only the two ends off a chain in each round, so it stops when it no longer pays.
_WORTH_TRIMMING = 0.9


def cyclic_edges(db: Database, edges: str) -> str:
    """A new table of those rows (k, a, b) of a query for which, within graph k, b leads back to a."""
    core = db.table(f"SELECT DISTINCT k, a, b FROM ({edges}) given", "core")
    size = db.count(core)
    while size:
        core = db.replaced(
            core,
            f"""SELECT e.k, e.a, e.b FROM {core} e
                SEMI JOIN {core} earlier ON earlier.k = e.k AND earlier.b = e.a
                SEMI JOIN {core} later ON later.k = e.k AND later.a = e.b""",
        )
        before, size = size, db.count(core)
        if size > before * _WORTH_TRIMMING:
            break
    if not size:
        return core
    cyclic = db.reduced(core, _on_cycles)
    db.drop(core)
    return cyclic


def _on_cycles(edges: Sequence[tuple[int, ...]]) -> list[tuple[int, ...]]:
    component = strong_components([((k, a), (k, b)) for k, a, b in edges])
    return [(k, a, b) for k, a, b in edges if component[k, a] == component[k, b]]
