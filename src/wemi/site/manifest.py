"""wemi-site.json: what a server needs, besides the files, to resolve an IRI's path.

A *stem* is a file's path in the site without its extension. A request for the path P is answered from the
first stem that has files: `moved[P]`, P, P/index, `aliases[P]`.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from wemi.errors import InputError

MANIFEST_FILE = "wemi-site.json"


@dataclass(frozen=True)
class Manifest:
    """The fields are the JSON keys. Paths and stems are not percent-encoded, and have no leading slash."""

    base_url: str | None = None
    """The site's public URL, ending in a slash, if the build was given one."""
    namespaces: Mapping[str, str] = field(default_factory=dict)
    """The stem of each namespace's index."""
    moved: Mapping[str, str] = field(default_factory=dict)
    """For each IRI path whose files had to be written elsewhere, their stem."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """For the path of each alternative IRI, such as a lexical alias or a version IRI, its stem."""
    languages: Sequence[str] = ()
    """The tags of the pages' languages. Those of each but the first are under TAG/."""

    def as_json(self) -> bytes:
        return (json.dumps(asdict(self), indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def read_manifest(site: Path) -> Manifest:
    """The site's manifest, or an empty one if the folder has none."""
    path = site / MANIFEST_FILE
    try:
        found = json.loads(path.read_bytes())
        namespaces, moved, aliases = (dict(found[name]) for name in ("namespaces", "moved", "aliases"))
        languages = tuple(map(str, found.get("languages", ())))
        return Manifest(found["base_url"], namespaces, moved, aliases, languages)
    except FileNotFoundError:
        return Manifest()
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("is damaged; build the site again", str(path)) from error
