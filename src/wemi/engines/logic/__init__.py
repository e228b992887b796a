"""OWL 2 RL axioms and SHACL rules as Horn clauses, which the SQL engine runs and explanations follow."""
