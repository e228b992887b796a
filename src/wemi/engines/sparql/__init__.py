"""SPARQL queries as a tree that any engine can read. Start at `api.parse_query`."""
