"""What the headers and cells of a sheet of terms mean, and that every command takes one."""

import pytest

import wemi
from tests.standards.spreadsheets.files import save_text, save_workbook
from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, expand
from wemi.rdf.read.input import ReadOptions
from wemi.rdf.terms import is_literal, literal, literal_parts
from wemi.standards.sources import read_vocabulary
from wemi.standards.spreadsheets.columns import conventions
from wemi.standards.vocabulary import vocabulary_of

EX = {"ex": "http://example.org/"}
TERM = "<http://example.org/a>"
ISBD = "http://iflastandards.info/ns/isbd/elements/"


def node(text):
    return expand(text, conventions().prefixes | EX)


@pytest.fixture
def read(tmp_path):
    def read(*rows, prefixes=EX, **options):
        return read_vocabulary(save_text(tmp_path / "t.csv", rows), ReadOptions(prefixes=prefixes, **options))

    return read


@pytest.mark.parametrize(
    ("header", "cell", "predicate", "values"),
    [
        ("skos:altLabel@pt-BR[1]", "a, b|c", "skos:altLabel", ['"a, b|c"@pt-br']),
        ("SKOS:Alt Label[0]@en", "a", "skos:altLabel", ['"a"@en']),
        ("skos:definition_fr", "a", "skos:definition", ['"a"@fr']),
        ("*preferred label[0]_zh-Hans", "a", "skos:prefLabel", ['"a"@zh-hans']),
        ("Scope Note (de)", "a", "skos:scopeNote", ['"a"@de']),
        ("notation[0]_en", "007", "skos:notation", ['"007"']),
        ("skos:notation^^ex:code", "ex:1", "skos:notation", ['"ex:1"^^ex:code']),
        ("rdfs:comment", "http://example.org/", "rdfs:comment", ['"http://example.org/"']),
        ("lexicalAlias_en", "ex:name.en", "reg:lexicalAlias", ["ex:name.en"]),
        ("*type", "Class", "rdf:type", ["owl:Class"]),
        ("*status", "Deprecated", "reg:status", ["RegStatus:1008"]),
        ("reg:status", "metadataregistry.org:uri/RegStatus/1001", "reg:status", ["RegStatus:1001"]),
        ("domain", "isbd:elements/C2001 isbd:C2002", "rdfs:domain", [ISBD + "C2001", ISBD + "C2002"]),
        ("range", "rdamo:P1", "rdfs:range", ["http://rdaregistry.info/Elements/m/object/P1"]),
        (
            "has broader[0]",
            "ex:b|ex:c; ex:d,ex:e\n<urn:f:>",
            "skos:broader",
            [*(f"ex:{x}" for x in "bcde"), "<urn:f:>"],
        ),
        ("exact match", "http://x.org/a,b;c", "skos:exactMatch", ["http://x.org/a,b;c"]),
        ("foaf:homepage", "http://x.org/", "foaf:homepage", ["http://x.org/"]),
        ("dc:source", "http://x.org/ and others", "dc:source", ['"http://x.org/ and others"']),
        ("<http://example.org/p>@en", "ex:b", "ex:p", ['"ex:b"@en']),
        ("owl:deprecated", "WAHR", "owl:deprecated", ['"true"^^xsd:boolean']),
    ],
)
def test_a_cell_is_read_by_its_header(read, header, cell, predicate, values):
    graph = read(["*uri", header], ["ex:a", cell])
    assert list(graph.objects(TERM, node(predicate))) == [*map(node, values)]


def test_a_property_chain_is_a_list(read):
    graph = read(["uri", "owl:propertyChainAxiom"], ["ex:a", "( ex:b ex:c )"])
    assert graph.members(graph.value(TERM, OWL.propertyChainAxiom)) == [node("ex:b"), node("ex:c")]


def test_rows_are_concepts_of_their_scheme_though_no_column_says_so(read):
    graph = read(["preferred label_en", "uri", "status"], ["audio", "rdamt:1", "Deprecated"], ["", "rdamt:2"])
    assert [(term.kind, term.deprecated) for term in vocabulary_of(graph).terms][:1] == [("concept", True)]
    assert {o for _, o in graph.pairs(SKOS.inScheme)} == {"<http://rdaregistry.info/termList/RDAMediaType>"}
    assert len(graph.subjects(RDF.type, SKOS.Concept)) == 2


def test_neither_a_set_nor_a_translated_class_becomes_a_concept(tmp_path):
    rows = [
        ["uri", "skos:prefLabel@de", "skos:inScheme"],
        ["ex:A", "A"],
        ["ex:s", "S"],
        ["ex:c", "C", "ex:s"],
    ]
    (tmp_path / "t.ttl").write_text(f"<http://example.org/A> a {OWL.Class} .")
    save_text(tmp_path / "t.csv", rows)
    graph = read_vocabulary(tmp_path, ReadOptions(prefixes=EX))
    assert graph.subjects(RDF.type, SKOS.Concept) == [node("ex:c")]


