"""Writes the value lists, their mapping tables and the translated labels from the publishers' files.

\b
    python -m scripts.import_downloads DOWNLOADS

docs/maintaining.md says what DOWNLOADS holds. No definition or note is taken. Run `make generate` afterwards.
"""

from collections.abc import Mapping
from pathlib import Path

import click

from scripts.import_downloads.labels import label_files
from scripts.import_downloads.lists import list_files, read_lists
from scripts.import_downloads.maps import Maps
from wemi.errors import WemiError
from wemi.standards import MAPPINGS, ONTOLOGY
from wemi.standards.vocabulary import bundled_vocabulary


def _write(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


@click.command(help=__doc__)
@click.argument("downloads", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(downloads: Path) -> None:
    try:
        lists = read_lists(downloads)
        maps = Maps(downloads / "maps", lists)
        _write(ONTOLOGY, list_files(lists, maps.successors()))
        _write(MAPPINGS, maps.files())
        # The labels come last, since only those of bundled terms are taken.
        _write(ONTOLOGY, label_files(downloads, lists, bundled_vocabulary()))
    except (WemiError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
