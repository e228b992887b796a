"""The solutions of any pattern, found in memory by section 18 of the specification.

Two sets of bindings go down the tree. `fixed` ones are pre-bound, by SHACL or by EXISTS: every basic pattern
starts from them. `hints` only save work: a pattern gives just those of its solutions that agree with them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property, partial
from itertools import islice

from wemi.engines.paths import AnyStep, Chain, Choice, OtherStep, Path, Repeat, inverse
from wemi.engines.sparql import algebra
from wemi.engines.sparql.aggregates import apply_aggregate, order_key
from wemi.engines.sparql.algebra import SHAPE_VARIABLES, Operand, Pattern, TriplePattern, Var
from wemi.engines.sparql.expressions import CustomFunction, ExpressionEvaluator, Solution
from wemi.graphs import reachable
from wemi.rdf.terms import Node, PathStep

_NONE: Solution = {}


class LazyGraph:
    """A graph that reads the triples of a predicate when a query first needs them."""

    def __init__(self, predicates: Set[Node], pairs: Callable[[Node], Iterable[tuple[Node, Node]]]) -> None:
        self.predicates = predicates
        self._pairs = pairs
        self._edges: dict[PathStep, dict[Node, list[Node]]] = {}

    def edges(self, step: PathStep) -> Mapping[Node, Sequence[Node]]:
        if step not in self._edges:
            found: dict[Node, list[Node]] = {}
            for s, o in self._pairs(step.predicate) if step.predicate in self.predicates else ():
                found.setdefault(o if step.inverted else s, []).append(s if step.inverted else o)
            self._edges[step] = found
        return self._edges[step]

    @cached_property
    def nodes(self) -> list[Node]:
        edges = (self.edges(PathStep(each)) for each in self.predicates)
        return sorted({node for each in edges for start, ends in each.items() for node in (start, *ends)})

    def ends(self, start: Node, path: Path) -> Sequence[Node]:
        """Where the path leads. A node is there once for each way to it, unless the path repeats."""
        match path:
            case AnyStep() | OtherStep():
                return [end for step in self._steps(path) for end in self.edges(step).get(start, ())]
            case Choice(parts):
                return [end for part in parts for end in self.ends(start, part)]
            case Chain(parts):
                found = [start]
                for part in parts:
                    found = [end for node in found for end in self.ends(node, part)]
                return found
            case Repeat(part, optional, many):
                first = [*[start] * optional, *self.ends(start, part)]
                return reachable(first, lambda node: self.ends(node, part) if many else ())

    def starts(self, path: Path) -> Sequence[Node]:
        """At least the nodes from which the path leads anywhere."""
        match path:
            case AnyStep() | OtherStep():
                return list(dict.fromkeys(node for step in self._steps(path) for node in self.edges(step)))
            case Choice(parts):
                return list(dict.fromkeys(node for part in parts for node in self.starts(part)))
            case Chain(parts):
                return self.starts(parts[0])
            case Repeat(part, optional, _):
                return self.nodes if optional else self.starts(part)

    def _steps(self, path: AnyStep | OtherStep) -> list[PathStep]:
        if isinstance(path, AnyStep):
            return sorted(path.steps)
        return [PathStep(each, path.inverted) for each in sorted(self.predicates - path.excluded)]


class Evaluator(ExpressionEvaluator):
    def __init__(
        self,
        graph: LazyGraph,
        named_graphs: Mapping[Node, LazyGraph] = {},
        functions: Mapping[Node, CustomFunction] = {},
        fixed: Solution = _NONE,
    ) -> None:
        self._graph = graph
        self._named_graphs = named_graphs
        self._functions = functions
        self._fixed = fixed
        self._whole_results: dict[int, list[Solution]] = {}

    def with_fixed(self, fixed: Solution, graph: LazyGraph | None = None) -> "Evaluator":
        return Evaluator(graph or self._graph, self._named_graphs, self._functions, fixed)

    def solutions(self, pattern: Pattern, hints: Solution = _NONE) -> Iterable[Solution]:
        found: Iterable[Solution]
        match pattern:
            case algebra.Match(triples):
                return self._match(triples, hints)
            case algebra.Join(left, right):
                return (
                    {**one, **other}
                    for one in self.solutions(left, hints)
                    for other in self.solutions(right, {**hints, **one})
                )
            case algebra.Union(left, right):
                return (each for side in (left, right) for each in self.solutions(side, hints))
            case algebra.Filter(inner, condition):
                return (each for each in self.solutions(inner, hints) if self.truth(condition, each))
            case algebra.Minus(left, right):
                return (
                    one
                    for one in self.solutions(left, hints)
                    if not any(
                        one.keys() & other.keys() - self._fixed.keys() for other in self.solutions(right, one)
                    )
                )
            case algebra.Optional():
                found = self._optional(pattern, hints)
            case algebra.Bind():
                found = self._bind(pattern, hints)
            case algebra.Values(variables, rows):
                found = ({v: term for v, term in zip(variables, row, strict=True) if term} for row in rows)
            case algebra.InGraph():
                found = self._in_graph(pattern, hints)
            case algebra.Group(_, keys):
                found = self._reusing(pattern, self._group, _only(hints, keys))
            case algebra.Select(_, variables):
                found = self._reusing(
                    pattern, self._select, {} if pattern.is_sliced else _only(hints, variables)
                )
        known = {**self._fixed, **hints}
        return (each for each in found if _agree(each, known))

    def _reusing(
        self, pattern: Pattern, solve: Callable[..., Iterable[Solution]], hints: Solution
    ) -> Iterable[Solution]:
        """Solve a pattern. If no hint narrows it, that is done only once."""
        if hints:
            return solve(pattern, hints)
        if id(pattern) not in self._whole_results:
            self._whole_results[id(pattern)] = list(solve(pattern, hints))
        return self._whole_results[id(pattern)]

    def _match(self, triples: Sequence[TriplePattern], hints: Solution) -> Iterator[Solution]:
        """Depth first, each time by the triple pattern with the fewest open places."""
        if not _agree(hints, self._fixed):
            return
        own = (part for triple in triples for part in triple if isinstance(part, Var))
        start = {**_only(hints, own), **self._fixed}
        remaining, ordered, known = list(triples), [], set(start)
        while remaining:
            remaining.remove(best := min(remaining, key=partial(_openness, known)))
            ordered.append(best)
            known.update(part for part in best if isinstance(part, Var))
        stack: list[Iterator[Solution]] = [iter([start])]
        while stack:
            if (solution := next(stack[-1], None)) is None:
                stack.pop()
            elif len(stack) > len(ordered):
                yield solution
            else:
                stack.append(self._extend(solution, ordered[len(stack) - 1]))

    def _extend(self, solution: Solution, triple: TriplePattern) -> Iterator[Solution]:
        subject, path, value = triple
        if isinstance(path, Var):
            for predicate in [solution[path]] if path in solution else sorted(self._graph.predicates):
                step = AnyStep(frozenset([PathStep(predicate)]))
                yield from self._extend({**solution, path: predicate}, TriplePattern(subject, step, value))
            return
        start, end = self.value(subject, solution), self.value(value, solution)
        if start is None and end is not None:
            subject, path, value, start = value, inverse(path), subject, end
        for one in self._graph.starts(path) if start is None else [start]:
            begun = {**solution, subject: one} if isinstance(subject, Var) else solution
            wanted = self.value(value, begun)
            for other in self._graph.ends(one, path):
                if wanted in (None, other):
                    yield {**begun, value: other} if isinstance(value, Var) else begun

    def _optional(self, pattern: algebra.Optional, hints: Solution) -> Iterator[Solution]:
        right = pattern.right
        inner, condition = (
            (right.pattern, right.condition) if isinstance(right, algebra.Filter) else (right, None)
        )
        for one in self.solutions(pattern.left, hints):
            joined: Iterable[Solution] = ({**one, **other} for other in self.solutions(inner, one))
            yield from [each for each in joined if condition is None or self.truth(condition, each)] or [one]

    def _bind(self, pattern: algebra.Bind, hints: Solution) -> Iterator[Solution]:
        for each in self.solutions(pattern.pattern, hints):
            term = self.value(pattern.value, each)
            yield each if term is None else {**each, pattern.variable: term}

    def _in_graph(self, pattern: algebra.InGraph, hints: Solution) -> Iterator[Solution]:
        for name, graph in self._named_graphs.items():
            if self.value(pattern.name, self._fixed) in (None, name):
                named = {pattern.name: name} if isinstance(pattern.name, Var) else {}
                found = self.with_fixed(self._fixed, graph).solutions(pattern.pattern, {**hints, **named})
                yield from ({**each, **named} for each in found)

    def _group(self, pattern: algebra.Group, hints: Solution) -> Iterator[Solution]:
        groups: dict[tuple[Node | None, ...], list[Solution]] = {} if pattern.keys else {(): []}
        for each in self.solutions(pattern.pattern, hints):
            groups.setdefault(tuple(map(each.get, pattern.keys)), []).append(each)
        for key, members in groups.items():
            found = dict(zip(pattern.keys, key, strict=True))
            for aggregate in pattern.aggregates:
                argument = aggregate.argument
                values = [self.value(argument, each) if argument else _identity(each) for each in members]
                found[aggregate.variable] = apply_aggregate(aggregate, values)
            yield {**self._fixed, **{variable: term for variable, term in found.items() if term}}

    def _select(self, pattern: algebra.Select, hints: Solution) -> Iterable[Solution]:
        # A variable that the subquery does not select is its own, whatever EXISTS has bound outside.
        fixed = {v: term for v, term in self._fixed.items() if v in pattern.variables or v in SHAPE_VARIABLES}
        inner = self.with_fixed(fixed)
        found = inner.solutions(pattern.pattern, hints)
        if pattern.is_sliced:
            # Ties are settled by the terms, so that the same rows are kept on every run.
            found = sorted(found, key=_identity)
            for key, descending in reversed(pattern.order):
                found.sort(key=partial(inner._sort_key, key), reverse=descending)
        projected: Iterable[Solution] = (_only(each, pattern.variables) for each in found)
        if pattern.distinct:
            projected = {_identity(each): each for each in projected}.values()
        return islice(
            projected, pattern.offset, None if pattern.limit is None else pattern.offset + pattern.limit
        )

    def _sort_key(self, key: algebra.Expression, solution: Solution) -> tuple[object, ...]:
        return order_key(self.value(key, solution))

    def _exists(self, pattern: Pattern, solution: Solution) -> bool:
        return any(True for _ in self.with_fixed({**self._fixed, **solution}).solutions(pattern))

    def _call_custom(self, function: Node, arguments: list[Node | None]) -> Node | None:
        return self._functions[function](arguments)


def _only(solution: Solution, variables: Iterable[Var]) -> dict[Var, Node]:
    return {variable: solution[variable] for variable in variables if variable in solution}


def _agree(one: Solution, other: Solution) -> bool:
    return all(other.get(variable, term) == term for variable, term in one.items())


def _identity(solution: Solution) -> str:
    """A text that is the same for equal solutions."""
    return repr(sorted(binding for binding in solution.items() if not binding[0].is_hidden))


def _openness(known: Set[Var], triple: TriplePattern) -> tuple[int, int]:
    """A sort key: first the patterns that only test, then those that start from a bound variable."""

    def is_open(part: Operand | Path) -> bool:
        return isinstance(part, Var) and part not in known

    ends = (triple.subject, triple.object)
    is_joined = any(end in known for end in ends)
    return 2 * sum(map(is_open, ends)) - is_joined, is_open(triple.path)
