"""Parse SPARQL with rdflib and translate its algebra to ours. Anything outside our subset is refused."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any, Literal

from rdflib import BNode, URIRef, Variable, paths
from rdflib import Literal as RdflibLiteral
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.operators import EBV, RelationalExpression
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.parserutils import value as expression_value
from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext, SPARQLError

from wemi.engines.paths import Chain, Path, Repeat, choice, inverse, predicate_path
from wemi.engines.sparql import algebra
from wemi.engines.sparql.algebra import Condition, Operand, Pattern, TriplePattern, Var
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.rdflib_conversion import from_rdflib, to_rdflib
from wemi.rdf.terms import Node

_TERM_TESTS: dict[str, Literal["BOUND", "IRI", "BLANK", "LITERAL"]] = {
    "Builtin_BOUND": "BOUND",
    "Builtin_isIRI": "IRI",
    "Builtin_isURI": "IRI",
    "Builtin_isBLANK": "BLANK",
    "Builtin_isLITERAL": "LITERAL",
}
_UNSUPPORTED_BUILTINS = {
    f"Builtin_{name}" for name in ("EXISTS", "NOTEXISTS", "RAND", "NOW", "UUID", "STRUUID", "BNODE")
}
_CONSTRUCT_NAMES = {
    "ToMultiSet": "a subquery or VALUES",
    "AggregateJoin": "an aggregate",
    "Slice": "LIMIT or OFFSET",
    "Minus": "MINUS",
    "Graph": "GRAPH",
    "ServiceGraphPattern": "SERVICE",
}


class ParsedQuery:
    """The algebra of a query, as `query`, with the means to evaluate its expressions."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._hops = count()
        #: rdflib's form of each `Expression`, by its index.
        self._expressions: list[Any] = []
        try:
            root = translateQuery(parseQuery(text)).algebra
        except Exception as error:  # rdflib raises a bare Exception for an unknown prefix
            raise InputError(f"a SPARQL query cannot be read: {error}") from error
        self.query = self._query(root)

    def evaluate(self, expression: algebra.Expression, terms: Sequence[Node]) -> bool | None:
        """The effective boolean value, as pySHACL would get it, or None for an error. "" is unbound."""
        pairs = zip(expression.variables, terms, strict=False)
        bindings = FrozenBindings(
            QueryContext(), {Variable(v.name): to_rdflib(term) for v, term in pairs if term}
        )
        try:
            result = expression_value(bindings, self._expressions[expression.index])
            return None if isinstance(result, SPARQLError) else EBV(result)
        except (SPARQLError, TypeError, ValueError, ArithmeticError):
            return None

    def _query(self, root: CompValue) -> algebra.Query:
        if root.datasetClause:
            raise UnsupportedError("SPARQL: FROM")
        pattern = self._pattern(root.p)
        if root.name == "SelectQuery":
            return algebra.Query("SELECT", pattern, selected=tuple(Var(str(each)) for each in root.PV))
        if root.name == "AskQuery":
            return algebra.Query("ASK", pattern)
        if root.name != "ConstructQuery" or not root.template:
            raise UnsupportedError("SPARQL: DESCRIBE, or CONSTRUCT with no template")
        if any(isinstance(term, BNode) for triple in root.template for term in triple):
            raise UnsupportedError("SPARQL: a blank node in a CONSTRUCT template")
        template = tuple((_operand(s), _operand(p), _operand(o)) for s, p, o in root.template)
        return algebra.Query("CONSTRUCT", pattern, template=template)

    def _pattern(self, node: CompValue) -> Pattern:
        match node.name:
            case "Project" | "Distinct" | "Reduced" | "OrderBy":
                return self._pattern(node.p)
            case "BGP":
                triples = [(_operand(s), _path(p), _operand(o)) for s, p, o in node.triples]
                return algebra.Match(
                    tuple(hop for triple in triples for hop in self._split_sequence(*triple))
                )
            case "Join":
                return algebra.Join(self._pattern(node.p1), self._pattern(node.p2))
            case "Union":
                return algebra.Union(self._pattern(node.p1), self._pattern(node.p2))
            case "LeftJoin":
                left, right = self._pattern(node.p1), self._pattern(node.p2)
                if getattr(node.expr, "name", None) == "TrueFilter":
                    return algebra.Optional(left, right)
                return algebra.Optional(left, algebra.Filter(right, self._condition(node.expr)))
            case "Filter":
                return algebra.Filter(self._pattern(node.p), self._condition(node.expr))
            case "Extend":
                inner = self._pattern(node.p)
                if isinstance(node.expr, CompValue):
                    raise UnsupportedError("SPARQL: BIND of a computed value")
                return algebra.Bind(inner, Var(str(node.var)), _operand(node.expr))
        raise UnsupportedError(f"SPARQL: {_CONSTRUCT_NAMES.get(node.name, node.name)}")

    def _split_sequence(self, subject: Operand, path: Path | Var, value: Operand) -> Iterator[TriplePattern]:
        """One triple pattern for each part of a sequence path, joined by new variables."""
        if not isinstance(path, Chain):
            yield TriplePattern(subject, path, value)
            return
        nodes = [subject, *(Var(f" hop {next(self._hops)}") for _ in path.parts[1:]), value]
        for part, (start, end) in zip(path.parts, pairwise(nodes), strict=True):
            yield from self._split_sequence(start, part, end)

    def _condition(self, node: Any) -> Condition:
        name = getattr(node, "name", "")
        # rdflib evaluates an expression when its attribute is read, so copy the fields to a plain dict.
        fields = dict(node) if isinstance(node, CompValue) else {}
        if name in ("ConditionalAndExpression", "ConditionalOrExpression"):
            parts = tuple(self._condition(part) for part in (fields["expr"], *fields.get("other", ())))
            return algebra.Connective("AND" if "And" in name else "OR", parts)
        if name == "UnaryNot":
            return algebra.Not(self._condition(fields["expr"]))
        if name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            exists = algebra.Exists(self._pattern(node.graph))
            return exists if name == "Builtin_EXISTS" else algebra.Not(exists)
        if name in _TERM_TESTS and isinstance(fields["arg"], Variable):
            return algebra.TermTest(Var(str(fields["arg"])), _TERM_TESTS[name])
        if name == "Builtin_sameTerm" and not any(isinstance(each, CompValue) for each in fields.values()):
            return algebra.Same(_operand(fields["arg1"]), _operand(fields["arg2"]))
        if name == "RelationalExpression" and (comparison := self._comparison(node)):
            return comparison
        return self._expression(node)

    def _comparison(self, node: CompValue) -> Condition | None:
        """`=`, `!=`, `IN` or `NOT IN` between variables and IRIs, or None for any other comparison."""
        left, operator, right = (dict(node).get(key) for key in ("expr", "op", "other"))
        if not isinstance(left, Variable | URIRef):
            return None
        if operator in ("IN", "NOT IN") and isinstance(right, list):
            if not all(isinstance(member, URIRef) for member in right):
                return None
            found = algebra.Connective(
                "OR", tuple(algebra.Same(_operand(left), _operand(each)) for each in right)
            )
            return found if operator == "IN" else algebra.Not(found)
        if operator not in ("=", "!=") or not isinstance(right, Variable | URIRef):
            return None
        by_value = None
        if isinstance(left, Variable) and isinstance(right, Variable):
            by_value = self._expression(Expr(node.name, RelationalExpression, expr=left, op="=", other=right))
        same = algebra.Same(_operand(left), _operand(right), by_value)
        return same if operator == "=" else algebra.Not(same)

    def _expression(self, node: Any) -> algebra.Expression:
        self._expressions.append(node)
        return algebra.Expression(
            tuple(sorted(set(_variables(node)))), self._text, len(self._expressions) - 1
        )


