"""The validation rules: what the published shapes check, by id."""

from dataclasses import dataclass
from functools import cache

from wemi.rdf.terms import Node
from wemi.standards.shapes.files import loaded, shapes_files
from wemi.standards.shapes.model import Check, Shape
from wemi.standards.shapes.severity import Severity


@dataclass(frozen=True)
class Rule:
    """One rule. `file` is its name in shapes/; a check that runs before SHACL has no file and no shapes."""

    id: str
    severity: Severity
    description: str
    mend: str
    check: Check = Check.OTHER
    file: str = ""
    shapes: tuple[Node, ...] = ()
    about: tuple[Node, ...] = ()
    enforces: tuple[Node, ...] = ()


UNKNOWN_TERM = Rule(
    "unknown-term",
    "violation",
    "An IRI in a known namespace is no term of it.",
    "Use the term that was meant.",
)
VARIANT_SPELLING = Rule(
    "spelling-variant", "warning", "A variant of a term's IRI was read as the term.", "Use the official IRI."
)
SUPERSEDED_TERM = Rule(
    "spelling-superseded",
    "warning",
    "A term is of a vocabulary that has been replaced.",
    "Use its successor.",
)
ALIAS_KIND = Rule(
    "alias-kind",
    "violation",
    "The object variant of a property has a literal, or its datatype variant has an entity.",
    "Use the canonical property, which takes either.",
)
ILL_TYPED_LITERAL = Rule(
    "literal-datatype", "warning", "A literal does not fit its datatype.", "Correct the text or the datatype."
)
BEFORE_SHACL = (UNKNOWN_TERM, ALIAS_KIND, VARIANT_SPELLING, SUPERSEDED_TERM, ILL_TYPED_LITERAL)


@cache
def rules() -> tuple[Rule, ...]:
    """Every rule of `wemi validate`: those that run before SHACL, then the shapes', file by file."""
    found = list(BEFORE_SHACL)
    for entry in shapes_files():
        by_id: dict[str, list[Shape]] = {}
        for shape in loaded(entry).shapes.values() if entry.sets else ():
            by_id.setdefault(shape.rule, []).append(shape)
        found.extend(_rule(shapes, entry.name) for shapes in by_id.values())
    return tuple(found)


def _rule(shapes: list[Shape], file: str) -> Rule:
    first = shapes[0]
    return Rule(
        id=first.rule,
        severity=first.severity,
        description=first.description,
        mend=first.mend,
        check=first.check,
        file=file,
        shapes=tuple(shape.iri for shape in shapes),
        about=tuple(dict.fromkeys(each for shape in shapes for each in shape.about)),
        enforces=tuple(dict.fromkeys(each for shape in shapes for each in shape.enforces)),
    )
