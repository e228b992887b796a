"""Finding the edges that lie on a cycle, without a transitive closure."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from wemi.engines.sql.database import Database

T = TypeVar("T", bound=Hashable)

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
    component = _components([((k, a), (k, b)) for k, a, b in edges])
    return [(k, a, b) for k, a, b in edges if component[k, a] == component[k, b]]


def _components(edges: Sequence[tuple[T, T]]) -> dict[T, T]:
    """A representative of each node's strongly connected component, by Kosaraju's two searches."""
    onward: dict[T, list[T]] = {}
    back: dict[T, list[T]] = {}
    for a, b in edges:
        onward.setdefault(a, []).append(b)
        back.setdefault(b, []).append(a)
    seen: set[T] = set()
    finished = [node for root in onward for node in _post_order(root, onward, seen)]
    seen = set()
    return {node: root for root in reversed(finished) for node in _post_order(root, back, seen)}


def _post_order(root: T, neighbours: Mapping[T, Iterable[T]], seen: set[T]) -> Iterator[T]:
    if root in seen:
        return
    seen.add(root)
    stack = [(root, iter(neighbours.get(root, ())))]
    while stack:
        node, remaining = stack[-1]
        following = next((each for each in remaining if each not in seen), None)
        if following is None:
            stack.pop()
            yield node
        else:
            seen.add(following)
            stack.append((following, iter(neighbours.get(following, ()))))
