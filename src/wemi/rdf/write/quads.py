"""Writes data with its named graphs."""

from collections.abc import Iterable, Mapping

from pyoxigraph import RdfFormat, parse, serialize

from wemi.errors import OutputError
from wemi.files import FilePath
from wemi.rdf.namespaces import is_prefix
from wemi.rdf.ntriples import is_absolute_iri
from wemi.rdf.read.text import as_file
from wemi.rdf.syntaxes import Syntax, extension_of
from wemi.rdf.write.output import atomic_output
from wemi.rdf.write.serializer import output_syntax


def write_nquads_as(
    lines: Iterable[bytes], output: FilePath, prefixes: Mapping[str, str], inputs: Iterable[FilePath]
) -> None:
    """Stream N-Quads to one output, in the syntax of its extension; TriG if it has none."""
    syntax = output_syntax(output) if extension_of(output) else Syntax.TRIG
    if not syntax.format.supports_datasets:
        raise OutputError(f"{output}: {syntax.title} cannot hold named graphs; write .trig, .nq or .jsonld")
    usable = {name: each for name, each in prefixes.items() if is_prefix(name) and is_absolute_iri(each)}
    with atomic_output(output, inputs) as file:
        quads = parse(as_file(lines), RdfFormat.N_QUADS, lenient=True)
        serialize(quads, file, syntax.format, prefixes=usable if syntax is Syntax.TRIG else None)
