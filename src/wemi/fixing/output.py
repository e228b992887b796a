"""Write the mended data: over the inputs, or to one output."""

import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path

from wemi.errors import OutputError
from wemi.files import FilePath, atomic_file, check_writable
from wemi.fixing.working_copy import WorkingCopy
from wemi.rdf.read.document import GRAPH, Document
from wemi.rdf.read.snapshot import to_nquads
from wemi.rdf.read.text import file_blocks
from wemi.rdf.syntaxes import Syntax, extension_of, syntax_by_extension
from wemi.rdf.write.output import atomic_output, compressor
from wemi.rdf.write.quads import write_nquads_as
from wemi.rdf.write.serializer import output_syntax, write_ntriples_as

_WITH_GRAPHS = {Syntax.TURTLE: Syntax.TRIG, Syntax.NTRIPLES: Syntax.NQUADS}


def keeps_text(documents: Sequence[Document], output: FilePath) -> bool:
    """Whether the output can be the input's own text: there is one input, and the syntax is the same."""
    first = documents[0]
    if len(documents) > 1 or first.name == GRAPH:
        return False
    if extension_of(output) in ("", extension_of(first.name)):
        return True
    wanted = output_syntax(output)
    if syntax_by_extension(first.name) is _WITH_GRAPHS.get(wanted, False):
        return False
    return _WITH_GRAPHS.get(wanted, wanted) is _WITH_GRAPHS.get(first.syntax, first.syntax)


def replace_inputs(copies: Sequence[WorkingCopy]) -> None:
    """Replace each file whole, compressed as it was. None is touched unless all can be."""
    for copy in copies:
        path = check_writable(copy.original.path, lambda _: False)
        now, then = path.stat(), copy.status
        if (now.st_mtime_ns, now.st_size) != (then.st_mtime_ns, then.st_size):
            raise OutputError(f"{path}: has changed since it was read, so no file was replaced")
    for copy in copies:
        with atomic_file(copy.original.path) as file, ExitStack() as layers:
            if hasattr(os, "fchown"):
                with suppress(OSError):  # only root can give a file away
                    os.fchown(file.fileno(), -1, copy.status.st_gid)
                    os.fchown(file.fileno(), copy.status.st_uid, -1)
            target = file
            for extension in copy.storage.compression:
                target = layers.enter_context(compressor(extension, target))
            with copy.document.path.open("rb") as mended:
                shutil.copyfileobj(mended, target)


def write_output(
    copies: Sequence[WorkingCopy], output: FilePath, prefixes: Mapping[str, str], inputs: Iterable[Path]
) -> None:
    if not copies[0].is_rewritten:
        with atomic_output(output, inputs) as file:
            file.writelines(file_blocks(copies[0].document.path, copies[0].document.name))
    elif any(copy.snapshot.has_graphs for copy in copies):
        statements = chain.from_iterable(copy.snapshot.statements() for copy in copies)
        write_nquads_as(to_nquads(statements), output, prefixes, inputs)
    else:
        write_ntriples_as([copy.snapshot.path for copy in copies], output, prefixes, inputs)
