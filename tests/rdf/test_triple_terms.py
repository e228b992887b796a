"""RDF 1.2 and RDF-star, from reading to writing. pyoxigraph's own reading of a file is the reference."""

import json

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import CanonicalizationAlgorithm, Dataset, RdfFormat, parse

import wemi
from tests.rdf.documents import EX, RDF_OPENING, blanks, iris, literals, notices, predicates, read, saved
from wemi import InputError
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, ReadOptions
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import TRIPLE_TERM, from_plain, literal, to_plain
from wemi.rdf.triple_terms import MAX_DEPTH
from wemi.rdf.write import serializer

HEADER = f"""VERSION "1.2"
PREFIX ex: <{EX}>
PREFIX lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
ANNOTATED = f"""{HEADER}
ex:w ex:title "Emma \\"1\\" \\\\ _:x )>>"@en ~ ex:claim {{| ex:source ex:catalogue |}} .
<< _:x ex:by << ex:a ex:b 1 >> >> ex:certainty 0.5 .
ex:w ex:part _:x , [ ex:n 1 ] {{| ex:added 1999 |}} .
ex:w ex:says <<( ex:a ex:b <<( _:x ex:c _:y )>> )>> .
"""

nodes = blanks | iris
values = st.recursive(
    nodes | literals(st.sampled_from("a_:<>() é\u2028")),
    lambda inner: st.tuples(nodes, predicates, inner).map(lambda triple: f"<<( {' '.join(triple)} )>>"),
    max_leaves=3,
)


def graph(text, syntax=RdfFormat.TURTLE):
    dataset = Dataset(parse(text, syntax))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


@given(st.lists(st.tuples(nodes, predicates, values), min_size=1, max_size=5))
def test_what_is_read_is_written_again(tmp_path_factory, triples):
    text = "".join(f"{s} {p} {o} .\n" for s, p, o in triples)
    folder = tmp_path_factory.getbasetemp()
    found = read([saved(folder, "star.ttl", text), saved(folder, "none.nt", "")])
    for syntax, written in serializer.serialize_each(found, set(Syntax) - {Syntax.JSONLD}, {"": EX}).items():
        assert graph(written, syntax.format) == graph(text)


@pytest.mark.parametrize("limit", [0, 1 << 20], ids=["streamed", "sorted"])
@pytest.mark.parametrize("syntax", [each for each in Syntax if each is not Syntax.JSONLD])
def test_reason_loses_no_annotation(tmp_path, monkeypatch, syntax, limit):
    monkeypatch.setattr(serializer, "MAX_PRETTY_SIZE", limit)
    output = tmp_path / f"out{syntax.extension}"
    wemi.reason(saved(tmp_path, "a.ttl", ANNOTATED), output=output)
    assert graph(output.read_bytes(), syntax.format) == graph(ANNOTATED)
    assert graph(serializer.serialize(read(output), Syntax.TURTLE)) == graph(ANNOTATED)


def test_convert_loses_no_annotation(tmp_path):
    text = f"{ANNOTATED} ex:w a <http://iflastandards.info/ns/lrm/lrmer/E2> ."
    wemi.convert(saved(tmp_path, "a.ttl", text), to="lrmoo", output=tmp_path / "out.ttl")
    assert graph((tmp_path / "out.ttl").read_bytes()) == graph(f"{ANNOTATED} ex:w a lrmoo:F1_Work .")


def test_build_loses_no_annotation(tmp_path):
    text = f"{ANNOTATED} ex:Book a rdfs:Class ; rdfs:label 'book'@en {{| ex:since 2001 |}} ."
    wemi.build(saved(tmp_path, "a.ttl", text), output=tmp_path / "site")
    for syntax in (Syntax.TURTLE, Syntax.NTRIPLES, Syntax.RDFXML):
        written = [
            graph(each.read_bytes(), syntax.format) for each in tmp_path.glob(f"site/**/*{syntax.extension}")
        ]
        assert graph(text) in written


@pytest.mark.parametrize("limit", [0, 1 << 20], ids=["streamed", "sorted"])
def test_json_ld_gets_a_statement_for_each_triple_term(tmp_path, monkeypatch, caplog, limit):
    monkeypatch.setattr(serializer, "MAX_PRETTY_SIZE", limit)
    data = saved(tmp_path, "a.ttl", "_:x <a:p> <<( _:x <a:q> <<( <a:s> <a:r> 1 )>> )>> .")
    wemi.reason(data, output=tmp_path / "out.jsonld")
    expected = f"""PREFIX : <{RDF.base_iri}>
        _:x <a:p> [ a :Statement ; :subject _:x ; :predicate <a:q> ;
                    :object [ a :Statement ; :subject <a:s> ; :predicate <a:r> ; :object 1 ] ] ."""
    assert graph((tmp_path / "out.jsonld").read_bytes(), RdfFormat.JSON_LD) == graph(expected)
    assert notices(caplog).count("JSON-LD has no triple terms, so each is written as an rdf:Statement") == 1


@pytest.mark.parametrize("engine", ["duckdb", "reference"])
def test_an_asserted_triple_is_checked_and_a_quoted_one_is_not(tmp_path, engine):
    text = f"""{HEADER} ex:a a lrmoo:F1_Work . ex:b a lrmoo:F1_Work .
        ex:a a lrmoo:F2_Expression {{| ex:source ex:s |}} .
        << ex:b a lrmoo:F2_Expression >> ex:source ex:s .
        << ex:c lrmoo:R3_is_realised_in ex:d >> ex:source ex:s ."""
    path = saved(tmp_path, "a.ttl", text)
    assert {each.focus for each in wemi.validate(path, engine=engine).findings} == {EX + "a"}
    wemi.reason(path, output=tmp_path / "out.nt", engine=engine)
    triples = read(tmp_path / "out.nt")
    assert {f"<{EX}c>", f"<{EX}d>"}.isdisjoint(subject for subject, _, _ in triples)
    assert sum(predicate == RDF.reifies for _, predicate, _ in triples) == 3


def test_a_report_shows_a_triple_term_as_it_is_written(tmp_path, run):
    path = saved(tmp_path, "a.ttl", f"{HEADER}ex:w lrmoo:R3_is_realised_in <<( ex:a ex:b ex:c )>> .")
    [finding] = json.loads(run("validate", path, "--format", "json").stdout)["findings"]
    assert (finding["value"], finding["line"]) == (f"<<( <{EX}a> <{EX}b> <{EX}c> )>>", 5)
    assert to_plain(from_plain(finding["value"])) == finding["value"]
    assert "<<( ex:a ex:b ex:c )>>" in run("validate", path).stdout


def test_an_rdflib_graph_carries_triple_terms_as_literals(tmp_path):
    result = wemi.reason(saved(tmp_path, "a.ttl", ANNOTATED))
    wemi.reason(result.graph, output=tmp_path / "out.ttl")
    assert graph((tmp_path / "out.ttl").read_bytes()) == graph(ANNOTATED)


@pytest.mark.parametrize(
    "text", ["x", "<a:o>", "<<( <a:s> <a:p> <a:o> )>> . #", "<<( <a:s>  <a:p> <a:o> )>>"]
)
def test_other_text_cannot_pass_for_a_triple_term(tmp_path, text):
    line = f"<urn:s> <urn:p> {literal(text, TRIPLE_TERM)} .\n"
    for source in (
        saved(tmp_path, "a.nt", line),
        saved(tmp_path, "a.ttl", line),
        rdflib.Graph().parse(data=line),
    ):
        with pytest.raises(InputError, match="must be a triple term"):
            read(source)


@pytest.mark.parametrize(("name", "graph_name"), [("a.nt", ""), ("a.nq", "<a:g>")])
def test_equal_quoted_triples_of_rdf_star_lines_are_one_node(tmp_path, name, graph_name):
    text = f"""VERSION "1.2"
        << <a:s> <a:p> "a >> b"@en >> <a:q> "1" {graph_name} .
        <a:t> <a:r> << <<<a:s> <a:p> "a >> b"@en>> <a:p> _:o>> {graph_name} . # <<
    """
    expected = """<a:t> <a:r> << _:r <a:p> [] >> . << <a:s> <a:p> "a >> b"@en ~ _:r >> <a:q> "1" ."""
    with Input(saved(tmp_path, name, text)) as source:
        triples = set(source.triples())
        assert sorted(place.line for place in source.locate(triples).values()) == [2, 2, 3, 3]
    assert graph(serializer.serialize(triples, Syntax.TURTLE)) == graph(expected)


def test_rdf_xml_has_annotations_and_triple_terms(tmp_path):
    text = f"""{RDF_OPENING}<rdf:Description rdf:about="a:s"><ex:p rdf:annotation="a:r">x</ex:p>
        <ex:q rdf:parseType="Triple"><ex:C rdf:about="a:t"/></ex:q></rdf:Description></rdf:RDF>"""
    expected = f'{HEADER} <a:s> ex:p "x" ~ <a:r> ; ex:q <<( <a:t> a ex:C )>> .'
    assert graph(serializer.serialize(read(saved(tmp_path, "a.rdf", text)), Syntax.TURTLE)) == graph(expected)


def test_skipping_a_bad_statement_keeps_the_annotations(tmp_path):
    sound = f'{ANNOTATED}<< ex:a ex:b "x>. y" >> ex:c 1 .\n'
    with Input(saved(tmp_path, "a.ttl", f"{sound}ex:a ex:b .\n"), ReadOptions(skip_bad=True)) as source:
        assert graph(serializer.serialize(source.triples(), Syntax.TURTLE)) == graph(sound)
        assert source.skipped == 1


@pytest.mark.parametrize("name", ["a.nt", "a.ttl"])
def test_nesting_is_bounded(tmp_path, name):
    def nested(depth):
        term = "<<( <a:s> <a:p> " * depth + "<a:o>" + " )>>" * depth
        return saved(tmp_path, name, f"<a:s> <a:p> <a:o> .\n<a:s> <a:p> {term} .\n")

    assert len(read(nested(MAX_DEPTH))) == 2
    for depth in (MAX_DEPTH + 1, 30_000):
        with pytest.raises(InputError, match=f":2:.*limit of {MAX_DEPTH} levels"):
            read(nested(depth))
        assert len(read(nested(depth), skip_bad=True)) == 1


@pytest.mark.corpus
def test_a_real_knowledge_graph_keeps_its_annotations(corpus, tmp_path):
    def quoted(path):
        return sorted(str(each.object) for each in parse(path=path) if str(each.predicate) == RDF.reifies)

    source = corpus / "samples" / "crm" / "odeuropa-grimm.ttl"
    wemi.reason(source, output=tmp_path / "out.ttl")
    assert len(quoted(source)) == 468
    assert quoted(tmp_path / "out.ttl") == quoted(source)
