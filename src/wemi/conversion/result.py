"""What became of every statement."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from wemi.errors import WemiError
from wemi.rdf.ntriples import triples_of

if TYPE_CHECKING:
    from rdflib import Graph


@dataclass(frozen=True)
class KeptStatements:
    """Statements that stay as they were for one reason. When it lies in the data, `example` is a subject."""

    reason: str
    count: int
    example: str | None = None


@dataclass(frozen=True)
class PropertyAccount:
    """The statements of one source property. Those of `rdf:type` are told apart by their class, `type`.

    `generalised` counts those of the converted whose target means less than they did. `derived` says that
    rows were chained to reach the `targets`, and `assumed` that an assumption settled one.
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
        """The converted data, if no `output` was asked for."""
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
            "properties": [_entry(each) for each in self.properties],
        }
        return json.dumps(report, indent=2, ensure_ascii=False) + "\n"


def _entry(account: PropertyAccount) -> dict[str, object]:
    entry = {"class" if name == "type" else name: value for name, value in vars(account).items()}
    return entry | {"reasons": [vars(each) for each in account.reasons]}
