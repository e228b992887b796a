"""Finds which rows of its large tables a query can depend on.

In ``small JOIN terms USING (id)``, only the terms with an id in ``small`` matter, and the query gives the
same result if any of the others are missing. What is not understood here gives no key: all rows matter.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import sqlglot
from sqlglot import exp

# A SELECT with any other clause, such as LIMIT, may depend on rows that are not in its result.
_PLAIN_CLAUSES = {"expressions", "from_", "joins", "where", "group", "having", "distinct", "order"}
_KNOWN_JOINS = {
    ("", ""),
    ("", "INNER"),
    ("", "CROSS"),
    ("", "SEMI"),
    ("", "ANTI"),
    ("LEFT", ""),
    ("LEFT", "OUTER"),
}


class Key(NamedTuple):
    """Only the rows in which one of the `columns` has one of the `values` matter."""

    columns: tuple[str, ...]
    #: A query for the values, or the values themselves.
    values: str | frozenset[object]
    #: The numbers of the lookups that this query reads.
    after: frozenset[int] = frozenset()


class Lookup(NamedTuple):
    """One mention of a large table. Each of its keys holds by itself."""

    table: str
    keys: list[Key]


def find_lookups(
    query: str, columns: Mapping[str, Sequence[str]], views: Mapping[str, str], large: Collection[str]
) -> list[Lookup]:
    """A lookup for each mention of a `large` table. `columns` has those of every table."""
    tree = _parse(query, views)
    finder = _KeyFinder(columns, [each for each in tree.find_all(exp.Table) if each.name in large])
    if not tree.find(exp.With):
        for select in tree.find_all(exp.Select):
            finder.read_conditions(select)
    return finder.lookups


def _parse(query: str, views: Mapping[str, str]) -> exp.Expr:
    tree = sqlglot.parse_one(query, read="duckdb")
    for table in [each for each in tree.find_all(exp.Table) if each.name in views]:
        alias = table.args.get("alias") or exp.TableAlias(this=exp.to_identifier(table.name))
        table.replace(exp.Subquery(this=_parse(views[table.name], views), alias=alias))
    return tree


class _Column(NamedTuple):
    #: A table or subquery after FROM or JOIN.
    source: exp.Expr
    name: str


class _KeyFinder:
    def __init__(self, columns: Mapping[str, Sequence[str]], mentions: Sequence[exp.Table]) -> None:
        self._columns = columns
        self._numbers = {id(each): number for number, each in enumerate(mentions)}
        self.lookups = [Lookup(each.name, []) for each in mentions]

    def read_conditions(self, select: exp.Select) -> None:
        """Add the keys that follow from the SELECT's WHERE and its joins."""
        sources = _sources(select)
        for condition in _conjuncts(select.args["where"].this if select.args.get("where") else None):
            self._read_condition(condition, _visible(sources), _visible(sources))
        for place, join in enumerate(select.args.get("joins") or () if sources else (), 1):
            # The rows on the left of an outer or anti join matter even if they match nothing.
            right = sources[place]
            seen = [*_visible(sources[:place]), right]
            filtered = [right] if join.side or join.kind == "ANTI" else seen
            for condition in _conjuncts(join.args.get("on")):
                self._read_condition(condition, seen, filtered)
            for name in (each.name for each in join.args.get("using") or ()):
                self._equate(self._resolve(name, "", seen[:-1]), _Column(right, name), filtered)

    def _read_condition(self, condition: exp.Expr, seen: list[exp.Expr], filtered: list[exp.Expr]) -> None:
        if isinstance(condition, exp.Boolean) and not condition.this:
            for source in filtered:
                for name in (self._names(source) or [])[:1]:
                    self._restrict([_Column(source, name)], Key((), frozenset()))
        if not isinstance(condition, exp.EQ | exp.In):
            return
        column, key = self._column(condition.this, seen), None
        if query := condition.args.get("query"):
            key = (
                Key((), query.unnest().sql("duckdb"), self._lookups_in(query))
                if _is_repeatable(query)
                else None
            )
        elif listed := [condition.expression] if isinstance(condition, exp.EQ) else condition.expressions:
            if all(isinstance(each, exp.Literal) and (each.is_int or each.is_string) for each in listed):
                key = Key((), frozenset(each.to_py() for each in listed))
            elif isinstance(condition, exp.EQ):
                self._equate(column, self._column(condition.expression, seen), filtered)
        if column and key and _is_among(column.source, filtered):
            self._restrict([column], key)

    def _equate(self, one: _Column | None, other: _Column | None, filtered: list[exp.Expr]) -> None:
        if not (one and other) or one.source is other.source:
            return
        for column, (source, name) in ((one, other), (other, one)):
            if (
                _is_among(column.source, filtered)
                and self._lookups_in(column.source)
                and _is_repeatable(source)
            ):
                values = f'SELECT "{name}" FROM {source.sql("duckdb")}'
                self._restrict([column], Key((), values, self._lookups_in(source)))

    def _restrict(self, columns: Sequence[_Column], key: Key) -> None:
        """Note that a row of a source matters only if one of these columns has one of the values."""
        source, names = columns[0].source, self._names(columns[0].source)
        if names is None or any(each.source is not source or names.count(each.name) != 1 for each in columns):
            return
        if id(source) in self._numbers:
            self.lookups[self._numbers[id(source)]].keys.append(
                key._replace(columns=tuple(n for _, n in columns))
            )
        for select in _branches(source) if isinstance(source, exp.Subquery) else ():
            if _is_plain(select) and (outputs := self._outputs(select)):
                origins = [outputs[names.index(each.name)][1] for each in columns]
                if all(origins):
                    self._restrict([column for each in origins for column in each], key)

    def _names(self, source: exp.Expr) -> Sequence[str] | None:
        """The names of a source's columns, if they are known."""
        if source.alias_column_names:
            return None
        if isinstance(source, exp.Table):
            return self._columns.get(source.name)
        branches = _branches(source)
        outputs = self._outputs(branches[0]) if branches else None
        return [name for name, _ in outputs] if outputs else None

    def _outputs(self, select: exp.Select) -> list[tuple[str, list[_Column]]] | None:
        """The name of each column of the result, and any columns of which it is always one."""
        sources, outputs = _visible(_sources(select)), []
        for each in select.expressions:
            if not each.is_star:
                outputs.append((each.alias_or_name, self._origins(each.unalias(), sources)))
                continue
            star = each.this if isinstance(each, exp.Column) else each
            chosen = [source for source in sources if each is star or source.alias_or_name == each.table]
            if any(star.args.values()) or not chosen:
                return None
            for source in chosen:
                if (names := self._names(source)) is None:
                    return None
                using = source.parent.args.get("using") if source.parent and each is star else None
                shared = {column.name for column in using or ()}
                outputs += [(name, [_Column(source, name)]) for name in names if name not in shared]
        return outputs

    def _origins(self, value: exp.Expr, sources: list[exp.Expr]) -> list[_Column]:
        choices = [value]
        if isinstance(value, exp.Case) and value.args.get("default"):
            choices = [*(each.args["true"] for each in value.args["ifs"]), value.args["default"]]
        found = [column for each in choices if (column := self._column(each, sources))]
        return found if len(found) == len(choices) else []

    def _column(self, value: exp.Expr, sources: list[exp.Expr]) -> _Column | None:
        return self._resolve(value.name, value.table, sources) if isinstance(value, exp.Column) else None

    def _resolve(self, name: str, table: str, sources: list[exp.Expr]) -> _Column | None:
        """If USING has given several sources a column of this name, the first one's is meant."""
        for source in sources:
            if table and source.alias_or_name != table:
                continue
            if (names := self._names(source)) is None:
                return None
            if name in names:
                return _Column(source, name)
        return None

    def _lookups_in(self, part: exp.Expr) -> frozenset[int]:
        return frozenset(
            self._numbers[id(each)] for each in part.find_all(exp.Table) if id(each) in self._numbers
        )


