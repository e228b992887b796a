"""Read `--shapes`, and name what in them would otherwise be ignored without a word."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from wemi.engines.shapes_graph import TARGETS, ShapesGraph, short_name
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH
from wemi.rdf.read.input import ReadOptions, Source, Sources, read_index
from wemi.rdf.terms import Node, is_iri, is_literal, literal, text_of
from wemi.standards.spelling import renames, spellings
from wemi.validation.schema import with_official_iris

_QUERY_PREDICATES = (SH.select, SH.ask)
#: Each of these names a constraint component too.
_CONSTRAINTS = """
    class datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive maxInclusive minLength
    maxLength pattern languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node
    property qualifiedMinCount qualifiedMaxCount closed hasValue in expression"""
#: The other terms of SHACL 1.0, its Advanced Features and SHACL-JS.
_OTHER_TERMS = """
    Shape NodeShape PropertyShape targetClass targetNode targetObjectsOf targetSubjectsOf message severity
    deactivated path inversePath alternativePath zeroOrMorePath oneOrMorePath zeroOrOnePath flags
    ignoredProperties qualifiedValueShape qualifiedValueShapesDisjoint NodeKind BlankNode IRI Literal
    BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral Severity Info Warning Violation name description order
    group defaultValue PropertyGroup ValidationReport conforms result shapesGraphWellFormed AbstractResult
    ValidationResult detail focusNode resultMessage resultPath resultSeverity sourceConstraint sourceShape
    sourceConstraintComponent value shapesGraph suggestedShapesGraph entailment Parameterizable parameter
    labelTemplate Parameter optional ConstraintComponent validator nodeValidator propertyValidator Validator
    SPARQLAskValidator SPARQLSelectValidator SPARQLExecutable SPARQLAskExecutable SPARQLConstructExecutable
    SPARQLSelectExecutable SPARQLUpdateExecutable ask construct select update prefixes PrefixDeclaration
    declare prefix namespace sparql SPARQLConstraint SPARQLConstraintComponent target Target TargetType
    SPARQLTarget SPARQLTargetType Function returnType SPARQLFunction resultAnnotation ResultAnnotation
    annotationProperty annotationValue annotationVarName this filterShape nodes intersection union Rule rule
    condition TripleRule subject predicate object SPARQLRule Rules js jsFunctionName jsLibrary jsLibraryURL
    JSExecutable JSTarget JSTargetType JSConstraint JSConstraintComponent JSFunction JSLibrary JSRule
    JSValidator"""
_SHACL_TERMS = frozenset(
    [
        *f"{_CONSTRAINTS} {_OTHER_TERMS}".split(),
        *(f"{each[0].upper()}{each[1:]}ConstraintComponent" for each in _CONSTRAINTS.split()),
    ]
)


def read_user_shapes(sources: Sources, options: ReadOptions) -> TripleIndex:
    """Read `--shapes`, with official IRIs in place of variants, in SPARQL queries too."""
    graph = read_index(sources, options)
    _notice_unknown_terms(graph)
    if not any(predicate in SH for _, predicate, _ in graph):
        raise InputError("--shapes names no SHACL shapes; for an ontology, use --vocab")
    _notice_incomplete_shapes(ShapesGraph([graph]))
    prefixes = ShapesGraph([graph]).prefixes
    triples = (
        (s, p, _query_with_official_iris(o, prefixes(s)) if p in _QUERY_PREDICATES and is_literal(o) else o)
        for s, p, o in graph
    )
    return with_official_iris(TripleIndex(triples, graph.prefixes))


def _query_with_official_iris(query: Node, declared: dict[str, str]) -> Node:
    from wemi.engines.sparql.tokens import rewrite_iris

    try:
        return literal(
            rewrite_iris(text_of(query), declared, lambda iri: renames(spellings([iri])).get(iri, iri))
        )
    except InputError:
        return query  # The engine gives the error, with the shape's name, if the query is ever run.


def _notice_unknown_terms(graph: TripleIndex) -> None:
    """SHACL ignores a term that it does not have, so `sh:mincount` would let all data pass."""
    described = set(graph.all_subjects())
    for node in sorted({node for _, p, o in graph for node in (p, o) if is_iri(node)} - described):
        head, found, name = text_of(node).partition("w3.org/ns/shacl")
        if not found or name[:1] not in ("#", "/") or not (name := name[1:]):
            continue
        if node not in SH and head.startswith("http"):
            notice(f"{node} in the shapes has no effect: SHACL's namespace is {SH.base_iri}")
        elif node in SH and name not in _SHACL_TERMS:
            from difflib import get_close_matches

            by_lower_case = {each.lower(): each for each in sorted(_SHACL_TERMS)}
            close = get_close_matches(name.lower(), by_lower_case, 1, 0.8)
            advice = f"; did you mean sh:{by_lower_case[close[0]]}?" if close else ""
            notice(f"sh:{name} in the shapes is no term of SHACL 1.0, and has no effect{advice}")


def _notice_incomplete_shapes(shapes: ShapesGraph) -> None:
    """All data conforms to a shape that is never described, and meets half of a qualified count."""
    used = [each for name in ("node", "not", "qualifiedValueShape") for _, each in shapes.pairs(SH[name])]
    for _, head in (pair for name in ("and", "or", "xone") for pair in shapes.pairs(SH[name])):
        with suppress(InputError):  # The engine refuses an ill-formed list, if the shape is ever run.
            used += shapes.members(head)
    for node in sorted({each for each in used if is_iri(each) and not shapes.about(each)}):
        notice(f"the shape {short_name(node)} is used but not described, so everything conforms to it")
    counted = {node for end in ("Min", "Max") for node, _ in shapes.pairs(SH[f"qualified{end}Count"])}
    for node in sorted(counted ^ {node for node, _ in shapes.pairs(SH.qualifiedValueShape)}):
        has, lacks = ("a qualified count", "sh:qualifiedValueShape")[:: 1 if node in counted else -1]
        notice(f"{shapes.describe(node)} has {has}, which has no effect without {lacks}")
    for node, _ in shapes.pairs(SH.select):
        if any(shapes.objects(node, each) for each in TARGETS):
            notice(f"the sh:select of {shapes.describe(node)} has no effect: it belongs within sh:sparql")


def notice_imports(graphs: Sequence[TripleIndex], sources: Sequence[Source]) -> None:
    """Name each `owl:imports` of the shapes and vocabularies that none of the given files answers."""
    imports = sorted({target for graph in graphs for _, target in graph.pairs(OWL.imports)})
    if not imports:
        return
    from wemi.standards.vocabulary.catalogue import catalogue

    given = [each.base_iri for each in (SH, RDF, RDFS, OWL)]
    given += [each.namespace for each in catalogue()]
    given += [Path(each).resolve().as_uri() for each in sources if isinstance(each, str | Path)]
    for graph in graphs:
        # Some editors declare each imported ontology, with nothing but its type, in the importing file.
        ontologies = graph.subjects(RDF.type, OWL.Ontology)
        given += [text_of(each) for each in ontologies if len(sources) > 1 or len(graph.about(each)) > 1]
        given += [text_of(version) for _, version in graph.pairs(OWL.versionIRI)]
        given += [text_of(holder) for holder, _ in graph.pairs(SH.declare)]
    known = {each.rstrip("#/") for each in given}
    for target in imports:
        if text_of(target).rstrip("#/") not in known:
            notice(f"owl:imports {target} is not followed; give its file too, with --shapes or --vocab")
