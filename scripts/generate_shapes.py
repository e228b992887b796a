"""Writes the shapes that follow from ontology/, and the pages of docs/ that list them. Run by `make generate`."""

from pathlib import Path

from wemi.rdf.output import atomic_output
from wemi.rdf.writing import Syntax, serialized
from wemi.standards.shapes.generation import generated_shapes
from wemi.standards.vocabulary import bundled

ROOT = Path(__file__).parent.parent
NOTE = b"# Generated from ontology/ by `make generate`. Do not edit.\n\n"


def shape_files() -> dict[Path, bytes]:
    return {
        ROOT / "shapes" / f"{name}.ttl": NOTE
        + serialized(graph, Syntax.TURTLE, graph.prefixes, keep_order=True)
        for name, graph in generated_shapes(bundled()).items()
    }


def written_before() -> set[Path]:
    return {path for path in (ROOT / "shapes").rglob("*.ttl") if path.read_bytes().startswith(NOTE)}


def write(files: dict[Path, bytes]) -> None:
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        with atomic_output(path) as file:
            file.write(content)


def main() -> None:
    shapes = shape_files()
    for path in written_before() - shapes.keys():
        path.unlink()
    write(shapes)


if __name__ == "__main__":
    main()
