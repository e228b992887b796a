"""What a user's shapes report, and what is said about the shapes themselves."""

import os
import subprocess
import sys

import pytest
from rdflib import SH, Graph

import wemi
from tests.validation.graphs import EX, only, saved

PREFIX = f"PREFIX : <{EX}>"


def selecting(*queries):
    """A shape for each :Book, from queries and their messages."""
    constraints = (f'[ sh:select """{PREFIX} {query}""" ; sh:message {text} ]' for query, text in queries)
    return f":S sh:targetClass :Book ; sh:sparql {', '.join(constraints)} ."


def problems(report):
    return sorted(each.problem for each in report.findings)


def test_each_solution_is_a_finding_with_its_own_variables(check):
    shapes = selecting(("SELECT $this ?part { $this :part ?part }", '"{?part} is loose"'))
    assert problems(check(":b a :Book ; :part :x, :y .", shapes)) == [":x is loose", ":y is loose"]


def test_without_a_message_the_solution_is_shown(check):
    shapes = ':S sh:targetNode :b ; sh:sparql [ sh:select "SELECT $this ?value ?p { $this ?p ?value }" ] .'
    assert only(check(":b :part :x .", shapes)).problem.endswith("where ?value is :x, ?p is :part.")


def test_each_query_of_a_shape_gives_only_its_own_message(check):
    shapes = selecting(*((f"SELECT $this {{ $this :{name} [] }}", f'"has {name}"') for name in "pqr"))
    assert problems(check(":b a :Book ; :p 1 ; :r 1 .", shapes)) == ["has p", "has r"]


def test_a_query_that_does_not_select_this_still_reports(check):
    shapes = selecting(("SELECT ?value { $this :p ?value }", '"no"'))
    assert only(check(":b a :Book ; :p :x . :c a :Book .", shapes)).focus == f"{EX}b"


def test_a_query_that_is_handed_over_keeps_the_meaning_of_values(check, caplog):
    query = "SELECT $this { $this :pages ?n } GROUP BY $this HAVING (SUM(?n) > 10)"
    shapes = selecting((query, '"long"')) + ":S sh:property [ sh:path :made ; sh:datatype xsd:date ] ."
    data = ':a a :Book ; :pages 9, 8 . :b a :Book ; :pages 20, "plates" ; :made "-0400-01-01"^^xsd:date .'
    assert only(check(data, shapes, engine="auto")).focus == f"{EX}a"
    assert caplog.text.count("cannot compile") == 1


def test_the_turtle_report_has_each_language(check):
    shapes = ':S sh:targetNode :b ; sh:class :Book ; sh:message "kein Buch"@de, "no book"@en .'
    report = check(":b :p 1 .", shapes)
    assert only(report).problem == "no book"
    messages = Graph().parse(data=report.render("turtle")).objects(None, SH.resultMessage)
    assert {(str(each), each.language) for each in messages} == {("kein Buch", "de"), ("no book", "en")}


@pytest.mark.parametrize("nesting", ["sh:node :T", "sh:and ( :T )", "sh:or ( :T [ sh:node :T ] )"])
def test_a_nested_failure_gives_its_innermost_cause(check, nesting):
    shapes = f""":S sh:targetNode :b ; {nesting} .
        :T sh:property [ sh:path :imprint ; sh:maxCount 1 ], [ sh:path :at ; sh:node :U ] .
        :U sh:property [ sh:path :postcode ; sh:minCount 1 ] ."""
    report = check(":b :imprint 1 ; :at :address .", shapes)
    assert ":postcode" in only(report).problem
    assert "imprint" not in only(report).problem
    graph = Graph().parse(data=report.render("turtle"))
    assert [str(each) for each in graph.objects(None, SH.detail / SH.focusNode)] == [f"{EX}address"]


