"""The only code that parses or writes RDF.

Terms:    terms, namespaces, prefixes, index; bridge converts to and from rdflib.
Reading:  reading is the way in. A file goes through sources, compression, decoding and sniffing, and then
          passes (line-based syntaxes) or parsing (the rest, after xml_input, jsonld_input or mending), and
          comes out as canonical N-Triples with the labels of blanks. sharing and spans cut large files up.
Lines:    locating makes the second pass, with feeding and jsonld_lines.
Writing:  writing is the way out: layout, then turtle, jsonld_output or rdfxml_output, into output or parts.
"""
