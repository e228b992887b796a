"""Converts data from one standard to another, and reports what became of every statement.

A new route needs no Python: add its table to mappings/ and declare it in mappings/conversion.settings.ttl.
"""
