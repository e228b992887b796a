"""The quality and consistency of vocabularies and mapping tables."""
