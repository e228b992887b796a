"""Writes the element sets around CIDOC CRM from the publishers' own files, and prints which changed.

    python -m scripts.refresh_crm_family UPSTREAM FACTS

scripts/crm_family/sets.toml lists the sets and their downloads in UPSTREAM. FACTS holds crm-migration.tsv.
Only identifiers, English labels and structure are taken. The keys of two JSON-LD contexts go to
ontology/contexts/.
"""

from collections.abc import Callable
from pathlib import Path

import click

from scripts.crm_family.context_keys import CONTEXTS, key_table
from scripts.crm_family.element_sets import ALL_PREFIXES, RECIPES, Family
from wemi.errors import WemiError
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.write.output import atomic_output
from wemi.rdf.write.serializer import serialize
from wemi.standards import ONTOLOGY

NOTE = b"# Written by scripts/refresh_crm_family.py. To change it, edit scripts/crm_family/sets.toml.\n\n"
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


def files(upstream: Path, facts: Path) -> dict[Path, bytes]:
    family = Family(upstream, facts)
    return {
        ONTOLOGY / f"{name}.ttl": NOTE
        + serialize(family.triples(name), Syntax.TURTLE, ALL_PREFIXES, keep_order=True)
        for name in RECIPES
    }


def key_tables(upstream: Path) -> dict[Path, bytes]:
    return {ONTOLOGY / "contexts" / f"{name}.tsv": key_table(name, upstream) for name in CONTEXTS}


def write_changed(make: Callable[[], dict[Path, bytes]], dry_run: bool) -> None:
    """Make the files, and write and name those that differ from what is there."""
    try:
        made = make()
    except (WemiError, ValueError, OSError, SyntaxError) as error:
        raise click.ClickException(str(error)) from None
    for path, content in made.items():
        if not path.exists() or path.read_bytes() != content:
            click.echo(path.name)
            if not dry_run:
                with atomic_output(path) as file:
                    file.write(content)


@click.command(help=__doc__)
@click.argument("upstream", type=_FOLDER)
@click.argument("facts", type=_FOLDER)
@click.option("--dry-run", is_flag=True, help="Print which files would change, and write nothing.")
def main(upstream: Path, facts: Path, dry_run: bool) -> None:
    write_changed(lambda: files(upstream, facts) | key_tables(upstream), dry_run)


if __name__ == "__main__":
    main()
