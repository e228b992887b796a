"""Reads RDF in any syntax as canonical N-Triples. Start at `input`.

`sources` turns paths and graphs into documents, `text` decompresses and decodes their bytes, and `parsers`
parses them. `chunks` splits large line-based files.

To add an input syntax, add it to `wemi.rdf.syntaxes`. That is all if pyoxigraph can parse it as it is. If its
text must be checked or converted first, add a module like `rdfxml`, and call it from
`parsers.DocumentParser._input_blocks`.
"""
