"""What is refused or done before Spark is needed."""

import pytest

from tests.conftest import ROOT
from wemi.engines.sql.spark import engine
from wemi.errors import OutputError
from wemi.rdf.read.chunks import chunk_blocks, split_into_chunks
from wemi.rdf.read.input import Input
from wemi.rdf.read.sources import PARTS_MARKER
from wemi.rdf.write.output import atomic_parts_folder

DATA = ROOT / "examples/guardian.ttl"


def write_parts(path, *texts):
    with atomic_parts_folder(path) as folder:
        for number, text in enumerate(texts):
            (folder / f"part-{number:05}.nt").write_text(text)
    return path


def test_without_the_extra_the_message_names_it(run, monkeypatch):
    monkeypatch.setattr(engine, "find_spec", lambda name: None)
    done = run("validate", DATA, "--engine", "spark")
    assert (done.exit_code, "install wemi[spark]" in done.stderr) == (2, True)


@pytest.mark.parametrize("variable", ["PATH", "JAVA_HOME"])
def test_without_java_the_message_names_it(run, monkeypatch, tmp_path, variable):
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    done = run("reason", DATA, "--engine", "spark")
    assert (done.exit_code, "install Java 17" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", [["reason"], ["convert", "--to", "lrmoo"]])
@pytest.mark.parametrize(
    ("output", "reason"),
    [
        ("earlier", "refusing to replace an input"),
        ("link", "refusing to replace an input"),
        ("mine", "notes.txt, which wemi did not make"),
        ("hadoop", "part-00000.nt, which wemi did not make"),
        ("mine/notes.txt", "this is a file"),
        ("nowhere/parts", "does not exist"),
        ("parts.nt.xz", "use .gz or .bz2"),
        ("viewfs://test/result.ttl", "only a folder of N-Triples"),
    ],
)
def test_an_output_that_would_lose_something_is_refused(run, tmp_path, monkeypatch, command, output, reason):
    monkeypatch.chdir(tmp_path)
    write_parts(tmp_path / "earlier", "<urn:a> <urn:b> <urn:c> .\n")
    (tmp_path / "link").symlink_to("earlier")
    (write_parts(tmp_path / "mine") / "notes.txt").write_text("keep")
    (write_parts(tmp_path / "hadoop", "") / PARTS_MARKER).unlink()
    before = sorted(tmp_path.rglob("*"))
    done = run(*command, "earlier", "-o", output, "--engine", "spark")
    assert (done.exit_code, reason in done.stderr) == (2, True), done.stderr
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["validate", "viewfs://test/data.nt"],
        ["validate", DATA, "viewfs://test/data.nt"],
        ["validate", DATA, "--shapes", "viewfs://test/shapes.ttl", "--engine", "spark"],
        ["reason", DATA, "-o", "viewfs://test/parts"],
    ],
)
def test_a_uri_is_only_for_data_on_spark(run, arguments):
    done = run(*arguments)
    assert (done.exit_code, "--engine spark" in done.stderr) == (2, True), done.stderr


def test_a_report_does_not_replace_an_input_that_a_file_uri_names(run, tmp_path):
    (data := tmp_path / "data.ttl").write_bytes(DATA.read_bytes())
    done = run("validate", f"file://{data}", "-o", data, "--engine", "spark")
    assert (done.exit_code, "refusing to replace an input" in done.stderr) == (2, True)


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    target = write_parts(tmp_path / "parts", "one", "two")
    with pytest.raises(KeyboardInterrupt), atomic_parts_folder(target) as folder:
        (folder / "part-00000.nt").write_text("half")
        raise KeyboardInterrupt
    assert (target / "part-00000.nt").read_text() == "one"
    write_parts(target, "new")
    assert {each.name for each in tmp_path.rglob("*")} == {"parts", PARTS_MARKER, "part-00000.nt"}


def test_a_file_that_arrives_during_the_job_is_kept(tmp_path):
    target = write_parts(tmp_path / "parts", "one")
    with pytest.raises(OutputError, match="did not make"), atomic_parts_folder(target):
        (target / "notes.txt").write_text("keep")
    assert (target / "notes.txt").exists()


def test_blank_nodes_span_the_parts_of_one_folder_and_no_further(tmp_path):
    first, second = (
        write_parts(tmp_path / name, "_:b <urn:p> <urn:o> .\n", "_:b <urn:q> <urn:o> .\n") for name in "ab"
    )

    def subjects(*sources):
        with Input(sources) as source:
            return {subject for subject, _, _ in source.triples()}

    assert subjects(first) == subjects(*first.glob("*.nt")) == {"_:b"}
    assert len(subjects(first, second)) == 2
    (first / PARTS_MARKER).unlink()
    assert len(subjects(first)) == 2


@pytest.mark.parametrize("size", [1, 10, 37, 500])
def test_spans_give_every_line_once(tmp_path, size):
    # Only at the start of the file is a byte-order mark no character.
    text = "".join(f"{'é' * (n % 9)}\ufeff{n}\n" for n in range(200)).removeprefix("\ufeff") + "last"
    (path := tmp_path / "data.nt").write_text(text, encoding="utf-8-sig", newline="\r\n")
    spans = split_into_chunks(path, "data.nt", size)
    blocks = [b"".join(chunk_blocks(path, "data.nt", span, keep_invalid=False)) for span in spans]
    assert len(blocks) > 1 and all(block.endswith(b"\n") for block in blocks[:-1])
    assert b"".join(blocks).decode() == text


@pytest.mark.parametrize(("encoding", "newline"), [("utf-16", "\n"), ("utf-16-le", "\n"), ("utf-8", "\r")])
def test_a_file_whose_lines_are_not_plain_is_not_cut(tmp_path, encoding, newline):
    (path := tmp_path / "data.nt").write_text("<urn:a> <urn:b> <urn:c> .\n" * 50, encoding, newline=newline)
    assert split_into_chunks(path, "data.nt", 100) == []
