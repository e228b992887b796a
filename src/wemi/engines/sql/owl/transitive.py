"""Transitive closure by repeated doubling, which derives each pair of a chain only once."""

from collections.abc import Callable, Mapping
from itertools import count
from math import isqrt

from wemi.engines.sql.database import Database

#: The size from which a closure is worth announcing.
NOTABLE_TRIPLES = 1_000_000

#: Called with two counts for each property's id: its edges, and a lower bound on its closure's pairs.
Forecast = Callable[[Mapping[int, int], Mapping[int, int]], None]

# Once paths of 2 ** this many steps exist, check for a long chain.
_DEEP_DOUBLING = 3


def transitive_closure(db: Database, edges: str, forecast: Forecast) -> str:
    """A new table (s, p, o) with the transitive closure, for each p, of a query of distinct edges."""
    with db.scope() as kept:
        # `reached` holds the pairs closer than 2 ** doubling, and `power` those at exactly that distance.
        given = db.table(edges)
        reached, power = db.table(f"SELECT * FROM {given}", "reached"), given
        sizes: dict[int, int] = dict(db.rows(f"SELECT p, count(*) FROM {given} GROUP BY p"))
        for doubling in count(1):
            forecast(sizes, _join_lower_bound(db, power, power, sizes))
            power = db.table(f"{_compose(power, power)} ANTI JOIN {reached} USING (s, p, o)")
            if not db.count(power):
                break
            if doubling == _DEEP_DOUBLING:
                forecast(sizes, _chain_lower_bound(db, given, max(sizes.values())))
            forecast(sizes, _join_lower_bound(db, power, reached, sizes))
            unknown = f"ANTI JOIN {reached} USING (s, p, o) ANTI JOIN {power} USING (s, p, o)"
            # A table of its own first: an INSERT that reads its target may see some of its own rows.
            farther = db.table(f"{_compose(power, reached)} {unknown}")
            db.append(reached, f"SELECT s, p, o FROM {farther} UNION ALL SELECT s, p, o FROM {power}")
            db.drop(farther)
        kept.append(reached)
    return reached


def _compose(first: str, second: str) -> str:
    return f"""
        SELECT s, p, o FROM (
            SELECT DISTINCT a.s, a.p, b.o FROM {first} a JOIN {second} b ON b.p = a.p AND b.s = a.o
        ) joined"""


def _join_lower_bound(db: Database, first: str, second: str, sizes: Mapping[int, int]) -> dict[int, int]:
    """At least how many pairs a join gives: a node reaches as many as its best-connected successor."""
    if sum(sizes.values()) < isqrt(NOTABLE_TRIPLES):
        return {}
    return dict(
        db.rows(f"""
            SELECT p, sum(most) FROM (
                SELECT a.p, max(onward) AS most FROM {first} a
                JOIN (SELECT p, s, count(*) AS onward FROM {second} GROUP BY p, s) b
                    ON b.p = a.p AND b.s = a.o
                GROUP BY a.p, a.s
            ) starts GROUP BY p""")
    )


def _chain_lower_bound(db: Database, edges: str, longest: int) -> dict[int, int]:
    """At least how many pairs there are: follow one edge per node, and sum the depths. Exact for trees."""
    hops = db.table(f"""
        SELECT 0 AS inverted, p, s, min(o) AS o, CAST(1 AS BIGINT) AS depth FROM {edges} GROUP BY p, s
        UNION ALL SELECT 1, p, o, min(s), 1 FROM {edges} GROUP BY p, o""")
    onward = "b.inverted = a.inverted AND b.p = a.p AND b.s = a.o"
    for _ in range(longest.bit_length()):
        if not db.rows(f"SELECT 1 FROM {hops} a JOIN {hops} b ON {onward} LIMIT 1"):
            break
        hops = db.replace_table(
            hops,
            f"""SELECT a.inverted, a.p, a.s, coalesce(b.o, a.o) AS o, a.depth + coalesce(b.depth, 0) AS depth
                FROM {hops} a LEFT JOIN {hops} b ON {onward}""",
        )
    # A node that can still go further is on a cycle, or leads into one.
    ended = f"""
        SELECT a.p, sum(depth) AS pairs FROM {hops} a ANTI JOIN {hops} b ON {onward}
        GROUP BY a.p, a.inverted"""
    return dict(db.rows(f"SELECT p, max(pairs) FROM ({ended}) ended GROUP BY p"))
