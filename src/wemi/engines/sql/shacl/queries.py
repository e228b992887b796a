"""Run the queries of shapes: in SQL where it can, and otherwise that one query in memory."""

from collections.abc import Callable, Sequence
from functools import partial

from wemi.engines.shacl_sparql import CONFORMS, SHAPES_GRAPH_NAME, QueryReader, ShapeQuery
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sparql.algebra import THIS, Var
from wemi.engines.sparql.evaluation import Evaluator, LazyGraph
from wemi.engines.sparql.expressions import CustomFunction
from wemi.engines.sparql.functions import boolean
from wemi.engines.sql.shacl.data_graph import DataGraph
from wemi.engines.sql.sparql import Solver, column
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.terms import Node


class QueryRunner:
    def __init__(
        self,
        shapes: ShapesGraph,
        hand_over: Callable[[str, str], None],
        failing_nodes: Callable[[Node, Sequence[Node]], set[Node]],
    ) -> None:
        self.reader = QueryReader(shapes)
        self._hand_over = hand_over
        self._failing_nodes = failing_nodes
        self._announced: set[str] = set()
        self._filtering: set[Node] = set()

    def describe(self, query: ShapeQuery) -> str:
        return self.reader.graph.describe(query.shape)

    def target(self, shape: Node, target: Node) -> Callable[[DataGraph], str]:
        """A `sh:target`, as `TargetedShape` takes it."""
        query, this = self.reader.target(shape, target), column(THIS)
        return lambda data: (
            f"SELECT {this} AS a FROM {self.solutions(data, query, [THIS])} WHERE {this} IS NOT NULL"
        )

    def solutions(
        self,
        data: DataGraph,
        query: ShapeQuery,
        wanted: Sequence[Var],
        given: str = "SELECT 1 AS one",
        bound: Sequence[Var] = (),
    ) -> str:
        """As `Solver.solutions`, with the query's own constants pre-bound too."""
        ids = data.store.ids(query.constants.values())
        constants = "".join(
            f", CAST({ids[term]} AS BIGINT) AS {column(v)}" for v, term in query.constants.items()
        )
        solver = Solver(data.store, data.triples, data.predicates)
        try:
            return solver.solutions(
                query.query, wanted, f"SELECT g.*{constants} FROM ({given}) g", [*bound, *query.constants]
            )
        except UnsupportedError as error:
            if str(error) not in self._announced:
                self._announced.add(str(error))
                self._hand_over(f"{error} (in {self.describe(query)})", "wemi's SPARQL evaluator")
        try:
            return self._solve_in_memory(data, query, wanted, given, bound)
        except RecursionError:
            raise InputError(f"a function that {self.describe(query)} uses calls itself too deeply") from None

    def _solve_in_memory(
        self, data: DataGraph, query: ShapeQuery, wanted: Sequence[Var], given: str, bound: Sequence[Var]
    ) -> str:
        store, evaluator = data.store, self._evaluator(data, query)
        starts = (
            store.db.rows(f"SELECT DISTINCT {', '.join(map(column, bound))} FROM ({given}) g")
            if bound
            else [()]
        )
        terms = store.texts(id_ for row in starts for id_ in row)
        found = set()
        for row in starts:
            fixed = {**query.constants, **{each: terms[id_] for each, id_ in zip(bound, row, strict=True)}}
            for solution in evaluator.with_fixed(fixed).solutions(query.query.pattern):
                found.add(tuple(solution.get(each) or fixed.get(each) for each in wanted))
                if query.query.form == "ASK":
                    break
        ids = store.ids(term for row in found for term in row if term)
        rows = [[ids[term] if term else None for term in row] for row in found]
        return store.db.values(dict.fromkeys(map(column, wanted), int), rows, "solutions")

    def _evaluator(self, data: DataGraph, query: ShapeQuery) -> Evaluator:
        store, shapes = data.store, self.reader.graph

        def pairs(predicate: Node) -> list[tuple[Node, Node]]:
            triples = f"SELECT s, p, o FROM {data.triples} WHERE p = {store.id(predicate)}"
            return store.db.rows(f"SELECT s, o FROM ({store.decode(triples)}) decoded")

        graph = LazyGraph(data.predicates.keys(), pairs)
        functions: dict[Node, CustomFunction] = {CONFORMS: self._conformance_test(graph)}
        evaluator = Evaluator(
            graph, {SHAPES_GRAPH_NAME: LazyGraph({p for _, p, _ in shapes}, shapes.pairs)}, functions
        )
        for name, function in self.reader.functions_of(query).items():
            functions[name] = partial(function.call, evaluator)
        return evaluator

    def _conformance_test(self, graph: LazyGraph) -> CustomFunction:
        """The function behind `sh:filterShape`. It evaluates a shape on all the graph's nodes at once."""
        verdicts: dict[Node, dict[Node, bool]] = {}

        def conforms(arguments: list[Node | None]) -> Node:
            node, shape = map(str, arguments)
            if node not in (known := verdicts.setdefault(shape, {})):
                if shape in self._filtering:
                    raise self.reader.graph.ill_formed(shape, "leads back to itself through sh:filterShape")
                self._filtering.add(shape)
                nodes = [node] if known else [node, *graph.nodes]
                failing = self._failing_nodes(shape, nodes)
                self._filtering.remove(shape)
                known.update((each, each not in failing) for each in nodes)
            return boolean(known[node])

        return conforms
