"""Each statement beside the nodes that its template needs.

Level 0 has every statement as ``(t, n0, n1)``: its template's number, its subject and its object. Level k has
the statements whose template has k mints or more, with a column for each of the first k.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wemi.engines.sql.database import string_literal, union_all
from wemi.engines.sql.rewrite.plan import (
    FIRST_MINT,
    VALUES,
    Mint,
    Obstacle,
    Operand,
    Priority,
    Relation,
    Template,
)
from wemi.engines.sql.store import Store, TermKind

STATEMENT = "t, n0, n1"
NO_RIVAL = -1
_NO_NODE = -1000
_NO_RELATION = Relation(frozenset(), frozenset())
_FOUND = {"recipe": int, "owner_id": int, "key_id": int, "node": int, "several": bool}


class Pair(NamedTuple):
    """Two operands to be filled in for each statement of a template, with two numbers that go along."""

    template: int
    tag: int
    a: Operand
    b: Operand
    rank: int


class Expansion:
    def __init__(self, store: Store, templates: Sequence[Template], statements: str) -> None:
        self.store = store
        self.templates = templates
        self.levels = [statements]
        #: The statements that stay as they are, each with an `Obstacle` and, for a clash, the class met.
        self.withheld = store.db.values(
            {"t": int, "n0": int, "n1": int, "obstacle": int, "rival": int}, [], "withheld"
        )
        self._any_withheld = False

    def mint(self) -> None:
        """Add every level."""
        for position in range(max((len(template.mints) for template in self.templates), default=0)):
            mints = {
                t: each.mints[position] for t, each in enumerate(self.templates) if each.mints[position:]
            }
            # A node between two given ones comes first: a second run would find it in the data, and reuse it.
            between = {t: each for t, each in mints.items() if each.onward}
            others = {t: each for t, each in mints.items() if not each.onward}
            self.levels.append(self._next_level(position, between or others))
            if between and others:
                rest = self._next_level(position, others)
                self.store.db.append(self.levels[-1], f"SELECT * FROM {rest}")
                self.store.db.drop(rest)

    def withhold(self, statements: str, obstacle: Obstacle) -> None:
        """Withhold a query's statements. For a clash, the query also has the column `rival`."""
        rival = "rival" if obstacle is Obstacle.CLASH else f"{NO_RIVAL} AS rival"
        query = (
            f"SELECT DISTINCT {STATEMENT}, {obstacle.value} AS obstacle, {rival} FROM ({statements}) blocked"
        )
        self._any_withheld |= self.store.db.append(self.withheld, query) > 0

    def filled(self, pairs: Iterable[Pair]) -> str | None:
        """A query for ``t, n0, n1, tag, a, b, rank``, over the levels so far; None if it can have no row."""
        known = [pair for pair in pairs if _level(pair) < len(self.levels)]
        if not known:
            return None
        ids = self.store.ids(end for pair in known for end in (pair.a, pair.b) if isinstance(end, str))

        def code(operand: Operand) -> int:
            return ids[operand] if isinstance(operand, str) else _code(operand)

        table = self.store.db.values(
            {"t": int, "tier": int, "tag": int, "a": int, "b": int, "rank": int},
            sorted(
                {
                    (pair.template, _level(pair), pair.tag, code(pair.a), code(pair.b), pair.rank)
                    for pair in known
                }
            ),
            "pairs",
        )
        return union_all(
            f"SELECT {STATEMENT}, tag, {_picked('a', level)} AS a, {_picked('b', level)} AS b, rank"
            f" FROM {self.levels[level]} JOIN {table} USING (t) WHERE tier = {level}"
            for level in sorted(set(map(_level, known)))
        )

    def edges(self, relations: Sequence[Relation]) -> str | None:
        """`filled` for the triples that state the relations, from a to b. The tag is the relation's number.

        Those from a fresh node are left out: it has no others to conflict with.
        """
        return self.filled(
            Pair(t, tag, a, b, priority)
            for t, template in enumerate(self.templates)
            for s, p, o, priority in template.patterns
            for tag, relation in enumerate(relations)
            for a, b, predicates in ((s, o, relation.forward), (o, s, relation.backward))
            if p in predicates and not template.is_fresh(a)
        )

    def standing(self, query: str) -> str:
        """The query's rows whose statement is not withheld."""
        if not self._any_withheld:
            return query
        return f"SELECT * FROM ({query}) every ANTI JOIN {self.withheld} USING ({STATEMENT})"

    def _next_level(self, level: int, mints: dict[int, Mint]) -> str:
        db = self.store.db
        recipe_of = {t: mint._replace(owner=None, key=None) for t, mint in mints.items()}
        recipes = list(dict.fromkeys(recipe_of.values()))
        asking = db.values(
            {"t": int, "own": int, "keyed": int, "recipe": int},
            [(t, _code(m.owner), _code(m.key), recipes.index(recipe_of[t])) for t, m in mints.items()],
        )
        columns = ", ".join(["t", *(f"n{number}" for number in range(level + FIRST_MINT))])
        asked = (
            f"SELECT {columns}, recipe, {_picked('own', level)} AS owner_id,"
            f" {_picked('keyed', level)} AS key_id FROM {self.levels[level]} JOIN {asking} USING (t)"
        )
        wanted = db.table(f"SELECT DISTINCT recipe, owner_id, key_id FROM ({asked}) asked", "wanted")
        onward = any(each.onward for each in recipes)
        linked = self._between(wanted, recipes) if onward else self._linked(wanted, recipes)
        unlinked = f"SELECT * FROM {wanted} ANTI JOIN {linked} USING (recipe, owner_id, key_id)"
        minted = self._minted(unlinked, [(each.name, each.salt) for each in recipes])
        if db.count(linked):
            several = f"SELECT recipe, owner_id FROM {linked} WHERE several"
            self.withhold(
                f"SELECT * FROM ({asked}) asked JOIN ({several}) x USING (recipe, owner_id)", Obstacle.SEVERAL
            )
            db.append(minted, f"SELECT recipe, owner_id, key_id, node FROM {linked} WHERE NOT several")
        table = db.table(
            f"SELECT {columns}, node AS n{level + FIRST_MINT}"
            f" FROM ({asked}) asked JOIN {minted} USING (recipe, owner_id, key_id)",
            "level",
        )
        db.drop(asking, wanted, linked, minted)
        return table

    def _linked(self, wanted: str, recipes: Sequence[Mint]) -> str:
        """A table of the owners that already have the node asked for, or `several` that could be it."""
        edges = self.edges([each.link or _NO_RELATION for each in recipes])
        if edges is None:
            return self.store.db.values(_FOUND, [])
        return self.store.db.table(f"""
            SELECT recipe, owner_id, {_NO_NODE} AS key_id, min(b) AS node, min(b) <> max(b) AS several FROM (
                SELECT recipe, owner_id, b, rank, min(rank) OVER (PARTITION BY recipe, owner_id) AS best
                FROM (SELECT tag AS recipe, a AS owner_id, b, greatest(rank, {Priority.NEEDED.value}) AS rank
                      FROM ({edges}) edges WHERE NOT {TermKind.LITERAL.holds("b")}) links
                SEMI JOIN {wanted} USING (recipe, owner_id)
            ) ranked WHERE rank = best GROUP BY recipe, owner_id""")

    def _between(self, wanted: str, recipes: Sequence[Mint]) -> str:
        """As `_linked`, for the nodes that already lead from an owner to a key."""
        inward = self.edges([each.link or _NO_RELATION for each in recipes])
        onward = self.edges([each.onward or _NO_RELATION for each in recipes])
        if inward is None or onward is None:
            return self.store.db.values(_FOUND, [])
        return self.store.db.table(f"""
            SELECT DISTINCT recipe, owner_id, key_id, x.b AS node, FALSE AS several FROM {wanted}
            JOIN ({inward}) x ON x.tag = recipe AND x.a = owner_id
            JOIN ({onward}) y ON y.tag = recipe AND y.a = x.b AND y.b = key_id
            WHERE NOT {TermKind.LITERAL.holds("x.b")}""")

    def _minted(self, wanted: str, recipes: Sequence[tuple[str, str]]) -> str:
        """A table of a new node for each row wanted."""
        store, db = self.store, self.store.db
        names = db.values(
            {"recipe": int, "name": str, "salt": str},
            [(number, *each) for number, each in enumerate(recipes)],
        )
        named = db.table(f"""
            SELECT recipe, owner_id, key_id, {_NEW_TERM} AS term
            FROM ({wanted}) wanted JOIN {names} USING (recipe)
            LEFT JOIN {store.terms} owners ON owners.id = owner_id
            LEFT JOIN {store.terms} keyed ON keyed.id = key_id""")
        store.mint(f"SELECT term FROM {named}")
        minted = db.table(
            f"SELECT recipe, owner_id, key_id, id AS node FROM {named} JOIN {store.terms} USING (term)"
        )
        db.drop(names, named)
        return minted


