"""Writes RDF. Start at `serializer`; `output` opens the file, and each other module writes one syntax."""