@pytest.mark.parametrize(
    ("part", "said"),
    [
        ("sh:mincount 1", "did you mean sh:minCount?"),
        ("sh:nodeKind sh:IRI ; sh:severity sh:Warnng", "did you mean sh:Warning?"),
        ("<https://www.w3.org/ns/shacl#class> :A", "SHACL's namespace is"),
        ("owl:imports <urn:example:more>", "urn:example:more> is not followed"),
        ('sh:minInclusive "x"^^xsd:integer', "nothing can meet"),
        ("sh:or ( :Persn [ sh:class :A ] )", "Persn> is used but not described"),
        ("sh:path :p ; sh:qualifiedValueShape []", "no effect without a qualified count"),
        ("sh:path :p ; sh:qualifiedMinCount 1", "no effect without sh:qualifiedValueShape"),
        ('sh:select "SELECT $this {}"', "belongs within sh:sparql"),
    ],
)
def test_what_would_have_no_effect_is_named(check, caplog, part, said):
    check(":b :p 1 .", f":S sh:targetNode :b ; {part} .")
    assert said in caplog.text


def test_sound_shapes_and_an_import_that_is_given_get_no_notice(check, caplog):
    shapes = ':S sh:targetNode :b ; sh:name "b" ; sh:order 1 ; owl:imports <urn:example:more>, sh: .'
    check(":b :p 1 .", shapes, vocab='<urn:example:more> a owl:Ontology ; rdfs:label "more" .')
    assert caplog.text == ""


@pytest.mark.parametrize("written", ["ecrm:P2_has_type", "<P2_has_type>"])
def test_a_query_may_spell_a_term_as_the_data_does(check, written):
    base = "http://erlangen-crm.org/current/"
    query = f"BASE <{base}> PREFIX ecrm: <{base}> SELECT $this {{ $this {written} [] }}"
    assert "typed" in problems(check(":b a :Book ; ecrm:P2_has_type :t .", selecting((query, '"typed"'))))


def test_a_failure_within_pyshacl_is_an_error_that_names_it(check, caplog):
    shapes = ':S sh:targetObjectsOf :p ; sh:maxInclusive 1.5 ; sh:sparql [ sh:select "SELECT $this {}" ] .'
    shapes += selecting(("SELECT $this { $this :p ?n } GROUP BY $this HAVING (SUM(?n) > 1)", '"no"'))
    with pytest.raises(wemi.WemiError, match="pySHACL failed"):
        check(':b a :Book ; :p "NaN"^^xsd:double, "x" .', shapes, engine="reference")
    assert not any(each.exc_info for each in caplog.records)


THREADS = """
import contextlib, logging, sys, threading
from concurrent.futures import ThreadPoolExecutor
import pyshacl, rdflib, wemi

def together(*arguments, validate=pyshacl.validate, barrier=threading.Barrier(4), **options):
    with contextlib.suppress(threading.BrokenBarrierError):
        barrier.wait(2)  # passed only if wemi lets several threads in at once
        sys.setswitchinterval(1e-5)
    return validate(*arguments, **options)

pyshacl.validate = together

def count(engine):
    return len(wemi.validate(sys.argv[1], shapes=sys.argv[2], engine=engine).findings)

with ThreadPoolExecutor(8) as pool:
    print(set(pool.map(count, ["reference"] * 6 + ["auto"] * 2)))
print(rdflib.Graph().query("ASK { FILTER (1 < 2) }").askAnswer, logging.getLogger("rdflib.term").disabled)
"""


def test_threads_on_an_empty_cache_leave_rdflib_working(tmp_path):
    """In a new process, since only the first use of rdflib's parser is at risk."""
    shapes = selecting(("SELECT $this { $this :p ?n FILTER (?n > 1 && isLiteral(?n)) }", '"no"'))
    files = saved(tmp_path, ":b a :Book ; :p 2 ."), saved(tmp_path, shapes, "shapes.ttl")
    env = os.environ | {"WEMI_CACHE": str(tmp_path / "cache")}
    done = subprocess.run([sys.executable, "-c", THREADS, *files], env=env, capture_output=True, text=True)
    assert done.stdout.split() == ["{1}", "True", "False"], done.stderr
