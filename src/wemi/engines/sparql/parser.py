"""Parse a SPARQL 1.1 query into `algebra`, by recursive descent: section 19's grammar, and 18.2's steps."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial, reduce
from itertools import count, pairwise
from typing import Literal, TypeVar

from wemi.engines.paths import AnyStep, Chain, OtherStep, Path, Repeat, choice, inverse, predicate_path
from wemi.engines.sparql import algebra
from wemi.engines.sparql.aggregates import SET_FUNCTIONS
from wemi.engines.sparql.algebra import EMPTY, Call, Expression, Operand, Pattern, Query, TriplePattern, Var
from wemi.engines.sparql.functions import ARITIES, now
from wemi.engines.sparql.tokens import Token, syntax_error, tokenize
from wemi.errors import InputError
from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.terms import Node, is_iri, literal, text_of
from wemi.rdf.values.comparison import OPERATORS

T = TypeVar("T")

#: The deepest tree that the engines, which recurse, are given.
_MAX_DEPTH = 200
_REPEATS = {"?": (True, False), "*": (True, True), "+": (False, True)}
_NOT_TRIPLES = ("}", "{", "FILTER", "OPTIONAL", "MINUS", "BIND", "VALUES", "GRAPH", "SERVICE")


def parse_query(text: str, prefixes: Mapping[str, str], variables: Mapping[str, Path] = {}) -> Query:
    """The query's algebra. Raises `InputError` if the text is not a SELECT, ASK or CONSTRUCT query.

    `variables` names those that stand for a path when they are a predicate, as SHACL's `$PATH` does.
    """
    try:
        return _QueryParser(text, prefixes, variables).query()
    except RecursionError:
        reason = f"it is nested too deeply (the limit is {_MAX_DEPTH} operations)"
        raise InputError(f"a SPARQL query cannot be read: {reason}") from None


class _TermParser:
    """Reads tokens, terms, paths and triples."""

    def __init__(self, text: str, prefixes: Mapping[str, str], paths: Mapping[str, Path]) -> None:
        self._text = text
        self._tokens, self._base = tokenize(text, prefixes)
        self._at = 0
        self._paths = paths
        self._numbers = count()

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _sees(self, *words: str) -> bool:
        return self._next.kind == "word" and self._next.value in words

    def _accept(self, *words: str) -> str:
        return self._take().value if self._sees(*words) else ""

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise self._unexpected(word)

    def _expect_kind(self, kind: str, wanted: str) -> str:
        if self._next.kind != kind:
            raise self._unexpected(wanted)
        return self._take().value

    def _unexpected(self, wanted: str) -> InputError:
        found = self._text[self._next.start : self._next.end][:40] or "the end"
        return self._error(f"expected {wanted} but found {found}")

    def _error(self, problem: str) -> InputError:
        return syntax_error(self._text, self._next.start, problem)

    def _separated(self, separator: str, read: Callable[[], T]) -> list[T]:
        found = [read()]
        while self._accept(separator):
            found.append(read())
        return found

    def _until(self, closer: str, read: Callable[[], T]) -> list[T]:
        found = []
        while not self._accept(closer):
            found.append(read())
        return found

    def _hidden_variable(self) -> Var:
        return Var(f" {next(self._numbers)}")

    def _variable(self) -> Var:
        return Var(self._expect_kind("variable", "a variable"))

    def _operand(self) -> Operand:
        return self._variable() if self._next.kind == "variable" else self._term()

    def _term(self) -> Node:
        if self._next.kind in ("iri", "number"):
            return self._take().value
        if word := self._accept("TRUE", "FALSE"):
            return literal(word.lower(), XSD.boolean)
        text = self._expect_kind("string", "a term")
        if self._next.kind == "language":
            return literal(text, language=self._take().value)
        return literal(text, self._expect_kind("iri", "a datatype") if self._accept("^^") else None)

    def _predicate(self) -> Node:
        return RDF.type if self._accept("A") else self._expect_kind("iri", "a predicate")

    def _path(self) -> Path:
        def sequence() -> Path:
            parts = self._separated("/", self._path_element)
            return Chain(tuple(parts)) if len(parts) > 1 else parts[0]

        options = self._separated("|", sequence)
        return choice(options) if len(options) > 1 else options[0]

    def _path_element(self) -> Path:
        inverted = self._accept("^")
        if self._accept("("):
            path = self._path()
            self._expect(")")
        elif self._next.kind == "variable" and self._next.value in self._paths:
            path = self._paths[self._take().value]
        else:
            path = self._negated_set() if self._accept("!") else predicate_path(self._predicate())
        if mark := self._accept(*_REPEATS):
            path = Repeat(path, *_REPEATS[mark])
        return inverse(path) if inverted else path

    def _negated_set(self) -> Path:
        def step() -> tuple[bool, Node]:
            return bool(self._accept("^")), self._predicate()

        if self._accept("("):
            steps = [] if self._sees(")") else self._separated("|", step)
            self._expect(")")
        else:
            steps = [step()]
        sets = [
            OtherStep(frozenset(predicate for way, predicate in steps if way == inverted), inverted)
            for inverted in sorted({way for way, _ in steps} or {False})
        ]
        return choice(sets) if len(sets) > 1 else sets[0]

    def _triples(self) -> list[TriplePattern]:
        """The triple patterns about one subject."""
        found: list[TriplePattern] = []
        subject = self._node(found)
        if not (found and self._sees(".", *_NOT_TRIPLES)):
            self._properties(subject, found)
        return found

    def _properties(self, subject: Operand, found: list[TriplePattern]) -> None:
        while True:
            is_variable = self._next.kind == "variable" and self._next.value not in self._paths
            path = self._variable() if is_variable else self._path()
            for value in self._separated(",", partial(self._node, found)):
                found += self._split_sequence(subject, path, value)
            if not self._sees(";"):
                return
            while self._accept(";"):
                pass
            if self._sees(".", "]", *_NOT_TRIPLES):
                return

    def _node(self, found: list[TriplePattern]) -> Operand:
        """A subject or object. The triples within its brackets are added to `found`."""
        if self._next.kind == "blank":
            return Var(f" {self._take().value}")
        if self._accept("["):
            node = self._hidden_variable()
            if not self._sees("]"):
                self._properties(node, found)
            self._expect("]")
            return node
        if not self._accept("("):
            return self._operand()
        rest: Operand = RDF.nil
        for member in reversed(self._until(")", lambda: self._node(found))):
            cell = self._hidden_variable()
            found.append(TriplePattern(cell, predicate_path(RDF.first), member))
            found.append(TriplePattern(cell, predicate_path(RDF.rest), rest))
            rest = cell
        return rest

    def _split_sequence(self, subject: Operand, path: Path | Var, value: Operand) -> Iterator[TriplePattern]:
        """One triple pattern for each part of a sequence path, joined by new variables."""
        if not isinstance(path, Chain):
            yield TriplePattern(subject, path, value)
            return
        nodes = [subject, *(self._hidden_variable() for _ in path.parts[1:]), value]
        for part, (start, end) in zip(path.parts, pairwise(nodes), strict=True):
            yield from self._split_sequence(start, part, end)


class _QueryParser(_TermParser):
    """Reads queries, graph patterns and expressions, which contain one another."""

    #: The aggregates of the SELECT that is being read, or None where there may be none.
    _aggregates: list[algebra.Aggregate] | None = None

    @cached_property
    def _now(self) -> Node:
        return now()

    def query(self) -> Query:
        if self._sees("SELECT"):
            select = self._select()
            query = Query("SELECT", select if select.is_sliced else select.pattern, select.variables)
        elif self._accept("ASK"):
            query = Query("ASK", self._solutions_only())
        elif self._accept("CONSTRUCT"):
            template = self._template()
            query = Query("CONSTRUCT", self._solutions_only(), template=template)
        else:
            raise self._unexpected("SELECT, ASK or CONSTRUCT")
        self._expect_kind("end", "the end")
        if _depth(query.pattern) > _MAX_DEPTH:
            raise RecursionError
        return query

    def _solutions_only(self) -> Pattern:
        select = self._select_body([], None)
        return select if select.is_sliced else select.pattern

    def _template(self) -> tuple[tuple[Operand, Operand, Operand], ...]:
        pattern = self._group()
        if not isinstance(pattern, algebra.Match):
            raise self._error("a CONSTRUCT template may hold only triples")
        return tuple((s, self._template_predicate(p), o) for s, p, o in pattern.triples)

    def _template_predicate(self, path: Path | Var) -> Operand:
        match path:
            case Var():
                return path
            case AnyStep(steps) if len(steps) == 1 and not min(steps).inverted:
                return min(steps).predicate
        raise self._error("a CONSTRUCT template may hold no paths")

    def _select(self) -> algebra.Select:
        self._expect("SELECT")
        distinct = self._accept("DISTINCT", "REDUCED") == "DISTINCT"
        self._aggregates = aggregates = list[algebra.Aggregate]()
        columns = None
        if not self._accept("*"):
            columns = [self._column()]
            while self._next.kind == "variable" or self._sees("("):
                columns.append(self._column())
        return replace(self._select_body(aggregates, columns), distinct=distinct)

    def _column(self) -> tuple[Var, Expression | None]:
        if self._next.kind == "variable":
            return self._variable(), None
        return self._assignment()

    def _assignment(self) -> tuple[Var, Expression]:
        self._expect("(")
        value = self._expression()
        self._expect("AS")
        variable = self._variable()
        self._expect(")")
        return variable, value

    def _select_body(
        self, aggregates: list[algebra.Aggregate], columns: list[tuple[Var, Expression | None]] | None
    ) -> algebra.Select:
        """All that follows the list of columns, which is None for `*`."""
        if self._sees("FROM"):
            raise self._error("FROM is not supported, since a query runs on the data alone")
        self._accept("WHERE")
        pattern = self._group()
        self._aggregates = None
        pattern, keys = self._group_by(pattern)
        self._aggregates = aggregates
        having = self._clause(self._constraint) if self._accept("HAVING") else []
        order = self._clause(self._order_key) if self._by("ORDER") else []
        self._aggregates = None
        bounds = {}
        while word := self._accept("LIMIT", "OFFSET"):
            if not self._text[self._next.start : self._next.end].isdecimal():
                raise self._unexpected("a whole number")
            bounds[word] = int(text_of(self._take().value)[:18])
        if keys or aggregates:
            # A variable that is neither a key nor aggregated stands for a sample of its values.
            used = [*having, *(key for key, _ in order), *(value or name for name, value in columns or ())]
            loose = algebra.in_scope(pattern) & algebra.variables_of(Call("", tuple(used))) - set(keys)
            samples = (algebra.Aggregate(each, "SAMPLE", each) for each in sorted(loose))
            pattern = algebra.Group(pattern, tuple(keys), (*aggregates, *samples))
        pattern = reduce(algebra.Filter, having, pattern)
        if self._accept("VALUES"):
            pattern = algebra.Join(pattern, self._values())
        for variable, value in columns or ():
            pattern = pattern if value is None else self._bind(pattern, variable, value)
        every = sorted(each for each in algebra.in_scope(pattern) if not each.is_hidden)
        variables = tuple(every if columns is None else dict.fromkeys(name for name, _ in columns))
        return algebra.Select(
            pattern, variables, False, tuple(order), bounds.get("OFFSET", 0), bounds.get("LIMIT")
        )

    def _by(self, word: str) -> bool:
        if found := bool(self._accept(word)):
            self._expect("BY")
        return found

    def _clause(self, read: Callable[[], T]) -> list[T]:
        """The one or more items of GROUP BY, HAVING or ORDER BY."""
        found = [read()]
        while self._next.kind != "end" and not self._sees(
            "}", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"
        ):
            found.append(read())
        return found

    def _group_by(self, pattern: Pattern) -> tuple[Pattern, list[Var]]:
        """The pattern with a variable for each computed key, and the keys."""

        def key() -> tuple[Expression, Var | None]:
            if not self._accept("("):
                return self._primary(), None
            found = self._expression(), self._variable() if self._accept("AS") else None
            self._expect(")")
            return found

        keys = []
        for value, name in self._clause(key) if self._by("GROUP") else ():
            if isinstance(value, Var) and not name:
                keys.append(value)
            else:
                keys.append(name or self._hidden_variable())
                pattern = self._bind(pattern, keys[-1], value)
        return pattern, keys

    def _order_key(self) -> tuple[Expression, bool]:
        descending = self._accept("ASC", "DESC") == "DESC"
        return self._primary(), descending

    def _bind(self, pattern: Pattern, variable: Var, value: Expression) -> Pattern:
        if variable in algebra.in_scope(pattern):
            raise self._error(f"AS ?{variable.name} names a variable that is already in use")
        return algebra.Bind(pattern, variable, value)

    def _group(self) -> Pattern:
        """`{ … }`. The result is a `Filter` only if this very group has a FILTER."""
        self._expect("{")
        outer, self._aggregates = self._aggregates, None
        pattern: Pattern = self._select() if self._sees("SELECT") else EMPTY
        conditions = []
        while not self._accept("}"):
            if self._accept("FILTER"):
                conditions.append(self._constraint())
            elif self._sees(*_NOT_TRIPLES):
                pattern = self._extend(pattern)
            else:
                pattern = _join(pattern, algebra.Match(tuple(self._triples())))
                if not self._sees(".", *_NOT_TRIPLES):
                    raise self._unexpected(". or }")
            self._accept(".")
        self._aggregates = outer
        if conditions:
            return algebra.Filter(pattern, _connect("AND", conditions))
        return algebra.Join(EMPTY, pattern) if isinstance(pattern, algebra.Filter) else pattern

    def _extend(self, pattern: Pattern) -> Pattern:
        """The pattern so far, combined with the next part of its group."""
        match self._accept("OPTIONAL", "MINUS", "BIND", "VALUES", "GRAPH", "SERVICE"):
            case "OPTIONAL":
                return algebra.Optional(pattern, self._group())
            case "MINUS":
                return algebra.Minus(pattern, self._group())
            case "BIND":
                return self._bind(pattern, *self._assignment())
            case "VALUES":
                return _join(pattern, self._values())
            case "GRAPH":
                return _join(pattern, algebra.InGraph(self._operand(), self._group()))
            case "SERVICE":
                raise self._error("SERVICE is not supported, since nothing is fetched")
        return _join(pattern, _union(self._separated("UNION", self._group)))

    def _values(self) -> algebra.Values:
        def cell() -> Node | None:
            return None if self._accept("UNDEF") else self._term()

        def row() -> tuple[Node | None, ...]:
            self._expect("(")
            if len(cells := self._until(")", cell)) != len(variables):
                raise self._error("a row of VALUES has the wrong length")
            return tuple(cells)

        has_rows = self._accept("(")
        variables = self._until(")", self._variable) if has_rows else [self._variable()]
        self._expect("{")
        return algebra.Values(
            tuple(variables), tuple(self._until("}", row if has_rows else lambda: (cell(),)))
        )

    def _constraint(self) -> Expression:
        if self._next.kind not in ("word", "iri"):
            raise self._unexpected("(")
        return self._primary()

    def _expression(self) -> Expression:
        return _connect(
            "OR", self._separated("||", lambda: _connect("AND", self._separated("&&", self._relation)))
        )

    def _relation(self) -> Expression:
        left = self._sum()
        if sign := self._accept(*OPERATORS):
            right = self._sum()
            if sign in ("=", "!="):
                return _equal(left, right) if sign == "=" else algebra.Not(_equal(left, right))
            return Call(sign, (left, right))
        if word := self._accept("IN", "NOT"):
            if word == "NOT":
                self._expect("IN")
            found = algebra.Connective("OR", tuple(_equal(left, each) for each in self._arguments()))
            return found if word == "IN" else algebra.Not(found)
        return left

    def _sum(self) -> Expression:
        total = self._product()
        # In `?a -1`, the sign is part of the number's token.
        while (sign := self._accept("+", "-")) or (
            self._next.kind == "number" and self._next.value[1] in "+-"
        ):
            total = Call(sign or "+", (total, self._product()))
        return total

    def _product(self) -> Expression:
        product = self._unary()
        while sign := self._accept("*", "/"):
            product = Call(sign, (product, self._unary()))
        return product

    def _unary(self) -> Expression:
        if self._accept("!"):
            return algebra.Not(self._unary())
        if sign := self._accept("+", "-"):
            return Call("*", (literal(f"{sign}1", XSD.integer), self._primary()))
        return self._primary()

    def _primary(self) -> Expression:
        if self._accept("("):
            inner = self._expression()
            self._expect(")")
            return inner
        if word := self._accept("EXISTS", "NOT"):
            if word == "NOT":
                self._expect("EXISTS")
            exists = algebra.Exists(self._group())
            return exists if word == "EXISTS" else algebra.Not(exists)
        if self._sees(*SET_FUNCTIONS):
            return self._aggregate()
        if self._next.kind == "word" and self._next.value in ARITIES:
            return self._built_in(self._take().value)
        operand = self._operand()
        if isinstance(operand, str) and is_iri(operand) and self._sees("("):
            arguments = self._arguments()
            if operand in XSD and len(arguments) != 1:
                raise self._error("a cast takes one argument")
            return Call(operand, arguments)
        return operand

    def _arguments(self) -> tuple[Expression, ...]:
        self._expect("(")
        found = [] if self._sees(")") else self._separated(",", self._expression)
        self._expect(")")
        return tuple(found)

    def _built_in(self, name: str) -> Expression:
        arguments = self._arguments()
        if len(arguments) not in ARITIES[name] or (name == "BOUND" and not isinstance(arguments[0], Var)):
            raise self._error(f"{name} does not take these arguments")
        match name, arguments:
            case "SAMETERM", (str() | Var() as left, str() | Var() as right):
                return algebra.Same(left, right)
            case "NOW", _:
                return self._now
            case "IRI" | "URI", _:
                return Call("IRI", (*arguments, literal(self._base)))
        return Call(name, arguments)

    def _aggregate(self) -> Var:
        aggregates, self._aggregates = self._aggregates, None
        if aggregates is None:
            raise self._error(f"{self._next.value} belongs in SELECT, HAVING or ORDER BY")
        function, separator = self._take().value, " "
        self._expect("(")
        distinct = bool(self._accept("DISTINCT"))
        argument = None if function == "COUNT" and self._accept("*") else self._expression()
        if function == "GROUP_CONCAT" and self._accept(";"):
            self._expect("SEPARATOR")
            self._expect("=")
            separator = self._expect_kind("string", "a string")
        self._expect(")")
        aggregates.append(algebra.Aggregate(self._hidden_variable(), function, argument, distinct, separator))
        self._aggregates = aggregates
        return aggregates[-1].variable


def _join(left: Pattern, right: Pattern) -> Pattern:
    match left, right:
        case algebra.Match(first), algebra.Match(second):
            return algebra.Match(first + second)
        case algebra.Join(earlier, algebra.Match() as last), algebra.Match():
            return algebra.Join(earlier, _join(last, right))
        # These two do not carry pre-bound variables as the empty pattern does, so it must stay.
        case _, algebra.Select() | algebra.Values():
            return algebra.Join(left, right)
    return right if left == EMPTY else algebra.Join(left, right)


def _union(options: list[Pattern]) -> Pattern:
    """A balanced tree, so that hundreds of alternatives are not nested hundreds deep."""
    half = len(options) // 2
    return algebra.Union(_union(options[:half]), _union(options[half:])) if half else options[0]


def _connect(operator: Literal["AND", "OR"], parts: list[Expression]) -> Expression:
    return algebra.Connective(operator, tuple(parts)) if parts[1:] else parts[0]


def _equal(left: Expression, right: Expression) -> Expression:
    by_value = Call("=", (left, right))
    if not (isinstance(left, str | Var) and isinstance(right, str | Var)):
        return by_value
    has_iri = any(isinstance(each, str) and is_iri(each) for each in (left, right))
    return algebra.Same(left, right, None if has_iri else by_value)


def _depth(pattern: Pattern) -> int:
    level: list[Pattern | Expression] = [pattern]
    depth = 0
    while level := [child for part in level for child in algebra.children(part)]:
        depth += 1
    return depth
