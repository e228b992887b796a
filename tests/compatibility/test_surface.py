"""Nothing that a release offered to programs is lost. Additions pass."""

import pytest

from tests.compatibility import surface


@pytest.mark.parametrize("section", surface.SECTIONS)
def test_nothing_is_lost(section):
    released = surface.listed(section)
    assert released
    assert sorted(released - set(surface.SECTIONS[section]())) == []


def test_no_path_of_the_site_is_lost(full_site):
    released = surface.listed("site_paths")
    assert released
    assert sorted(released - set(surface.site_paths(full_site))) == []
