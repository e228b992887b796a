"""The checks, which produce raw findings.

`spelling`, `literals`, `time_spans` and `value_lists` run before SHACL. The others interpret SHACL results,
by the `wemi:check` of their shape: they drop duplicates and write the message. `results` runs those.
`generic` takes all other shapes.
"""
