"""The result of `convert`: how many statements of each property were converted or kept, and why."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from wemi.errors import WemiError
from wemi.rdf.ntriples import triples_of

if TYPE_CHECKING:
    from rdflib import Graph

#: How the reason begins for a statement that needed no conversion.
ALREADY_IN = "already in"


@dataclass(frozen=True)
class KeptStatements:
    """Statements that were kept for one reason. If the cause is in the data, `example` is a subject."""

    reason: str
    count: int
    example: str | None = None


@dataclass(frozen=True)
class PropertyAccount:
    """The counts for one source property. `rdf:type` has an account for each class, which is `type`.

    `generalised` counts the converted statements whose target is broader than their source. `derived` says
    that no single row gave the `targets`, and `assumed` that an assumption chose a row.
    """

    property: str
    type: str | None
    input: int
    converted: int
    generalised: int
    kept: int
    targets: tuple[str, ...]
    derived: bool
    assumed: bool
    reasons: tuple[KeptStatements, ...]


@dataclass(frozen=True)
class Conversion:
    """The result of `convert`. `input` counts distinct triples, and is `converted` plus `kept`."""

    target: str
    properties: tuple[PropertyAccount, ...]
    prefixes: Mapping[str, str] = field(repr=False, compare=False)
    _ntriples: bytes | None = field(default=None, repr=False)

    @property
    def input(self) -> int:
        return sum(each.input for each in self.properties)

    @property
    def converted(self) -> int:
        return sum(each.converted for each in self.properties)

    @property
    def generalised(self) -> int:
        return sum(each.generalised for each in self.properties)

    @property
    def kept(self) -> int:
        return sum(each.kept for each in self.properties)

    @cached_property
    def graph(self) -> "Graph":
        """The converted data. Raises `WemiError` if it was written to an `output` instead."""
        from wemi.rdf.rdflib_conversion import to_graph

        if self._ntriples is None:
            raise WemiError("the converted data went to the output; convert without `output` to get a graph")
        return to_graph(triples_of(self._ntriples), self.prefixes)

    def as_json(self) -> str:
        """The report that `--report` writes."""
        report = {
            "target": self.target,
            "input": self.input,
            "converted": self.converted,
            "generalised": self.generalised,
            "kept": self.kept,
            "properties": [_json_entry(each) for each in self.properties],
        }
        return json.dumps(report, indent=2, ensure_ascii=False) + "\n"


def _json_entry(account: PropertyAccount) -> dict[str, object]:
    entry = {"class" if name == "type" else name: value for name, value in vars(account).items()}
    return entry | {"reasons": [vars(each) for each in account.reasons]}
