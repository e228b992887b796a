"""A folder of parts that a URI names: `rdf.write.output`'s checks and whole-or-nothing write, on Hadoop."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from wemi.engines.sql.spark.cluster import Cluster
from wemi.engines.sql.spark.hadoop import local_draft, remote, remove_tree, uri_of
from wemi.errors import OutputError
from wemi.files import as_output_error
from wemi.rdf.read.sources import PARTS_MARKER
from wemi.rdf.write.output import MARKER_TEXT, check_replaceable


def local_names(files: Iterable[Path]) -> list[Path]:
    """The paths of those files from URIs that are in fact on this machine."""
    uris = map(_real_uri, files)
    return [Path(uri.removeprefix("file:")) for uri in uris if uri.startswith("file:")]


def check_remote_folder(cluster: Cluster, uri: str, inputs: Sequence[Path]) -> Path:
    """Return the folder, or raise OutputError unless it is new, empty, or old parts that are no input."""
    with as_output_error(uri):
        folder = cluster.file_systems.path(uri)
        if folder.exists():
            inside = f"{_real_uri(folder)}/"
            if any(f"{_real_uri(each)}/".startswith(inside) for each in (*inputs, *cluster.remote_inputs)):
                raise OutputError(f"{uri}: refusing to replace an input; choose another output folder")
            check_replaceable(folder, uri)
        if folder.parent == folder or not folder.parent.is_dir():
            raise OutputError(f"{uri}: name a folder within one that exists")
    return folder


@contextmanager
def remote_parts_folder(cluster: Cluster, uri: str, inputs: Sequence[Path]) -> Iterator[Path]:
    """Yield a marked, temporary folder that takes the place of `uri` if the block raises nothing."""
    target = check_remote_folder(cluster, uri, inputs)
    new, old = (
        target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.{end}") for end in ("part", "old")
    )
    with as_output_error(uri):
        new.mkdir()
        cluster.temporary_folders.append(new)
        with local_draft(new / PARTS_MARKER) as marker:
            marker.write_text(MARKER_TEXT, encoding="utf-8")
        yield new
        # Check again: a job may take hours, and someone may have put files there since.
        check_remote_folder(cluster, uri, inputs)
        try:
            if target.exists():
                target.rename(old)
            new.rename(target)
        finally:
            if not target.exists() and old.exists():
                old.rename(target)
    remove_tree(old)


def _real_uri(path: Path) -> str:
    uri = uri_of(path.resolve())
    # Hadoop does not follow this machine's links.
    is_local = remote(path) and uri.startswith("file:")
    return uri_of(Path(uri.removeprefix("file:")).resolve()) if is_local else uri
