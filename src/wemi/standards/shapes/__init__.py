"""The SHACL shapes: generated from the ontology, read from shapes/, and listed as rules."""

from wemi.standards.shapes.axioms import AxiomRow, Carrier, axiom_table
from wemi.standards.shapes.catalogue import FileEntry, Rule, rules, shapes_files
from wemi.standards.shapes.model import Check

__all__ = ["AxiomRow", "Carrier", "Check", "FileEntry", "Rule", "axiom_table", "rules", "shapes_files"]
