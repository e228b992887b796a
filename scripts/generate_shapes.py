"""Writes the shapes generated from ontology/, docs/rules.md and docs/axioms.md. Run by `make generate`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from wemi.rdf.syntaxes import Syntax
from wemi.rdf.write.output import atomic_output
from wemi.rdf.write.serializer import serialize
from wemi.standards.shapes import AxiomRow, Check, Enforcer, Rule, axiom_table, rules, shapes_files
from wemi.standards.shapes.generation import generated_shapes
from wemi.standards.vocabulary import bundled_vocabulary

ROOT = Path(__file__).parent.parent
NOTE = b"# Generated from ontology/ by `make generate`. Do not edit.\n\n"
PAGE_NOTE = "<!-- Generated from ontology/ and shapes/ by `make generate`. Do not edit. -->"
# The pages show one rule for each pattern, from the first of these files that has one.
EXAMPLE_FILES = ("lrmoo", "lrmoo-1.2-draft", "crm", "rda")

RULES_PAGE = """{note}

# Validation rules

Every finding of [`wemi validate`](validating.md) names one of these {total:,} rules. Ids are stable, and
`--disable` and `--severity` take them.

## Before SHACL

{before}

## Generated from the ontology

An id is a term's number and a pattern, as in `R3-domain`. An inverse has its own: `R3i-domain`. LRMoo and
CIDOC CRM ids have no prefix, and other sets' start with theirs: `lrmer-R2-domain`. In FRBRer, ISBD, ISBDM and
RDA the properties that expect one class share a rule: `rda-work-domain`.

{patterns}

## Typed links

A PC node, such as a `PC14_carried_out_by`, states its property from its P01 to its P02. Its ends are held to
that property's axioms by rules such as `PC14-range`, `PC3-kind`, `PC87-irreflexive`, `PC76-asymmetric` and
`PC2-excludes`. The node must have its class stated. A cycle of R2 through three or more PC2 nodes is found
only by `wemi reason`.

The draft's kinds for `R87.1_has_type` are terms under `urn:wemi:`. Their directions are model-labelled.

| Kinds | Class | Effect |
| --- | --- | --- |
| `wemi:R87.1-split-into`, `-merged-into`, `-supplement` | `wemi:OneWayKind` | `PC87-one-way` warns |
| `wemi:R87.1-alternative-language`, `-merged-together` | `wemi:MutualKind` | `wemi reason` adds R87 back |

A kind of your own counts if it has one of those classes, is under one of the five by one SKOS link or P127,
or has the same English label. The warning is for two links of one kind in opposite directions.

## Edited

{edited}

## Files

Each file in `shapes/` runs when the data uses one of its element sets. `NAME-info.ttl` holds the info level.

{files}
"""

AXIOMS_PAGE = """{note}

# LRMoo's axioms

Each formula, bound and disjointness of LRMoo 1.1.1 and the 1.2 draft, with what enforces it: {total} rows.

| Enforced by | Where it is | What runs it |
| --- | --- | --- |
| shape | `shapes/`, by [rule id](rules.md) | `wemi validate` |
| rule | `shapes/rules.ttl` | `wemi reason` |
| OWL | a triple in `ontology/` | `wemi reason`; subclasses and subproperties also count in `wemi validate` |

A `*` stands for the `-type` and `-untyped` rules beside a domain or range rule. The formulas are as
`ontology/` corrects them. An equivalence is inferred from path to shortcut only: the other way would invent
nodes. Bounds are not in OWL, where they would merge nodes and hide the fault.

{sections}
"""


def shape_files() -> dict[Path, bytes]:
    return {
        ROOT / "shapes" / f"{name}.ttl": NOTE
        + serialize(graph, Syntax.TURTLE, graph.prefixes, keep_order=True)
        for name, graph in generated_shapes(bundled_vocabulary()).items()
    }


def existing_generated_files() -> set[Path]:
    return {path for path in (ROOT / "shapes").rglob("*.ttl") if path.read_bytes().startswith(NOTE)}


def pages() -> dict[Path, bytes]:
    """The content of the two pages. They are made from shapes/, so the shapes must be written first."""
    return {ROOT / "docs/rules.md": _rules_page().encode(), ROOT / "docs/axioms.md": _axioms_page().encode()}


def _rules_page() -> str:
    entries = [entry for entry in shapes_files() if entry.sets]
    generated = {entry.name for entry in entries if entry.generated}
    counts = Counter(rule.file for rule in rules())
    files = [(f"`{e.name}.ttl`", ", ".join(e.sets), f"{counts[e.name]:,}") for e in entries]
    return RULES_PAGE.format(
        note=PAGE_NOTE,
        total=len(rules()),
        before=_rule_table(rule for rule in rules() if not rule.file),
        patterns=_pattern_table([rule for rule in rules() if rule.file in generated]),
        edited=_rule_table(rule for rule in rules() if rule.file and rule.file not in generated),
        files=_table(("File", "Element sets", "Rules"), files),
    )


def _rule_table(shown: Iterable[Rule]) -> str:
    return _table(("Rule", "Severity", "Meaning"), [(f"`{r.id}`", r.severity, r.description) for r in shown])


def _pattern_table(generated: Sequence[Rule]) -> str:
    def preference(rule: Rule) -> int:
        file = rule.file.removesuffix("-info")
        return EXAMPLE_FILES.index(file) if file in EXAMPLE_FILES else len(EXAMPLE_FILES)

    patterns: dict[tuple[Check, str], list[Rule]] = {}
    for rule in sorted(generated, key=lambda rule: (list(Check).index(rule.check), preference(rule))):
        patterns.setdefault((rule.check, rule.severity), []).append(rule)
    rows = [
        (f"`{group[0].id}`", severity, f"{len(group):,}", group[0].description)
        for (_, severity), group in patterns.items()
    ]
    return _table(("Example", "Severity", "Rules like it", "Meaning of the example"), rows)


def _axioms_page() -> str:
    by_set: dict[str, list[AxiomRow]] = {}
    for row in axiom_table():
        by_set.setdefault(row.element_set, []).append(row)
    sections = [
        f"## {bundled_vocabulary([name]).element_set(name).title}\n\n"
        + _table(
            ("Id", "Statement", "Carried by"), [(row.id, row.statement, _carried_by(row)) for row in rows]
        )
        for name, rows in by_set.items()
    ]
    return AXIOMS_PAGE.format(note=PAGE_NOTE, total=len(axiom_table()), sections="\n\n".join(sections))


def _carried_by(row: AxiomRow) -> str:
    names: dict[str, dict[str, None]] = {}
    for enforcer in row.enforcers:
        names.setdefault("OWL" if enforcer.kind == "owl" else enforcer.kind, {})[_label(row, enforcer)] = None
    parts = [f"{kind} " + ", ".join(f"`{name}`" for name in each) for kind, each in names.items()]
    return "; ".join(parts) or f"Nothing. {row.reason}"


def _label(row: AxiomRow, enforcer: Enforcer) -> str:
    if enforcer.kind == "owl":
        _, predicate, value = enforcer.name.split()
        return value if predicate == "rdf:type" else predicate
    stem = enforcer.name.removesuffix("-type").removesuffix("-untyped")
    return f"{stem}*" if stem.endswith(("-domain", "-range")) and row.axiom else enforcer.name


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _write(files: dict[Path, bytes]) -> None:
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        with atomic_output(path) as file:
            file.write(content)


def main() -> None:
    shapes = shape_files()
    for path in existing_generated_files() - shapes.keys():
        path.unlink()
    _write(shapes)
    _write(pages())


if __name__ == "__main__":
    main()
