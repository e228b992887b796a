"""What the files of ontology/ must say."""

import pytest

from tests.ontology.terms import node, term
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, RDFS, VANN, WEMI
from wemi.rdf.read.input import read_index
from wemi.standards import MAPPINGS, ONTOLOGY, SHAPES
from wemi.standards.mappings import bundled_tables
from wemi.standards.vocabulary import Kind, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import OWL_CHARACTERISTICS

NAMES = [entry.name for entry in catalogue()]


def terms_of(*names):
    return [each for name in names for each in bundled_vocabulary().element_set(name).terms]


def test_every_file_is_in_the_catalogue():
    assert {entry.path for entry in catalogue()} == set(ONTOLOGY.rglob("*.ttl"))


@pytest.mark.parametrize("name", NAMES)
def test_a_set_has_a_full_header(name):
    element_set = bundled_vocabulary().element_set(name)
    wanted = {DCTERMS[each] for each in ("title", "description", "source", "license", "creator")}
    wanted |= {OWL.versionInfo, OWL.versionIRI, VANN.preferredNamespacePrefix, VANN.preferredNamespaceUri}
    assert wanted <= set(element_set.graph.about(element_set.iri))


@pytest.mark.parametrize("name", NAMES)
def test_a_set_imports_whatever_its_terms_build_on(name):
    loaded = bundled_vocabulary([name])
    used = {
        other
        for each in loaded.element_set(name).terms
        for other in (*each.parents, *each.domains, *each.ranges, each.inverse, each.object_range)
    }
    assert [each for each in used if each in bundled_vocabulary() and each not in loaded] == []


def test_each_departure_is_applied_and_has_a_reason():
    graph = bundled_vocabulary().graph
    departures = [
        (each.iri, departure) for each in bundled_vocabulary().terms for departure in each.departures
    ]
    assert departures
    for subject, departure in departures:
        assert departure.reason and departure.kind in ("correction", "addition", "remark")
        assert all((subject, *change) in graph for change in departure.adds)
        assert not any((subject, *change) in graph for change in departure.removes)


def test_an_axiom_that_is_changed_or_withdrawn_has_a_departure():
    changed = [
        each for each in bundled_vocabulary().terms if any(a.printed or a.withdrawn for a in each.axioms)
    ]
    assert {"R2", "R68", "R76", "R78", "R80", "R85", "R86"} <= {each.notation for each in changed}
    assert all(each.departures for each in changed)


def test_bounds_stay_out_of_owl():
    graph = bundled_vocabulary().graph
    assert not graph.subjects(RDF.type, OWL.FunctionalProperty)
    assert not graph.subjects(RDF.type, OWL.InverseFunctionalProperty)
    assert not graph.subjects(RDF.type, OWL.Restriction)


def test_a_characteristic_is_an_owl_type_exactly_where_that_is_legal_and_in_owl_rl():
    vocabulary = bundled_vocabulary()
    for each in terms_of("crm", "lrmoo", "lrmoo-1.2-draft"):
        under = [x for top in (each.iri, each.inverse) if top for x in (top, *vocabulary.descendants(top))]
        simple = not any("transitive" in vocabulary.characteristics(x) for x in under)
        legal = {"transitive", "symmetric"} | ({"asymmetric", "irreflexive"} if simple else set())
        typed = {OWL_CHARACTERISTICS[kind] for kind in each.types if kind in OWL_CHARACTERISTICS}
        assert typed == legal.intersection(each.characteristics), each.notation


def test_r78_is_transitive_only_between_different_nodes():
    assert set(term("lrmoo:R78").characteristics) == {
        "transitive-between-different",
        "symmetric",
        "irreflexive",
    }


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("lrmoo:R80", "parents", []),
        ("lrmoo:R80i", "parents", []),
        ("lrmoo:R82", "parents", ["lrmoo:R4i_is_embodied_in"]),
        ("lrmoo:R82i", "parents", ["lrmoo:R4_embodies"]),
        ("lrmoo:F56", "parents", ["crm:E28_Conceptual_Object"]),
        ("isbd:P1161", "ranges", ["isbd:C2006"]),
        ("isbd:P1124", "parents", ["isbd:P1045", "isbdu:P1124"]),
        ("isbd:C2002", "parents", []),
        ("isbdm:P1235", "ranges", ["lrmer:E11"]),
    ],
)
def test_known_faults_of_the_standards_are_mended(name, field, values):
    assert list(getattr(term(name), field)) == [node(each) for each in values]


