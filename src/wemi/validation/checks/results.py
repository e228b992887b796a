"""Turn SHACL results into raw findings: find the triples behind them, and give each to its check."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from wemi.engines.base import ShapeResult
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.fault_groups import FaultyPairs, HeldResults
from wemi.engines.sql.result_groups import Member, group_over_limit, result_batches
from wemi.graphs import adjacency
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL
from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import SHAPE_NAMESPACE, Check, Shape
from wemi.validation.checks import cardinality, classes, domain_range, relations
from wemi.validation.checks.generic import GenericCheck
from wemi.validation.context import Context, fetch_triples, target_steps
from wemi.validation.findings import Origin
from wemi.validation.raw_findings import Fault, RawFinding, RuleResult
from wemi.validation.representatives import (
    first_of_each_cause,
    first_of_each_group,
    literal_facts,
    with_pair_groups,
)

_ResultCheck = Callable[[Context, list[RuleResult]], Iterator[RawFinding]]

_ON_CLASSES = (Check.DOMAIN, Check.RANGE)
_ON_ENDS = (Check.KIND, *_ON_CLASSES)
# These look at nothing but a focus node's classes.
_NODE_CHECKS: dict[Check, _ResultCheck] = {
    Check.DISJOINT: classes.check_disjointness,
    Check.DEPRECATED: classes.check_deprecated_classes,
    Check.MIN: cardinality.check_min_counts,
}
# These leave out the triples that are already reported as reversed, as loops, or for their node kind.
_LATER_CHECKS: dict[tuple[Check, ...], _ResultCheck] = {
    (Check.CYCLE, Check.ASYMMETRIC): relations.check_cycles,
    (Check.EXCLUDES,): relations.check_disjoint_properties,
    (Check.MAX,): cardinality.check_max_counts,
    (Check.SHARED,): relations.check_shared_nodes,
    (Check.PATH,): relations.check_implied_paths,
}


def own_shapes(shapes: Mapping[Node, Shape]) -> dict[Node, Shape]:
    """The checks rely on how our shapes are built, so a user's `wemi:check` must not reach them."""
    return {
        node: shape
        for node, shape in shapes.items()
        if shape.check is not Check.OTHER and node.startswith(SHAPE_NAMESPACE, 1)
    }


def interpret_results(
    context: Context,
    results: list[ShapeResult],
    held: HeldResults | None,
    held_of_user: HeldResults | None,
    shapes: Mapping[Node, Shape],
    graph: TripleIndex,
) -> Iterator[RawFinding]:
    """The findings for the results of `graph`. `shapes` are its shapes that have a rule id."""
    own = own_shapes(shapes)
    yield from _Interpreter(context, [each for each in results if each.shape in own], held, own).findings()
    other_sources = [
        (table, [c for c, source in table.sources.items() if source.shape not in own])
        for table in filter(None, (held, held_of_user))
    ]
    others = [each for each in results if each.shape not in own]
    yield from GenericCheck(context, graph).findings(others, other_sources)


