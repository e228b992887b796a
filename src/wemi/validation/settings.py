"""Read shapes/validation.settings.ttl: the order of a time-span's bounds, and what advice needs to know."""

from collections.abc import Collection
from functools import cache

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import Namespace
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node
from wemi.standards import SHAPES

_SETTING = Namespace("urn:wemi:validation:")


def ordered_bounds(*, strict: bool) -> list[tuple[Node, Node]]:
    """Pairs of an earlier and a later bound. Those that are not `strict` may cross on purpose."""
    return list(_graph().pairs(_SETTING.notAfter if strict else _SETTING.seldomAfter))


def text_property(classes: Collection[Node]) -> Node | None:
    """The property that gives the text of a node with these classes, which include superclasses."""
    return next((prop for class_, prop in _graph().pairs(_SETTING.textProperty) if class_ in classes), None)


def are_different_kinds(own: Collection[Node], added: Collection[Node]) -> bool:
    """Whether the `added` classes are of another kind than a node's `own`. Both include superclasses."""
    for kinds in _partitions():
        has, gets = ({kind for kind in kinds if not kind.isdisjoint(each)} for each in (own, added))
        if has and gets - has:
            return True
    return False


@cache
def _partitions() -> list[list[frozenset[Node]]]:
    graph = _graph()
    lists = (graph.members(head) for _, head in graph.pairs(_SETTING.kinds))
    return [[frozenset(graph.members(kind)) for kind in each] for each in lists]


@cache
def _graph() -> TripleIndex:
    path = SHAPES / "validation.settings.ttl"
    return cached("validation-settings", [path.read_bytes()], lambda: read_index(path))
