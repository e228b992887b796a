"""Match the IRIs in real data to official terms. mappings/iri.spellings.ttl lists the known variants."""

from wemi.standards.spelling.namespaces import known_iri_starts
from wemi.standards.spelling.resolve import Spelling, SpellingKind, renames, spellings

__all__ = ["Spelling", "SpellingKind", "known_iri_starts", "renames", "spellings"]
