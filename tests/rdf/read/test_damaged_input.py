import random

import pytest

from tests.rdf.documents import DOCUMENTS, saved
from wemi import InputError
from wemi.rdf.ntriples import canonicalize
from wemi.rdf.read.input import Input, ReadOptions

SPLINTERS = [
    *(bytes([character]) for character in b"\"'<>\\{}[]().,;:#&@ \n\r\0\xe9"),
    *(
        b'"""',
        b"_:",
        b"<!--",
        b"]]>",
        b"<<",
        b"\\ud800",
        b"&#0;",
        b"^^",
        b'"@id":',
        b'"@context":',
        b"null",
        b"@base",
    ),
]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        content = (
            content[:start]
            + chance.choice([b"", *SPLINTERS])
            + content[start + chance.choice([0, 0, 1, 9]) :]
        )
    return content


@pytest.mark.parametrize("extension", DOCUMENTS)
@pytest.mark.parametrize("skip_bad", [False, True])
def test_damage_gives_an_input_error_or_sound_triples_with_lines(tmp_path, extension, skip_bad):
    chance = random.Random(extension)
    for _ in range(150):
        content = damaged(DOCUMENTS[extension].encode(), chance)
        with Input(saved(tmp_path, f"a.{extension}", content), ReadOptions(skip_bad=skip_bad)) as source:
            try:
                triples = set(source.triples())
            except InputError:
                continue
            lines = "".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode()
            assert canonicalize(lines) == lines, content
            assert source.locate(triples).keys() == triples, content
