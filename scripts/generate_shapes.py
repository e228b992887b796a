"""Writes the shapes generated from ontology/, docs/rules.md and docs/axioms.md. Run by `make generate`."""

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
# The forms of axiom that the page shows by one example, and what it calls them.
COMMON_FORMS = {
    "subclass": "subclass",
    "subproperty": "subproperty",
    "domain": "domain",
    "range": "range",
    "disjoint": "disjoint classes",
    "min": "lower bound",
    "max": "upper bound",
    "irreflexive": "irreflexive",
}

RULES_PAGE = """{note}

# Validation rules

Every finding of [`wemi validate`](validating.md) names a rule, such as `R3-domain`. Give that id to
`--disable` or `--severity`. The {total:,} rules follow the patterns on this page, and the
[built site](publishing.md) lists each one, under Rules. ISBDM has [rules of its own](isbdm.md#validate).

## Terms and values

{before}

## Classes and properties

An id is a term's number and a pattern, as in `R3-domain`, or `R3i-domain` for the inverse. Outside LRMoo and
CIDOC CRM it starts with a prefix, as in `lrmer-R2-domain`. In FRBRer, ISBD, ISBDM and RDA, the properties
that expect the same class share a rule, such as `rda-work-domain`.

{patterns}

## Typed links

CIDOC CRM gives a link a type or a role by making it a node, such as a `PC14_carried_out_by`. Rules such as
`PC14-range` check the node's two ends as they would check the plain link. The node must have its class
stated. Only `wemi reason` finds a cycle of R2 through three or more such nodes.

The LRMoo 1.2 draft names five kinds of link between containers, for `R87.1_has_type`. Their directions are
model-labelled.

| Kinds | Class | Effect |
| --- | --- | --- |
| `wemi:R87.1-split-into`, `-merged-into`, `-supplement` | `wemi:OneWayKind` | `PC87-one-way` warns |
| `wemi:R87.1-alternative-language`, `-merged-together` | `wemi:MutualKind` | `wemi reason` adds R87 back |

A kind of your own counts if it has one of those classes, is under one of the five by one SKOS link or P127,
or has the same English label. The warning is for two links of one kind in opposite directions.
"""

AXIOMS_PAGE = """{note}

# LRMoo's axioms

wemi has {total} formulas, bounds and disjoint pairs for LRMoo 1.1.1 and the 1.2 draft. `wemi show R3`
prints those of one term. The [built site](publishing.md) lists them all in `axioms.html`, with what enforces
each.

| Enforced by | Where it is | What runs it |
| --- | --- | --- |
| shape | `shapes/`, by [rule id](rules.md) | `wemi validate` |
| rule | `shapes/rules.ttl` | `wemi reason` |
| OWL | a triple in `ontology/` | `wemi reason`; subclasses and subproperties also count in `wemi validate` |

## The common kinds

Most axioms are of a few kinds, each enforced in one way. A `*` stands for the rule and its `-type` and
`-untyped` forms.

{common}

## The other axioms

The formulas include wemi's [corrections](vocabularies.md#departures-from-the-standards). An equivalence is
inferred only from the path to the shortcut, since the other direction would invent nodes.

{others}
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
    generated = {entry.name for entry in shapes_files() if entry.generated}
    return RULES_PAGE.format(
        note=PAGE_NOTE,
        total=len(rules()),
        before=_rule_table(rule for rule in rules() if not rule.file),
        patterns=_pattern_table([rule for rule in rules() if rule.file in generated]),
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
    rows = [(f"`{group[0].id}`", severity, group[0].description) for (_, severity), group in patterns.items()]
    return _table(("Example", "Severity", "Meaning"), rows)


def _axioms_page() -> str:
    common: dict[str, list[AxiomRow]] = {form: [] for form in COMMON_FORMS}
    others = []
    for row in axiom_table():
        if row.form in common and row.enforcers:
            common[row.form].append(row)
        else:
            others.append((row.id, row.statement, _enforced_by(row)))
    examples = [
        (COMMON_FORMS[form], str(len(rows)), rows[0].statement, _enforced_by(rows[0]))
        for form, rows in common.items()
    ]
    return AXIOMS_PAGE.format(
        note=PAGE_NOTE,
        total=len(axiom_table()),
        common=_table(("Kind", "Axioms", "Example", "Enforced by"), examples),
        others=_table(("Id", "Statement", "Enforced by"), others),
    )


def _enforced_by(row: AxiomRow) -> str:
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
