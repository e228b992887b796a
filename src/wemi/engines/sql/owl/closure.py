"""The questions that are put to a closure, answered from the tables of a finished loop."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from wemi.engines.logic.clauses import Binding, Denial, relation_of
from wemi.engines.logic.matching import Question
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory
from wemi.engines.reasoner import Part
from wemi.engines.sql.owl.fixpoint import Fixpoint
from wemi.engines.sql.owl.joins import Column
from wemi.engines.sql.owl.output import Output
from wemi.engines.sql.store import Store
from wemi.progress import phase
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple


class SqlClosure:
    """A `Closure` in a store. The store's own triples stay as they were."""

    def __init__(self, store: Store, theory: Theory, program: Program) -> None:
        self.program = program
        self._store, self._theory = store, theory
        phase("reasoning")
        self._background = store.table_of(theory.vocabulary)
        given = f"{store.renamed(theory.renames)} UNION ALL SELECT s, p, o FROM {self._background}"
        self._loop = Fixpoint(store, program, given)
        self._answers: dict[Question, list[Triple]] = {}

    def terms(self) -> set[Node]:
        return {relation.term for relation in self._loop.relations}

    def answers(self, questions: Collection[Question]) -> Mapping[Question, Sequence[Triple]]:
        by_form: dict[tuple[bool, bool], list[Question]] = {}
        for question in set(questions).difference(self._answers):
            self._answers[question] = []
            if relation_of(question) in self._loop.facts.last:
                by_form.setdefault((question[0] is not None, question[2] is not None), []).append(question)
        for alike in by_form.values():
            with self._store.db.scope():
                self._look_up(alike)
        return {question: self._answers[question] for question in questions}

    def witnesses(self) -> list[tuple[Denial, Binding]]:
        joins, denials = self._loop.joins(), self.program.denials
        for number, denial in enumerate(denials):
            if joins.may_match(denial.when.atoms):
                selected: dict[str, Column] = {f"v{n}": each for n, each in enumerate(denial.when.variables)}
                joins.add(denial.when, {"denial": number} | selected)
        with self._store.db.scope():
            rows = [row for query in joins.queries() for row in self._store.db.rows(query)]
        texts = self._store.texts(id_ for _, *ids in rows for id_ in ids) if rows else {}
        return [
            (
                denials[number],
                dict(zip(denials[number].when.variables, map(texts.__getitem__, ids), strict=True)),
            )
            for number, *ids in rows
        ]

    def parts(self, folder: Path, *, only_new: bool) -> Iterator[Part]:
        output = Output(self._store, self._theory, self.program, self._loop)
        return output.parts(folder, self._background, only_new=only_new)

    def _look_up(self, questions: Sequence[Question]) -> None:
        """Answer questions that all leave the same places open."""
        store, members = self._store, self._loop.clusters.members
        ids = store.ids(node for question in questions for node in question if node)
        rows = [(n, *(ids.get(node or "", -1) for node in question)) for n, question in enumerate(questions)]
        asked = store.db.values({"number": int, "s": int, "p": int, "o": int}, rows)
        individual = {"s": "{}.s", "o": f"CASE WHEN q.p = {store.id(RDF.type)} THEN -1 ELSE {{}}.o END"}
        before, conditions, after, selected = [], ["f.p = q.p"], [], []
        for column, given in zip("so", questions[0][::2], strict=True):
            if given is None:
                after.append(
                    f"LEFT JOIN {members} m{column} ON m{column}.leader = {individual[column].format('f')}"
                )
                selected.append(f"coalesce(m{column}.node, f.{column})")
            else:
                before.append(
                    f"LEFT JOIN {members} m{column} ON m{column}.node = {individual[column].format('q')}"
                )
                conditions.append(f"f.{column} = coalesce(m{column}.leader, q.{column})")
                selected.append(f"q.{column}")
        found = store.db.rows(f"""
            SELECT q.number, {", ".join(selected)} FROM {asked} q {" ".join(before)}
            JOIN {self._loop.facts.name} f ON {" AND ".join(conditions)} {" ".join(after)}""")
        texts = {id_: node for node, id_ in ids.items()}
        if unknown := {id_ for _, *pair in found for id_ in pair}.difference(texts):
            texts |= store.texts(unknown)
            store.remember({node: id_ for id_, node in texts.items()})
        for number, s, o in found:
            self._answers[questions[number]].append((texts[s], questions[number][1], texts[o]))
        for question in questions:
            self._answers[question].sort()
