"""What `wemi.reason` returns. A term is a full IRI, or N-Triples for a blank node or a literal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from wemi.errors import WemiError
from wemi.rdf.terms import Triple, to_plain

if TYPE_CHECKING:
    import rdflib


@dataclass(frozen=True)
class Statement:
    """A triple, with its file and line if an input file asserts it."""

    subject: str
    predicate: str
    object: str
    file: str | None = None
    line: int | None = None

    @staticmethod
    def of(triple: Triple, file: str | None = None, line: int | None = None) -> "Statement":
        s, p, o = map(to_plain, triple)
        return Statement(s, p, o, file, line)


@dataclass(frozen=True)
class ProofStep:
    """One line of a derivation. `premises` are the numbers of earlier steps, counted from 1.

    `rule` is "data" or "vocabulary" for an input statement, "spelling" for its official form, the
    name of an OWL 2 RL rule with the `axiom` that it used, or the id of a SHACL rule with its `label`.
    """

    statement: Statement
    rule: str
    premises: tuple[int, ...] = ()
    axiom: Statement | None = None
    label: str = ""


@dataclass(frozen=True)
class Explanation:
    """Whether a triple follows, and the steps of its proof."""

    statement: Statement
    follows: bool
    steps: tuple[ProofStep, ...]


@dataclass(frozen=True)
class Contradiction:
    """Input `statements` that cannot all be true, and the `steps` by which they break an `axiom`.

    `related` are the other axioms that are broken with one of these statements, which may be their cause too.
    """

    rule: str
    message: str
    focus: str
    axiom: Statement | None
    statements: tuple[Statement, ...]
    steps: tuple[ProofStep, ...]
    related: tuple["Contradiction", ...] = ()


@dataclass(frozen=True)
class Reasoning:
    """`triples` were read and `inferred` were added. `inferred` is None if no output was made."""

    triples: int
    inferred: int | None
    contradictions: tuple[Contradiction, ...]
    explanation: Explanation | None
    prefixes: Mapping[str, str] = field(repr=False, compare=False)
    _ntriples: bytes | None = field(default=None, repr=False)
    #: How many more contradictions there are than `max_contradictions` allowed.
    unlisted: int = 0
    #: Not 0 if `max_contradictions` was given and contradictions are about too many nodes to trace them all.
    #: It is then the number of those nodes, and `unlisted` counts only what was traced.
    contradictory_nodes: int = 0

    @property
    def consistent(self) -> bool:
        return not self.contradictions and not self.unlisted

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The output, when neither `output` nor `explain` was given."""
        from wemi.rdf.ntriples import triples_of
        from wemi.rdf.rdflib_conversion import to_graph

        if self._ntriples is None:
            raise WemiError("there is no graph, since `output` or `explain` was given")
        return to_graph(triples_of(self._ntriples), self.prefixes)
