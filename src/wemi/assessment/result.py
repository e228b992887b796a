"""What `assess` returns. Nodes are full IRIs, or N-Triples for a blank node or a literal."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from wemi.rdf.terms import Triple

Units: TypeAlias = Literal["single", "multiple", "unknown"]
Expressions: TypeAlias = Literal["one", "several", "unknown"]
Aggregate: TypeAlias = Literal["collected", "augmented", "parallel"]
Content: TypeAlias = Literal["static", "diachronic", "unknown"]
Characteristic: TypeAlias = Literal["units", "expressions", "content"]


@dataclass(frozen=True, slots=True)
class Evidence:
    """Triples of the data, and what they show about one characteristic."""

    characteristic: Characteristic
    shows: str
    triples: tuple[Triple, ...]

    @property
    def statements(self) -> tuple[str, ...]:
        """Each triple as a line of N-Triples."""
        return tuple(f"{s} {p} {o} ." for s, p, o in self.triples)


def make_evidence(characteristic: Characteristic, shows: str, triples: Iterable[Triple]) -> Evidence:
    return Evidence(characteristic, shows, tuple(dict.fromkeys(triples)))


@dataclass(frozen=True, slots=True)
class Requirement:
    """Something that ISBDM requires to be recorded, the elements that record it, and whether it is there."""

    label: str
    elements: tuple[str, ...]
    present: bool

    def __str__(self) -> str:
        return f"{self.label} ({' or '.join(self.elements)})"


@dataclass(frozen=True, slots=True)
class AssessedManifestation:
    """A characteristic is "unknown" when the data does not give it, or contradicts itself."""

    manifestation: str
    title: str
    units: Units
    expressions: Expressions
    aggregate: tuple[Aggregate, ...]
    content: Content
    evidence: tuple[Evidence, ...]
    contradictions: tuple[Characteristic, ...]
    requirements: tuple[Requirement, ...]

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(str(each) for each in self.requirements if not each.present)


@dataclass(frozen=True)
class Assessment:
    """Every manifestation, sorted by IRI. `sub_units` also has units that the data only mentions."""

    manifestations: tuple[AssessedManifestation, ...]
    sub_units: Mapping[str, tuple[str, ...]]
    prefixes: Mapping[str, str]

    def __iter__(self) -> Iterator[AssessedManifestation]:
        return iter(self.manifestations)

    def __len__(self) -> int:
        return len(self.manifestations)

    def json_lines(self) -> Iterator[str]:
        """The lines of a JSON array, with one manifestation on each."""
        yield "["
        for number, each in enumerate(self.manifestations, 1):
            yield json.dumps(_json_fields(each)) + ("," if number < len(self) else "")
        yield "]"


def _json_fields(assessed: AssessedManifestation) -> dict[str, object]:
    return {
        "manifestation": assessed.manifestation,
        "units": assessed.units,
        "expressions": assessed.expressions,
        "aggregate": assessed.aggregate,
        "content": assessed.content,
        "evidence": [
            {"characteristic": each.characteristic, "shows": each.shows, "statements": each.statements}
            for each in assessed.evidence
        ],
        "missing": assessed.missing,
    }
