"""The vocabularies, mappings and shapes as frozen objects."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent.parent

ONTOLOGY = _ROOT / "ontology"
MAPPINGS = _ROOT / "mappings"
SHAPES = _ROOT / "shapes"
