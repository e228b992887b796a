"""What a server must know about a built site beyond its files.

A *stem* is a file's path in the site without its extension. A request for the path P is answered from
`moved[P]` if there is one, else from the stem P, else from the stem P/index, else from `aliases[P]`.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from wemi.errors import InputError

MANIFEST_FILE = "wemi-site.json"


@dataclass(frozen=True)
class Manifest:
    """Paths and stems are not percent-encoded, and have no leading slash."""

    base_url: str | None = None
    """Where the site will stand, ending in a slash, if the build was told."""
    namespaces: Mapping[str, str] = field(default_factory=dict)
    """The stem of each namespace's index."""
    moved: Mapping[str, str] = field(default_factory=dict)
    """The stem for each IRI path at which the files could not stand."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """The stem for the path of each other IRI of a term or set, such as a lexical alias or version IRI."""

    def as_json(self) -> bytes:
        return (json.dumps(asdict(self), indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def read_manifest(site: Path) -> Manifest:
    """The site's manifest, or an empty one if the folder has none."""
    path = site / MANIFEST_FILE
    try:
        found = json.loads(path.read_bytes())
        tables = (dict(found[name]) for name in ("namespaces", "moved", "aliases"))
        return Manifest(found["base_url"], *tables)
    except FileNotFoundError:
        return Manifest()
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("is damaged; build the site again", str(path)) from error
