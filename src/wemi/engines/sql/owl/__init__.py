"""OWL 2 RL and SHACL rules, run as SQL.

The loop keeps two tables. *Seeds* are the input and the conclusions of rules that join triples. *Facts*
are those consequences of the seeds, through the hierarchy, that some clause reads. All the rest follows
from one seed alone, so it is worked out once, on the way to the output.
"""
