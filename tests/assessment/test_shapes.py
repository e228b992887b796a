"""Each ISBDM rule fails and passes, on both engines."""

import re

import pytest

import wemi
from scripts.generate_isbdm import shapes
from tests.assessment.cases import ENGINES, EX, EXAMPLES, INTEGRATING, STATIC, SUCCESSIVE, complete, saved
from wemi.assessment.settings import value_lists
from wemi.engines.reference.engine import ReferenceEngine
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH, WEMI
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import iri, literal, text_of
from wemi.standards import SHAPES
from wemi.standards.shapes.model import severity_of
from wemi.standards.vocabulary import bundled_vocabulary

NOTED = complete(P1207='"Since 1998."')
SINGLE = complete(P1262='"single unit"')
TWO_LANGUAGES = complete(P1012=":en , :fr") + ":w R3 :en , :fr . "
CONDITIONAL = [
    "P1005",
    "P1009",
    "P1010",
    "P1019",
    "P1025",
    "P1028",
    "P1235",
    "P1236",
    "P1246",
    "P1251",
    "P1257",
]
BY_SUB_TYPES = complete(P1249='"A"', P1254='"B"', P1213='"C"', P1210='"2001"', P1028='"D"', P1257='"E"')

# rule: (severity, data that breaks it at :m, data that does not)
RULES = {
    "no-carrier": (
        "violation",
        [complete(P1022=None), ':m isbdm:P1293 "x" .'],
        [complete(), ":x isbdm:P1013 :m ."],
    ),
    "no-content": ("violation", [complete(P1264=None, P1263='"text"')], [complete(P1264='"tekst"@hr')]),
    "no-media-type": ("violation", [complete(P1218=None)], [complete()]),
    "no-unitary-structure": ("violation", [complete(P1262=None)], [complete(P1262="mode:1001")]),
    "no-appellation": (
        "violation",
        [complete(P1038=None, P1008='"x"')],
        [complete(P1038=None, P1260='"no. 7"'), complete(P1038=None, P1274=":nomen")],
    ),
    "nothing-embodied": (
        "violation",
        [complete(P1012=None, P1001='"x"')],
        [complete(P1012=None, P1220='"x"'), complete(P1012=None) + ":e R82 :m ."],
    ),
    "empty-value": (
        "warning",
        [complete(P1022='""'), complete(P1038='" "@en'), complete(P1012='"\\t"')],
        [complete(P1038="[]", P1012=":e", P1207='""')],
    ),
    "two-unitary-structures": ("violation", [complete(P1262='"single unit" , mode:1005')], [complete()]),
    "single-unit-with-sub-units": (
        "violation",
        [
            SINGLE + ':m isbdm:P1013 "disc" .',
            complete(P1262="mode:1001") + ":disc isbdm:P1014 :m .",
            complete(P1262='" Single Unit"@en-GB') + ":m R71 :disc .",
            complete(P1262='"http://rdaregistry.info/termList/ModeIssue/1001"', P1013=":disc"),
        ],
        [complete(P1013=":disc"), SINGLE + ":m isbdm:P1014 :set .", complete(P1262='"x"@hr', P1013=":disc")],
    ),
    "unit-cycle": (
        "violation",
        [
            complete(P1013=":m"),
            complete(P1013=":x", P1014=":x"),
            complete(P1013=":x") + ":x R71 :y . :y rdam:P30033 :m .",
            complete(P1014=":x") + ":y lrmer:R26 :x . :m lrmer:R26 :y .",
        ],
        [complete(P1013=":x , :y") + ":x isbdm:P1014 :m ; isbdm:P1013 :z . :y isbdm:P1013 :z ."],
    ),
    "static-super-units": (
        "violation",
        [
            complete(P1014=":a")
            + f":b isbdm:P1013 :m ; R4 :e . :e R3i :w . :a isbdm:P1220 :w . :w {STATIC} .",
            complete(P1014=":a , :b") + ":serial R84 :a , :b .",
        ],
        [
            complete(P1014=":a , :b"),
            complete(P1014=":a , :b , :c")
            + f":a isbdm:P1220 [ {STATIC} ] . :b isbdm:P1220 [ {SUCCESSIVE} ] .",
            complete(P1014=":a") + f":a isbdm:P1013 :m ; isbdm:P1220 [ {STATIC} ] .",
        ],
    ),
    "static-and-diachronic": (
        "violation",
        [
            complete(P1220=f"[ {STATIC} ] , [ {INTEGRATING} ]"),
            complete(P1220='[ rdaw:P10365 "static plan"@en ]', P1012="[ R3i [ a F18 ] ]"),
            complete(P1220=f"[ {STATIC} ]") + ":e R82 :m .",
            complete(P1220="[ crm:P2_has_type plan:1001 ] , [ lrmer:E2A1 plan:1003 ]"),
        ],
        [
            complete(P1220=f":unknown , [ {SUCCESSIVE} ]"),
            complete(P1220=f"[ {STATIC} ] , [ {STATIC} ] , :x"),
            complete(P1220=f"[ {STATIC} ]") + ":m a F3 , F56 ; R84 :article .",
        ],
    ),
    "diachronic-works": (
        "violation",
        [
            complete(P1220=f"[ {SUCCESSIVE} ] , [ {INTEGRATING} ]"),
            complete(P1220="[ a F18 ]", P1012=":e2") + ":e2 R83 :e1 ; R3i :w .",
        ],
        [
            complete(P1220=":w", P1012=":e") + f":w {SUCCESSIVE} ; R3 :e .",
            complete() + ":e1 R82 :m ; R3i :w . :e2 R82 :m ; R3i :w ; R83 :e1 . :e3 R82 :m .",
        ],
    ),
    "diachronic-without-note": (
        "warning",
        [complete(P1220=f"[ {SUCCESSIVE} ]"), complete() + ":m a F56 .", complete(P1012="[ R83 :e ]")],
        [
            NOTED + ":e R82 :m .",
            complete(P1220="[ a F18 ]", P1270='"x"'),
            complete() + ":m a F56 . :serial R84 :m .",
        ],
    ),
    "diachronic-sub-unit": (
        "warning",
        [complete(P1220=f"[ {STATIC} ]", P1013="[ a F56 ]")],
        [complete(P1220=f"[ {STATIC} ]", P1014="[ a F56 ]"), complete(P1013="[ a F56 ]")],
    ),
    "aggregating-works": (
        "warning",
        [complete(P1220="[ rdaw:P10393 :a ]", P1012="[ rdae:P20319 :e ; R3i :w ]")],
        [complete(P1220=":w , :other", P1012="[ rdae:P20319 :e ; R3i :w ]")],
    ),
    "parallel-without-work": (
        "warning",
        [
            TWO_LANGUAGES,
            TWO_LANGUAGES + ":m isbdm:P1220 :other . :a R5 :en . :b R5 :fr .",
            complete(P1012=":en , :fr") + ":en rdae:P20231 :w . :w lrmer:R2 :fr .",
        ],
        [
            TWO_LANGUAGES + ":m isbdm:P1220 :w .",
            TWO_LANGUAGES + ':m isbdm:P1220 "The work" .',
            TWO_LANGUAGES + ":fr R83 :en .",
            TWO_LANGUAGES + ":whole R5 :en , :half . :half R5 :fr .",
            TWO_LANGUAGES + ":en R5 :fr .",
            complete(P1012=":en") + ":w R3 :en , :fr .",
            ":m R4 :en , :fr . :w R3 :en , :fr . " + complete(":other"),
        ],
    ),
    "closed-list": (
        "warning",
        [complete(**{each.element[-6:-1]: '"book"@en-GB'}) for each in value_lists() if each.closed],
        [
            complete(P1022='"volume"@en , "book" , "svezak"@hr , "boc"@enm , :book', P1241='"glue"@en'),
            complete(P1240='"4to"@en', P1285='"mono"@en', P1264='"three-dimensional form"@en'),
        ],
    ),
    "serial-single-unit": ("info", [SINGLE + ":m a F56 ."], [SINGLE + ":e R82 :m .", NOTED + ":m a F56 ."]),
    "aggregated-twice": (
        "info",
        [complete(P1012=":all , :one") + ":all rdae:P20319 :one ."],
        [complete(P1012=":all") + ":all rdae:P20319 :one ."],
    ),
    **{f"conditional-{element}": ("info", [complete()], [BY_SUB_TYPES]) for element in CONDITIONAL},
}
CASES = [
    (rule, breaks, turtle)
    for rule, (_, failing, passing) in RULES.items()
    for breaks, group in ((True, failing), (False, passing))
    for turtle in group
]


