import os
import resource
import subprocess
import sys

import pytest

import wemi
from tests.site.pages import files_in

MANY = "".join(
    f"""ex:C{n} a owl:Class ; rdfs:label "class {n}"@en, "clase {n}"@es ;
        rdfs:subClassOf ex:C{n // 3}, [ owl:onProperty ex:p{n} ; owl:someValuesFrom ex:C{n // 2} ] .
    ex:p{n} a owl:ObjectProperty ; rdfs:label "property {n}"@en ;
        rdfs:domain ex:C{n} ; rdfs:range ex:C{n // 2} .
    """
    for n in range(1, 211)
)


def build_apart(source, output, seed="0", prepare=None):
    """In a process of its own, which unlike the tests' has one thread and so shares its work."""
    command = [sys.executable, "-m", "wemi", "build", source, "-o", output]
    environment = os.environ | {"PYTHONHASHSEED": seed}
    return subprocess.run(command, env=environment, preexec_fn=prepare, capture_output=True, text=True)


def test_two_builds_are_the_same_under_any_hash_seed(turtle, tmp_path):
    source = turtle(MANY)
    for seed in "12":
        assert build_apart(source, tmp_path / seed, seed).returncode == 0
    assert files_in(tmp_path / "1") == files_in(tmp_path / "2")


def test_an_edit_to_one_term_changes_a_few_lines(built):
    few = MANY[: MANY.index("ex:C41 a")]
    before = files_in(built(few))
    after = files_in(built(few.replace('"property 30"@en', '"property 30"@en ; rdfs:comment "New."@en')))
    changed = [path for path in after if after[path] != before[path]]
    assert {path.rpartition(".")[0] for path in changed} == {"ns/p30", "ns/index", "void"}
    for path in changed:
        assert len(set(after[path].splitlines()) - set(before[path].splitlines())) <= 3, path


def test_a_file_that_cannot_be_written_leaves_the_old_site_whole(built, turtle, tmp_path):
    site = built("ex:A a rdfs:Class .")
    source = turtle(MANY + f'ex:z a rdfs:Class ; rdfs:comment "{"z" * 2_000_000}" .')
    before = files_in(tmp_path)
    done = build_apart(
        source, site, prepare=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    )
    assert done.returncode == 2
    assert "cannot write the site" in done.stderr
    assert "Traceback" not in done.stderr
    assert files_in(tmp_path) == before


def test_the_command_says_what_it_published(run, turtle, tmp_path):
    result = run("build", turtle("ex:A a rdfs:Class ."), "-o", tmp_path / "my sïte")
    assert result.output == f"Published 1 term in 1 set. Open {tmp_path}/my sïte/index.html\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ex:a ex:b ex:c .", (), "there is nothing to publish"),
        ("ex:A a ", (), "vocabulary.ttl:8"),
        ("ex:A a rdfs:Class .", ("--base-url", "example.org/x"), "is not of the form https://"),
        ("ex:A a rdfs:Class .", ("--base-url", "https://example.org/?x"), "is not of the form https://"),
        ("ex:A a rdfs:Class .", ("--overlay", "missing.ttl"), "missing.ttl"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(run, turtle, tmp_path, text, options, message):
    result = run("build", turtle(text), "-o", tmp_path / "out" / "site", *options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_site_inside_its_source_folder_is_not_read_back(turtle):
    folder = turtle("ex:A a rdfs:Class .", "in/a.ttl").parent
    wemi.build(folder, output=folder / "site")
    turtle("ex:B a rdfs:Class .", "in/a.ttl")
    assert wemi.build(folder, output=folder / "site").terms == 1


def test_a_file_of_the_site_is_not_both_source_and_output(built):
    site = built("ex:A a rdfs:Class .")
    with pytest.raises(wemi.OutputError, match="is an input"):
        wemi.build(site / "ns/index.ttl", output=site)


@pytest.mark.parametrize(("part", "unwanted"), [("server", "jinja2"), ("render.whole_site", "starlette")])
def test_serving_and_building_do_not_load_each_others_libraries(part, unwanted):
    code = f"import sys, wemi.site.api, wemi.site.{part}; sys.exit({unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
