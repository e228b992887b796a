"""The SHACL shapes: reading shapes/, listing them as rules, and generating them from a vocabulary."""

from wemi.standards.shapes.axioms import AxiomRow, Enforcer, axiom_table
from wemi.standards.shapes.catalogue import FileEntry, Rule, rules, shapes_files
from wemi.standards.shapes.model import Check

__all__ = ["AxiomRow", "Check", "Enforcer", "FileEntry", "Rule", "axiom_table", "rules", "shapes_files"]
