"""Binds each statement to the nodes that its template needs: existing ones, or newly minted ones.

The bindings are tables, called levels. Level 0 has every statement as ``(t, n0, n1)``: its template's number,
its subject and its object. Level k has the statements whose template mints k nodes or more, with a further
column for each of the first k.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from wemi.engines.sql.database import in_list, string_literal, union_all
from wemi.engines.sql.rewrite.plan import (
    FIRST_MINTED,
    VALUE_NAMESPACE,
    BlockReason,
    MintedNode,
    Operand,
    Predicates,
    Priority,
    Template,
)
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.terms import Node

#: The columns that identify a statement.
STATEMENT = "t, n0, n1"
NO_RIVAL = -1
_NO_NODE = -1000
_NO_PREDICATES = Predicates(frozenset(), frozenset())
_FOUND_COLUMNS = {"recipe": int, "owner_id": int, "key_id": int, "node": int, "several": bool}


class OperandPair(NamedTuple):
    """Two operands to bind for each statement of a template. `tag` and `rank` are copied to the rows."""

    template: int
    tag: int
    a: Operand
    b: Operand
    rank: int


class Bindings:
    def __init__(self, store: Store, templates: Sequence[Template], statements: str) -> None:
        self.store = store
        self.templates = templates
        self.levels = [statements]
        #: The statements not to rewrite, each with a `BlockReason` and, for `DISJOINT`, the rival class.
        self.blocked = store.db.values(
            {"t": int, "n0": int, "n1": int, "reason": int, "rival": int}, [], "blocked"
        )
        self._any_blocked = False
        #: The templates whose statements `bind_pairs` leaves out, and those that `block` leaves alone.
        self.hidden: Collection[int] = ()
        self.protected: Collection[int] = ()

    def bind_minted_nodes(self) -> None:
        """Add the levels after level 0."""
        for position in range(max((len(template.minted) for template in self.templates), default=0)):
            nodes = {
                t: each.minted[position] for t, each in enumerate(self.templates) if each.minted[position:]
            }
            # Nodes with a `to_key` link go first, so that the others reuse them, as a second run would.
            between = {t: each for t, each in nodes.items() if each.to_key}
            others = {t: each for t, each in nodes.items() if not each.to_key}
            self.levels.append(self._next_level(position, between or others))
            if between and others:
                rest = self._next_level(position, others)
                self.store.db.append(self.levels[-1], f"SELECT * FROM {rest}")
                self.store.db.drop(rest)

    def block(self, statements: str, reason: BlockReason) -> None:
        """Mark a query's statements as not to be rewritten. For `DISJOINT`, it needs a column `rival`."""
        rival = "rival" if reason is BlockReason.DISJOINT else f"{NO_RIVAL} AS rival"
        query = f"SELECT DISTINCT {STATEMENT}, {reason.value} AS reason, {rival} FROM ({statements}) blocked"
        query += f" WHERE NOT {in_list('t', self.protected)}" if self.protected else ""
        self._any_blocked |= self.store.db.append(self.blocked, query) > 0

    def bind_pairs(self, pairs: Iterable[OperandPair]) -> str | None:
        """A query for ``t, n0, n1, tag, a, b, rank`` over the levels so far; None if it can have no row."""
        known = [
            pair for pair in pairs if _level(pair) < len(self.levels) and pair.template not in self.hidden
        ]
        if not known:
            return None
        ids = self.store.ids(end for pair in known for end in (pair.a, pair.b) if isinstance(end, str))

        def code(operand: Operand) -> int:
            return ids[operand] if isinstance(operand, str) else _node_code(operand)

        rows = {
            (pair.template, _level(pair), pair.tag, code(pair.a), code(pair.b), pair.rank) for pair in known
        }
        columns = {"t": int, "at_level": int, "tag": int, "a": int, "b": int, "rank": int}
        table = self.store.db.values(columns, sorted(rows), "pairs")
        return union_all(
            f"SELECT {STATEMENT}, tag, {_resolve('a', level)} AS a, {_resolve('b', level)} AS b, rank"
            f" FROM {self.levels[level]} JOIN {table} USING (t) WHERE at_level = {level}"
            for level in sorted(set(map(_level, known)))
        )

    def edges(self, properties: Sequence[Predicates]) -> str | None:
        """`bind_pairs` for the triples that entail `a PROPERTY b`. The tag is the property's index.

        Triples from a fresh node are left out: it has no others to conflict with.
        """
        entailed: dict[Node, list[tuple[int, bool]]] = defaultdict(list)
        for tag, relation in enumerate(properties):
            for is_forward, predicates in ((True, relation.forward), (False, relation.backward)):
                for predicate in predicates:
                    entailed[predicate].append((tag, is_forward))
        return self.bind_pairs(
            OperandPair(t, tag, s if is_forward else o, o if is_forward else s, priority)
            for t, template in enumerate(self.templates)
            for s, p, o, priority in template.patterns
            for tag, is_forward in entailed.get(p, ())
            if not template.is_fresh(s if is_forward else o)
        )

    def without_blocked(self, query: str) -> str:
        """A query for those rows of the given query whose statement is not blocked."""
        if not self._any_blocked:
            return query
        return f"SELECT * FROM ({query}) every ANTI JOIN {self.blocked} USING ({STATEMENT})"

    def _next_level(self, level: int, nodes: dict[int, MintedNode]) -> str:
        """A table that adds one node to the statements of a level. `nodes` has that node by template."""
        db = self.store.db
        # A recipe is a minted node less its owner and key. The same recipe, owner and key give one node.
        recipe_of = {t: node._replace(owner=None, key=None) for t, node in nodes.items()}
        recipes = list(dict.fromkeys(recipe_of.values()))
        recipe_table = db.values(
            {"t": int, "own": int, "keyed": int, "recipe": int},
            [
                (t, _node_code(m.owner), _node_code(m.key), recipes.index(recipe_of[t]))
                for t, m in nodes.items()
            ],
        )
        columns = ", ".join(["t", *(f"n{number}" for number in range(level + FIRST_MINTED))])
        requests = (
            f"SELECT {columns}, recipe, {_resolve('own', level)} AS owner_id,"
            f" {_resolve('keyed', level)} AS key_id FROM {self.levels[level]} JOIN {recipe_table} USING (t)"
        )
        wanted = db.table(f"SELECT DISTINCT recipe, owner_id, key_id FROM ({requests}) requests", "wanted")
        find = self._find_by_owner_and_key if any(each.to_key for each in recipes) else self._find_by_owner
        existing = find(wanted, recipes)
        missing = f"SELECT * FROM {wanted} ANTI JOIN {existing} USING (recipe, owner_id, key_id)"
        minted = self._mint_nodes(missing, [(each.name, each.salt) for each in recipes])
        if db.count(existing):
            several = f"SELECT recipe, owner_id FROM {existing} WHERE several"
            self.block(
                f"SELECT * FROM ({requests}) requests JOIN ({several}) x USING (recipe, owner_id)",
                BlockReason.AMBIGUOUS,
            )
            db.append(minted, f"SELECT recipe, owner_id, key_id, node FROM {existing} WHERE NOT several")
        table = db.table(
            f"SELECT {columns}, node AS n{level + FIRST_MINTED}"
            f" FROM ({requests}) requests JOIN {minted} USING (recipe, owner_id, key_id)",
            "level",
        )
        db.drop(recipe_table, wanted, existing, minted)
        return table

    def _find_by_owner(self, wanted: str, recipes: Sequence[MintedNode]) -> str:
        """A table of the owners that already link to the wanted node. `several` marks an ambiguous one."""
        edges = self.edges([each.from_owner or _NO_PREDICATES for each in recipes])
        if edges is None:
            return self.store.db.values(_FOUND_COLUMNS, [])
        return self.store.db.table(f"""
            SELECT recipe, owner_id, {_NO_NODE} AS key_id, min(b) AS node, min(b) <> max(b) AS several FROM (
                SELECT recipe, owner_id, b, rank, min(rank) OVER (PARTITION BY recipe, owner_id) AS best
                FROM (SELECT tag AS recipe, a AS owner_id, b, greatest(rank, {Priority.NEEDED.value}) AS rank
                      FROM ({edges}) edges WHERE NOT {TermKind.LITERAL.holds("b")}) links
                SEMI JOIN {wanted} USING (recipe, owner_id)
            ) ranked WHERE rank = best GROUP BY recipe, owner_id""")

    def _find_by_owner_and_key(self, wanted: str, recipes: Sequence[MintedNode]) -> str:
        """Like `_find_by_owner`, for the nodes that the data already has between an owner and a key."""
        from_owner = self.edges([each.from_owner or _NO_PREDICATES for each in recipes])
        to_key = self.edges([each.to_key or _NO_PREDICATES for each in recipes])
        if from_owner is None or to_key is None:
            return self.store.db.values(_FOUND_COLUMNS, [])
        return self.store.db.table(f"""
            SELECT DISTINCT recipe, owner_id, key_id, x.b AS node, FALSE AS several FROM {wanted}
            JOIN ({from_owner}) x ON x.tag = recipe AND x.a = owner_id
            JOIN ({to_key}) y ON y.tag = recipe AND y.a = x.b AND y.b = key_id
            WHERE NOT {TermKind.LITERAL.holds("x.b")}""")

    def _mint_nodes(self, wanted: str, recipes: Sequence[tuple[str, str]]) -> str:
        """A table with a new node for each wanted row. Each recipe is a name and a salt."""
        store, db = self.store, self.store.db
        names = db.values(
            {"recipe": int, "name": str, "salt": str},
            [(number, *each) for number, each in enumerate(recipes)],
        )
        named = db.table(f"""
            SELECT recipe, owner_id, key_id, {_NEW_TERM_SQL} AS term
            FROM ({wanted}) wanted JOIN {names} USING (recipe)
            LEFT JOIN {store.terms} owners ON owners.id = owner_id
            LEFT JOIN {store.terms} keyed ON keyed.id = key_id""")
        store.mint(f"SELECT term FROM {named}")
        minted = db.table(
            f"SELECT recipe, owner_id, key_id, id AS node FROM {named} JOIN {store.terms} USING (term)"
        )
        db.drop(names, named)
        return minted


