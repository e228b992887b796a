"""A document that is read in segments gives the triples, lines, prefixes and errors of one read whole."""

import gzip
import json
import random
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.rdf.documents import EX, RDF_OPENING
from wemi import InputError
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read import segments
from wemi.rdf.read.input import Input

SEEDS = range(25)


@pytest.fixture
def tiny_segments(monkeypatch):
    monkeypatch.setattr("wemi.rdf.read.input.MIN_PARALLEL_SIZE", 1)
    monkeypatch.setattr(segments, "SEGMENT_SIZE", 40)


@pytest.fixture
def no_workers(monkeypatch):
    """Takes jobs ahead of their results, as two workers would."""

    def ahead(jobs, in_parallel=True):
        waiting = []
        for job in jobs:
            waiting.append(job)
            if len(waiting) > 2:
                yield waiting.pop(0)()
        yield from (job() for job in waiting)

    for module in ("parallel", "line_search"):
        monkeypatch.setattr(f"wemi.rdf.read.{module}.map_in_subprocesses", ahead)


def turtle(rng):
    statements = [
        'ex:s{n} ex:p "{n}" .',
        'ex:s{n} ex:p """a long string .\nex:in ex:a "string" .\n\nthat goes on .\n""" ;\n  ex:q ex:o .',
        "# ex:in ex:a ex:comment .",
        "ex:s{n} ex:p # a comment .\n  ex:o{n} .",
        "_:shared ex:p [\n  ex:q [ ex:r {n} ] ;\n  ex:s ( 1 2 ) ] .",
        "[] ex:p _:shared , _:abcdef0123456789abcd , _:anon1 .",
        "@prefix ex: <http://example.org/{n}/> .",
        "PREFIX new{n}: <relative/>\nnew{n}:a ex:p new{n}:b .",
        "@base <http://example.org/base{n}/> .",
        "<s{n}> ex:p <#o> .",
        'ex:same ex:p "again" .',
        'ex:s{n} ex:p "late"\n  .',
        "ex:s{n} ex:p ex:o {{| ex:q [] |}} .",
    ]
    return f"@prefix ex: <{EX}> .\n" + "".join(rng.choice(statements).format(n=n) + "\n" for n in range(30))


def trig(rng):
    graphs = [
        "ex:g{n} {{\n ex:s{n} ex:p _:b .\n ex:s{n} ex:q [] .\n}}",
        "ex:s{n} ex:p {n} .",
        "{{ _:b ex:p {n} }}",
    ]
    return f"@prefix ex: <{EX}> .\n" + "".join(rng.choice(graphs).format(n=n) + "\n" for n in range(30))


def rdfxml(rng):
    indent = rng.choice(["", "  "])
    nodes = [
        '<ex:C rdf:about="&ex;s{n}">\n{i}{i}<ex:p>{n} /></ex:p>\n{i}</ex:C>',
        '<ex:C rdf:about="s{n}" ex:p="a\nb"/>',
        '<ex:C rdf:nodeID="shared">\n<ex:p>\n{i}<ex:C>\n{i}<ex:q>{n}</ex:q>\n{i}</ex:C></ex:p>\n{i}</ex:C>',
        "<!-- <ex:C>\n{i}</ex:C>\n-->",
        '<ex:C rdf:ID="id{n}">\n{i}{i}<ex:p><![CDATA[\n{i}</ex:C>\n]]></ex:p>\n{i}</ex:C>',
        '<ex:C xml:base="http://other.example/" rdf:about="">\n'
        '<ex:p rdf:parseType="Literal"><b>{n}</b></ex:p>\n{i}</ex:C>',
        '<o:C xmlns:o="urn:o:" xml:lang="de">\n{i}{i}<o:p>{n}</o:p>\n{i}</o:C>',
    ]
    root = RDF_OPENING.replace(">", '\n  xml:lang="en" xml:base="http://example.org/base">')
    body = "".join(indent + rng.choice(nodes).format(n=n, i=indent) + "\n" for n in range(25))
    return f'<?xml version="1.0"?>\n<!DOCTYPE rdf:RDF [<!ENTITY ex "{EX}">]>\n{root}\n{body}</rdf:RDF>\n'