NAMES = {text: f"c{number}-" for number, text in enumerate(dict.fromkeys(text for _, _, text in CASES))}


@pytest.fixture(scope="module")
def all_cases(tmp_path_factory):
    """One file, in which each case has nodes of its own."""
    apart = (re.sub(r"(?<!\w):(?=[a-z])", f":{name}", text) for text, name in NAMES.items())
    return saved(tmp_path_factory.mktemp("rules"), " ".join(apart))


def _by_command(path, engine):
    findings = wemi.validate(path, level="info", engine=engine).findings
    return {(each.focus, each.rule, each.severity) for each in findings}


def _by_pyshacl(path):
    """Each shape on its own cases alone: pySHACL needs half a minute for every shape on every case."""
    data, graph = read_index(path), read_index([SHAPES / name for name in shapes()])
    triples = [triple for triple in graph if triple[1] != SH.targetSubjectsOf]
    for rule, _, text in CASES:
        focus = iri(f"{EX}{NAMES[text]}m")
        for shape in graph.subjects(WEMI.ruleId, literal(f"isbdm-{rule}")):
            holders = (shape, *graph.subjects(SH.property, shape))
            targets = {p for each in holders for p in graph.objects(each, SH.targetSubjectsOf)}
            if not targets.isdisjoint(data.about(focus)):
                triples.append((shape, SH.targetNode, focus))
    results = ReferenceEngine(data).validate(
        [TripleIndex(triples)], bundled_vocabulary(["lrmoo-1.2-draft"]).graph
    )
    return {
        (text_of(each.focus), text_of(graph.value(each.shape, WEMI.ruleId)), severity_of(each.severity))
        for each in results
    }


