"""Diagrams as linked SVG, laid out in Python so that building needs no system package."""
