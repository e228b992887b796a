"""Finds the entity that a statement's text stands for: the only one that has the text as a unique name."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.rewrite.bindings import STATEMENT, Bindings, OperandPair
from wemi.engines.sql.rewrite.plan import SUBJECT, BlockReason, Case, References
from wemi.rdf.namespaces import OWL

# A literal's text, without its language or datatype.
_TEXT = """trim(regexp_extract(term, '^"(.*)"', 1))"""


class ReferenceResolver:
    """`numbers` gives the template of each case."""

    def __init__(self, bindings: Bindings, references: References, numbers: Mapping[Case, int]) -> None:
        self._bindings, self._references, self._numbers = bindings, references, numbers
        self._store = bindings.store

    def add_links(self, link_numbers: Mapping[Case, int]) -> None:
        """Add a statement that has the named entity as its object, for each text that mints no node."""
        if link_numbers:
            statements = self._bindings.levels[0]
            matches = self._matches(f"SELECT * FROM {statements}")
            self._store.db.append(statements, self._links(matches, link_numbers))

    def block_links_by_kept_names(self, link_numbers: Mapping[Case, int]) -> None:
        """A kept name links nothing. It would seem unique to a second run, when its rivals are gone."""
        added = f"SELECT * FROM {self._bindings.levels[0]} WHERE {in_list('t', link_numbers.values())}"
        sound = self._links(self._converted_matches, link_numbers)
        self._bindings.block(
            f"SELECT * FROM ({added}) added ANTI JOIN ({sound}) sound USING ({STATEMENT})",
            BlockReason.AMBIGUOUS,
        )

    def _links(self, matches: str, link_numbers: Mapping[Case, int]) -> str:
        pairs = [(self._numbers[case], number) for case, number in link_numbers.items()]
        table = self._store.db.values({"t": int, "link": int}, pairs)
        return f"SELECT DISTINCT link AS t, n0, entity AS n1 FROM {matches} JOIN {table} USING (t)"

    @cached_property
    def _converted_matches(self) -> str:
        """A table of the matches whose text and name are both converted. A kept name still makes a rival."""
        statements = f"SELECT * FROM {self._bindings.levels[0]}"
        matches, converted = self._matches(statements), self._bindings.without_blocked(statements)
        if converted == statements:
            return matches
        both = f"{matches} SEMI JOIN {self._matches(converted)} USING ({STATEMENT}, entity)"
        return self._store.db.table(f"SELECT * FROM {both}")

    def same_as_triples(self) -> Iterator[str]:
        """Queries for the triples that equate a node minted for a text with the entity that it stands for."""
        bindings, references = self._bindings, self._references
        minted = bindings.bind_pairs(
            OperandPair(self._numbers[case], 0, each.minted, each.minted, 0)
            for case, each in references.by_case.items()
            if each.minted is not None
        )
        if minted is None:
            return
        minted = bindings.without_blocked(minted)
        statements = bindings.without_blocked(f"SELECT * FROM {bindings.levels[0]}")
        matches, same_as = self._converted_matches, self._store.id(OWL.sameAs)
        matched = f"({minted}) m JOIN {matches} USING ({STATEMENT})"
        yield f"SELECT a AS s, {same_as} AS p, entity AS o FROM {matched}"
        if references.alternates and references.shared_by_alternates:
            by_text = [case for case in references.alternates if case.text]
            by_node = [case for case in references.alternates if not case.text]
            pairs = (
                f"SELECT n0 AS one, entity AS other FROM {matches} WHERE {self._among(by_text)}"
                f" UNION ALL SELECT n0, n1 FROM ({statements}) s WHERE {self._among(by_node)}"
            )
            shared = f"SELECT * FROM ({minted}) m WHERE {self._among(references.shared_by_alternates)}"
            yield f"""
                SELECT x.a AS s, {same_as} AS p, y.a AS o FROM ({pairs}) pairs
                JOIN ({shared}) x ON x.n0 = one
                JOIN ({shared}) y ON y.n0 = other AND y.t = x.t AND y.n1 = x.n1
                WHERE one <> other"""

    def _matches(self, statements: str) -> str:
        """A table of the statements whose text names exactly one entity, other than their own subject."""
        db, terms, numbers = self._store.db, self._store.terms, self._numbers
        pairs = [
            (numbers[case], numbers[name])
            for case, each in self._references.by_case.items()
            for name in each.names
        ]
        if not pairs:
            return db.values({"t": int, "n0": int, "n1": int, "entity": int}, [])
        allowed = db.values({"t": int, "kind": int}, pairs)
        names = (
            f"SELECT kind, entity, {_TEXT} AS name FROM ({self._names(statements)}) n JOIN {terms} ON id = n1"
        )
        texts = (
            f"SELECT {STATEMENT}, kind, {_TEXT} AS name"
            f" FROM ({statements}) s JOIN {allowed} USING (t) JOIN {terms} ON id = n1"
        )
        # Grouped first, so that a name that thousands of entities have does not multiply its uses.
        named = (
            f"SELECT kind, name, min(entity) AS low, max(entity) AS high FROM ({names}) n GROUP BY kind, name"
        )
        return db.table(f"""
            SELECT {STATEMENT}, min(low) AS entity
            FROM ({texts}) texts JOIN ({named}) named USING (kind, name)
            WHERE name <> '' GROUP BY {STATEMENT} HAVING min(low) = max(high) AND min(low) <> n0""")

    def _names(self, statements: str) -> str:
        """A query for `kind, entity, n1`: each entity's unique names, given as text or through a nomen."""
        names = self._references.names
        texts = self._among([case for case in names if case.text])
        queries = [f"SELECT t AS kind, n0 AS entity, n1 FROM ({statements}) s WHERE {texts}"]
        gives_string = self._among(self._references.strings)
        strings = f"SELECT n0 AS nomen, n1 AS given FROM ({statements}) s WHERE {gives_string}"
        for is_forward, entity, nomen in ((True, "n0", "n1"), (False, "n1", "n0")):
            cases = [case for case, end in names.items() if not case.text and (end == SUBJECT) == is_forward]
            if cases:
                queries.append(
                    f"SELECT t AS kind, {entity} AS entity, given AS n1 FROM ({statements}) s"
                    f" JOIN ({strings}) strings ON nomen = {nomen} WHERE {self._among(cases)}"
                )
        return union_all(queries)

    def _among(self, cases: Iterable[Case]) -> str:
        return in_list("t", (self._numbers[case] for case in cases))
