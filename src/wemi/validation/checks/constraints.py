"""Names and words for SHACL constraints that bring none of their own."""

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SH
from wemi.rdf.terms import Node, Triple, is_blank, is_iri, is_literal, text_of
from wemi.standards.vocabulary.labels import join_words
from wemi.standards.vocabulary.model import local_name
from wemi.validation.context import Context

_MOST_LISTED = 8
_MOST_NESTING = 20
_REPEATS = {SH.zeroOrMorePath: "*", SH.oneOrMorePath: "+", SH.zeroOrOnePath: "?"}
# Several values of one of these are all required, and a result does not say which was missed.
_EACH_REQUIRED = ("class", "node", "pattern")
# By parameter; % stands for the parameter's value.
_WORDS = {
    "class": "{?value} is not an instance of %.",
    "datatype": "{?value} is not a well-formed literal of the datatype %.",
    "nodeKind": "{?value} is not of the kind %.",
    "minCount": "{$this} must have at least % of {?path}.",
    "maxCount": "{$this} may have at most % of {?path}.",
    "minExclusive": "{?value} is not greater than %.",
    "minInclusive": "{?value} is not at least %.",
    "maxExclusive": "{?value} is not less than %.",
    "maxInclusive": "{?value} is not at most %.",
    "minLength": "{?value} has fewer characters than %.",
    "maxLength": "{?value} has more characters than %.",
    "pattern": "{?value} does not match the pattern %.",
    "languageIn": "{?value} is not tagged with the language %.",
    "uniqueLang": "{$this} has two values of {?path} in one language.",
    "equals": "{?value} must be a value of both % and the shape's path, or of neither.",
    "disjoint": "{?value} is also a value of %.",
    "lessThan": "{?value} is not less than each value of %.",
    "lessThanOrEquals": "{?value} is greater than a value of %.",
    "not": "{?value} fits %, and must not.",
    "and": "{?value} does not fit all of the shapes that it must.",
    "or": "{?value} fits none of the alternatives.",
    "xone": "{?value} does not fit exactly one of the alternatives.",
    "node": "{?value} does not fit %.",
    "qualifiedMinCount": "{$this} must have at least % of {?path} of the required shape.",
    "qualifiedMaxCount": "{$this} may have at most % of {?path} of the given shape.",
    "closed": "{$this} may not have {?path}: its shape is closed.",
    "hasValue": "{$this} lacks the value %.",
    "in": "{?value} is not %.",
}


def rule_id(graph: TripleIndex, shape: Node, component: Node) -> str:
    """Such as `BookShape-title-minCount`: the nearest named shape, the path below it, the constraint."""
    parts = [_parameter(component)]
    seen = {shape}
    while is_blank(shape):
        targets = (SH.path, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf)
        named = [each for kind in targets for each in graph.objects(shape, kind) if is_iri(each)]
        parts[:0] = map(local_name, named[:1])
        owners = [each for each in graph.subjects(SH.property, shape) if each not in seen]
        if not owners:
            return "-".join(parts)
        seen.add(shape := owners[0])
    return "-".join(filter(None, [local_name(shape), *parts]))


def constraint_words(context: Context, graph: TripleIndex, shape: Node, component: Node) -> str:
    parameter = _parameter(component)
    if parameter not in _WORDS or component not in SH:
        return f"{{$this}} breaks a constraint of {context.name(shape) if is_iri(shape) else 'its shape'}."
    values = list(graph.objects(shape, SH[parameter]))
    if parameter in ("in", "languageIn"):
        values = [member for head in values for member in graph.members(head)]
    names = [_parameter_words(context, each, parameter) for each in values[:_MOST_LISTED]]
    names += ["another listed value"] if len(values) > _MOST_LISTED else []
    if len(values) > 1 and parameter in _EACH_REQUIRED:
        return _WORDS[parameter].replace("%", f"each of {join_words(names)}")
    return _WORDS[parameter].replace("%", join_words(names, "or"))


def path_words(context: Context, graph: TripleIndex, path: Node, depth: int = 0) -> str:
    """The path as SPARQL writes it."""
    if is_iri(path) or depth > _MOST_NESTING:
        return context.name(path)

    def inner(node: Node) -> str:
        return path_words(context, graph, node, depth + 1)

    for predicate, mark in _REPEATS.items():
        if repeated := graph.value(path, predicate):
            return inner(repeated) + mark
    if inverted := graph.value(path, SH.inversePath):
        return "^" + inner(inverted)
    options = None if graph.value(path, RDF.first) else graph.value(path, SH.alternativePath)
    return "(" + ("|" if options else "/").join(map(inner, graph.members(options or path))) + ")"


def path_triples(graph: TripleIndex, path: Node) -> tuple[Triple, ...]:
    waiting, triples = [path], []
    for node in waiting:
        for predicate, values in graph.about(node).items():
            triples += [(node, predicate, value) for value in values]
            waiting += [value for value in values if is_blank(value) and value not in waiting]
    return tuple(triples)


def _parameter(component: Node) -> str:
    name = local_name(component).removesuffix("ConstraintComponent")
    return name.lower() if name.isupper() else name[:1].lower() + name[1:]


def _parameter_words(context: Context, value: Node, parameter: str) -> str:
    if is_blank(value):
        return "a nested shape"
    if parameter.endswith("Count"):
        return f"{text_of(value)} value{'' if text_of(value) == '1' else 's'}"
    is_plain = is_literal(value) and parameter not in ("in", "hasValue")
    return text_of(value) if is_plain else context.name(value)
