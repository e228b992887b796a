"""OWL 2 RL and SHACL rules, run as SQL.

The fixpoint loop keeps two tables. *Base triples* are the input and the conclusions of rules that need a
join. *Facts* are what the hierarchy infers from base triples, limited to the relations that clauses read.
Every other inference follows from a single base triple, so it is computed only once, for the output.
"""
