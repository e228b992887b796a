"""Small tables for tests."""

from wemi.standards.mappings import read_table

PREFIXES = {
    "a": "http://example.org/a/",
    "b": "http://example.org/b/",
    "c": "http://example.org/c/",
    "d": "http://example.org/d/",
    "frbrer": "http://iflastandards.info/ns/fr/frbr/frbrer/",
    "isbd": "http://iflastandards.info/ns/isbd/elements/",
    "isbdu": "http://iflastandards.info/ns/isbd/unc/elements/",
    "lrmer": "http://iflastandards.info/ns/lrm/lrmer/",
    "lrmoo": "http://iflastandards.info/ns/lrm/lrmoo/",
    "rdam": "http://rdaregistry.info/Elements/m/",
    "rdau": "http://rdaregistry.info/Elements/u/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
PREDICATES = {
    "<": "skos:broadMatch",
    ">": "skos:narrowMatch",
    "=": "skos:exactMatch",
    "~": "skos:closeMatch",
    "-": "skos:relatedMatch",
}


def node(curie):
    prefix, name = curie.split(":")
    return f"<{PREFIXES[prefix]}{name}>"


def write_table(folder, *rows, name="own", columns=(), metadata=()):
    """A table of rows such as "a:1 < b:2". Cells for `columns` follow, each after a "|"."""
    lines = [
        "#curie_map:",
        *(f"#  {prefix}: {namespace}" for prefix, namespace in PREFIXES.items()),
        f"#mapping_set_id: http://example.org/{name}",
        "#license: https://creativecommons.org/publicdomain/zero/1.0/",
        *(f"#{line}" for line in metadata),
        "\t".join(["subject_id", "predicate_id", "object_id", "mapping_justification", *columns]),
    ]
    for row in rows:
        statement, *cells = row.split("|")
        subject, sign, target = statement.split()
        lines.append(
            "\t".join([subject, PREDICATES.get(sign, sign), target, "semapv:LexicalMatching", *cells])
        )
    path = folder / f"{name}.sssom.tsv"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def table(folder, *rows, name="own", columns=(), metadata=()):
    return read_table(write_table(folder, *rows, name=name, columns=columns, metadata=metadata))
