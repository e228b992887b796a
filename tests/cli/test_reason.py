from pathlib import Path

import pytest

from tests.reasoning.cases import Bench

EXAMPLES = Path(__file__).parents[2] / "examples"
EMBODIED = ":e lrmoo:R82_is_diachronically_embodied_in :m ."


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def test_turtle_goes_to_standard_output_and_the_summary_to_standard_error(run, bench):
    result = run("reason", "-", "--only-new", stdin=bench.file(EMBODIED).read_text())
    assert result.exit_code == 0
    assert "lrmoo:R4_embodies :e" in result.stdout and "R82_is" not in result.stdout
    assert result.stderr == "wemi: 1 triple read, 27 inferred, no contradiction\n"


def test_a_contradiction_exits_1_with_its_lines_and_the_output_is_still_written(run, bench):
    data = bench.file(EMBODIED + '\n:m lrmoo:R33_has_string "\\u009B[31m" .')
    result = run("reason", data, "-o", bench.folder / "out.nt")
    assert result.exit_code == 1
    assert ":m is in both lrmoo:F" in result.stderr
    assert f"{data}:1  :e lrmoo:R82_is_diachronically_embodied_in :m" in result.stderr
    assert f'{data}:2  :m lrmoo:R33_has_string "\\u009B[31m"' in result.stderr
    assert "R4_embodies" in (bench.folder / "out.nt").read_text()


def test_a_contradiction_names_its_axiom_and_marks_a_statement_of_the_vocabulary(run, bench):
    vocabulary = bench.file(":year a owl:FunctionalProperty . :book :year 1999 .", "vocab.ttl")
    report = run("reason", bench.file(":book :year 2000 ."), "--vocab", vocabulary).stderr
    assert '  --vocab  :book :year "1999"' in report
    assert "  against :year a owl:FunctionalProperty (prp-fp)" in report


def test_many_contradictions_are_cut_short_unless_all_are_asked_for(run, bench):
    data = bench.file("".join(f":n{n} a crm:E53_Place , crm:E21_Person ." for n in range(12)))
    assert "… 2 more (--all lists them)" in run("reason", data).stderr
    assert run("reason", data, "--all").stderr.count("contradiction:") == 12


def test_explain_prints_the_chain_and_no_rdf(run, bench):
    data = bench.file(EMBODIED)
    assert run("reason", data, "--explain", ":m", "a", "lrmoo:F3_Manifestation").stdout == (
        ":m a lrmoo:F3_Manifestation follows:\n"
        "  1. :e lrmoo:R82_is_diachronically_embodied_in :m\n"
        f"       stated at {data}:1\n"
        "  2. :m a lrmoo:F3_Manifestation\n"
        "       from 1, by lrmoo:R82_is_diachronically_embodied_in"
        " rdfs:range lrmoo:F3_Manifestation (prp-rng)\n"
    )
    denied = run("reason", data, "--explain", ":m", "a", "lrmoo:F1_Work")
    assert (denied.exit_code, denied.stdout) == (0, ":m a lrmoo:F1_Work does not follow from the data.\n")


def test_a_job_that_cannot_be_done_exits_2_and_names_the_cause(run, bench):
    data, vocabulary = bench.file(EMBODIED), bench.file(":A rdfs:subClassOf :B .", "vocab.ttl")
    for arguments, cause in [
        ((data, "--map", "isbd-to-marc"), "isbd-to-rda"),
        ((data, "-o", data), "refusing to replace an input"),
        ((data, "--vocab", vocabulary, "-o", vocabulary), "refusing to replace an input"),
        ((data, "-o", bench.folder / "out.xlsx"), "names no RDF syntax"),
        ((data, "--vocab", bench.folder / "missing.ttl"), "missing.ttl"),
        ((bench.file("", "empty.ttl"),), "no triples"),
    ]:
        result = run("reason", *arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr


def test_the_valid_examples_are_consistent(run, bench):
    valid = [path for path in EXAMPLES.glob("*.ttl") if path.stem != "faulty"]
    assert run("reason", *valid, EXAMPLES / "isbdm", "-o", bench.folder / "out.nt").exit_code == 0