@pytest.mark.parametrize(
    ("first", "second", "disjoint"),
    [
        ("lrmoo:F31", "crm:E70", True),
        ("lrmoo:F5", "lrmoo:F3", True),
        ("lrmoo:F18", "lrmoo:F2", True),
        ("crm:E21", "lrmoo:F11", True),
        ("crm:E74", "crm:E53", True),
        ("lrmoo:F56", "lrmoo:F3", False),
        ("lrmoo:F2", "crm:E33", False),
        ("frbrer:C1001", "frbrer:C1003", False),
    ],
)
def test_disjointness(first, second, disjoint):
    first, second = term(first).iri, term(second).iri
    assert (
        bundled_vocabulary().are_disjoint(first, second)
        == bundled_vocabulary().are_disjoint(second, first)
        == disjoint
    )


def test_rda_does_not_make_a_title_its_own_inverse():
    assert bundled_vocabulary().inverses(node("rdau:P60367")) == (node("rdau:P60912"),)


def test_every_lrmoo_and_crm_relationship_has_a_quantification_on_one_side():
    plain = [each for each in terms_of("lrmoo", "lrmoo-1.2-draft") if each.kind is Kind.PROPERTY]
    assert all(bundled_vocabulary().quantification(each.iri) for each in plain if "." not in each.notation)
    assert sum(bool(each.quantification) for each in terms_of("crm")) == 160


def test_each_property_class_stands_for_the_property_of_its_number():
    classes = [
        each for each in bundled_vocabulary().terms if each.notation[:2] == "PC" and each.notation != "PC0"
    ]
    assert len(classes) == 21
    assert all(
        bundled_vocabulary().term(each.represents).notation[1:] == each.notation[2:] for each in classes
    )


def test_draft_terms_are_marked_and_f18_is_not_yet_deprecated():
    assert all(each.status == "draft" and each.provisional for each in terms_of("lrmoo-1.2-draft"))
    serial = term("lrmoo:F18")
    assert serial.coming_deprecation and not serial.deprecated
    assert serial.successors == (node("lrmoo:F56_Container"),)


def test_every_ifla_term_and_every_rda_class_has_a_gloss():
    wanted = terms_of("isbd", "isbd-unconstrained", "lrmer", "lrmoo", "lrmoo-1.2-draft", "rda/c")
    wanted += terms_of("frbrer", "isbdm")
    assert [each.iri for each in wanted if not bundled_vocabulary().gloss(each.iri)] == []


def test_every_term_that_an_isbd_row_points_to_has_a_gloss():
    targets = set()
    for table in bundled_tables(["isbd-frbrer", "isbd-rda"]):
        targets |= {row.object for row in table.mappings if row.found}
        cells = (row.cell("constrained_object").replace("|", " ") for row in table.mappings)
        targets |= {table.expand(curie) for cell in cells for curie in cell.split()}
    assert len(targets) > 300
    assert sorted(each for each in targets if not bundled_vocabulary().gloss(each)) == []


def test_a_gloss_is_one_sentence():
    glosses = [each.gloss for each in bundled_vocabulary().terms if each.gloss and each.iri not in WEMI]
    assert [each for each in glosses if ". " in each or not each.endswith(".")] == []


def test_the_projects_own_properties_are_declared():
    paths = [*SHAPES.glob("*.ttl"), *(each for each in MAPPINGS.glob("*.ttl") if "rda" not in each.name)]
    graphs = [bundled_vocabulary().graph, *map(read_index, paths)]
    used = {each for graph in graphs for subject in graph.all_subjects() for each in graph.about(subject)}
    own = {each for each in used if namespace_of(each) == WEMI.base_iri}
    assert WEMI.status in own
    assert sorted(each for each in own if not bundled_vocabulary().graph.objects(each, RDFS.comment)) == []
