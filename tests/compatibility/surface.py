"""Lists what wemi offers to programs, one fact a line. Only the public interface is used to find it.

The files in surface/ hold the facts of every release. Run this file to add the present ones.
"""

import ast
import dataclasses
import inspect
import json
import re
import tempfile
import typing
from pathlib import Path

import click
import rdflib
from click.testing import CliRunner

import wemi
from wemi.cli.group import cli

PACKAGE = Path(wemi.__file__).parent
ROOT = PACKAGE.parent.parent
LISTINGS = Path(__file__).parent / "surface"
STORED = Path(__file__).parent / "stored"


def python():
    """Names, arguments and fields. A class inside a result goes by the fields that lead to it."""
    for name in wemi.__all__:
        member = getattr(wemi, name)
        yield name
        if not inspect.isclass(member):
            yield from _arguments(name, member)
        elif issubclass(member, Exception):
            yield from (f"{name} is a {base.__name__}" for base in member.__mro__[1:-2])
            yield from (f"{name}.{field}" for field in [*vars(member("reason")), "exit_code"])
            yield from _arguments(name, member) if "__init__" in vars(member) else ()
        else:
            yield from _arguments(name, member)
            yield from _members(name, member, {member})


def _arguments(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    yield f"{name}() requires {[each.name for each in parameters if each.default is each.empty]}"
    for position, each in enumerate(parameters):
        if each.name.startswith("_"):
            continue
        yield f"{name}({each.name}=)"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}=) is at position {position}"
        if isinstance(each.default, str | int | None):
            yield f"{name}({each.name}=) defaults to {each.default!r}"


def _members(path, cls, enclosing):
    hints = _hints(cls)
    for name in {*hints, *dir(cls)} - set(dir(tuple) if issubclass(cls, tuple) else ()):
        if name.startswith("_"):
            continue
        yield f"{path}.{name}"
        member = getattr(cls, name, None)
        if inspect.isfunction(member):
            yield from _arguments(f"{path}.{name}", member)
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        hint = _hints(function).get("return") if inspect.isfunction(function) else hints.get(name)
        for inner in _result_classes(hint):
            if inner not in enclosing and inner.__name__ not in wemi.__all__:
                yield from _members(f"{path}.{name}", inner, enclosing | {inner})


def _hints(annotated):
    return typing.get_type_hints(annotated, localns={"rdflib": rdflib, "Graph": rdflib.Graph})


def _result_classes(hint):
    if inspect.isclass(hint) and (dataclasses.is_dataclass(hint) or hasattr(hint, "_fields")):
        yield hint
    for argument in typing.get_args(hint):
        yield from _result_classes(argument)


def commands():
    """Commands, flags, choices and defaults."""
    context = click.Context(cli)
    for name in ["", *cli.list_commands(context)]:
        title = f"wemi {name}".strip()
        parameters = (cli.get_command(context, name) if name else cli).params
        yield f"{title} requires {[each.opts[-1] for each in parameters if each.required]}"
        for each in parameters:
            for flag in (*each.opts, *each.secondary_opts):
                yield f"{title} {flag}"
                yield from (f"{title} {flag} {choice}" for choice in getattr(each.type, "choices", ()))
                if each.multiple or each.nargs == -1:
                    yield f"{title} {flag} repeats"
                if getattr(each, "is_flag", False):
                    yield f"{title} {flag} takes no value"
                elif isinstance(each.default, str | int | Path):
                    yield f"{title} {flag} defaults to {each.default}"


