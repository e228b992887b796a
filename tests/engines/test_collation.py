import subprocess
import sys

import pytest

from wemi.engines.collation import sort_keys


@pytest.mark.parametrize(
    ("language", "ordered"),
    [
        ("de", ["a", "Ödem 9", "Ödem 10", "Paris"]),
        ("sv", ["Paris", "Zagreb", "Örebro"]),
        ("es-MX", ["nube", "ñandú", "oso"]),
        ("zh", ["北京", "上海", "中国"]),
        ("x'y", ["", "a\x1fb", "B"]),
    ],
)
def test_texts_sort_by_the_rules_of_their_language(language, ordered):
    keys = sort_keys(ordered, language)
    assert keys == sorted(set(keys))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks workers")
def test_sorting_starts_no_thread_that_would_keep_a_build_from_forking():
    code = """import os, wemi.engines.collation as collation
before = os.listdir("/proc/self/task")
collation.sort_keys(["a"], "en")
assert os.listdir("/proc/self/task") == before"""
    subprocess.run([sys.executable, "-c", code], check=True)
