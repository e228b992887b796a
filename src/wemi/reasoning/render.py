"""Explanations and contradictions for a terminal, in the data's own prefixes."""

from collections.abc import Iterator, Mapping, Sequence

from wemi.rdf.namespaces import RDF, compact
from wemi.rdf.terms import iri
from wemi.reasoning.result import Contradiction, Explanation, ProofStep, Reasoning, Statement
from wemi.text import counted, printable

MAX_CONTRADICTIONS = 10
_MAX_STATEMENTS = 12
_MAX_RELATED = 2
_WITHOUT_AXIOM = {
    "spelling": "read in its official spelling",
    "dt-eq": "since the two literals have one value",
    "dt-type2": "since the datatype holds the literal's value",
    "eq-sym": "since owl:sameAs is symmetric",
    "eq-trans": "since owl:sameAs is transitive",
    "eq-rep-s": "since nodes that are the same share their statements",
    "eq-rep-o": "since nodes that are the same share their statements",
}
_UNTRACED = "It depends on a construct that owlrl ran, whose steps cannot be traced."


def explanation_text(explanation: Explanation, prefixes: Mapping[str, str]) -> str:
    asked = _triple_text(explanation.statement, prefixes)
    if not explanation.follows:
        return printable(f"{asked} does not follow from the data.")
    if not explanation.steps:
        return printable(f"{asked} follows. {_UNTRACED}")
    lines = [f"{asked} follows:" if len(explanation.steps) > 1 else f"{asked} is stated:"]
    width = len(str(len(explanation.steps))) + 2
    for number, step in enumerate(explanation.steps, 1):
        lines.append(f"{number:>{width}}. {_triple_text(step.statement, prefixes)}")
        lines.append(f"{'':>{width}}    {_justification(step, prefixes)}")
    return printable("\n".join(lines))


def contradictions_text(result: Reasoning, *, every: bool) -> str:
    shown = result.contradictions if every else result.contradictions[:MAX_CONTRADICTIONS]
    blocks = ["\n".join(_contradiction_lines(each, result.prefixes, every=every)) for each in shown]
    if result.contradictory_nodes:
        blocks.append("… and many more (--all traces and lists them)")
    elif hidden := len(result.contradictions) + result.unlisted - len(shown):
        blocks.append(f"… {hidden:,} more (--all lists them)")
    return printable("\n\n".join(blocks))


def summary(result: Reasoning) -> str:
    inferred = "" if result.inferred is None else f", {result.inferred:,} inferred"
    total = len(result.contradictions) + result.unlisted
    found = counted(total, "contradiction") if total else "no contradiction"
    if result.contradictory_nodes:
        found = f"contradictions about {result.contradictory_nodes:,} nodes"
    return f"{counted(result.triples, 'triple')} read{inferred}, {found}"


def _contradiction_lines(found: Contradiction, prefixes: Mapping[str, str], *, every: bool) -> Iterator[str]:
    yield f"contradiction: {found.message}"
    yield from _statement_lines(found, found.statements, prefixes, every=every)
    if not found.statements:
        yield f"  {_UNTRACED}"
    # Steps for variants and owl:sameAs are left out: the statements make them obvious.
    steps = (step for step in found.steps if step.axiom or step.label)
    reasons = list(dict.fromkeys(_rule_text(step, prefixes) for step in steps))
    yield from (f"  {reason}" for reason in reasons)
    if found.axiom:
        yield f"  against {_axiom_text(found.axiom, prefixes)} ({found.rule})"
    shown = found.related if every else found.related[:_MAX_RELATED]
    for other in shown:
        yield f"  also: {other.message}"
        further = [each for each in other.statements if each not in found.statements]
        yield from (f"  {line}" for line in _statement_lines(other, further, prefixes, every=every))
    if hidden := len(found.related) - len(shown):
        yield f"  also: {hidden:,} more (--all lists them)"


def _statement_lines(
    found: Contradiction, statements: Sequence[Statement], prefixes: Mapping[str, str], *, every: bool
) -> Iterator[str]:
    shown = statements if every else statements[:_MAX_STATEMENTS]
    in_vocabulary = {step.statement for step in found.steps if step.rule == "vocabulary"}
    for statement in shown:
        where = _location(statement) if statement.file else "--vocab" if statement in in_vocabulary else ""
        yield f"  {where + '  ' if where else ''}{_triple_text(statement, prefixes)}"
    if hidden := len(statements) - len(shown):
        yield f"  … {hidden:,} more (--all lists them)"


def _justification(step: ProofStep, prefixes: Mapping[str, str]) -> str:
    if step.rule == "vocabulary":
        return "stated in a --vocab file"
    if step.rule == "data":
        return f"stated at {_location(step.statement)}" if step.statement.file else "stated in the data"
    return (
        f"from {_numbers(step.premises)}, {_rule_text(step, prefixes)}"
        if step.premises
        else _rule_text(step, prefixes)
    )


def _rule_text(step: ProofStep, prefixes: Mapping[str, str]) -> str:
    if not step.axiom:
        return _WITHOUT_AXIOM.get(step.rule) or f"by the rule {step.rule}: {step.label}"
    return f"by {_axiom_text(step.axiom, prefixes)} ({step.rule})"


def _axiom_text(axiom: Statement, prefixes: Mapping[str, str]) -> str:
    subject, predicate, value = _compact_terms(axiom, prefixes)
    subject = "[an expression]" if subject.startswith("_:") else subject
    return f"{subject} {predicate} {'[…]' if value.startswith('_:') else value}"


def _numbers(numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"{', '.join(others)} and {last}" if others else last


def _location(statement: Statement) -> str:
    return f"{statement.file}:{statement.line}"


def _triple_text(statement: Statement, prefixes: Mapping[str, str]) -> str:
    return " ".join(_compact_terms(statement, prefixes))


def _compact_terms(statement: Statement, prefixes: Mapping[str, str]) -> list[str]:
    given = (statement.subject, statement.predicate, statement.object)
    nodes = [term if term.startswith(('"', "_:")) else iri(term) for term in given]
    return [
        "a" if (position, node) == (1, RDF.type) else compact(node, prefixes)
        for position, node in enumerate(nodes)
    ]
