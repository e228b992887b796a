import random

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from rdflib.compare import isomorphic

import wemi
from wemi.comparison.api import diff_graphs
from wemi.rdf.graph import TripleIndex

NS = "http://example.org/ns/"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
HEADER = ": a owl:Ontology . :Book a owl:Class . :A a owl:Class . :B a owl:Class . :p a rdf:Property ."


def test_terms_are_added_removed_deprecated_and_changed(compare):
    found = compare(
        ':Gone a owl:Class . :A rdfs:label "a"@en, "kept"@de . :B reg:status status:1001 .',
        ':Come a rdf:Property . :A rdfs:label "b"@en, "kept"@de . :B reg:status status:1008 .',
        HEADER,
    )
    assert (found.added, found.removed, found.deprecated) == ((f"{NS}Come",), (f"{NS}Gone",), (f"{NS}B",))
    assert found.changed == (wemi.Change(f"{NS}A", LABEL, ('"a"@en',), ('"b"@en',)),)


@pytest.mark.parametrize(
    "mark", ["owl:deprecated true", 'owl:deprecated "1"^^xsd:boolean', "a owl:DeprecatedClass"]
)
def test_only_a_new_deprecation_is_listed(compare, mark):
    found = compare(f":A {mark} .", f":A {mark} . :B {mark} .", HEADER)
    assert (found.deprecated, found.changed) == ((f"{NS}B",), ())
    undone = compare(f":A {mark} .", "", HEADER)
    assert (undone.deprecated, undone.changed_terms) == ((), (f"{NS}A",))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (":p rdfs:range [ a owl:Class ; owl:unionOf (:A :B) ] .", ":p rdfs:range [ owl:unionOf (:B :A) ] ."),
        (":A :p _:x . :B :p _:x . _:x :p 1 .", ":A :p [ :p 1 ] . :B :p [ :p 1 ] ."),
        (":A :p [ owl:cardinality 1 ] .", ':A :p [ owl:cardinality "1"^^xsd:nonNegativeInteger ] .'),
        (":A :p _:a . _:a :p _:b . _:b :p _:a, 1 .", "_:y :p _:z . _:z :p 1, _:y . :A :p _:y ."),
        (
            "[] a owl:AllDisjointClasses ; owl:members (:A :B) .",
            "[] owl:members (:B :A) ; a owl:AllDisjointClasses .",
        ),
        (':A rdfs:label "a"@en-GB, "b" .', ':A rdfs:label "b"^^xsd:string, "a"@en-gb .'),
        (':A :p "<a/>"^^rdf:XMLLiteral .', ':A :p "<a></a>"^^rdf:XMLLiteral .'),
        (":A :p <<( _:a :p 1 )>> . _:a :p 2 .", "_:b :p 2 . :A :p <<( _:b :p 1 )>> ."),
        ("<#A> a owl:Class . <B> a owl:Class .", "<B> a owl:Class . <#A> a owl:Class ."),
    ],
)
def test_syntax_is_no_change(compare, old, new):
    assert compare(old, new, HEADER).same


@pytest.mark.parametrize(
    ("old", "new", "term"),
    [
        (":p owl:propertyChainAxiom (:A :B) .", ":p owl:propertyChainAxiom (:B :A) .", "p"),
        (":A :p [ :p [ :p [ :p 1 ] ] ] .", ":A :p [ :p [ :p [ :p 2 ] ] ] .", "A"),
        (":A :p _:a . _:a :p _:b . _:b :p _:a, 1 .", ":A :p _:b . _:a :p _:b . _:b :p _:a, 1 .", "A"),
        (":A owl:versionInfo 1.1 .", ":A owl:versionInfo 1.10 .", "A"),
        ("[] owl:annotatedSource :B ; owl:annotatedTarget :A ; :p 1 .", "", "B"),
        ("<< :B :p :A >> :p 1 .", "<< :B :p :A >> :p 2 .", "B"),
        ("_:a :p _:b . _:b :p _:a, :A .", "", "A"),
        (":A :p [ rdf:first 1 ; rdf:rest :B ] .", ":A :p [ rdf:first 1, 2 ; rdf:rest () ] .", "A"),
    ],
)
def test_an_edit_within_blank_nodes_is_a_change_of_their_term(compare, old, new, term):
    (change,) = compare(old, new, HEADER).changed
    assert change.term == NS + term and change.old != change.new


def test_a_blank_value_is_given_as_turtle(compare):
    expression = f'[ <{NS}p> ( <{NS}A> [ <{NS}p> "x"@en ] ) ]'
    (change,) = compare("", f":Book :p {expression} .", HEADER).changed
    graphs = [rdflib.Graph().parse(data=f"<a:s> <a:p> {each} .") for each in (expression, *change.new)]
    assert isomorphic(*graphs)


NODES = st.sampled_from(["<a:s>", "<a:t>", *(f"_:n{n}" for n in range(5))])


