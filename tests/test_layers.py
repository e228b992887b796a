"""Imports point one way."""

import ast
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "src" / "wemi"
LAYERS = [
    {"errors", "text", "cache", "progress", "graphs"},
    {"parallel", "files"},
    {"rdf"},
    {"standards"},
    {"engines"},
    {"site", "validation", "reasoning", "conversion", "assessment", "checking", "lookup"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def imports():
    """Each source file's part of the package, with each module that it imports."""
    for file in SOURCE.rglob("*.py"):
        part = file.relative_to(SOURCE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, part, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                yield file, part, node.module


def test_a_part_imports_only_from_the_layers_below_it():
    upward = [
        (file.name, module)
        for file, part, module in imports()
        if module.partition(".")[0] == "wemi"
        for used in [(module + ".__init__").split(".")[1]]
        if used != part and HEIGHT[used] >= HEIGHT[part]
    ]
    assert upward == []


def test_each_big_dependency_stays_within_its_part():
    homes = {"pyoxigraph": "rdf", "duckdb": "engines", "pyshacl": "engines", "owlrl": "engines"}
    strays = [
        (file.name, module)
        for file, part, module in imports()
        if homes.get(module.partition(".")[0], part) != part
    ]
    assert strays == []