def rules():
    """Rule ids: those of the shapes, the OWL 2 RL rules, and those in the code that the manual lists."""
    for file in (ROOT / "shapes").glob("*.ttl"):
        yield from re.findall(r'wemi:ruleId "([^"]+)"', file.read_text(encoding="utf-8"))
    strings = {
        node.value
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    yield from (each for each in strings if re.fullmatch(r"(cax|cls|dt|eq|prp|scm)(-[a-z0-9]+)+", each))
    for page in (ROOT / "docs").glob("*.md"):
        for cell in re.findall(r"(?m)^\| (`.*?) \|", page.read_text(encoding="utf-8")):
            names = re.findall(
                r"`((?!rda-|isbd-|isbdm-|lrmer-|frbroo-)[a-z]+(?:-[a-z]+)+|equivalence)`", cell
            )
            yield from (each for each in names if strings & {each, each.removeprefix("mapping-")})


def json_fields():
    """The path of each field in each JSON report."""
    examples = ROOT / "examples"
    runs = {
        "validate": ["validate", examples / "faulty.ttl", "--format", "json"],
        "sarif": ["validate", examples / "faulty.ttl", "--format", "sarif"],
        "assess": ["assess", examples / "isbdm", "--format", "json"],
        "check": ["check", STORED / "vocabulary.ttl", STORED / "shelf-isbd.sssom.tsv", "--format", "json"],
        "show R3": ["show", "lrmoo:R3", "--format", "json"],
        "show P1004": ["show", "isbd:P1004", "--format", "json"],
    }
    for name, arguments in runs.items():
        output = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False).stdout
        yield from _json_paths(name.split()[0], json.loads(output))
    yield from _json_paths("convert", json.loads(wemi.convert(STORED / "records.ttl", to="lrmoo").as_json()))


def _json_paths(path, value):
    yield path
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _json_paths(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _json_paths(f"{path}[]", inner)


def data_files():
    """The files of the standards."""
    for folder in ("ontology", "mappings", "shapes"):
        yield from (file.relative_to(ROOT).as_posix() for file in (ROOT / folder).rglob("*.*"))


def site_paths(site):
    """The files of the bundled site. Those of terms are given as a pattern for each set."""
    paths = {file.relative_to(site).as_posix() for file in site.rglob("*") if file.is_file()}
    for path in paths:
        folder, _, name = path.rpartition("/")
        stem, _, extension = name.rpartition(".")
        is_term = stem != "index" and all(f"{folder}/{each}" in paths for each in ("index.nt", f"{stem}.nt"))
        yield f"{folder}/TERM.{extension}" if is_term else path


def iris():
    """The project's own terms, and the IRIs that conversion mints."""
    for file in (ROOT / "ontology").rglob("*.ttl"):
        text = file.read_text(encoding="utf-8")
        for prefix, namespace in re.findall(r"@prefix ([\w-]+): +<(urn:wemi:[^>]*)>", text):
            yield from (namespace + name for name in re.findall(rf"(?m)^{prefix}:(\S*)", text))
        yield from re.findall(r"(?m)^<(urn:wemi:[^>]*)>", text)
    for file in (ROOT / "mappings").rglob("*.tsv"):
        yield from re.findall(r"mapping_set_id: (urn:wemi:\S+)", file.read_text(encoding="utf-8"))
    for target in ("rda", "rdau", "frbrer", "lrmer", "lrmoo"):
        graph = wemi.convert(STORED / "records.ttl", to=target).graph
        yield from (f"--to {target} mints {node}" for node in graph.all_nodes() if "wemi" in node)


SECTIONS = {each.__name__: each for each in (python, commands, rules, json_fields, data_files, iris)}


def listed(section):
    """The facts that the releases offer."""
    return set((LISTINGS / f"{section}.txt").read_text(encoding="utf-8").splitlines())


def _add(section, facts):
    file = LISTINGS / f"{section}.txt"
    file.touch()
    file.write_text("".join(f"{fact}\n" for fact in sorted({*listed(section), *facts})), encoding="utf-8")


if __name__ == "__main__":
    for section, facts in SECTIONS.items():
        _add(section, facts())
    with tempfile.TemporaryDirectory() as folder:
        _add("site_paths", site_paths(wemi.build(output=folder).output))
