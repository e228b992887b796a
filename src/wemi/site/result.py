"""What `wemi.build` returns."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class BuiltSite:
    """What `build` wrote: the folder, its home page, and the numbers of sets, terms and mapping tables."""

    output: Path
    home: Path
    sets: int
    terms: int
    tables: int
