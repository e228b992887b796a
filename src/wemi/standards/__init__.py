"""The vocabularies, mappings and shapes as frozen objects."""
