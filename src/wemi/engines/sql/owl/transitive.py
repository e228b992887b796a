"""Transitive closure by doubling, in which a chain's every pair is derived once."""

from collections.abc import Callable, Mapping
from itertools import count
from math import isqrt

from wemi.engines.sql.database import Database
from wemi.engines.sql.owl.growth import NOTABLE_TRIPLES

#: Told, by each property's id, its number of edges and a number of pairs that its closure will reach.
Forecast = Callable[[Mapping[int, int], Mapping[int, int]], None]

# Paths of 2 ** this many steps may be part of a long chain.
_DEEP = 3


def closure(db: Database, edges: str, forecast: Forecast) -> str:
    """A new table (s, p, o) of the pairs that paths of a query's distinct edges join, for each p."""
    with db.scope() as kept:
        # `reached` holds the pairs nearer than 2 ** doubling, and `power` those at just that distance.
        given = db.table(edges)
        reached, power = db.table(f"SELECT * FROM {given}", "reached"), given
        sizes: dict[int, int] = dict(db.rows(f"SELECT p, count(*) FROM {given} GROUP BY p"))
        for doubling in count(1):
            forecast(sizes, _least_pairs(db, power, power, sizes))
            power = db.table(f"{_joined(power, power)} ANTI JOIN {reached} USING (s, p, o)")
            if not db.count(power):
                break
            if doubling == _DEEP:
                forecast(sizes, _chain_pairs(db, given, max(sizes.values())))
            forecast(sizes, _least_pairs(db, power, reached, sizes))
            unknown = f"ANTI JOIN {reached} USING (s, p, o) ANTI JOIN {power} USING (s, p, o)"
            # A table of its own first: an INSERT that reads its target may see some of its own rows.
            farther = db.table(f"{_joined(power, reached)} {unknown}")
            db.append(reached, f"SELECT s, p, o FROM {farther} UNION ALL SELECT s, p, o FROM {power}")
            db.drop(farther)
        kept.append(reached)
    return reached


def _joined(first: str, second: str) -> str:
    return f"""
        SELECT s, p, o FROM (
            SELECT DISTINCT a.s, a.p, b.o FROM {first} a JOIN {second} b ON b.p = a.p AND b.s = a.o
        ) joined"""


def _least_pairs(db: Database, first: str, second: str, sizes: Mapping[int, int]) -> dict[int, int]:
    """A lower bound for a join's pairs: each start reaches as many as its busiest next node does."""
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


def _chain_pairs(db: Database, edges: str, longest: int) -> dict[int, int]:
    """A lower bound, exact for chains and trees: follow one edge from each node, and sum the depths."""
    hops = db.table(f"""
        SELECT 0 AS turned, p, s, min(o) AS o, CAST(1 AS BIGINT) AS depth FROM {edges} GROUP BY p, s
        UNION ALL SELECT 1, p, o, min(s), 1 FROM {edges} GROUP BY p, o""")
    onward = "b.turned = a.turned AND b.p = a.p AND b.s = a.o"
    for _ in range(longest.bit_length()):
        if not db.rows(f"SELECT 1 FROM {hops} a JOIN {hops} b ON {onward} LIMIT 1"):
            break
        hops = db.replace_table(
            hops,
            f"""SELECT a.turned, a.p, a.s, coalesce(b.o, a.o) AS o, a.depth + coalesce(b.depth, 0) AS depth
                FROM {hops} a LEFT JOIN {hops} b ON {onward}""",
        )
    # A node that still has a way onward is on its way round a cycle.
    ended = (
        f"SELECT a.p, sum(depth) AS pairs FROM {hops} a ANTI JOIN {hops} b ON {onward} GROUP BY a.p, a.turned"
    )
    return dict(db.rows(f"SELECT p, max(pairs) FROM ({ended}) ended GROUP BY p"))