class _Interpreter:
    def __init__(
        self,
        context: Context,
        results: list[ShapeResult],
        held: HeldResults | None,
        shapes: dict[Node, Shape],
    ) -> None:
        self._context, self._fetched, self._held, self._shapes = context, results, held, shapes
        self._origin = cache(Origin)
        self._by_check = self._sorted_by_check(results)

    def findings(self) -> Iterator[RawFinding]:
        pairs = self._held_ends()
        yield from self._grouped(self._end_findings(pairs), pairs, of_nodes=False)
        yield from self._node_findings()
        yield from self._deprecated_properties()
        if not self._held:
            yield from _later_findings(self._context, self._by_check)
            return
        misstated, loops = (
            [pairs.triples_like(triples)] if pairs and triples else []
            for triples in (self._context.misstated, self._context.loops)
        )
        yield from self._held_upper_bounds(self._held, misstated)
        yield from first_of_each_cause(self._later_batches(self._held, misstated, loops))

    def _later_batches(
        self, held: HeldResults, misstated: Sequence[str], loops: Sequence[str]
    ) -> Iterator[Iterator[RawFinding]]:
        """The findings of the later checks. `misstated` and `loops` are tables of what the context lacks."""
        checks = {c: self._shapes[s.shape].check for c, s in held.sources.items() if s.shape in self._shapes}
        later = set(chain(*_LATER_CHECKS))
        batches: Iterable[list[ShapeResult]] = result_batches(
            held,
            [c for c, check in checks.items() if check in later and check is not Check.MAX],
            linking=[c for c, check in checks.items() if check is Check.CYCLE],
        )
        # A copy of a bundled shape in --shapes has its results here, and those may bear on any others.
        if fetched := [each for each in self._fetched if self._shapes[each.shape].check in later]:
            batches = [[*sorted(chain(*batches), key=ShapeResult.sort_key), *fetched]]
        for batch in batches:
            nodes = {node for each in batch for node in (each.focus, each.value) if node}
            context = replace(
                self._context,
                misstated=self._context.misstated | _triples_about(held, misstated, nodes),
                loops=self._context.loops | _triples_about(held, loops, nodes),
            )
            yield _later_findings(context, self._sorted_by_check(batch))

    def _end_findings(self, pairs: FaultyPairs | None) -> Iterator[RawFinding]:
        """The order matters: a wrong node kind or a loop explains a wrong class."""
        context = self._context
        faults = [*self._faults(pairs), *_with_triples(context, self._results(*_ON_ENDS))]
        faults.sort(key=lambda each: _order(each[0]))
        loops = [result for result, _ in faults if result.shape.check is Check.IRREFLEXIVE]
        if kinds := [each for each in faults if each[0].shape.check is Check.KIND]:
            yield from domain_range.check_node_kinds(context, kinds)
        if loops := [*loops, *self._results(Check.IRREFLEXIVE)]:
            yield from relations.check_irreflexivity(context, loops)
        if ends := [each for each in faults if each[0].shape.check in _ON_CLASSES]:
            blamed = [(result.value or result.focus, result.shape) for result, _ in ends]
            blamed += [(node, self._shapes[shape]) for node, shape in (pairs.blamed() if pairs else ())]
            on_classes = (each for each in blamed if each[1].check in _ON_CLASSES)
            yield from domain_range.check_domains_and_ranges(context, ends, on_classes)

    def _held_ends(self) -> FaultyPairs | None:
        shapes = self._held_shapes(lambda shape: shape.check in (*_ON_ENDS, Check.IRREFLEXIVE))
        # What other results say about a node may change the findings on its triples.
        others = self._results(*_ON_ENDS, Check.IRREFLEXIVE)
        return self._held_statements(
            shapes, {node for each in others for node in (each.focus, each.value) if node}
        )

    def _node_findings(self) -> Iterator[RawFinding]:
        def is_on_node(shape: Shape) -> bool:
            return shape.check in _NODE_CHECKS and not _is_deprecated_property(shape)

        context, nodes = self._context, None
        if self._held and (shapes := self._held_shapes(is_on_node)):
            nodes = self._held.group_nodes(shapes, context.engine.classes(), context.terms)
        results = [*(result for result, _ in self._faults(nodes)), *self._results(*_NODE_CHECKS)]
        for check, function in _NODE_CHECKS.items():
            if chosen := [each for each in results if each.shape.check is check and is_on_node(each.shape)]:
                yield from self._grouped(function(context, chosen), nodes, of_nodes=True)

    def _deprecated_properties(self) -> Iterator[RawFinding]:
        pairs = self._held_statements(self._held_shapes(_is_deprecated_property), ())
        results = [each for each in self._results(Check.DEPRECATED) if _is_deprecated_property(each.shape)]
        faults = [*self._faults(pairs), *_with_triples(self._context, results)]
        return self._grouped(
            classes.check_deprecated_properties(self._context, faults), pairs, of_nodes=False
        )

    def _held_upper_bounds(self, held: HeldResults, misstated: Sequence[str]) -> Iterator[RawFinding]:
        """`misstated` are tables of the misstated triples that the context lacks."""
        if not (shapes := self._held_shapes(lambda shape: shape.check is Check.MAX)):
            return
        context = self._context.snapshot()
        assert isinstance(context.engine, SqlEngine)
        limits = {node: (each.steps, each.most or 0) for node, each in shapes.items()}
        left_out = [*misstated, *([held.store.table_of(context.misstated)] if context.misstated else [])]
        same_as = context.engine.same_as_table() if OWL.sameAs in context.predicates else None
        groups = group_over_limit(held, limits, left_out, same_as)

        def check(members: list[Member]) -> Iterator[tuple[int, RawFinding]]:
            numbers = {each.focus: each.group for each in members}
            results = sorted((r for each in members for r in groups.results(each)), key=ShapeResult.sort_key)
            own = replace(context, misstated=context.misstated | _triples_about(held, misstated, numbers))
            for raw in cardinality.check_max_counts(own, list(map(self._rule_result, results))):
                assert raw.about
                yield numbers[raw.about.focus], raw

        yield from first_of_each_group(groups, check)

    def _held_shapes(self, is_wanted: Callable[[Shape], bool]) -> dict[Node, Shape]:
        held = [each for each in self._held.shapes if each in self._shapes] if self._held else ()
        return {node: self._shapes[node] for node in held if is_wanted(self._shapes[node])}

    def _held_statements(self, shapes: Mapping[Node, Shape], apart: Collection[Node]) -> FaultyPairs | None:
        if not (self._held and shapes):
            return None
        context = self._context
        by_value = {n for n, shape in shapes.items() if shape.check not in (Check.DOMAIN, Check.DEPRECATED)}
        return self._held.group_statements(
            {node: _steps(shape) for node, shape in shapes.items()},
            context.engine.classes(),
            context.terms.union(apart),
            literal_facts(context),
            by_value=by_value,
            is_one_triple={node for node in by_value if _has_predicate_path(shapes[node])},
        )

    def _sorted_by_check(self, results: Iterable[ShapeResult]) -> dict[Check, list[RuleResult]]:
        return adjacency((each.shape.check, each) for each in map(self._rule_result, results))

    def _results(self, *checks: Check) -> list[RuleResult]:
        return [result for check in checks for result in self._by_check.get(check, ())]

    def _faults(self, pairs: FaultyPairs | None) -> list[Fault]:
        return [(self._rule_result(result), triple) for result, triple in (pairs.faults if pairs else ())]

    def _rule_result(self, result: ShapeResult) -> RuleResult:
        origin = self._origin(result.shape, result.component)
        return RuleResult(self._shapes[result.shape], origin, result.focus, result.value)

    def _grouped(
        self, found: Iterator[RawFinding], pairs: FaultyPairs | None, *, of_nodes: bool
    ) -> Iterator[RawFinding]:
        return with_pair_groups(found, pairs.groups, of_nodes=of_nodes) if pairs else found


