"""Every row of the axiom table. The cases run in one graph, each in a namespace of its own."""

import re
from collections import defaultdict

import pytest

import wemi
from tests.validation.axiom_cases import cases
from tests.validation.graphs import EX, address, saved
from wemi.standards.shapes import axiom_table, rules
from wemi.validation import shapes

RULES = {rule.id: rule for rule in rules()}


def findings_by_graph(folder, some, engine):
    """The findings of each distinct graph of the cases, with their info rules raised to be seen."""
    graphs = list(dict.fromkeys(graph for case in some for graph in (case.broken, case.sound)))
    turtle = "\n".join(re.sub(r":(\w)\b", rf":\1-{number}", graph) for number, graph in enumerate(graphs))
    raised = {case.rule: "warning" for case in some if RULES[case.rule].severity == "info"}
    found = defaultdict(list)
    for finding in wemi.validate(saved(folder, turtle), engine=engine, severity=raised).findings:
        if finding.focus.startswith(EX):
            found[graphs[int(finding.focus.rpartition("-")[2])]].append(finding)
    return found


def holds(case, found):
    """The graph has just that fault, and its neighbour has none."""
    is_info = RULES[case.rule].severity == "info"
    broken, sound = (
        [each.rule for each in found[graph] if each.rule == case.rule or RULES[each.rule].severity != "info"]
        for graph in (case.broken, case.sound)
    )
    # R70's own path gives one dimension to a manifestation and an item, which passes a bound of CRM's.
    expected = ["P43i-max"] if case.rule == "R70-path" else []
    return sound == expected and (set(broken) == {case.rule} if is_info else broken == [case.rule])


def batches():
    """Apart, since an info rule for a class would report on every other case's nodes too."""
    by_kind = defaultdict(list)
    for case in cases():
        by_kind[RULES[case.rule].check == "min", RULES[case.rule].severity == "info"].append(case)
    return list(by_kind.values())


def test_every_shape_in_the_table_has_a_case_in_its_row():
    carried = {(row.id, each.name) for row in axiom_table() for each in row.enforcers if each.kind == "shape"}
    assert carried == {(case.row, case.rule) for case in cases()}


@pytest.mark.parametrize(
    ("engine", "stride"),
    # pySHACL is slow, so `make test` gives it a sample of the cases, and `make corpus` all of them.
    [("duckdb", 1), ("reference", 13), pytest.param("reference", 1, marks=pytest.mark.corpus)],
)
@pytest.mark.parametrize("batch", range(3))
def test_each_smallest_graph_breaks_its_axiom_and_its_neighbour_does_not(tmp_path, batch, engine, stride):
    some = batches()[batch][::stride]
    found = findings_by_graph(tmp_path, some, engine)
    assert [case for case in some if not holds(case, found)] == []


@pytest.mark.parametrize("position", range(max(len(RULES[case.rule].shapes) for case in cases())))
def test_taking_a_shape_away_fails_a_case_of_its_rule(tmp_path, monkeypatch, position):
    some = [case for case in cases() if len(RULES[case.rule].shapes) > position]
    gone = {RULES[case.rule].shapes[position] for case in some}
    original = shapes.applicable_shapes
    monkeypatch.setattr(
        shapes, "applicable_shapes", lambda graphs, p, c, skipped: original(graphs, p, c, skipped | gone)
    )
    found = findings_by_graph(tmp_path, some, "duckdb")
    assert {case.rule for case in some if not holds(case, found)} == {case.rule for case in some}


def owl_case(row):
    """The premises and conclusion of a formula, and a neighbour's premises, from which it does not follow."""
    premises, conclusion = (re.findall(r"(\w+)\((\w)(?:,(\w))?\)", side) for side in row.statement.split("⇒"))
    ((term, start, end),) = conclusion
    if row.form == "transitive":
        return premises, (term, start, end), premises[:1]
    return premises, (term, start, end), [(premises[0][0], "u", "v" if premises[0][2] else "")]


def test_each_owl_row_gives_its_conclusion_and_a_neighbour_does_not(tmp_path):
    rows = [row for row in axiom_table() if any(each.kind == "owl" for each in row.enforcers)]
    rows = [row for row in rows if "E62" not in row.statement]

    def triple(atom, scope):
        term, start, end = atom
        if not end:
            return f"{EX}{start}-{scope}", "http://www.w3.org/1999/02/22-rdf-syntax-ns#type", address(term)
        return f"{EX}{start}-{scope}", address(term), f"{EX}{end}-{scope}"

    given = [
        triple(atom, f"{row.id}-{kind}")
        for row in rows
        for kind, atoms in (("yes", owl_case(row)[0]), ("no", owl_case(row)[2]))
        for atom in atoms
    ]
    data = tmp_path / "data.nt"
    data.write_text("".join(f"<{s}> <{p}> <{o}> .\n" for s, p, o in given))
    inferred = {tuple(map(str, each)) for each in wemi.reason(data, only_new=True).graph}
    assert len(rows) > 130
    assert [row.id for row in rows if triple(owl_case(row)[1], f"{row.id}-yes") not in inferred] == []
    assert [row.id for row in rows if triple(owl_case(row)[1], f"{row.id}-no") in inferred] == []
