"""From rdflib's algebra to our own syntax tree, refusing what lies outside the subset."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any, Literal

from rdflib import BNode, URIRef, Variable, paths
from rdflib import Literal as RdflibLiteral
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.operators import RelationalExpression
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue, Expr

from wemi.engines.sql.paths import Chain, Path, Repeat, choice, inverse, link
from wemi.engines.sql.sparql import syntax
from wemi.engines.sql.sparql.syntax import Condition, Operand, Pattern, TriplePattern, Var
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.bridge import from_rdflib

_TESTS: dict[str, Literal["BOUND", "IRI", "BLANK", "LITERAL"]] = {
    "Builtin_BOUND": "BOUND",
    "Builtin_isIRI": "IRI",
    "Builtin_isURI": "IRI",
    "Builtin_isBLANK": "BLANK",
    "Builtin_isLITERAL": "LITERAL",
}
_NOT_COMPUTABLE = {
    f"Builtin_{name}" for name in ("EXISTS", "NOTEXISTS", "RAND", "NOW", "UUID", "STRUUID", "BNODE")
}
_SPOKEN = {
    "ToMultiSet": "a subquery or VALUES",
    "AggregateJoin": "an aggregate",
    "Slice": "LIMIT or OFFSET",
    "Minus": "MINUS",
    "Graph": "GRAPH",
    "ServiceGraphPattern": "SERVICE",
}


class Translation:
    def __init__(self, text: str) -> None:
        self._text = text
        self._hops = count()
        #: rdflib's own form of each `Computed` expression.
        self.computed: list[Any] = []
        try:
            algebra = translateQuery(parseQuery(text)).algebra
        except Exception as error:  # rdflib raises a bare Exception for an unknown prefix
            raise InputError(f"a SPARQL query cannot be read: {error}") from error
        self.query = self._query(algebra)

    def _query(self, algebra: CompValue) -> syntax.Query:
        if algebra.datasetClause:
            raise UnsupportedError("SPARQL: FROM")
        pattern = self._pattern(algebra.p)
        if algebra.name == "SelectQuery":
            return syntax.Query("SELECT", pattern, selected=tuple(Var(str(each)) for each in algebra.PV))
        if algebra.name == "AskQuery":
            return syntax.Query("ASK", pattern)
        if algebra.name != "ConstructQuery" or not algebra.template:
            raise UnsupportedError("SPARQL: DESCRIBE, or CONSTRUCT with no template")
        if any(isinstance(term, BNode) for triple in algebra.template for term in triple):
            raise UnsupportedError("SPARQL: a blank node in a CONSTRUCT template")
        template = tuple((_operand(s), _operand(p), _operand(o)) for s, p, o in algebra.template)
        return syntax.Query("CONSTRUCT", pattern, template=template)

    def _pattern(self, node: CompValue) -> Pattern:
        match node.name:
            case "Project" | "Distinct" | "Reduced" | "OrderBy":
                return self._pattern(node.p)
            case "BGP":
                triples = [(_operand(s), _path(p), _operand(o)) for s, p, o in node.triples]
                return syntax.Match(tuple(hop for triple in triples for hop in self._split(*triple)))
            case "Join":
                return syntax.Join(self._pattern(node.p1), self._pattern(node.p2))
            case "Union":
                return syntax.Union(self._pattern(node.p1), self._pattern(node.p2))
            case "LeftJoin":
                left, right = self._pattern(node.p1), self._pattern(node.p2)
                if getattr(node.expr, "name", None) == "TrueFilter":
                    return syntax.Optional(left, right)
                return syntax.Optional(left, syntax.Filter(right, self._condition(node.expr)))
            case "Filter":
                return syntax.Filter(self._pattern(node.p), self._condition(node.expr))
            case "Extend":
                inner = self._pattern(node.p)
                if isinstance(node.expr, CompValue):
                    raise UnsupportedError("SPARQL: BIND of a computed value")
                return syntax.Bind(inner, Var(str(node.var)), _operand(node.expr))
        raise UnsupportedError(f"SPARQL: {_SPOKEN.get(node.name, node.name)}")

    def _split(self, subject: Operand, path: Path | Var, value: Operand) -> Iterator[TriplePattern]:
        if not isinstance(path, Chain):
            yield TriplePattern(subject, path, value)
            return
        stops = [subject, *(Var(f" hop {next(self._hops)}") for _ in path.parts[1:]), value]
        for part, (start, end) in zip(path.parts, pairwise(stops), strict=True):
            yield from self._split(start, part, end)

    def _condition(self, node: Any) -> Condition:
        name = getattr(node, "name", "")
        # Reading an expression's attribute would evaluate it; a plain dict does not.
        fields = dict(node) if isinstance(node, CompValue) else {}
        if name in ("ConditionalAndExpression", "ConditionalOrExpression"):
            parts = tuple(self._condition(part) for part in (fields["expr"], *fields.get("other", ())))
            return syntax.Connective("AND" if "And" in name else "OR", parts)
        if name == "UnaryNot":
            return syntax.Not(self._condition(fields["expr"]))
        if name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            exists = syntax.Exists(self._pattern(node.graph))
            return exists if name == "Builtin_EXISTS" else syntax.Not(exists)
        if name in _TESTS and isinstance(fields["arg"], Variable):
            return syntax.Is(Var(str(fields["arg"])), _TESTS[name])
        if name == "Builtin_sameTerm" and not any(isinstance(each, CompValue) for each in fields.values()):
            return syntax.Same(_operand(fields["arg1"]), _operand(fields["arg2"]))
        if name == "RelationalExpression" and (comparison := self._comparison(node)):
            return comparison
        return self._computed(node)

    def _comparison(self, node: CompValue) -> Condition | None:
        left, operator, right = (dict(node).get(key) for key in ("expr", "op", "other"))
        if not isinstance(left, Variable | URIRef):
            return None
        if operator in ("IN", "NOT IN") and isinstance(right, list):
            if not all(isinstance(member, URIRef) for member in right):
                return None
            found = syntax.Connective(
                "OR", tuple(syntax.Same(_operand(left), _operand(each)) for each in right)
            )
            return found if operator == "IN" else syntax.Not(found)
        if operator not in ("=", "!=") or not isinstance(right, Variable | URIRef):
            return None
        by_value = None
        if isinstance(left, Variable) and isinstance(right, Variable):
            by_value = self._computed(Expr(node.name, RelationalExpression, expr=left, op="=", other=right))
        same = syntax.Same(_operand(left), _operand(right), by_value)
        return same if operator == "=" else syntax.Not(same)

    def _computed(self, node: Any) -> syntax.Computed:
        self.computed.append(node)
        return syntax.Computed(tuple(sorted(set(_variables(node)))), self._text, len(self.computed) - 1)


def _variables(node: object) -> Iterator[Var]:
    if isinstance(node, Variable):
        yield Var(str(node))
    elif isinstance(node, CompValue):
        if node.name in _NOT_COMPUTABLE:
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
    return Var(str(path)) if isinstance(path, Variable) else _fixed_path(path)


def _fixed_path(path: object) -> Path:
    if isinstance(path, URIRef):
        return link(from_rdflib(path))
    if isinstance(path, paths.InvPath):
        return inverse(_fixed_path(path.arg))
    if isinstance(path, paths.SequencePath):
        return Chain(tuple(map(_fixed_path, path.args)))
    if isinstance(path, paths.AlternativePath):
        return choice(map(_fixed_path, path.args))
    if isinstance(path, paths.MulPath):
        return Repeat(_fixed_path(path.path), path.zero, path.more)
    raise UnsupportedError("SPARQL: a negated property set")
