"""SHACL compiled to SQL: one query for each kind of constraint, joined with a table of its instances.

`validation` runs the steps. `parser` turns a shapes graph into the shapes of `model`, `screens` picks the
few focus nodes that may fail, and the queries in `constraints` decide. A new constraint goes in
`constraints`.
"""