@pytest.fixture(scope="module", params=ENGINES)
def findings(request, all_cases):
    return _by_pyshacl(all_cases) if request.param == "reference" else _by_command(all_cases, request.param)


@pytest.mark.parametrize(("rule", "breaks", "turtle"), CASES, ids=[f"{r}-{b}" for r, b, _ in CASES])
def test_a_rule_is_reported_exactly_when_it_is_broken(findings, rule, breaks, turtle):
    case = (f"{EX}{NAMES[turtle]}m", f"isbdm-{rule}")
    severities = {severity for focus, id_, severity in findings if (focus, id_) == case}
    assert severities == ({RULES[rule][0]} if breaks else set())


def test_every_published_rule_is_tested_and_documented():
    graph = read_index([SHAPES / name for name in shapes()])
    published = {text_of(id_): graph.value(shape, SH.severity) for shape, id_ in graph.pairs(WEMI.ruleId)}
    assert published == {f"isbdm-{rule}": SH[severity.title()] for rule, (severity, _, _) in RULES.items()}
    manual = (SHAPES.parent / "docs" / "isbdm.md").read_text(encoding="utf-8")
    assert [rule for rule in published if f"`{re.sub('P[0-9]+$', '…', rule)}`" not in manual] == []


def test_the_mandatory_elements_are_those_of_the_ontology():
    graph = read_index(SHAPES / "isbdm.ttl")
    paths = [graph.value(shape, SH.path) for shape, id_ in graph.pairs(WEMI.ruleId) if "isbdm-no-" in id_]
    heads = {graph.members(head)[0] if (head := graph.value(p, SH.alternativePath)) else p for p in paths}
    assert heads == {
        term.iri for term in bundled_vocabulary(["isbdm"]).terms if term.obligation == "mandatory"
    }


def test_no_data_can_lead_stock_pyshacl_past_its_depth_of_15_shapes():
    graph = read_index([SHAPES / name for name in shapes()])

    def depth(shape):
        inner = [
            each for p in ("property", "not", "qualifiedValueShape") for each in graph.objects(shape, SH[p])
        ]
        inner += [
            each
            for p in ("and", "or")
            for head in graph.objects(shape, SH[p])
            for each in graph.members(head)
        ]
        return 1 + max(map(depth, inner), default=0)

    assert 5 < max(map(depth, {shape for shape, _ in graph.pairs(SH.targetSubjectsOf)})) <= 15


def test_the_generated_shapes_are_fresh():
    for name, text in shapes().items():
        assert (SHAPES / name).read_text(encoding="utf-8") == text, "run `make generate`"


def test_the_examples_are_clean():
    assert wemi.validate(EXAMPLES).findings == ()


@pytest.mark.corpus
@pytest.mark.parametrize("engine", ENGINES)
def test_86_of_the_88_published_examples_pass(corpus, engine):
    report = wemi.validate(corpus / "samples" / "isbdm", engine=engine)
    assert sorted((each.focus[-5:], each.rule) for each in report.findings) == [
        ("fx020", "isbdm-no-content"),
        ("fx078", "isbdm-no-carrier"),
        ("fx078", "isbdm-no-content"),
        ("fx078", "isbdm-no-media-type"),
    ]


@pytest.mark.corpus
def test_the_engines_agree_on_every_rule_for_every_case(all_cases):
    assert _by_command(all_cases, "reference") == _by_command(all_cases, "duckdb")
