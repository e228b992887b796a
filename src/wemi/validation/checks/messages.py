"""The words of a SHACL result: the shape's `sh:message` or a default, with its variables filled in."""

import re
from collections.abc import Sequence

from wemi.engines.base import ShapeResult
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SH
from wemi.rdf.terms import Node, is_blank, is_iri, is_literal, literal, literal_parts, text_of
from wemi.rdf.values import compare
from wemi.standards.vocabulary.model import local_name
from wemi.text import join_words
from wemi.validation.context import Context
from wemi.validation.raw_findings import FocusPathValue

_MAX_LISTED = 8
_MAX_NESTING = 20
_REPEAT_OPERATORS = {SH.zeroOrMorePath: "*", SH.oneOrMorePath: "+", SH.zeroOrOnePath: "?"}
# Every value of these parameters must hold, and a result does not say which one failed.
_ALL_VALUES_REQUIRED = ("class", "node", "pattern")
# The default message for each SHACL constraint, by its parameter. % stands for the parameter's value.
_MESSAGES = {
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
    "lessThan": "{?value} is not less than each value of %, or cannot be compared with one.",
    "lessThanOrEquals": "{?value} is greater than a value of %, or cannot be compared with one.",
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
_PLACEHOLDERS = re.compile(r"\{[$?](\w+)\}")
_BOUNDS = {
    SH[f"{end}{kind}ConstraintComponent"]: SH[f"{end.lower()}{kind}"]
    for end in ("Min", "Max")
    for kind in ("Inclusive", "Exclusive")
}


def fill_message(
    context: Context,
    message: str,
    about: FocusPathValue,
    path: str = "",
    bindings: Sequence[tuple[str, Node]] = (),
) -> str:
    """A message with its `{$this}`, `{?value}`, `{?path}` and the variables of a solution filled in."""

    def text(match: re.Match[str]) -> str:
        match match[1]:
            case "this":
                return context.name(about.focus)
            case "value":
                return context.name(about.value) if about.value else "a value"
            case "path" | "PATH":
                return context.name(about.path) if about.path else path
        return next((context.name(term) for name, term in bindings if name == match[1]), match[0])

    return _PLACEHOLDERS.sub(text, message)


def general_message(message: str, path: str = "") -> str:
    """A message with general words in place of its `{$this}`, `{?value}` and other variables."""

    def text(match: re.Match[str]) -> str:
        if match[1] in ("path", "PATH"):
            return path or "the path"
        words = {"this": "a node", "value": "a value"}.get(match[1], f"?{match[1]}")
        return words if match.start() or words[0] == "?" else words.capitalize()

    return _PLACEHOLDERS.sub(text, message)


def stated_messages(graph: TripleIndex, result: ShapeResult) -> tuple[Node, ...]:
    """The `sh:message` in each language, as literals, with a component's parameters filled in."""
    shape, component, source = result.shape, result.component, result.constraint
    if component in (SH.SPARQLConstraintComponent, SH.ExpressionConstraintComponent):
        holders = [source or shape, shape]
    elif component in SH:
        holders = [shape]
    else:
        kinds = (SH.validator, SH.nodeValidator, SH.propertyValidator)
        validators = (
            [source] if source else [each for kind in kinds for each in graph.objects(component, kind)]
        )
        holders = [shape, *validators, component]
    messages = next(filter(None, (graph.objects(each, SH.message) for each in holders)), ())
    parameters = {"currentShape": text_of(shape)} | {
        local_name(predicate): text_of(values[0])
        for predicate, values in graph.about(shape).items()
        if predicate not in SH
    }
    for name in ("this", "value", "path"):
        parameters.pop(name, None)
    return tuple(
        literal(_PLACEHOLDERS.sub(lambda match: parameters.get(match[1], match[0]), text), language=language)
        for text, _, language in map(literal_parts, filter(is_literal, messages))
        if text
    )


def bounds_of(graph: TripleIndex, result: ShapeResult) -> Sequence[Node]:
    """The bounds that the result's value failed, if its constraint is one on a range of values."""
    return graph.objects(result.shape, _BOUNDS[result.component]) if result.component in _BOUNDS else ()


def is_incomparable(bounds: Sequence[Node], value: Node | None) -> bool:
    """Whether the value failed its bounds because there is no order between them."""
    if not bounds or value is None:
        return False
    return all(compare(value, "<", bound) is None for bound in bounds)


def default_message(context: Context, graph: TripleIndex, result: ShapeResult, *, incomparable: bool) -> str:
    shape, component = result.shape, result.component
    parameter = parameter_of(component)
    if parameter not in _MESSAGES or component not in SH:
        return f"{{$this}} breaks a constraint of {context.name(shape) if is_iri(shape) else 'its shape'}."
    values = [result.constraint] if result.constraint else list(graph.objects(shape, SH[parameter]))
    if parameter in ("in", "languageIn"):
        values = [member for head in values for member in graph.members(head)]
    names = [_parameter_text(context, each, parameter) for each in values[:_MAX_LISTED]]
    names += ["another listed value"] if len(values) > _MAX_LISTED else []
    if incomparable:
        return f"{{?value}} cannot be compared with the bound {join_words(list(map(context.name, values)))}."
    if len(values) > 1 and parameter in _ALL_VALUES_REQUIRED:
        return _MESSAGES[parameter].replace("%", f"each of {join_words(names)}")
    return _MESSAGES[parameter].replace("%", join_words(names, "or"))


def path_text(context: Context, graph: TripleIndex, path: Node, depth: int = 0) -> str:
    """The path in SPARQL syntax."""
    if is_iri(path) or depth > _MAX_NESTING:
        return context.name(path)

    def inner(node: Node) -> str:
        return path_text(context, graph, node, depth + 1)

    for predicate, mark in _REPEAT_OPERATORS.items():
        if repeated := graph.value(path, predicate):
            return inner(repeated) + mark
    if inverted := graph.value(path, SH.inversePath):
        return "^" + inner(inverted)
    options = None if graph.value(path, RDF.first) else graph.value(path, SH.alternativePath)
    return "(" + ("|" if options else "/").join(map(inner, graph.members(options or path))) + ")"


def parameter_of(component: Node) -> str:
    name = local_name(component).removesuffix("ConstraintComponent")
    return name.lower() if name.isupper() else name[:1].lower() + name[1:]


def _parameter_text(context: Context, value: Node, parameter: str) -> str:
    if is_blank(value):
        return "a nested shape"
    if parameter.endswith("Count"):
        return f"{text_of(value)} value{'' if text_of(value) == '1' else 's'}"
    is_plain = is_literal(value) and parameter not in ("in", "hasValue")
    return text_of(value) if is_plain else context.name(value)