# A fragment keeps the new IRI valid whatever its owner's scheme or query, and no two owners can give the same
# one. The label of a blank node means nothing outside its file, so what depends on one is blank too.
_NEW_TERM = f"""
    CASE WHEN owners.term IS NULL THEN {string_literal("<" + VALUES)} || md5(salt || keyed.term) || '>'
    WHEN owners.term NOT LIKE '<%' OR substr(keyed.term, 1, 1) = '_'
        THEN '_:wemi' || md5(owners.term || ' ' || name || ' ' || salt || coalesce(keyed.term, ''))
    ELSE substr(owners.term, 1, length(owners.term) - 1)
        || CASE WHEN owners.term LIKE '%#%' THEN '/wemi-' ELSE '#wemi-' END || name
        || coalesce('-' || substr(md5(salt || keyed.term), 1, 16), '') || '>' END"""


def _level(pair: Pair) -> int:
    return max([0, *(end - FIRST_MINT + 1 for end in (pair.a, pair.b) if isinstance(end, int))])


def _code(node: int | None) -> int:
    """A node's number as it stands in a table, where it must differ from every term's id."""
    return _NO_NODE if node is None else -1 - node


def _picked(column: str, level: int) -> str:
    nodes = " ".join(f"WHEN {_code(number)} THEN n{number}" for number in range(level + FIRST_MINT))
    return f"CASE {column} {nodes} ELSE {column} END"