def _later_findings(context: Context, by_check: Mapping[Check, list[RuleResult]]) -> Iterator[RawFinding]:
    for checks, function in _LATER_CHECKS.items():
        if results := [result for check in checks for result in by_check.get(check, ())]:
            yield from function(context, results)


def _triples_about(held: HeldResults, tables: Sequence[str], nodes: Collection[Node]) -> set[Triple]:
    return {triple for table in tables if nodes for triple in held.triples_about(table, nodes)}


def _with_triples(context: Context, results: list[RuleResult]) -> Iterator[Fault]:
    """A domain's or a deprecated property's shape gives one result for all the triples of a node."""
    lookups, others = [], []
    for result in results:
        shape, is_whole = result.shape, result.shape.check in (Check.DOMAIN, Check.DEPRECATED)
        if _has_predicate_path(shape) and not is_whole:
            yield result, (result.focus, shape.steps[0].predicate, result.value or result.focus)
        else:
            lookups.append((result.focus, _steps(shape), None if is_whole else result.value))
            others.append(result)
    for result, triples in zip(others, fetch_triples(context.engine, lookups), strict=True):
        yield from ((result, triple) for triple in triples)


def _order(result: RuleResult) -> tuple[bool, bool, Node, Node, Node]:
    """The order of the checks' input decides their ties, so it is the same however the results came."""
    shape = result.shape
    return (
        not _has_predicate_path(shape),
        shape.check is Check.RANGE,
        shape.iri,
        result.focus,
        result.value or "",
    )


def _steps(shape: Shape) -> tuple[PathStep, ...]:
    """The steps from a focus node to the other end of a triple that the shape is about."""
    return (
        shape.steps if shape.check is Check.DEPRECATED or _has_predicate_path(shape) else target_steps(shape)
    )


def _has_predicate_path(shape: Shape) -> bool:
    return len(shape.steps) == 1 and not shape.steps[0].inverted


def _is_deprecated_property(shape: Shape) -> bool:
    return shape.check is Check.DEPRECATED and not shape.expects