def jsonld(rng):
    def node(n):
        values = [
            '}, {"@id": "\\',
            [{"@id": "_:shared"}, {"ex:q": n}],
            {"@list": [1, 2]},
            {"@id": f"ex:o{n}"},
        ]
        fields = {"@id": f"ex:s{n}", "@type": "ex:C", "ex:p": rng.choice(values), "undefined": {"ex:q": n}}
        return dict(rng.sample(sorted(fields.items()), rng.randint(2, 4)))

    context, nodes = {"@context": {"ex": EX}}, [node(n) for n in range(25)]
    whole = rng.choice(
        [
            context | {"@graph": nodes},
            context | {"@graph": nodes},
            [context | each for each in nodes],
            {"@graph": nodes} | context,
            context | {"ex:p": 1, "@graph": nodes},
            context | {"@graph": nodes, "ex:p": [{"ex:q": 1}, {"ex:q": 2}], "@type": ["ex:C"]},
        ]
    )
    return json.dumps(whole, indent=rng.choice([None, 1]))


WRITERS = {"ttl": turtle, "trig": trig, "rdf": rdfxml, "jsonld": jsonld}


def outcome(paths, *, spooled):
    """The triples in order with their places, and the prefixes; or the error. And how many segments."""
    with Input(paths) as source, TemporaryDirectory() as folder:
        try:
            if spooled:
                triples = [
                    each for file in source.spool(Path(folder)) for each in triples_of(file.read_bytes())
                ]
            else:
                triples = list(source.triples())
        except InputError as error:
            return str(error), 0
        places = source.locate(triples)
        return ([(each, places[each]) for each in triples], source.prefixes), sum(
            map(len, source._spooled.values())
        )


def compare(paths):
    found, count = outcome(paths, spooled=True)
    assert found == outcome(paths, spooled=False)[0]
    return found, count


@pytest.mark.parametrize("extension", WRITERS)
def test_sound_documents(tmp_path, tiny_segments, no_workers, extension):
    path, cut = tmp_path / f"a.{extension}", 0
    for seed in SEEDS:
        path.write_text(WRITERS[extension](random.Random(seed)))
        found, count = compare(path)
        assert not isinstance(found, str)
        cut += count > 3
    assert cut > len(SEEDS) // 3


@pytest.mark.parametrize("extension", WRITERS)
def test_damaged_documents(tmp_path, tiny_segments, no_workers, extension):
    path, errors = tmp_path / f"a.{extension}", 0
    for seed in SEEDS:
        rng = random.Random(seed)
        text = WRITERS[extension](rng).encode()
        place = rng.randrange(len(text))
        damage = rng.choice([b'"', b'"""', b"<", b"]", b"}", b",", b"\xff", b"\r", b" "])
        path.write_bytes(text[:place] + rng.choice([b"", damage + text[place:], text[place + 1 :]]))
        errors += isinstance(compare(path)[0], str)
    assert errors > len(SEEDS) // 3


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<ex:C rdf:ID="a">\n</ex:C>\n' + "<ex:C>\n</ex:C>\n" * 20 + '<ex:C rdf:ID="a"/>', "is used twice"),
        ("<ex:C>\n</ex:C>\n" * 20 + "<ex:C><ex:p>" * 300 + "</ex:p></ex:C>" * 300, "nest past the limit"),
        (
            "<ex:C>\n</ex:C>\n" * 20 + "<ex:C><ex:p><!--</a></b>-->" * 300 + "</ex:p></ex:C>" * 300,
            "nest past",
        ),
        ("<ex:C>\n</ex:C>\n" * 20 + "<ex:C><?a /> /> ?><ex:p>" * 300 + "</ex:p></ex:C>" * 300, "nest past"),
    ],
    ids=["ID", "depth", "depth with comments", "depth with instructions"],
)
def test_the_checks_of_xml_hold_across_segments(tmp_path, tiny_segments, no_workers, body, message):
    (path := tmp_path / "a.rdf").write_text(f"{RDF_OPENING}\n{body}\n</rdf:RDF>")
    assert message in compare(path)[0]


