import pytest

from tests.reasoning.cases import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)
