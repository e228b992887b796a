"""The editors, one for each family of syntaxes.

An editor scans a document's text for its triples, asks a `Changes` what each is to become, and yields the
text in pieces, each with its edits. It need not understand everything: its result is parsed and checked.
"""
