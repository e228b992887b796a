"""SHACL compiled to SQL: one query for each kind of constraint, over a table of the constraints.

`reading` makes shapes of a shapes graph. `screening` finds, cheaply, the few focus nodes that may fail.
`evaluation` decides, with the queries of `checks`, and alone gives results.
"""