# The minted term. Users store these IRIs, so the formula must not change. Adding a fragment keeps the IRI
# valid whatever its owner's scheme or query, and distinct from those of other owners. A blank node's label
# means nothing outside its file, so a node with a blank owner or key is blank too.
_NEW_TERM_SQL = f"""
    CASE WHEN owners.term IS NULL
        THEN {string_literal("<" + VALUE_NAMESPACE)} || md5(salt || keyed.term) || '>'
    WHEN owners.term NOT LIKE '<%' OR substr(keyed.term, 1, 1) = '_'
        THEN '_:wemi' || md5(owners.term || ' ' || name || ' ' || salt || coalesce(keyed.term, ''))
    ELSE replace(owners.term, '>', concat(
        CASE WHEN owners.term LIKE '%#%' THEN '/wemi-' ELSE '#wemi-' END, name,
        coalesce('-' || left(md5(salt || keyed.term), 16), ''), '>')) END"""


def _level(pair: OperandPair) -> int:
    """The first level that has both operands."""
    return max([0, *(end - FIRST_MINTED + 1 for end in (pair.a, pair.b) if isinstance(end, int))])


def _node_code(node: int | None) -> int:
    """A node's number as stored in a table: negative, so that it differs from every term's id."""
    return _NO_NODE if node is None else -1 - node


def _resolve(column: str, level: int) -> str:
    """An expression for a column of operands, with each node code replaced by the bound node."""
    nodes = " ".join(f"WHEN {_node_code(number)} THEN n{number}" for number in range(level + FIRST_MINTED))
    return f"CASE {column} {nodes} ELSE {column} END"