def _sources(select: exp.Select) -> list[exp.Expr]:
    """What follows FROM and each JOIN; nothing if a join is of another kind than those known."""
    joins = select.args.get("joins") or []
    if not select.args.get("from_") or any(j.method or (j.side, j.kind) not in _KNOWN_JOINS for j in joins):
        return []
    return [select.args["from_"].this, *(each.this for each in joins)]


def _visible(sources: Sequence[exp.Expr]) -> list[exp.Expr]:
    """Outside its own condition, the right of a semi or anti join has no columns."""
    return [
        each
        for each in sources
        if not (isinstance(each.parent, exp.Join) and each.parent.is_semi_or_anti_join)
    ]


def _branches(query: exp.Expr) -> list[exp.Select]:
    """The SELECTs of a union, or the one; nothing if the query is anything else."""
    if isinstance(query, exp.Select):
        return [query]
    clauses = {name for name, value in query.args.items() if value}
    if isinstance(query, exp.Subquery) and clauses <= {"this", "alias"}:
        return _branches(query.this)
    if isinstance(query, exp.Union) and clauses <= {"this", "expression", "distinct"}:
        left, right = _branches(query.this), _branches(query.expression)
        return left + right if left and right else []
    return []


def _is_plain(select: exp.Select) -> bool:
    """Whether the rows that have one value in a column of the result come only from rows with that value."""
    group, distinct = select.args.get("group"), select.args.get("distinct")
    return (
        {name for name, value in select.args.items() if value} <= _PLAIN_CLAUSES
        and not (distinct and distinct.args.get("on"))
        and not (group and group.find(exp.Rollup, exp.Cube, exp.GroupingSets))
        and not any(each.find(exp.Window, exp.Anonymous) for each in select.expressions)
    )


def _is_repeatable(query: exp.Expr) -> bool:
    """Whether the query surely gives the same rows each time. Row numbers and LIMIT need not."""
    return not query.find(exp.Window, exp.Anonymous, exp.Limit)


def _conjuncts(condition: exp.Expr | None) -> Iterator[exp.Expr]:
    if isinstance(condition := condition and condition.unnest(), exp.And):
        yield from _conjuncts(condition.left)
        yield from _conjuncts(condition.right)
    elif condition is not None:
        yield condition


def _is_among(source: exp.Expr, sources: Sequence[exp.Expr]) -> bool:
    return any(source is each for each in sources)  # `in` would compare their text