@given(st.lists(st.tuples(NODES, st.sampled_from(["<a:p>", "<a:q>"]), NODES), min_size=1), st.randoms())
def test_labels_and_order_never_matter_and_a_new_value_always_does(triples, chance):
    names = dict(
        zip((f"_:n{n}" for n in range(5)), chance.sample([f"_:m{n}" for n in range(5)], 5), strict=True)
    )
    other = [tuple(names.get(node, node) for node in each) for each in chance.sample(triples, len(triples))]
    assert diff_graphs(TripleIndex(triples), TripleIndex(other)).same
    edited = [*other, (chance.choice(other)[0], "<a:p>", '"new"')]
    assert not diff_graphs(TripleIndex(triples), TripleIndex(edited)).same


def test_deep_long_and_shared_blank_nodes_neither_recurse_nor_multiply():
    def graph(last):
        steps = [(f"_:n{n}", p, f"_:n{n + 1}") for n in range(3000) for p in ("<a:p>", "<a:q>")]
        random.Random(last).shuffle(steps)
        return TripleIndex([("<a:s>", "<a:p>", "_:n0"), *steps, ("_:n3000", "<a:p>", last)])

    (change,) = diff_graphs(graph('"1"'), graph('"2"')).changed
    assert change.old != change.new and len(change.new[0]) < 10_000


def test_headers_and_the_terms_of_other_vocabularies_are_not_terms(compare):
    found = compare(
        ': owl:versionInfo "1" . dct:creator a owl:AnnotationProperty .',
        ': owl:versionInfo "2" . crm:E1_CRM_Entity a owl:Class ; rdfs:label "CRM Entity" .',
        HEADER,
    )
    assert (found.added, found.removed, found.breaking, found.changed_terms) == ((), (), (), ())
    assert (found.old, found.new, found.headers, len(found.external)) == ("1", "2", {NS}, 2)


def test_a_second_vocabulary_without_a_header_is_compared_too(compare):
    found = compare("<http://other.example/C> rdfs:subClassOf :A .", "", HEADER)
    assert found.removed == ("http://other.example/C",)


@pytest.mark.parametrize(
    ("old", "new", "evidence"),
    [
        (":Old a owl:Class .", ":New a owl:Class ; dct:replaces :Old .", "stated"),
        (":Old a owl:Class .", ":Old a owl:Class ; owl:deprecated true ; dct:isReplacedBy :A .", "stated"),
        (":Old a owl:Class .", ":New owl:equivalentClass :Old .", "stated"),
        (':Old a owl:Class ; skos:notation "7" .', ':New a owl:Class ; skos:notation "7" .', "notation"),
        (":E7_Old a owl:Class .", ":E7_New a owl:Class .", "number"),
        (":old_name a owl:Class .", ":OldName a owl:Class .", "name"),
        (':Old a owl:Class ; rdfs:label "x"@en .', ':New a owl:Class ; rdfs:label "X"@en .', "label"),
        (
            ':Old a owl:Class ; rdfs:comment "Some." .',
            ':New a owl:Class ; rdfs:comment "Some." .',
            "definition",
        ),
        (":Endpaper a owl:Class .", ":Endpapers a owl:Class .", "similar name"),
        (":Clasp a owl:Class .", ":Spine a owl:Class .", None),
        (":term10001 a owl:Class .", ":term10002 a owl:Class .", None),
        (':Old a owl:Class ; rdfs:label "x" .', ':new a rdf:Property ; rdfs:label "x" .', None),
        (
            ':Old a owl:Class ; rdfs:label "x" .',
            ':X a owl:Class ; rdfs:label "x" . :Y a owl:Class ; rdfs:label "x" .',
            None,
        ),
    ],
)
def test_a_renaming_is_offered_with_its_evidence(compare, old, new, evidence):
    assert [each.evidence for each in compare(old, new, HEADER).renamed] == [evidence] * bool(evidence)


def test_a_spreadsheet_is_compared_with_rdf(releases, tmp_path):
    old, _ = releases(':A a owl:Class ; rdfs:label "a"@en . :B a owl:Class ; rdfs:label "b"@en .', "")
    sheet = tmp_path / "terms.csv"
    sheet.write_text("uri,rdf:type,rdfs:label@en\nmy:A,owl:Class,a\nmy:B,owl:Class,c\n")
    found = wemi.diff(old, sheet, prefixes={"my": NS})
    assert (found.added, found.removed, found.changed_terms) == ((), (), (f"{NS}B",))


def test_graphs_and_folders_are_read(releases, tmp_path):
    old, new = releases("", ":C a owl:Class .", HEADER)
    (tmp_path / "folder").mkdir()
    new.rename(tmp_path / "folder" / new.name)
    assert wemi.diff(rdflib.Graph().parse(old), tmp_path / "folder").added == (f"{NS}C",)


@pytest.mark.parametrize(("old", "new"), [("-", "-"), ([], []), ("no-such-file.ttl", "nor-this.ttl")])
def test_what_cannot_be_read_is_refused(old, new):
    with pytest.raises(wemi.InputError):
        wemi.diff(old, new)