def test_a_list_of_sets_declares_prefixes_and_describes_only_the_sets_with_terms(tmp_path):
    header = ["dc:title", "vann:preferredNamespacePrefix", "rdf:type", "Namespace URI (formula)"]
    sets = [[name, name, "skos:ConceptScheme", f"http://example.org/{name}"] for name in ("inks", "glues")]
    save_text(tmp_path / "sets.csv", [header, *sets])
    save_text(tmp_path / "inks.csv", [["*uri", "*preferred label_en"], ["inks:1", "gall"]])
    graph = read_vocabulary(tmp_path)
    assert set(graph.all_subjects()) == {node("ex:inks"), node("ex:inks/1")}
    assert graph.value(node("ex:inks/1"), SKOS.inScheme) == node("ex:inks")


def test_a_given_prefix_beats_the_settings_which_beat_the_conventions(read, tmp_path):
    rows = ["uri", "label"], ["isbd:elements/a", "a"]
    (tmp_path / "wemi.toml").write_text('[prefixes]\nisbd = "http://example.com/"')
    assert list(read(*rows).all_subjects()) == ["<http://example.com/elements/a>"]
    assert list(read(*rows, prefixes={"isbd": "urn:x:"}).all_subjects()) == ["<urn:x:elements/a>"]
    with pytest.raises(InputError, match="not a full IRI"):
        read(*rows, prefixes={"isbd": "example.org/"})


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["my:b", "b"], 'row 3, column A (uri): the prefix "my" is not declared: give --prefix my=IRI'),
        (["", "b"], "row 3, column A (uri): the row has values but no IRI"),
        (["ex:b c", "b"], 'row 3, column A (uri): "ex:b c" holds a space'),
        (["ex:b", "b", "a label"], 'row 3, column C (skos:broader): "a label" is not an IRI'),
        (["ex:b", "#N/A"], "row 3, column B (label): #N/A is a spreadsheet's error value"),
        (["ex:b", "b", "", "stray"], 'row 3, column D: "stray" stands under no header'),
    ],
)
def test_an_error_gives_sheet_row_and_column(read, tmp_path, caplog, row, message):
    rows = [["uri", "label", "skos:broader"], ["ex:a", "two\nlines"], row]
    with pytest.raises(InputError) as caught:
        read(*rows)
    assert caught.value.line == 4 and caught.value.reason.startswith(message)
    with pytest.raises(InputError) as caught:
        read_vocabulary(save_workbook(tmp_path / "t.xlsx", inks=rows), ReadOptions(prefixes=EX))
    assert caught.value.reason.startswith(f'sheet "inks", {message}')
    assert read(*rows, skip_bad=True).objects(TERM, RDFS.label) == [literal("two\nlines")]
    assert "skipped 1 bad cell" in caplog.text


def test_several_errors_are_given_at_once_and_one_cause_once(read):
    with pytest.raises(InputError) as caught:
        read(["uri", "domain", "my:p"], *([f"x:{n}"] for n in range(30)), ["ex:a", "Work"])
    assert [line.split(": ")[1] for line in str(caught.value).splitlines()[:3]] == [
        "row 1, column C",
        "row 2, column A (uri)",
        "row 32, column B (domain)",
    ]
    assert str(caught.value).endswith("… and 29 more bad cells")


def test_nothing_is_left_out_or_merged_in_silence(read, caplog):
    read(["uri", "prefered label_en", "type", "status"], ["ex:a", "a", "class", "Draft"], ["ex:a"], ["ex:b"])
    for words in ("did you mean skos:prefLabel?", "is in row 2 too", "kept as text", "row 4: it has no type"):
        assert words in caplog.text


def test_a_sheet_of_terms_without_its_iris_is_no_list_of_contents(tmp_path):
    good, contents = [["uri", "label"], ["urn:a:a", "a"]], [["Title", "Description"], ["a", "b"]]
    assert len(read_vocabulary(save_workbook(tmp_path / "t.xlsx", index=contents, a=good))) == 1
    with pytest.raises(InputError, match='sheet "b", row 1: no column is headed uri'):
        read_vocabulary(save_workbook(tmp_path / "u.xlsx", a=good, b=[["url", "rdfs:label@en"], ["a", "b"]]))


