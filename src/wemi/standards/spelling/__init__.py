"""How the IRIs of real data stand to the official ones. The variants are in mappings/iri.spellings.ttl."""

from wemi.standards.spelling.namespaces import beginnings
from wemi.standards.spelling.reading import Spelling, SpellingKind, renames, spellings

__all__ = ["Spelling", "SpellingKind", "beginnings", "renames", "spellings"]
