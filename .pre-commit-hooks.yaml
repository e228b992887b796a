# Each hook picks its extensions with `exclude`, because a user's `files` would replace ours.
# The files are one graph, so they must reach one process.
- id: wemi-fix
  name: wemi fix
  description: Mend the findings in library linked data that have one certain mend.
  entry: wemi fix --in-place
  language: python
  exclude: (?i)^(?!.*\.(ttl|nt|nq|trig|rdf|jsonld)$)
  require_serial: true

- id: wemi-validate
  name: wemi validate
  description: Check library linked data against LRMoo, CIDOC CRM, LRM, ISBD and RDA.
  entry: wemi validate
  language: python
  exclude: (?i)^(?!.*\.(ttl|nt|nq|trig|rdf|jsonld)$)
  require_serial: true

- id: wemi-check
  name: wemi check
  description: Check vocabularies and SSSOM mapping tables.
  entry: wemi check
  language: python
  exclude: (?i)^(?!.*\.(ttl|rdf|owl|sssom\.tsv)$)
  require_serial: true
