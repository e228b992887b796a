"""The engine that compiles shapes, rules and axioms to SQL."""
