"""Property paths, as SHACL and SPARQL share them, with every inverse pushed down to single steps."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.terms import Node, PathStep


@dataclass(frozen=True)
class Links:
    """Any one of some steps. With none, the path leads nowhere."""

    steps: frozenset[PathStep]


@dataclass(frozen=True)
class Chain:
    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Choice:
    parts: tuple["Path", ...]


@dataclass(frozen=True)
class Repeat:
    """`part?` is optional, `part+` is many, and `part*` is both."""

    part: "Path"
    optional: bool
    many: bool


Path: TypeAlias = Links | Chain | Choice | Repeat


def link(predicate: Node) -> Links:
    return Links(frozenset([PathStep(predicate)]))


def choice(parts: Iterable[Path]) -> Path:
    """Any one of some paths, with the single steps among them gathered."""
    listed = list(parts)
    steps = Links(frozenset(step for part in listed if isinstance(part, Links) for step in part.steps))
    others = [part for part in listed if not isinstance(part, Links)]
    if not others:
        return steps
    return Choice((steps, *others) if steps.steps else tuple(others))


def inverse(path: Path) -> Path:
    match path:
        case Links(steps):
            return Links(frozenset(PathStep(predicate, not backward) for predicate, backward in steps))
        case Chain(parts):
            return Chain(tuple(inverse(part) for part in reversed(parts)))
        case Choice(parts):
            return Choice(tuple(map(inverse, parts)))
        case Repeat(part, optional, many):
            return Repeat(inverse(part), optional, many)


NOWHERE = Links(frozenset())


def restricted(path: Path, predicates: Set[Node]) -> Path:
    """The same path in data that has no other predicates than these. It may come to `NOWHERE`."""
    match path:
        case Links(steps):
            return Links(frozenset(step for step in steps if step.predicate in predicates))
        case Chain(parts):
            kept = tuple(restricted(part, predicates) for part in parts)
            return NOWHERE if NOWHERE in kept else Chain(kept)
        case Choice(parts):
            return choice(restricted(part, predicates) for part in parts)
        case Repeat(part, optional, many):
            inner = restricted(part, predicates)
            return NOWHERE if inner == NOWHERE and not optional else Repeat(inner, optional, many)


def steps_of(path: Path) -> Iterator[PathStep]:
    match path:
        case Links(steps):
            yield from steps
        case Chain(parts) | Choice(parts):
            for part in parts:
                yield from steps_of(part)
        case Repeat(part, _, _):
            yield from steps_of(part)


def sparql_text(path: Path) -> str:
    match path:
        case Links(steps):
            return f"({'|'.join('^' * step.inverted + step.predicate for step in sorted(steps))})"
        case Chain(parts):
            return f"({'/'.join(map(sparql_text, parts))})"
        case Choice(parts):
            return f"({'|'.join(map(sparql_text, parts))})"
        case Repeat(part, optional, many):
            return f"({sparql_text(part)}{'?' if not many else '*' if optional else '+'})"
