"""The property paths of SHACL and SPARQL. An inverse is always pushed down to the single steps."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.terms import Node, PathStep


@dataclass(frozen=True)
class AnyStep:
    """`p|^q|…`: any one of some single steps. With no steps, it matches nothing."""

    steps: frozenset[PathStep]


@dataclass(frozen=True)
class Chain:
    """A sequence path: `a/b`."""

    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Choice:
    """An alternative path, `a|b`, in which some part is more than a single step."""

    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Repeat:
    """`part?` is optional, `part+` is many, and `part*` is both."""

    part: "Path"
    optional: bool
    many: bool


@dataclass(frozen=True)
class OtherStep:
    """`!(p|…)`, or `!(^p|…)` if inverted. It is followed only once `restrict_path` has listed its steps."""

    excluded: frozenset[Node]
    inverted: bool = False


Path: TypeAlias = AnyStep | Chain | Choice | Repeat | OtherStep
#: The path that matches nothing.
NO_PATH = AnyStep(frozenset())


def predicate_path(predicate: Node) -> AnyStep:
    return AnyStep(frozenset([PathStep(predicate)]))


def choice(parts: Iterable[Path]) -> Path:
    """The alternative of some paths, with the single steps among them merged into one `AnyStep`."""
    listed = list(parts)
    steps = AnyStep(frozenset(step for part in listed if isinstance(part, AnyStep) for step in part.steps))
    others = [part for part in listed if not isinstance(part, AnyStep)]
    if not others:
        return steps
    return Choice((steps, *others) if steps.steps else tuple(others))


def inverse(path: Path) -> Path:
    match path:
        case AnyStep(steps):
            return AnyStep(frozenset(step.reversed() for step in steps))
        case Chain(parts):
            return Chain(tuple(inverse(part) for part in reversed(parts)))
        case Choice(parts):
            return Choice(tuple(map(inverse, parts)))
        case Repeat(part, optional, many):
            return Repeat(inverse(part), optional, many)
        case OtherStep(excluded, inverted):
            return OtherStep(excluded, not inverted)


def restrict_path(path: Path, predicates: Set[Node]) -> Path:
    """The path simplified for data that has only these predicates. The result may be `NO_PATH`."""
    match path:
        case AnyStep(steps):
            return AnyStep(frozenset(step for step in steps if step.predicate in predicates))
        case Chain(parts):
            kept = tuple(restrict_path(part, predicates) for part in parts)
            return NO_PATH if NO_PATH in kept else Chain(kept)
        case Choice(parts):
            return choice(restrict_path(part, predicates) for part in parts)
        case Repeat(part, optional, many):
            inner = restrict_path(part, predicates)
            return NO_PATH if inner == NO_PATH and not optional else Repeat(inner, optional, many)
        case OtherStep(excluded, inverted):
            return AnyStep(frozenset(PathStep(each, inverted) for each in predicates if each not in excluded))


def steps_of(path: Path) -> Iterator[PathStep]:
    match path:
        case AnyStep(steps):
            yield from steps
        case Chain(parts) | Choice(parts):
            for part in parts:
                yield from steps_of(part)
        case Repeat(part, _, _):
            yield from steps_of(part)
