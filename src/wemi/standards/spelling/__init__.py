"""Match the IRIs in real data to official terms. mappings/iri.spellings.ttl lists the known variants."""

from wemi.standards.spelling.namespaces import known_iri_starts
from wemi.standards.spelling.resolve import Spelling, SpellingKind, renames, spellings
from wemi.standards.spelling.successors import Succession, Successor, successor_of

__all__ = [
    "Spelling",
    "SpellingKind",
    "Succession",
    "Successor",
    "known_iri_starts",
    "renames",
    "spellings",
    "successor_of",
]
