"""Blocks the statements whose new triples would break an axiom.

Each decision depends only on what the statements mean, and a blocked statement stays in the data. So a second
run over the output blocks the same ones.
"""

from collections.abc import Sequence

from wemi.engines.sql.rewrite.bindings import STATEMENT, Bindings, OperandPair
from wemi.engines.sql.rewrite.plan import Axioms, BlockReason, Evidence, Predicates, Priority
from wemi.engines.sql.traversal import cyclic_edges


def block_conflicts(bindings: Bindings, axioms: Axioms) -> str:
    """Block the conflicting statements. Returns a table of those that only lose their optional triples."""
    db = bindings.store.db
    _block_disjoint_classes(bindings, axioms)
    # Find all of these before blocking any, so that the order of the checks does not matter.
    conflicts = [
        (BlockReason.UPPER_BOUND, _extra_values(bindings, axioms.functional)),
        (BlockReason.CYCLE, _self_loops(bindings, axioms.irreflexive)),
        (BlockReason.CYCLE, _mutual_links(bindings, axioms.asymmetric)),
        (BlockReason.CYCLE, _cycles(bindings, axioms.acyclic)),
        (BlockReason.EXCLUDED, _excluded_pairs(bindings, axioms.exclusive)),
    ]
    without_optional = db.values({"t": int, "n0": int, "n1": int}, [], "without_optional")
    for reason, table in conflicts:
        if table is not None and db.count(table):
            needed = f"rank IN ({Priority.NEEDED.value}, {Priority.YIELDING.value})"
            bindings.block(f"SELECT * FROM {table} WHERE {needed}", reason)
            db.append(
                without_optional,
                f"SELECT {STATEMENT} FROM {table} WHERE rank = {Priority.OPTIONAL.value}",
            )
    return without_optional


def _block_disjoint_classes(bindings: Bindings, axioms: Axioms) -> None:
    db = bindings.store.db
    tags = {name: tag for tag, name in enumerate(axioms.classes)}
    claims = bindings.bind_pairs(
        OperandPair(t, tags[claim.type], claim.node, claim.node, claim.evidence)
        for t, template in enumerate(bindings.templates)
        for claim in template.claims
        if claim.type in tags
    )
    if claims is None:
        return
    pairs = db.values(
        {"one": int, "other": int}, [(tags[one], tags[other]) for one, other in axioms.disjoint]
    )
    claimed = db.table(f"SELECT DISTINCT a, tag, rank FROM ({claims}) claims", "claimed")
    disputes = db.table(f"""
        SELECT x.a, x.tag, x.rank, y.tag AS rival_tag, y.rank AS rival_rank
        FROM {claimed} x JOIN {claimed} y ON x.a = y.a AND x.tag <> y.tag
        JOIN {pairs} ON one = x.tag AND other = y.tag WHERE x.rank > {Evidence.FACT.value}""")
    if db.count(disputes):
        lost = _losing_claims(bindings, disputes)
        bindings.block(
            f"SELECT * FROM ({claims}) claims JOIN {lost} USING (a, tag, rank)", BlockReason.DISJOINT
        )
    db.drop(pairs, claimed, disputes)


def _losing_claims(bindings: Bindings, disputes: str) -> str:
    """A table of the type claims with a rival at least as strong, which no stronger claim overrules."""
    db = bindings.store.db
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


def _unblocked_edges(bindings: Bindings, properties: Sequence[Predicates]) -> str | None:
    edges = bindings.edges(properties)
    return edges and bindings.without_blocked(edges)


def _matching_edges(bindings: Bindings, edges: str, offending: str) -> str:
    """A table of the statements and ranks of the edges whose tag, a and b are in `offending`."""
    query = f"SELECT {STATEMENT}, rank FROM ({edges}) edges SEMI JOIN ({offending}) bad USING (tag, a, b)"
    return bindings.store.db.table(query, "conflicts")


def _extra_values(bindings: Bindings, properties: Sequence[Predicates]) -> str | None:
    if (edges := _unblocked_edges(bindings, properties)) is None:
        return None
    multivalued = f"SELECT tag, a FROM ({edges}) edges GROUP BY tag, a HAVING min(b) <> max(b)"
    rivals = f"""
        SELECT tag, a, b, min(rank) AS best FROM ({edges}) edges SEMI JOIN ({multivalued}) m USING (tag, a)
        GROUP BY tag, a, b"""
    # The window counts every value of better or equal rank.
    ranked = f"SELECT *, count(*) OVER (PARTITION BY tag, a ORDER BY best) AS as_good FROM ({rivals}) rivals"
    offending = f"SELECT tag, a, b FROM ({ranked}) ranked WHERE as_good > 1 AND best > {Priority.FACT.value}"
    return _matching_edges(bindings, edges, offending)


def _self_loops(bindings: Bindings, properties: Sequence[Predicates]) -> str | None:
    if (edges := _unblocked_edges(bindings, properties)) is None:
        return None
    return bindings.store.db.table(f"SELECT {STATEMENT}, rank FROM ({edges}) edges WHERE a = b", "conflicts")


def _mutual_links(bindings: Bindings, properties: Sequence[Predicates]) -> str | None:
    if (edges := _unblocked_edges(bindings, properties)) is None:
        return None
    return _matching_edges(bindings, edges, f"SELECT tag, b AS a, a AS b FROM ({edges}) reversed")


def _cycles(bindings: Bindings, properties: Sequence[Predicates]) -> str | None:
    if (edges := _unblocked_edges(bindings, properties)) is None:
        return None
    cyclic = cyclic_edges(bindings.store, f"SELECT tag AS k, a, b FROM ({edges}) edges")
    return _matching_edges(bindings, edges, f"SELECT k AS tag, a, b FROM {cyclic}")


def _excluded_pairs(bindings: Bindings, pairs: Sequence[tuple[Predicates, Predicates]]) -> str | None:
    if (edges := _unblocked_edges(bindings, [relation for pair in pairs for relation in pair])) is None:
        return None
    partner = "tag + 1 - 2 * (tag % 2)"
    return _matching_edges(bindings, edges, f"SELECT {partner} AS tag, a, b FROM ({edges}) partners")
