"""The only code that parses or writes RDF.

terms, namespaces   terms as N-Triples strings; well-known IRIs and prefixed names
values/             what a literal means: its lexical space, value, equality and order
graph               a small graph in memory
rdflib_conversion   terms and graphs to and from rdflib
syntaxes            the list of syntaxes, and how each is recognised
ntriples            canonical N-Triples, the form that all input is converted to
read/, write/       input and output
"""
