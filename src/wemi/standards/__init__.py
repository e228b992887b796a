"""Vocabularies, mappings, shapes and variant IRIs as frozen objects, and the folders they are read from."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# An installed package has the data folders in _data; a checkout has them at its top level.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent.parent

ONTOLOGY = _ROOT / "ontology"
MAPPINGS = _ROOT / "mappings"
SHAPES = _ROOT / "shapes"
