"""How the IRIs of real data stand to the official ones. The variants are in mappings/iri.spellings.ttl."""

from wemi.standards.spelling.namespaces import known_iri_starts
from wemi.standards.spelling.resolve import Spelling, SpellingKind, renames, spellings

__all__ = ["Spelling", "SpellingKind", "known_iri_starts", "renames", "spellings"]
