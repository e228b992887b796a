"""`wemi validate`: check spelling and literals, run SHACL, and report findings with their file and line."""
