"""The JSON-LD contexts that need no `--context`. `make generate` writes them from ontology/contexts/."""

import re
from pathlib import Path

_MAX_URL_LENGTH = 200


def context_file(url: str) -> Path:
    """Where the context of this URL is kept. "https" and "www." make no difference."""
    address = re.sub(r"^https?://(www\.)?|\.json(ld)?$", "", url)
    return Path(__file__).with_name(re.sub(r"[^A-Za-z0-9_.-]", "-", address) + ".jsonld")


def bundled_context(url: str) -> Path | None:
    if len(url) > _MAX_URL_LENGTH or not url.startswith(("http://", "https://")):
        return None
    return context_file(url) if context_file(url).is_file() else None
