"""The choices that ontology/site.toml makes: titles, the order of the sets, areas and featured diagrams."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from wemi.standards import ONTOLOGY


@dataclass(frozen=True)
class Areas:
    column: str
    number_column: str
    outside: str
    titles: Mapping[str, str]

    def title(self, area: str) -> str:
        if not area:
            return self.outside
        return f"Area {area}: {self.titles[area]}" if area in self.titles else f"Area {area}"


@dataclass(frozen=True)
class Feature:
    """A featured diagram. Its terms are prefixed names."""

    name: str
    title: str
    caption: str
    sets: Sequence[str]
    main: Sequence[str]
    rows: Sequence[Sequence[str]]
    properties: Sequence[str]
    home: bool = False


@dataclass(frozen=True)
class Presentation:
    title: str
    brand: str
    summary: str
    credit: str
    example: str
    order: Sequence[str]
    areas: Areas
    diagrams: Sequence[Feature]


@cache
def presentation() -> Presentation:
    settings = tomllib.loads((ONTOLOGY / "site.toml").read_text("utf-8"))
    settings["areas"] = Areas(**settings["areas"])
    settings["diagrams"] = [Feature(**each) for each in settings["diagrams"]]
    return Presentation(**settings)
