"""Runs one peer in the peers' environment, in the fastest way that its Python interface offers.

    python peer.py TOOL DATA OUTPUT [SHAPES]

A validator writes a line for each result: focus node, shape and severity. A reasoner writes N-Triples.
"""

import sys
from collections import deque
from collections.abc import Iterable
from pathlib import Path

_XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})


def imports(data: str, output: str) -> None:
    import click  # noqa: F401
    import duckdb
    import pyoxigraph  # noqa: F401

    duckdb.connect().close()


def pyoxigraph(data: str, output: str) -> None:
    from pyoxigraph import RdfFormat, parse

    for path in sorted(Path(data).iterdir()) if Path(data).is_dir() else [Path(data)]:
        if path.suffix == ".gz":
            import gzip

            deque(parse(gzip.open(path), RdfFormat.from_extension(path.suffixes[-2][1:])), maxlen=0)  # noqa: SIM115
        else:
            deque(parse(path=path), maxlen=0)


def pyshacl(data: str, output: str, shapes: str) -> None:
    from pyshacl import validate
    from rdflib import Graph

    _write_report(
        output, validate(Graph().parse(data), shacl_graph=shapes, inference="none", inplace=True)[1]
    )


def pyshacl_turbo(data: str, output: str, shapes: str) -> None:
    from pyshacl_turbo import validate

    _write_report(output, validate(data, shacl_graph=shapes, inference="none")[1])


def pyshifty(data: str, output: str, shapes: str) -> None:
    from shifty import validate

    _write_report(output, validate(Path(data), Path(shapes), infer=False, sort_results=False)[1])


def shacl(data: str, output: str, shapes: str) -> None:
    from shacl import Shapes

    results = Shapes.from_file(shapes).validate_file(data).results
    _write(output, ((each.focus_node, each.source_shape, each.severity_iri) for each in results))


def shacl_rust(data: str, output: str, shapes: str) -> None:
    from shacl_rust import validate_file

    results = validate_file(data, shapes, experimental_index=True)["results"]
    _write(output, ((each["focusNode"], each["sourceShape"], each["severity"]) for each in results))


def owlrl(data: str, output: str) -> None:
    from owlrl import DeductiveClosure, OWLRL_Semantics
    from rdflib import Graph

    graph = Graph().parse(data)
    DeductiveClosure(OWLRL_Semantics).expand(graph)
    graph.serialize(output, format="nt", encoding="utf-8")


def sparq_rdf(data: str, output: str) -> None:
    """sparq-rdf has no serializer. One query for each predicate limits the Python objects in memory."""
    graph = _sparq_closure(data)
    with Path(output).open("w", encoding="utf-8") as file:
        for row in graph.query("SELECT DISTINCT ?p { ?s ?p ?o }").rows:
            predicate = f"<{row['p'].value}>"
            triples = graph.construct(f"CONSTRUCT WHERE {{ ?s {predicate} ?o }}")
            file.writelines(f"{_term(s)} {predicate} {_term(o)} .\n" for s, _, o in triples)


def sparq_rdf_unwritten(data: str, output: str) -> None:
    _sparq_closure(data)


def _sparq_closure(data: str):
    from sparq import Graph

    graph = Graph.load(Path(data))
    graph.reason("owl")
    return graph


def _term(term) -> str:
    if term.kind == "uri":
        return f"<{term.value}>"
    if term.kind != "literal":
        return f"_:{term.value}"
    text = f'"{term.value.translate(_ESCAPES)}"'
    if term.language:
        return f"{text}@{term.language}"
    return text if term.datatype in (None, _XSD_STRING) else f"{text}^^<{term.datatype}>"


def _write_report(output: str, report) -> None:
    from rdflib import SH

    fields = (SH.focusNode, SH.sourceShape, SH.resultSeverity)
    results = report.objects(None, SH.result)
    _write(output, ([report.value(each, field) for field in fields] for each in results))


def _write(output: str, rows: Iterable[Iterable[object]]) -> None:
    lines = ("\t".join(str(cell).strip("<>") for cell in row) + "\n" for row in rows)
    Path(output).write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    globals()[sys.argv[1].replace("-", "_")](*sys.argv[2:])