def _variables(node: object) -> Iterator[Var]:
    if isinstance(node, Variable):
        yield Var(str(node))
    elif isinstance(node, CompValue):
        if node.name in _UNSUPPORTED_BUILTINS:
            raise UnsupportedError(f"SPARQL: {node.name.removeprefix('Builtin_')} within an expression")
        if node.name == "Function" and not dict(node)["iri"].startswith("http://www.w3.org/2001/XMLSchema#"):
            raise UnsupportedError(f"SPARQL: the function <{dict(node)['iri']}>")
        yield from _variables(list(node.values()))
    elif isinstance(node, list):
        for each in node:
            yield from _variables(each)


def _operand(term: URIRef | RdflibLiteral | BNode | Variable) -> Operand:
    if isinstance(term, Variable):
        return Var(str(term))
    return Var(f" blank {term}") if isinstance(term, BNode) else from_rdflib(term)


def _path(path: object) -> Path | Var:
    return Var(str(path)) if isinstance(path, Variable) else _property_path(path)


def _property_path(path: object) -> Path:
    if isinstance(path, URIRef):
        return predicate_path(from_rdflib(path))
    if isinstance(path, paths.InvPath):
        return inverse(_property_path(path.arg))
    if isinstance(path, paths.SequencePath):
        return Chain(tuple(map(_property_path, path.args)))
    if isinstance(path, paths.AlternativePath):
        return choice(map(_property_path, path.args))
    if isinstance(path, paths.MulPath):
        return Repeat(_property_path(path.path), path.zero, path.more)
    raise UnsupportedError("SPARQL: a negated property set")
