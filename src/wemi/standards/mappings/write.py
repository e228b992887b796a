"""Write a table as valid SSSOM/TSV, with no cell that a spreadsheet would run as a formula.

A clean table comes out as it went in. A value that SSSOM does not allow is moved to `comment`.
"""

import csv
import io
import re
import uuid
from collections import abc
from collections.abc import Iterator

from wemi.progress import notice
from wemi.rdf.ntriples import is_absolute_iri
from wemi.rdf.terms import iri
from wemi.standards.mappings.model import BUILT_IN_PREFIXES, MappingSet, Metadata
from wemi.standards.mappings.slots import invalid_values, schema, slot_types, split_values
from wemi.standards.spreadsheets.model import guard_formula
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import counted

# A spreadsheet cuts the lines of the metadata into cells too.
_FORMULA_IN_LINE = re.compile(r'[\t,;][ "]*[=+@-]|\t|[,;]"')


def published_files(table: MappingSet) -> Iterator[tuple[str, str, str]]:
    """The title, name and text of each file that a table is published as. Notices say what was changed."""
    _give_notices(table)
    yield "SSSOM", f"{table.name}.sssom.tsv", table_text(table)
    if table.file.suffix.lower() == ".csv":
        yield "SSSOM as CSV", f"{table.name}.sssom.csv", table_text(table, ",")
    if table.metadata_file:
        yield "SSSOM metadata", f"{table.name}.sssom.yml", _yaml_text(table, _valid_content(table)[0]) + "\n"


def _give_notices(table: MappingSet) -> None:
    if table.repairs:
        _, slot, written, repaired = table.repairs[0]
        count = counted(len(table.repairs), "value")
        notice(f'{table.file}: {count} respelt for SSSOM, such as {slot} "{written}" as {repaired}')
    if invalid := list(invalid_values(table)):
        row, _, message = invalid[0]
        notice(
            f"{table.file}{f':{row.line}' if row else ''}: {message}. `wemi check` lists the "
            f"{counted(len(invalid), 'value')} that SSSOM does not allow. As published, a full IRI is given "
            "a prefix, and any other such value is moved to the comment"
        )


def table_text(table: MappingSet, delimiter: str = "\t") -> str:
    """The table with its metadata in `#` lines."""
    metadata, rows = _valid_content(table)
    columns = list(dict.fromkeys([*table.columns, *(slot for row in rows for slot in row)]))
    text = io.StringIO()
    text.writelines(f"#{line}\n" for line in _yaml_text(table, metadata).split("\n"))
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(map(guard_formula, columns))
    writer.writerows([guard_formula(row.get(slot, "")) for slot in columns] for row in rows)
    return text.getvalue()


def _valid_content(table: MappingSet) -> tuple[dict[str, Metadata], list[dict[str, str]]]:
    metadata, prefixes = dict(table.metadata), dict(table.prefixes)
    rows = {id(row): dict(row.cells) for row in table.mappings}
    types = slot_types(metadata)
    for row, slot, _ in invalid_values(table):
        slots: dict[str, Metadata] | dict[str, str] = rows[id(row)] if row else metadata
        value = slots.pop(slot)
        values = value if isinstance(value, list) else split_values(str(value))
        is_curie = slot in types and types[slot].kind == "curie"
        fits = is_curie and (types[slot].is_multivalued or len(values) == 1)
        if fits and (curies := _as_curies(values, prefixes)):
            if row is None and types[slot].is_multivalued:
                metadata[slot] = [*curies]
            else:
                slots[slot] = "|".join(curies)
        else:
            written = value if isinstance(value, str) else "|".join(map(str, values))
            slots["comment"] = f"{slots.get('comment', '')} [{slot}: {written}]".lstrip()
    unspecified = schema()["unspecified"]
    for cells in rows.values():
        cells.setdefault("mapping_justification", unspecified["mapping_justification"])
    if prefixes != table.prefixes:
        metadata["curie_map"] = {**prefixes}
    if not metadata.get("mapping_set_id"):
        content = repr([table.name, *((row.subject, row.predicate, row.object) for row in table.mappings)])
        metadata["mapping_set_id"] = uuid.uuid5(uuid.NAMESPACE_URL, content).urn
    if not metadata.get("license"):
        metadata["license"] = unspecified["license"]
    return metadata, list(rows.values())


def _as_curies(values: abc.Sequence[Metadata], prefixes: dict[str, str]) -> list[str] | None:
    """CURIEs in place of full IRIs, with a new prefix in `prefixes` where one is needed."""
    curies = []
    for value in map(str, values):
        prefix, colon, local = value.partition(":")
        if not (colon and is_absolute_iri(value)):
            return None
        if local.startswith("//"):
            namespace = namespace_of(iri(value))
            free = (f"ns{n}" for n in range(1, len(prefixes) + 2) if f"ns{n}" not in prefixes)
            prefix = next((name for name, each in prefixes.items() if each == namespace), None) or next(free)
            prefixes[prefix], local = namespace, value.removeprefix(namespace)
        elif prefix not in prefixes and prefix not in BUILT_IN_PREFIXES:
            return None
        curies.append(f"{prefix}:{local}")
    return curies


def _yaml_text(table: MappingSet, metadata: dict[str, Metadata]) -> str:
    """The metadata as the table had it, if that is complete and safe; otherwise written anew."""
    import yaml

    written = table.metadata_text.strip("\n")
    if written and metadata == table.metadata and not _FORMULA_IN_LINE.search(written):
        return written
    text = yaml.safe_dump(metadata, sort_keys=False, allow_unicode=True, width=1 << 30)
    if _FORMULA_IN_LINE.search(text) or re.search("[\x85\u2028\u2029]", text):
        # In double quotes, YAML has an escape for any character.
        text = yaml.safe_dump(metadata, sort_keys=False, allow_unicode=True, width=1 << 30, default_style='"')
        text = text.replace(",", r"\x2C").replace(";", r"\x3B")
    return text.rstrip("\n")
