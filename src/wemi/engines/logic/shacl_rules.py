"""SHACL-AF SPARQL rules as Horn clauses: one for each way through a query's unions and paths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count, pairwise, product

from wemi.engines import paths
from wemi.engines.logic.clauses import Atom, Pattern, Reason, Rule, X, Y, typed
from wemi.engines.logic.property_axioms import transitivity
from wemi.engines.logic.theory import HELPER
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sparql import algebra as syntax
from wemi.engines.sparql.algebra import THIS, Operand, Var
from wemi.errors import UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS, SH, WEMI
from wemi.rdf.terms import Node, text_of

_UNREAD = (SH.targetNode, SH.targetObjectsOf, SH.target, SH.condition, SH.deactivated, SH.subject)


@dataclass(frozen=True)
class _Way:
    """One way to match a pattern. The pairs in `unlike` are not the same term."""

    atoms: tuple[Atom, ...] = ()
    equal: tuple[tuple[Operand, Operand], ...] = ()
    unlike: tuple[tuple[Operand, Operand], ...] = ()
    unless: tuple["_Way", ...] = ()

    def __add__(self, other: "_Way") -> "_Way":
        return _Way(
            self.atoms + other.atoms,
            self.equal + other.equal,
            self.unlike + other.unlike,
            self.unless + other.unless,
        )


def order_of(rules: TripleIndex, shape: Node) -> float:
    return float(text_of(rules.value(shape, SH.order) or '"0"'))


def rule_clauses(rules: TripleIndex) -> tuple[Rule, ...]:
    """Raises `UnsupportedError` for a rule that is no Horn clause with guards."""
    translator = _Translator()
    orders = sorted({order_of(rules, shape) for shape, _ in rules.pairs(SH.rule)})
    clauses: list[Rule] = []
    for shape, rule in rules.pairs(SH.rule):
        if unread := [each for each in _UNREAD if each in rules.about(shape) or each in rules.about(rule)]:
            raise UnsupportedError(f"a SHACL rule with sh:{text_of(unread[0]).removeprefix(SH.base_iri)}")
        name, label = (text_of(rules.value(shape, each) or '""') for each in (WEMI.ruleId, RDFS.label))
        order = 1 + orders.index(order_of(rules, shape))
        targets = [typed(THIS, kind) for kind in rules.objects(shape, SH.targetClass)]
        targets += [Atom(THIS, p, Var(" target")) for p in rules.objects(shape, SH.targetSubjectsOf)]
        for text in rules.objects(rule, SH.construct):
            query = syntax.parsed(text_of(text), ShapesGraph([rules]).prefixes(rule))
            for (s, p, o), target, way in product(query.template, targets, translator.ways(query.pattern)):
                if isinstance(p, Var):
                    raise UnsupportedError("a SHACL rule with a variable predicate")
                head = Atom(s, p, o)
                clauses.append(Rule(head, _pattern(way, target, head), Reason(name, None, label), order))
    return (*clauses, *translator.helpers)


def _pattern(way: _Way, target: Atom, head: Atom) -> Pattern:
    names = _unified(way.equal, kept=(THIS, *head.variables))
    atoms = tuple(dict.fromkeys(atom.renamed(names) for atom in way.atoms))
    if not any(atom[:2] == target[:2] and (atom == target or isinstance(target.o, Var)) for atom in atoms):
        atoms = (target, *atoms)
    bound = Pattern(atoms).variables
    if not set(head.variables) <= set(bound) or any(each.unless or each.unlike for each in way.unless):
        raise UnsupportedError("a SHACL rule with an unbound variable or a nested negation")
    guards = [
        tuple(atom.renamed(_unified(guard.equal, kept=bound)).renamed(names) for atom in guard.atoms)
        for guard in way.unless
    ]
    # Clauses see one representative for nodes that are the same, so they cannot tell such names apart.
    different = [(a, b) for a, b in way.unlike if isinstance(a, Var) and isinstance(b, Var)]
    same = {(Atom(a, OWL.sameAs, b),) for a, b in different}
    if len(different) < len(way.unlike) or not same <= set(guards):
        raise UnsupportedError("a SHACL rule that compares names without regard to owl:sameAs")
    return Pattern(atoms, tuple(different), tuple(guard for guard in guards if guard not in same))


def _unified(equal: Iterable[tuple[Operand, Operand]], kept: Sequence[Var]) -> dict[Var, Operand]:
    """What to put for some variables, so that each pair is of one operand."""
    names: dict[Var, Operand] = {}
    for pair in equal:
        a, b = (names.get(each, each) if isinstance(each, Var) else each for each in pair)
        free = next((each for each in (a, b) if isinstance(each, Var) and each not in kept), None)
        if free is None:
            raise UnsupportedError("a SHACL rule that equates two terms of its conclusion")
        other = b if free == a else a
        names = {old: other if new == free else new for old, new in names.items()} | {free: other}
    return names


def _all_of(parts: Iterable[list[_Way]]) -> list[_Way]:
    return [reduce(_Way.__add__, chosen, _Way()) for chosen in product(*parts)]


class _Translator:
    def __init__(self) -> None:
        self.helpers: list[Rule] = []
        self._repeated: dict[paths.Path, Node] = {}
        self._stops = count()

    def ways(self, pattern: syntax.Pattern) -> list[_Way]:
        match pattern:
            case syntax.Match(triples):
                return _all_of(self._along(*triple) for triple in triples)
            case syntax.Join(left, right):
                return _all_of((self.ways(left), self.ways(right)))
            case syntax.Union(left, right):
                return self.ways(left) + self.ways(right)
            case syntax.Filter(inner, condition):
                return _all_of((self.ways(inner), self._meeting(condition)))
        raise UnsupportedError(f"a SHACL rule with {type(pattern).__name__.upper()}")

    def _meeting(self, condition: syntax.Condition) -> list[_Way]:
        match condition:
            case syntax.Connective("AND", parts):
                return _all_of(map(self._meeting, parts))
            case syntax.Connective("OR", parts):
                return [way for part in parts for way in self._meeting(part)]
            case syntax.Same(left, str() as right, None):
                return [_Way(equal=((left, right),))]
            case syntax.Not(syntax.Same(left, right, None)):
                return [_Way(unlike=((left, right),))]
            case syntax.Not(syntax.Exists(pattern)):
                return [_Way(unless=tuple(self.ways(pattern)))]
        raise UnsupportedError("a SHACL rule with a FILTER other than IN, !sameTerm and NOT EXISTS")

    def _along(self, start: Operand, path: paths.Path | Var, end: Operand) -> list[_Way]:
        match path:
            case paths.AnyStep(steps):
                return [
                    _Way((Atom(end, p, start) if back else Atom(start, p, end),)) for p, back in sorted(steps)
                ]
            case paths.Choice(parts):
                return [way for part in parts for way in self._along(start, part, end)]
            case paths.Chain(parts):
                stops = [start, *(Var(f" stop {next(self._stops)}") for _ in parts[1:]), end]
                hops = zip(parts, pairwise(stops), strict=True)
                return _all_of(self._along(a, part, b) for part, (a, b) in hops)
            case paths.Repeat(part, optional, many):
                onward = (
                    [_Way((Atom(start, self._helper(part), end),))] if many else self._along(start, part, end)
                )
                return [_Way(equal=((start, end),)), *onward] if optional else onward
        raise UnsupportedError("a SHACL rule with a variable predicate")

    def _helper(self, path: paths.Path) -> Node:
        """A transitive property that holds wherever the path does."""
        if path not in self._repeated:
            helper = self._repeated[path] = f"{HELPER}{len(self._repeated)}>"
            self.helpers += self._definition(helper, path)
        return self._repeated[path]

    def _definition(self, helper: Node, path: paths.Path) -> Iterator[Rule]:
        reason = Reason("path")
        yield transitivity(helper, reason)
        for way in self._along(X, path, Y):
            names = _unified(way.equal, kept=(X, Y))
            yield Rule(Atom(X, helper, Y), Pattern(tuple(atom.renamed(names) for atom in way.atoms)), reason)
