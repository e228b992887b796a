"""The queries in a shapes graph: SHACL-SPARQL's constraints and components, and SHACL-AF's targets,
functions and node expressions. Each is read into SPARQL's algebra, with its pre-bound constants."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count, product
from typing import NamedTuple

from wemi.engines.paths import Path
from wemi.engines.shapes_graph import ShapesGraph, short_name
from wemi.engines.sparql import algebra
from wemi.engines.sparql.aggregates import order_key
from wemi.engines.sparql.algebra import (
    CURRENT_SHAPE,
    EMPTY,
    SHAPE_VARIABLES,
    SHAPES_GRAPH,
    THIS,
    Call,
    Pattern,
    Query,
    Var,
)
from wemi.engines.sparql.evaluation import Evaluator
from wemi.engines.sparql.expressions import custom_functions, stated_patterns
from wemi.engines.sparql.functions import TRUE, boolean
from wemi.engines.sparql.parser import parse_query
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.namespaces import RDF, SH, WEMI
from wemi.rdf.terms import Node, is_blank, is_literal, text_of
from wemi.rdf.values.patterns import checked_pattern

VALUE = Var("value")
#: The value of `$shapesGraph`.
SHAPES_GRAPH_NAME = WEMI.shapesGraph
#: The function that tests its first argument against the shape that is its second.
CONFORMS = SH.filterShape
_VALIDATORS = (SH.validator, SH.nodeValidator, SH.propertyValidator)
_MAX_EXPRESSION_DEPTH = 30


@dataclass(frozen=True, eq=False)
class ShapeQuery:
    shape: Node
    query: Query
    constants: Mapping[Var, Node]


class QueryConstraint(NamedTuple):
    """A SELECT query gives the failures of `$this`. An ASK query says whether `$value` passes."""

    component: Node
    source: Node
    query: ShapeQuery


class Parameter(NamedTuple):
    predicate: Node
    variable: Var
    optional: bool


class Function(NamedTuple):
    """A `sh:SPARQLFunction`."""

    parameters: Sequence[Parameter]
    query: Query

    def call(self, evaluator: Evaluator, arguments: list[Node | None]) -> Node | None:
        fixed = {each.variable: term for each, term in zip(self.parameters, arguments, strict=False) if term}
        if not all(each.optional or each.variable in fixed for each in self.parameters):
            return None
        first = next(iter(evaluator.with_fixed(fixed).solutions(self.query.pattern)), None)
        if self.query.form == "ASK":
            return boolean(first is not None)
        return first.get(self.query.selected[0]) if first and self.query.selected else None


class QueryReader:
    """Raises `InputError` for a query that is ill-formed, or that SHACL forbids."""

    def __init__(self, graph: ShapesGraph) -> None:
        self.graph = graph
        self._numbers = count()
        self._unchecked: set[Node] = set()

    def constraints(self, shape: Node, path: Path | None) -> Iterator[QueryConstraint]:
        graph, about = self.graph, self.graph.about(shape)
        for source in about.get(SH.sparql, ()):
            if not graph.is_true(source, SH.deactivated):
                query = self._shape_query(shape, source, SH.select, {}, [THIS], path)
                yield QueryConstraint(SH.SPARQLConstraintComponent, source, query)
        for source in about.get(SH.expression, ()):
            yield QueryConstraint(
                SH.ExpressionConstraintComponent, source, self._expression_query(shape, source)
            )
        for component, parameters in self._components.items():
            for arguments in self._arguments(shape, parameters):
                yield from self._validation(shape, path, component, arguments)

    def target(self, shape: Node, target: Node) -> ShapeQuery:
        """The query of a `sh:SPARQLTarget`, or of an instance of a `sh:SPARQLTargetType`."""
        graph = self.graph
        holder = next(
            (each for each in (target, *graph.objects(target, RDF.type)) if graph.objects(each, SH.select)),
            None,
        )
        if holder is None:
            raise graph.ill_formed(shape, "has a sh:target with no sh:select, of its own or of its type")
        parameters = self._parameters(holder)
        arguments = {
            each.variable: value
            for each in parameters
            if (value := graph.single_value(target, each.predicate))
        }
        if missing := [
            each.predicate for each in parameters if not (each.optional or each.variable in arguments)
        ]:
            raise graph.ill_formed(shape, f"has a sh:target without its parameter {missing[0]}")
        query = self._shape_query(shape, holder, SH.select, arguments, [], None)
        if THIS not in query.query.selected:
            raise graph.ill_formed(shape, "has a sh:target whose query does not select ?this")
        return query

    def functions_of(self, query: ShapeQuery) -> dict[Node, Function]:
        """The `sh:SPARQLFunction`s that a query calls, directly or through others."""
        found: dict[Node, Function] = {}
        waiting = list(custom_functions(query.query.pattern))
        for name in waiting:
            if name not in found and name != CONFORMS:
                form = next((each for each in (SH.select, SH.ask) if self.graph.objects(name, each)), None)
                if form is None:
                    raise self.graph.ill_formed(query.shape, f"calls {name}, which is no sh:SPARQLFunction")
                found[name] = Function(self._parameters(name), self._parse(name, name, form, None))
                waiting += custom_functions(found[name].query.pattern)
        return found

    @cached_property
    def _components(self) -> dict[Node, list[Parameter]]:
        """The constraint components other than SHACL's own."""
        graph = self.graph
        nodes = [each for kind in _VALIDATORS for each, _ in graph.pairs(kind)]
        nodes += graph.subjects(RDF.type, SH.ConstraintComponent)
        return {each: self._parameters(each) for each in nodes if each not in SH}

    def _parameters(self, holder: Node) -> list[Parameter]:
        """In the order of a function's arguments: by `sh:order`, then by name."""
        graph, found = self.graph, []
        for node in graph.objects(holder, SH.parameter):
            predicate = graph.single_value(node, SH.path) or '""'
            if not predicate.startswith("<") or not (
                name := re.search(r"[^\W\d][\w.-]*$", text_of(predicate))
            ):
                raise graph.ill_formed(holder, "has a sh:parameter whose sh:path is no named predicate")
            order = order_key(graph.single_value(node, SH.order))
            found.append(
                (order, name[0], Parameter(predicate, Var(name[0]), graph.is_true(node, SH.optional)))
            )
        return [parameter for *_, parameter in sorted(found)]

    def _arguments(self, shape: Node, parameters: Sequence[Parameter]) -> Iterator[dict[Var, Node]]:
        """Each combination of the shape's values of the parameters, if it has all the mandatory ones."""
        about = self.graph.about(shape)
        given = {each.variable: about[each.predicate] for each in parameters if each.predicate in about}
        if given and all(each.optional or each.variable in given for each in parameters):
            yield from (dict(zip(given, values, strict=True)) for values in product(*given.values()))

    def _validation(
        self, shape: Node, path: Path | None, component: Node, arguments: Mapping[Var, Node]
    ) -> Iterator[QueryConstraint]:
        graph = self.graph
        kinds = (SH.nodeValidator if path is None else SH.propertyValidator, SH.validator)
        for validator in (each for kind in kinds for each in graph.objects(component, kind)):
            for form, bound in ((SH.select, [THIS]), (SH.ask, [THIS, VALUE])):
                if graph.objects(validator, form):
                    query = self._shape_query(shape, validator, form, arguments, bound, path)
                    yield QueryConstraint(component, validator, query)
                    return
        if component not in self._unchecked:
            self._unchecked.add(component)
            notice(
                f"the component {component} has no SPARQL validator for {graph.describe(shape)},"
                " and is not checked"
            )

    def _shape_query(
        self,
        shape: Node,
        holder: Node,
        form: Node,
        arguments: Mapping[Var, Node],
        bound: Sequence[Var],
        path: Path | None,
    ) -> ShapeQuery:
        query = self._parse(shape, holder, form, path)
        if clash := arguments.keys() & {*bound, *SHAPE_VARIABLES}:
            raise self.graph.ill_formed(
                shape, f"uses a parameter named {min(clash).name}, which SHACL reserves"
            )
        used = algebra.variables_of(query.pattern).union(query.selected)
        constants = {SHAPES_GRAPH: SHAPES_GRAPH_NAME, CURRENT_SHAPE: shape, **arguments}
        constants = {variable: term for variable, term in constants.items() if variable in used}
        if bound and (problem := _pre_binding_problem(query.pattern, [*bound, *constants])):
            raise self.graph.ill_formed(
                shape, f"has a query with {problem}, which SHACL forbids where $this is pre-bound"
            )
        for part in algebra.descendants(query.pattern):
            if isinstance(part, algebra.InGraph) and (part.name != SHAPES_GRAPH):
                raise self.graph.ill_formed(
                    shape, "has a query with GRAPH, but named graphs are read as their union"
                )
        result = ShapeQuery(shape, query, constants)
        self.functions_of(result)
        return result

    def _parse(self, shape: Node, holder: Node, form: Node, path: Path | None) -> Query:
        graph = self.graph
        text = graph.single_value(holder, form)
        if text is None or not is_literal(text):
            raise graph.ill_formed(shape, f"has a query without the text of its {short_name(form)}")
        try:
            query = parse_query(text_of(text), graph.prefixes(holder), {} if path is None else {"PATH": path})
            for pattern, flags in stated_patterns(query.pattern):
                checked_pattern(pattern, flags)
        except InputError as error:
            raise InputError(f"in {graph.describe(shape)}, {error.reason}", text=error.text) from error
        if SH[query.form.lower()] != form:
            raise graph.ill_formed(shape, f"has {query.form} in its {short_name(form)}")
        return query

    def _expression_query(self, shape: Node, expression: Node) -> ShapeQuery:
        """An ASK query for whether a node expression gives `true` for `$value`, and nothing else."""
        result = self._new_variable()
        results, is_true = self._node_expression(expression, result, 0), algebra.Same(result, TRUE)
        some, other = (
            algebra.Exists(algebra.Filter(results, each)) for each in (is_true, algebra.Not(is_true))
        )
        pattern = algebra.Filter(EMPTY, algebra.Connective("AND", (some, algebra.Not(other))))
        query = ShapeQuery(shape, Query("ASK", pattern), {})
        self.functions_of(query)
        return query

    def _new_variable(self) -> Var:
        return Var(f" node {next(self._numbers)}")

    def _node_expression(self, node: Node, result: Var, depth: int) -> Pattern:
        """A pattern that binds `result` to each node that the expression gives for `$value`."""
        graph = self.graph
        if not is_blank(node):
            return algebra.Bind(EMPTY, result, VALUE if node == SH.this else node)
        if depth > _MAX_EXPRESSION_DEPTH:
            problem = f"contains itself, or is nested more than {_MAX_EXPRESSION_DEPTH} deep"
            raise graph.ill_formed(node, f"is a node expression that {problem}")

        def part(inner: Node, variable: Var = result) -> Pattern:
            return self._node_expression(inner, variable, depth + 1)

        nodes = graph.single_value(node, SH.nodes) or SH.this
        if shape := graph.single_value(node, SH.filterShape):
            return algebra.Filter(part(nodes), Call(CONFORMS, (result, shape)))
        if path := graph.single_value(node, SH.path):
            start = self._new_variable()
            return algebra.Join(
                part(nodes, start), algebra.Match((algebra.TriplePattern(start, graph.path(path), result),))
            )
        lists = [
            (p, head)
            for p, values in graph.about(node).items()
            for head in values
            if head == RDF.nil or graph.objects(head, RDF.first)
        ]
        if len(lists) != 1:
            raise graph.ill_formed(node, "is no node expression")
        operator, members = lists[0][0], graph.members(lists[0][1])
        if operator in (SH.union, SH.intersection) and members:
            return reduce(algebra.Union if operator == SH.union else algebra.Join, map(part, members))
        arguments = [self._new_variable() for _ in members]
        inputs: Pattern = EMPTY
        for member, variable in zip(members, arguments, strict=True):
            inputs = algebra.Optional(inputs, algebra.Join(EMPTY, part(member, variable)))
        return algebra.Filter(
            algebra.Bind(inputs, result, Call(operator, tuple(arguments))), Call("BOUND", (result,))
        )


def _pre_binding_problem(pattern: Pattern, bound: Sequence[Var]) -> str | None:
    """What the pattern has of the things that SHACL's appendix A forbids."""
    for part in algebra.descendants(pattern):
        match part:
            case algebra.Minus() | algebra.Values():
                return type(part).__name__.upper()
            case algebra.Bind(_, variable, _) if variable in bound:
                return f"AS ?{variable.name}"
            case algebra.Select(inner, variables) if part is not pattern:
                needed = {THIS, *algebra.variables_of(inner).intersection(bound)} - {
                    *SHAPE_VARIABLES,
                    *variables,
                }
                if needed:
                    return f"a subquery that does not select ${min(needed).name}"
    return None
