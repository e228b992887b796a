"""SPARQL 1.1 queries: read into a tree that any engine can use, and evaluated in memory.

tokens, parser   from text to `algebra`; start at `parser.parse_query`
functions        the operators, functions and casts, on terms
numbers          arithmetic
aggregates       the set functions, and the order of ORDER BY
expressions      the value of an expression in one solution
evaluation       the solutions of a pattern, for the queries that SQL does not run

No library would do. rdflib's parser and oxigraph's store both rewrite literals such as "01"^^xsd:integer,
which SHACL must tell from 1. rdflib also takes its values from Python, and oxigraph's patterns are Rust's.
"""
