"""A file with random damage that still parses is edited to exactly the mended graph, or not at all."""

import random

import pytest

from tests.fixing.editing import patched, plan, working_copy
from tests.fixing.planting import LAYOUTS, plant
from tests.rdf.read.test_damaged_input import damaged
from wemi import InputError
from wemi.fixing.changes import CannotEditError
from wemi.rdf.read.input import Input, ReadOptions

# Most damage leaves no XML or JSON, so it is tried until this many files have been edited.
EDITS = 8


def without_blank_nodes(path, syntax, renames):
    with Input(path, ReadOptions(syntax.value, skip_bad=True)) as source:
        triples = set(source.triples())
    return sorted(tuple("_" if n.startswith("_:") else renames.get(n, n) for n in each) for each in triples)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_changes_nothing_but_the_names(tmp_path, layout):
    extension, has_graphs, write = LAYOUTS[layout]
    chance, file, edited = random.Random(layout), tmp_path / f"data{extension}", 0
    planted = plant(layout, records=1, graphs=has_graphs)
    renames = {old.n3(): new.n3() for old, new in planted.renames.items()}
    text = write(planted.faulty, chance).encode()
    for _ in range(500 * EDITS):
        if edited == EDITS:
            break
        file.write_bytes(content := damaged(text, chance))
        try:
            copy = working_copy(file, skip_bad=True)
            expected = without_blank_nodes(file, copy.original.syntax, renames)
        except InputError:
            continue
        try:
            edited += copy.apply(plan(renames))
        except CannotEditError:
            assert copy.document is copy.original
            continue
        mended = copy.document.path.read_bytes()
        if b"\r" not in content and b"\0" not in content:  # which `patched` cannot tell from its own marks
            assert patched(content, copy) == mended, content
        file.write_bytes(mended)
        assert without_blank_nodes(file, copy.original.syntax, {}) == expected, content
    assert edited == EDITS
