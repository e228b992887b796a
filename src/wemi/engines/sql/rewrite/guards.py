"""Withholds the statements whose new triples would break an axiom.

Each verdict depends only on what the statements mean, and a withheld statement stays in the data. So a second
run over the output withholds the same ones.
"""

from collections.abc import Sequence

from wemi.engines.sql.rewrite.expansion import STATEMENT, Expansion, Pair
from wemi.engines.sql.rewrite.plan import Axioms, Evidence, Obstacle, Priority, Relation
from wemi.engines.sql.traversal import cyclic_edges


def guard(expansion: Expansion, axioms: Axioms) -> str:
    """Withhold what must be. The result is a table of the statements that lose their optional triples."""
    db = expansion.store.db
    _guard_classes(expansion, axioms)
    # Found before any is withheld, so that no verdict depends on the order of the checks.
    faults = [
        (Obstacle.BOUND, _beyond_one(expansion, axioms.functional)),
        (Obstacle.LOOP, _self_loops(expansion, axioms.irreflexive)),
        (Obstacle.LOOP, _both_ways(expansion, axioms.asymmetric)),
        (Obstacle.LOOP, _cycles(expansion, axioms.acyclic)),
        (Obstacle.EXCLUDED, _together(expansion, axioms.exclusive)),
    ]
    trimmed = db.values({"t": int, "n0": int, "n1": int}, [], "trimmed")
    for obstacle, table in faults:
        if table is not None and db.count(table):
            needed = f"rank IN ({Priority.NEEDED.value}, {Priority.YIELDING.value})"
            expansion.withhold(f"SELECT * FROM {table} WHERE {needed}", obstacle)
            db.append(trimmed, f"SELECT {STATEMENT} FROM {table} WHERE rank = {Priority.OPTIONAL.value}")
    return trimmed


def _guard_classes(expansion: Expansion, axioms: Axioms) -> None:
    db = expansion.store.db
    tags = {name: tag for tag, name in enumerate(axioms.classes)}
    claims = expansion.filled(
        Pair(t, tags[claim.type], claim.node, claim.node, claim.evidence)
        for t, template in enumerate(expansion.templates)
        for claim in template.claims
        if claim.type in tags
    )
    if claims is None:
        return
    pairs = db.values(
        {"one": int, "other": int}, [(tags[one], tags[other]) for one, other in axioms.disjoint]
    )
    held = db.table(f"SELECT DISTINCT a, tag, rank FROM ({claims}) claims", "held")
    disputes = db.table(f"""
        SELECT x.a, x.tag, x.rank, y.tag AS rival_tag, y.rank AS rival_rank
        FROM {held} x JOIN {held} y ON x.a = y.a AND x.tag <> y.tag
        JOIN {pairs} ON one = x.tag AND other = y.tag WHERE x.rank > {Evidence.FACT.value}""")
    if db.count(disputes):
        lost = _lost(expansion, disputes)
        expansion.withhold(
            f"SELECT * FROM ({claims}) claims JOIN {lost} USING (a, tag, rank)", Obstacle.CLASH
        )
    db.drop(pairs, held, disputes)


def _lost(expansion: Expansion, disputes: str) -> str:
    """A table of the claims that meet a rival as strong, unless a stronger claim has overruled that rival."""
    db = expansion.store.db
    overruled = db.values({"node": int, "class": int, "evidence": int}, [], "overruled")
    live = f"""{disputes}
        ANTI JOIN {overruled} ON node = a AND class = rival_tag AND evidence = rival_rank"""
    for evidence in list(Evidence)[1:]:
        db.append(
            overruled, f"SELECT a, tag, rank FROM {live} WHERE rank = {evidence.value} AND rival_rank < rank"
        )
    return db.table(
        f"SELECT DISTINCT a, tag, rank, rival_tag AS rival FROM {live} WHERE rival_rank <= rank", "lost"
    )


def _edges(expansion: Expansion, relations: Sequence[Relation]) -> str | None:
    edges = expansion.edges(relations)
    return edges and expansion.standing(edges)


def _among(expansion: Expansion, edges: str, faulty: str) -> str:
    """A table of the edges' rows whose tag, a and b are in a query."""
    query = f"SELECT {STATEMENT}, rank FROM ({edges}) edges SEMI JOIN ({faulty}) faulty USING (tag, a, b)"
    return expansion.store.db.table(query, "faults")


def _beyond_one(expansion: Expansion, relations: Sequence[Relation]) -> str | None:
    if (edges := _edges(expansion, relations)) is None:
        return None
    crowded = f"SELECT tag, a FROM ({edges}) edges GROUP BY tag, a HAVING min(b) <> max(b)"
    rivals = f"""
        SELECT tag, a, b, min(rank) AS best FROM ({edges}) edges SEMI JOIN ({crowded}) crowded USING (tag, a)
        GROUP BY tag, a, b"""
    # The count takes in every row up to the last of equal rank.
    ranked = f"SELECT *, count(*) OVER (PARTITION BY tag, a ORDER BY best) AS as_good FROM ({rivals}) rivals"
    faulty = f"SELECT tag, a, b FROM ({ranked}) ranked WHERE as_good > 1 AND best > {Priority.FACT.value}"
    return _among(expansion, edges, faulty)


def _self_loops(expansion: Expansion, relations: Sequence[Relation]) -> str | None:
    if (edges := _edges(expansion, relations)) is None:
        return None
    return expansion.store.db.table(f"SELECT {STATEMENT}, rank FROM ({edges}) edges WHERE a = b", "faults")


def _both_ways(expansion: Expansion, relations: Sequence[Relation]) -> str | None:
    if (edges := _edges(expansion, relations)) is None:
        return None
    return _among(expansion, edges, f"SELECT tag, b AS a, a AS b FROM ({edges}) reversed")


def _cycles(expansion: Expansion, relations: Sequence[Relation]) -> str | None:
    if (edges := _edges(expansion, relations)) is None:
        return None
    cyclic = cyclic_edges(expansion.store.db, f"SELECT tag AS k, a, b FROM ({edges}) edges")
    return _among(expansion, edges, f"SELECT k AS tag, a, b FROM {cyclic}")


def _together(expansion: Expansion, pairs: Sequence[tuple[Relation, Relation]]) -> str | None:
    if (edges := _edges(expansion, [relation for pair in pairs for relation in pair])) is None:
        return None
    partner = "tag + 1 - 2 * (tag % 2)"
    return _among(expansion, edges, f"SELECT {partner} AS tag, a, b FROM ({edges}) partners")
