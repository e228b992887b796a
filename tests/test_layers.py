"""Imports point one way. Those inside functions and under TYPE_CHECKING count too."""

import ast
from functools import cache
from pathlib import Path

import pytest

from wemi.graphs import reachable

SOURCE = Path(__file__).parent.parent / "src"
JOBS = {
    "site",
    "validation",
    "fixing",
    "reasoning",
    "conversion",
    "assessment",
    "checking",
    "comparison",
    "lookup",
}
LAYERS = [
    {"errors", "text", "cache", "progress", "graphs", "regexes"},
    {"parallel", "files"},
    {"rdf"},
    {"config"},
    {"standards"},
    {"engines"},
    JOBS,
    {"__init__"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}
MODULES = {
    ".".join(file.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): file
    for file in sorted((SOURCE / "wemi").rglob("*.py"))
}


@cache
def imported_by(module):
    """The modules that a module names in its imports."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if name in MODULES else node.module for name in names)
    return found


def own_imports(module):
    return imported_by(module) & MODULES.keys()


def part_of(module):
    return f"{module}.__init__".split(".")[1]


def is_within(module, package):
    return f"{module}.".startswith(f"{package}.")


def crossing_imports():
    """Each import from one part of the package to another."""
    return [(a, b) for a in MODULES for b in own_imports(a) if part_of(a) != part_of(b)]


def test_a_part_imports_only_from_the_layers_below_it():
    assert [
        (a, b)
        for a, b in crossing_imports()
        if HEIGHT[part_of(b)] >= HEIGHT[part_of(a)] and not {part_of(a), part_of(b)} <= JOBS
    ] == []


def test_a_job_uses_only_the_api_and_result_of_another():
    assert [
        (a, b)
        for a, b in crossing_imports()
        if {part_of(a), part_of(b)} <= JOBS and b.split(".")[2:] not in (["api"], ["result"])
    ] == []


def test_no_module_imports_itself_through_others():
    assert [module for module in MODULES if module in reachable(own_imports(module), own_imports)] == []


def test_the_logic_knows_no_sql():
    logic = [module for module in MODULES if is_within(module, "wemi.engines.logic")]
    assert logic
    assert [each for each in reachable(logic, own_imports) if is_within(each, "wemi.engines.sql")] == []


@pytest.mark.parametrize("job", sorted(JOBS))
def test_every_job_has_the_same_plan(job):
    assert {f"wemi.{job}.{name}" for name in ("api", "result", "render")} <= MODULES.keys()


@pytest.mark.parametrize(
    ("library", "home"),
    [
        ("pyoxigraph", "wemi.rdf"),
        ("duckdb", "wemi.engines"),
        ("pyshacl", "wemi.engines"),
        ("owlrl", "wemi.engines"),
        ("multiprocessing", "wemi.parallel"),
    ],
)
def test_each_big_dependency_stays_within_its_part(library, home):
    users = [module for module in MODULES if any(is_within(each, library) for each in imported_by(module))]
    assert [module for module in users if not is_within(module, home)] == []
