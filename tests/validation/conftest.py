import pytest

import wemi
from tests.validation.graphs import saved


@pytest.fixture
def check(tmp_path):
    """Validates some Turtle, with shapes and a vocabulary in Turtle too: `check(":a a :B .").findings`."""

    def validate(turtle, shapes=None, vocab=None, **options):
        own = {"shapes": shapes, "vocab": vocab}
        files = {name: saved(tmp_path, text, f"{name}.ttl") for name, text in own.items() if text}
        return wemi.validate(saved(tmp_path, turtle), **files, **({"engine": "duckdb"} | options))

    return validate
