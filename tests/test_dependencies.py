"""pyproject.toml declares what the package imports, and nothing else."""

import ast
import re
import sys
import tomllib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
SPARK = ROOT / "src/wemi/engines/sql/spark"
DISTRIBUTIONS = {"markdown_it": "markdown-it-py", "yaml": "pyyaml"}
#: The libraries that wemi uses beyond their documented interface, and for what.
USED_PRIVATELY = {
    "openpyxl": "ExcelReader, for the sheets that a workbook lists and lacks",
    "owlrl": "a subclass of its rules",
    "pyshacl": "its errors, warnings and logger",
    "pyspark": "the gateway and the status of executors",
    "rdflib": "the slots of Literal",
}


def by_name(requirements):
    return {re.match(r"[\w-]+", each)[0].lower(): each for each in requirements}


@cache
def imported(*, for_spark):
    modules = set()
    for file in (each for each in ROOT.glob("src/**/*.py") if each.is_relative_to(SPARK) == for_spark):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    packages = {each.partition(".")[0] for each in modules} - {"wemi", *sys.stdlib_module_names}
    return {DISTRIBUTIONS.get(each, each) for each in packages}


REQUIRED = by_name(PROJECT["dependencies"])
FOR_SPARK = by_name(PROJECT["optional-dependencies"]["spark"])


def test_the_dependencies_are_what_is_imported():
    # Outside the engine, pyspark is imported only for a type.
    assert imported(for_spark=False) - {"pyspark"} == REQUIRED.keys()


def test_the_spark_extra_is_what_only_its_engine_imports():
    assert imported(for_spark=True) - REQUIRED.keys() == FOR_SPARK.keys()


def test_each_has_a_lowest_version():
    assert [each for each in (REQUIRED | FOR_SPARK).values() if ">=" not in each] == []


def test_a_library_that_is_used_privately_has_a_highest_version():
    assert [each for each in USED_PRIVATELY if "<" not in (REQUIRED | FOR_SPARK)[each]] == []
