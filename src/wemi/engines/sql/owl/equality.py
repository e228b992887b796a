"""`owl:sameAs` as union-find in SQL: a leader stands for its whole cluster until the output is written."""

from wemi.engines.sql.database import Database
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import OWL, RDF


class Clusters:
    def __init__(self, store: Store) -> None:
        self._db = store.db
        self._rdf_type, self._same_as = store.id(RDF.type), store.id(OWL.sameAs)
        #: ``(node, leader)`` for each node of a cluster, the leader included.
        self.members = self._db.values({"node": int, "leader": int}, [], "members")
        self.is_empty = True

    def merge(self, triples: str) -> bool:
        """Merge the clusters that a table's `owl:sameAs` links between leaders join. False if none do."""
        return self.link(f"""
            SELECT s, o FROM {triples} WHERE p = {self._same_as}
                AND NOT {TermKind.LITERAL.holds("s")} AND NOT {TermKind.LITERAL.holds("o")}""")

    def link(self, pairs: str) -> bool:
        """Like `merge`, for a query's pairs (s, o) of leaders."""
        db = self._db
        with db.scope() as kept:
            links = db.table(
                f"SELECT DISTINCT greatest(s, o) AS node, least(s, o) AS leader FROM ({pairs}) x WHERE s <> o"
            )
            if not db.count(links):
                return False
            both_ends = f"SELECT node FROM {links} UNION SELECT leader FROM {links}"
            db.append(
                self.members, f"SELECT node, node FROM ({both_ends}) e ANTI JOIN {self.members} USING (node)"
            )
            while db.count(links):
                links = self._contract(links)
            kept.append(self.members)
        self.is_empty = False
        return True

    def with_leaders(self, triples: str) -> str:
        """A query for the triples with leaders in place of nodes. Equal classes are left to equivalence."""
        return self._replace_nodes(triples, "node", "leader")

    def with_members(self, triples: str) -> str:
        """A query for the triples with each member of a cluster in place of its leader."""
        return self._replace_nodes(triples, "leader", "node")

    def size_with_members(self, triples: str) -> int:
        sizes = f"(SELECT leader, count(*) AS size FROM {self.members} GROUP BY leader)"
        total = self._db.rows(f"""
            SELECT sum(coalesce(a.size, 1) * coalesce(b.size, 1)) FROM {triples} t
            LEFT JOIN {sizes} a ON a.leader = t.s LEFT JOIN {sizes} b ON b.leader = {self._object}""")
        return int(total[0][0] or 0)

    @property
    def _object(self) -> str:
        return f"CASE WHEN t.p = {self._rdf_type} THEN -1 ELSE t.o END"

    def _replace_nodes(self, triples: str, key: str, wanted: str) -> str:
        return f"""
            SELECT coalesce(a.{wanted}, t.s) AS s, t.p, coalesce(b.{wanted}, t.o) AS o FROM {triples} t
            LEFT JOIN {self.members} a ON a.{key} = t.s
            LEFT JOIN {self.members} b ON b.{key} = {self._object}"""

    def _contract(self, links: str) -> str:
        """Make the least neighbour of each node its leader, and return the links left between leaders."""
        db = self._db
        roots = _flatten(db, db.table(f"SELECT node, min(leader) AS leader FROM {links} GROUP BY node"))
        self.members = db.replace_table(
            self.members,
            f"""SELECT m.node, coalesce(r.leader, m.leader) AS leader
                FROM {self.members} m LEFT JOIN {roots} r ON r.node = m.leader""",
        )
        moved = f"""
            SELECT coalesce(a.leader, l.node) AS s, coalesce(b.leader, l.leader) AS o FROM {links} l
            LEFT JOIN {roots} a ON a.node = l.node LEFT JOIN {roots} b ON b.node = l.leader"""
        return db.replace_table(
            links,
            f"SELECT DISTINCT greatest(s, o) AS node, least(s, o) AS leader FROM ({moved}) m WHERE s <> o",
        )


def _flatten(db: Database, forest: str) -> str:
    """Point each node of the forest directly at its root, by halving every path in each round."""
    while db.rows(f"SELECT 1 FROM {forest} a JOIN {forest} b ON b.node = a.leader LIMIT 1"):
        forest = db.replace_table(
            forest,
            f"""SELECT a.node, coalesce(b.leader, a.leader) AS leader
                FROM {forest} a LEFT JOIN {forest} b ON b.node = a.leader""",
        )
    return forest