def test_a_comma_before_the_end_of_json_is_still_an_error(tmp_path, tiny_segments, no_workers):
    (path := tmp_path / "a.jsonld").write_text(f'[{{"@id": "{EX}s", "{EX}p": "{"x" * 200}"}},]')
    assert isinstance(compare(path)[0], str)


def test_workers_read_compressed_files_and_folders_alike(tmp_path, tiny_segments, monkeypatch):
    lines = "".join(f"_:b <{EX}p> '{n}' .\r\n".replace("'", '"') for n in range(40))
    (tmp_path / "a.nt.gz").write_bytes(gzip.compress(lines.encode()))
    (tmp_path / "b.ttl.gz").write_bytes(gzip.compress(turtle(random.Random(1)).encode("utf-16")))
    for seed in range(6):
        (tmp_path / f"c{seed}.ttl").write_text(turtle(random.Random(seed)))
    monkeypatch.setattr("wemi.rdf.read.input.MIN_PARALLEL_SIZE", 1900)
    found, count = compare(tmp_path)
    assert len({place.file for _, place in found[0]}) == 8 < count


def test_a_small_file_that_holds_very_much_is_streamed(tmp_path, monkeypatch):
    monkeypatch.setattr("wemi.rdf.read.parallel._MAX_PARSED_SIZE", 100)
    (path := tmp_path / "a.ttl").write_text(turtle(random.Random(1)))
    found, count = compare(path)
    assert found[0] and not count


@pytest.mark.parametrize("extension", WRITERS)
def test_a_later_batch_of_triples_is_located_without_parsing(
    tmp_path, tiny_segments, no_workers, monkeypatch, extension
):
    monkeypatch.setattr("wemi.rdf.read.line_search._MIN_WANTED_TO_SAVE", 2)
    paths = [tmp_path / f"{seed}.{extension}" for seed in range(5)]
    for seed, path in enumerate(paths):
        path.write_text(WRITERS[extension](random.Random(seed)))
    with Input(paths) as source:
        triples = [each for file in source.spool(tmp_path) for each in triples_of(file.read_bytes())]
        assert any(map(source._is_spooled, source.documents))
        expected = dict(outcome(paths, spooled=False)[0][0])
        assert source.locate(triples[::3]) == {each: expected[each] for each in triples[::3]}
        assert source.locate(triples) == expected
        monkeypatch.delattr("wemi.rdf.read.line_search._line_numbers")
        assert source.locate(triples[1::3]) == {each: expected[each] for each in triples[1::3]}


def test_a_file_is_not_held_whole_while_lines_are_found_in_every_segment(tmp_path, no_workers, monkeypatch):
    monkeypatch.setattr("wemi.rdf.read.input.MIN_PARALLEL_SIZE", 1)
    (path := tmp_path / "a.ttl").write_text(
        "".join(f'# {"x" * 1000}\n<{EX}s> <{EX}p> "{n}" .\n' for n in range(16_000))
    )
    with Input(path) as source:
        triples = [each for file in source.spool(tmp_path) for each in triples_of(file.read_bytes())]
        tracemalloc.start()
        try:
            places, (_, peak) = source.locate(triples[::100]), tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert [each.line for each in places.values()] == list(range(2, 32_000, 200))
    assert peak < path.stat().st_size / 2


def test_xml_that_begins_with_many_comments_is_read(tmp_path, tiny_segments, no_workers):
    (path := tmp_path / "a.rdf").write_text(f"{RDF_OPENING}{'<!-- note -->' * 6000}<ex:C/></rdf:RDF>")
    assert len(compare(path)[0][0]) == 1
