"""Spreadsheets: CSV, TSV and XLSX files as rows of text, and the terms in them as triples.

`read` gives the sheets of a file, with `workbook` for XLSX. `columns` says what a header means, and `terms`
turns the rows into triples. Jobs read them through `wemi.standards.sources`.
"""
