"""Graph algorithms: reachability and cycles. None recurses, so depth is no limit."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)
U = TypeVar("U")


def reachable(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> list[T]:
    """The start nodes and every node that they lead to, each once, nearest first.

    >>> reachable([1], lambda node: {1: [2, 3], 2: [1, 4]}.get(node, ()))
    [1, 2, 3, 4]
    """
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for neighbour in neighbours(node):
            if neighbour not in seen:
                seen.add(neighbour)
                found.append(neighbour)
    return found


def adjacency(edges: Iterable[tuple[T, U]]) -> dict[T, list[U]]:
    """The ends of the edges from each node, in their order.

    >>> adjacency([(1, 2), (2, 3), (1, 4)])
    {1: [2, 4], 2: [3]}
    """
    found: dict[T, list[U]] = {}
    for start, end in edges:
        found.setdefault(start, []).append(end)
    return found


def follow_edges(starts: Iterable[T], edges: Mapping[T, Iterable[T]]) -> list[T]:
    """`reachable` for an `adjacency`."""
    return reachable(starts, lambda node: edges.get(node, ()))


def connected_components(pairs: Iterable[tuple[T, T]]) -> dict[T, T]:
    """For each node of the pairs, a representative of all the nodes that it is connected to."""
    return strong_components([edge for a, b in pairs for edge in ((a, b), (b, a))])


def strong_components(edges: Sequence[tuple[T, T]]) -> dict[T, T]:
    """A representative of each node's strongly connected component, by Kosaraju's two searches."""
    onward, back = adjacency(edges), adjacency((b, a) for a, b in edges)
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
