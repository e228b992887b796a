"""The part of SPARQL that shapes and rules mostly use, compiled to SQL."""
