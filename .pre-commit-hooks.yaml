- id: wemi-validate
  name: wemi validate
  description: Check library linked data against LRMoo, CIDOC CRM, LRM, ISBD and RDA.
  entry: wemi validate
  language: python
  files: \.(ttl|nt|nq|trig|rdf|jsonld)$
  # The files are one graph, so they must reach one process.
  require_serial: true

- id: wemi-check
  name: wemi check
  description: Check vocabularies and SSSOM mapping tables.
  entry: wemi check
  language: python
  files: \.(ttl|rdf|owl|sssom\.tsv)$
  require_serial: true
