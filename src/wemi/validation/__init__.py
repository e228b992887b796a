"""Validation: spelling, then SHACL, then findings that a cataloguer can act on."""
