import random
import subprocess
import sys

import pytest

from wemi.engines.collation import latin_keys, sort_keys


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


@pytest.mark.parametrize("language", ["de", "de-AT", "en", "en-US", "fr", "fr-CA", "it", "nl", "pt-BR"])
def test_latin_keys_that_differ_are_in_the_order_of_the_full_ones(language):
    characters = [each for each in map(chr, range(0x2200)) if latin_keys([each], language)]
    assert set("aZ9 ~ÖßẞçİǕ\u0301") <= set(characters)
    chance, ascii_characters = random.Random(1), [each for each in characters if each.isascii()]
    texts = [*characters, *(a + b for a in "acdilnsz" for b in characters)]
    texts += ["".join(chance.choices(each, k=3)) for each in (characters, ascii_characters) * 1000]
    pairs = sorted(zip(sort_keys(texts, language), latin_keys(texts, language), strict=True))
    keys = [key for _, key in pairs]
    assert keys == sorted(keys)


@pytest.mark.parametrize(
    ("text", "language"), [("ø", "en"), ("я", "en"), ("a\tb", "en"), ("ch", "cs"), ("a", "de-u-co-phonebk")]
)
def test_other_texts_and_languages_have_no_latin_keys(text, language):
    assert latin_keys(["a", text], language) is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks workers")
def test_sorting_starts_no_thread_that_would_keep_a_build_from_forking():
    code = """import os, wemi.engines.collation as collation
before = os.listdir("/proc/self/task")
collation.sort_keys(["a"], "en")
assert os.listdir("/proc/self/task") == before"""
    subprocess.run([sys.executable, "-c", code], check=True)
