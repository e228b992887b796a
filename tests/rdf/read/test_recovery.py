import pytest

from tests.rdf.documents import DOCUMENTS, TITLE, notices, saved
from wemi.rdf.read.input import Input, ReadOptions


def skipping(path):
    """The text of each object that was read, and how much was skipped."""
    with Input(path, ReadOptions(skip_bad=True)) as source:
        return "".join(value.strip('"') for _, _, value in source.triples()), source.skipped


@pytest.mark.parametrize("extension", ["nt", "ttl"])
@pytest.mark.parametrize(
    "bad",
    [
        b'<a:s> <a:p> "unclosed .',
        b"<a:s> <a:p> <a:with space> .",
        b"<a:s> <a:p> <a:unclosed .",
        b'<a:s> <a:p> "x"@en_US .',
        b'<a:s> <a:p> "caf\xe9" .',
        b'<a:s> <a:p> "\\q" .',
        b'<a:s> <a:p> "a "quoted" word" .',
        b'<a:s> <a:p> """never closed .',
        b'<a:s> undeclared:p "x. y" .',
        b"<a:s> <a:p> <<( <a:s> <a:p> )>> .",
    ],
)
def test_a_bad_line_costs_only_itself(tmp_path, caplog, extension, bad):
    path = saved(
        tmp_path,
        f"a.{extension}",
        b'<a:s> <a:p> "1" .\n%s\n<a:s> <a:p> "2" .\n%s\n<a:s> <a:p> "3" .\n'
        % (bad, bad.replace(b'"""', b"")),
    )
    assert skipping(path) == ("123", 2)
    assert notices(caplog)[0].startswith(f"{path}: skipped 2 bad ")


def test_in_turtle_a_bad_iri_costs_one_triple_and_a_syntax_error_one_statement(tmp_path):
    text = '''@prefix e: <a:>
        e:s e:p "1", <a:b c>, "2" ; e:q "3" .
        e:s e:p "lost" ; e:q ; "lost. Too" .  # don't
        e:s e:p """4.
""", '5' .'''
    assert skipping(saved(tmp_path, "a.ttl", text)) == (r"1234.\n5", 2)


def test_in_trig_the_rest_of_the_graph_is_kept(tmp_path):
    text = '<a:g> { <a:s> <a:p> "1" . <a:s> oops . <a:s> <a:p> "2" }\nGRAPH <a:h> { <a:s> <a:p> "3" . }'
    assert skipping(saved(tmp_path, "a.trig", text)) == ("123", 1)


@pytest.mark.parametrize("extension", DOCUMENTS)
def test_every_syntax_can_skip_a_bad_iri_and_still_find_lines(tmp_path, caplog, extension):
    text = DOCUMENTS[extension].replace("ex:hugo", "<a:hugo>" if extension[0] == "t" else "a:hugo")
    with Input(
        saved(tmp_path, f"a.{extension}", text.replace("hugo", "v hugo")), ReadOptions(skip_bad=True)
    ) as source:
        assert list(source.triples()) == list(source.triples()) == [TITLE]
        assert source.locate([TITLE])[TITLE].line == 3
        assert source.skipped == 1
    assert len(notices(caplog)) == 1


@pytest.mark.parametrize("name", ["a.nt", "data"])
def test_a_missing_dot_costs_one_line_of_ntriples(tmp_path, name):
    text = '<a:s> <a:p> "lost"\n<a:s> <a:p> "1" .\n<a:s> <a:p> "2" .\n'
    assert skipping(saved(tmp_path, name, text)) == ("12", 1)