def test_every_command_takes_a_workbook(run, tmp_path):
    rows = [["uri", "type", "label_en", "subClassOf"], ["ex:Saga", "class", "saga", "lrmoo:F1_Work"]]
    book = save_workbook(tmp_path / "t.xlsx", classes=[*rows, ["ex:Lay", "class"]])
    data = tmp_path / "data.ttl"
    data.write_text(
        "<urn:a:a> a <http://example.org/Saga>, <http://iflastandards.info/ns/lrm/lrmoo/F5_Item> ."
    )
    assert run("check", book).exit_code == 2
    assert "t.xlsx[classes]:3  ex:Lay has no" in run("check", book, "--prefix", "ex=" + EX["ex"]).output
    assert run("build", book, "--prefix", "ex=" + EX["ex"], "-o", tmp_path / "site").exit_code == 0
    assert "F1_Work" in (tmp_path / "site/Saga.ttl").read_text()
    (tmp_path / "wemi.toml").write_text(f'prefixes = {{ ex = "{EX["ex"]}" }}')
    assert wemi.show("saga", vocab=book).terms[0].iri == EX["ex"] + "Saga"
    assert (run("validate", data).exit_code, run("validate", data, "--vocab", book).exit_code) == (0, 1)
    assert run("reason", data, "--vocab", book).exit_code == 1


def test_a_folder_gives_its_sheets_of_terms_and_no_other(tmp_path):
    save_text(tmp_path / "terms.csv", [["uri", "label"], ["urn:a:a", "a"]])
    save_text(tmp_path / "budget.csv", [["item", "price"], ["a", "1"]])
    (tmp_path / "~$terms.xlsx").write_bytes(b"PK\x03\x04")
    assert len(read_vocabulary(tmp_path)) == 1


TWINS = {
    "ifla/isbd-elements.csv": "ifla/isbd-elements.ttl",
    "ifla/isbd-content-form.csv": "ifla/isbd-content-form.ttl",
    "ifla/isbd-unconstrained.xlsx": "ifla/isbd-unconstrained.ttl",
    "rda/rdamt.csv": "rda/rdamt.nt",
    "rda/rdap.csv": "rda/rdap-5.4.13.nt",
}
# The sheets have one value of these, or none. They are the inverses of rdfs:subPropertyOf and subClassOf.
INVERSES = {node("reg:hasSubproperty"), node("reg:hasSubClass")}


def trimmed(graph):
    parts = ((s, p, literal_parts(o) if is_literal(o) else o) for s, p, o in graph)
    return {(s, p, o if isinstance(o, str) else o._replace(text=o.text.strip())) for s, p, o in parts}


@pytest.mark.corpus
@pytest.mark.parametrize(("sheet", "twin"), TWINS.items())
def test_a_publishers_sheet_gives_its_rdf(corpus, sheet, twin):
    ours, theirs = (read_vocabulary(corpus / "samples/vocabularies" / each) for each in (sheet, twin))
    terms = {term.iri: term for term in vocabulary_of(theirs).terms if "RegStatus" not in term.iri}
    found = {term.iri: term for term in vocabulary_of(ours).terms if "RegStatus" not in term.iri}
    assert found.keys() == terms.keys()
    assert all((found[at].kind, found[at].deprecated) == (t.kind, t.deprecated) for at, t in terms.items())
    assert trimmed(ours) <= trimmed(theirs)
    missing = {
        (s, p, o)
        for s, p, o in trimmed(theirs) - trimmed(ours)
        if (s in terms or p == SKOS.hasTopConcept) and p not in INVERSES
        if isinstance(o, str) or "rda/" not in sheet or o.language in ("", "en")
    }
    # Two concepts have a second preferred label in one language, for which the sheet has no column.
    assert len(missing) == (2 if "content-form" in sheet else 0)
    for s, p, o in missing:
        assert p == SKOS.prefLabel and any(each.endswith(f"@{o.language}") for each in ours.objects(s, p))


@pytest.mark.corpus
def test_the_registrys_list_of_sets_gives_a_set_its_header(corpus):
    files = [corpus / "samples/vocabularies/rda" / name for name in ("RDAOntologyMetadata.csv", "rdamt.csv")]
    (found,) = vocabulary_of(read_vocabulary(files)).sets
    assert (found.title, found.version, len(found.terms)) == ("RDA Media Type", "v5.4.13", 8)


@pytest.mark.corpus
def test_a_sheet_kept_by_hand_has_its_faults_named(corpus):
    sheet = corpus / "samples/vocabularies/ifla/isbd-sensory-specification.csv"
    namespace = "http://iflastandards.info/ns/isbd/terms/contentqualification/sensoryspecfication/"
    with pytest.raises(InputError, match=f"row 2, column A .* --prefix sensoryspecfication={namespace}"):
        wemi.check(sheet)
    faults = wemi.check(sheet, prefixes={"sensoryspecfication": namespace}).faults
    assert [(each.rule, each.subject[-5:], each.line) for each in faults] == [
        ("several-preferred-labels", "T1003", 4)
    ]
