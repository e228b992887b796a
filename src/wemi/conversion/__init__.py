"""Converts data from one standard to another, and reports what became of every statement.

A new route needs no code: add its table to mappings/ and declare it in mappings/conversion.settings.ttl. Then
list it in the help text of cli/convert.py and in the manual.
"""
