"""Writes shapes/isbdm.ttl and isbdm-info.ttl from the templates in scripts/isbdm/.

The rules are written in the templates. This script fills in what is defined elsewhere: the elements and their
subproperties (ontology/), the closed value lists, and the conditions in shapes/isbdm.settings.ttl.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from wemi.assessment.settings import Class, Condition, Relation, Sign, Value, settings, value_lists
from wemi.rdf.namespaces import IriCompactor, expand
from wemi.rdf.terms import PathStep, literal
from wemi.standards import SHAPES
from wemi.standards.vocabulary import bundled_vocabulary, catalogue

TEMPLATES = Path(__file__).parent / "isbdm"
FILES = ("isbdm.ttl", "isbdm-info.ttl")
_WIDTH = 110


class TemplateHelpers:
    """The functions that a template calls. Collects the paths and helper shapes that they refer to."""

    def __init__(self, stem: str) -> None:
        self._stem = stem
        self._settings = settings()
        # An extension's subproperties would tie these shapes to sets that ISBDM data does not load.
        self._vocabulary = bundled_vocabulary(each.name for each in catalogue() if not each.is_neighbour)
        self._prefixes = {**self._vocabulary.prefixes, **self._settings.prefixes}
        self._names = IriCompactor(self._prefixes)
        self._definitions: dict[str, str] = {}
        self.elements = self._vocabulary.element_set("isbdm").terms
        self.closed_lists = [each for each in value_lists() if each.closed]

    def curie(self, node: str) -> str:
        return self._names.compact(node)

    def name(self, node: str) -> str:
        """An element's label, without its "has"."""
        return next(term.label for term in self.elements if term.iri == node).removeprefix("has ")

    def all_elements(self) -> str:
        """The objects of sh:targetSubjectsOf that select the subject of any ISBDM element."""
        return "\n" + _wrap([f"{self.curie(term.iri)} ," for term in self.elements], 8).removesuffix(" ,")

    def path(self, name: str) -> str:
        """A SHACL path for a relation named in the settings, or for an element and its subproperties."""
        links = self._links(name)
        steps = [f"[ sh:inversePath {self.curie(p)} ]" if back else self.curie(p) for p, back in links]
        if len(links) == 1:
            return steps[0]
        label = f"_:{self._stem}-{name.rpartition(':')[2]}"
        self._definitions[label] = f"{label} sh:alternativePath (\n{_wrap(steps, 4)}\n) ."
        return label

    def sparql(self, name: str) -> str:
        """The same as `path`, in SPARQL syntax."""
        return f"({'|'.join(('^' if back else '') + self.curie(p) for p, back in self._links(name))})"

    def sign(self, name: str) -> str:
        """A shape that a node conforms to when it shows this sign."""
        return self._shape([self._settings.signs[name]])

    def one_of(self, texts: Iterable[str]) -> str:
        return literal(f"^({_regex_alternatives(texts)})$")

    def definitions(self) -> str:
        return "\n\n".join(sorted(self._definitions.values()))

    def sparql_declarations(self, *prefixes: str) -> str:
        namespaces = ((prefix, self._prefixes[prefix]) for prefix in prefixes)
        each = (
            f'[ sh:prefix "{prefix}" ; sh:namespace "{base}"^^xsd:anyURI ]' for prefix, base in namespaces
        )
        return "\n        " + " ,\n        ".join(each)

    def prefix_lines(self, text: str) -> str:
        known = {**self._prefixes, "shape": "urn:wemi:shape:"}
        used = sorted(prefix for prefix in known if re.search(rf"[\s(\[^]{prefix}:\w", text))
        return "".join(f"@prefix {prefix}: <{known[prefix]}> .\n" for prefix in used)

    def _links(self, name: str) -> Sequence[PathStep]:
        if ":" in name:
            return Relation(name, (PathStep(expand(name, self._prefixes), False),)).links(self._vocabulary)
        return self._settings.relations[name].links(self._vocabulary)

    def _shape(self, steps: Sequence[Condition]) -> str:
        step, rest = steps[0], steps[1:]
        if isinstance(step, Class):
            return f"[ sh:class {self.curie(step.iri)} ]"
        if isinstance(step, Relation):
            test = (
                f"sh:qualifiedValueShape {self._shape(rest)} ; sh:qualifiedMinCount"
                if rest
                else "sh:minCount"
            )
            return f"[ sh:path {self.path(step.name)} ; {test} 1 ]"
        name = f"shape:{self._stem}.{step.name}"
        if name not in self._definitions:
            self._definitions[name] = f"{name}\n    a sh:NodeShape ;\n    {self._constraints(step)} ."
        return name

    def _constraints(self, step: Sign | Value) -> str:
        if isinstance(step, Value):
            choice = _regex_alternatives(step.texts).replace("http:", "https?:")
            pattern = literal(rf"^\s*({choice})\s*$")
            return f'sh:pattern {pattern} ;\n    sh:flags "i"'
        ways = "".join(f"        {self._shape(way)}\n" for way in _flat_ways(step))
        return f"sh:or (\n{ways}    )" + (
            f" ;\n    sh:not {self._shape([step.unless])}" if step.unless else ""
        )


def _flat_ways(sign: Sign) -> Iterator[Sequence[Condition]]:
    """The sign's alternatives, with nested signs inlined, since pySHACL nests shapes only 15 deep."""
    for way in sign.ways:
        if isinstance(first := way[0], Sign) and not first.unless:
            yield from _flat_ways(first)
        else:
            yield way


def _regex_alternatives(texts: Iterable[str]) -> str:
    # Escapes only what every dialect of regular expression lets one escape.
    return "|".join(re.sub(r"[\\.*+?^$(){}\[\]|]", r"\\\g<0>", text) for text in texts)


def _wrap(items: Iterable[str], indent: int) -> str:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f" {item}"
        else:
            lines.append(" " * indent + item)
    return "\n".join(lines)


def shapes() -> dict[str, str]:
    """The text of each file, by name."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    files = {}
    for name in FILES:
        helpers = TemplateHelpers(name.removesuffix(".ttl"))
        rules = environment.get_template(f"{name}.jinja").render(helpers=helpers)
        body = f"{rules}\n\n# The paths and helper shapes that the rules use.\n\n{helpers.definitions()}\n"
        banner = f"# Generated from scripts/isbdm/{name}.jinja. Edit that, then run `make generate`.\n"
        files[name] = f"{banner}\n{helpers.prefix_lines(body)}\n{body}"
    return files


if __name__ == "__main__":
    for file, content in shapes().items():
        (SHAPES / file).write_text(content, encoding="utf-8", newline="\n")
