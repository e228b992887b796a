"""SHACL compiled to SQL: one query for each kind of constraint, joined with a table of its instances.

`validation` runs the steps. `parser` turns a shapes graph into the shapes of `model`, `prefilters` picks the
few focus nodes that may fail, and `evaluation` runs the queries of `constraints` and `sparql_constraints` on
them. `queries` hands over a SPARQL query that SQL cannot run. `details` explains failures of nested shapes.
"""
