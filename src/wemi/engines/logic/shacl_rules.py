"""SHACL-AF SPARQL rules as Horn clauses: one clause for each branch of a query's unions and paths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count, pairwise, product

from wemi.engines import paths
from wemi.engines.logic.axioms import transitivity_rule
from wemi.engines.logic.clauses import Atom, Pattern, Reason, Rule, X, Y, type_atom
from wemi.engines.logic.theory import HELPER_PREFIX
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sparql import algebra
from wemi.engines.sparql.algebra import THIS, Operand, Var
from wemi.engines.sparql.parser import parse_query
from wemi.errors import UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS, SH, WEMI
from wemi.rdf.terms import Node, text_of

_UNSUPPORTED = (SH.targetNode, SH.targetObjectsOf, SH.target, SH.condition, SH.deactivated, SH.subject)


@dataclass(frozen=True)
class _Branch:
    """One alternative of a graph pattern. The pairs in `not_equal` come from `!sameTerm`."""

    atoms: tuple[Atom, ...] = ()
    equal: tuple[tuple[Operand, Operand], ...] = ()
    not_equal: tuple[tuple[Operand, Operand], ...] = ()
    unless: tuple["_Branch", ...] = ()

    def __add__(self, other: "_Branch") -> "_Branch":
        return _Branch(
            self.atoms + other.atoms,
            self.equal + other.equal,
            self.not_equal + other.not_equal,
            self.unless + other.unless,
        )


def rule_order(rules: TripleIndex, shape: Node) -> float:
    return float(text_of(rules.value(shape, SH.order) or '"0"'))


def translate_rules(rules: TripleIndex) -> tuple[Rule, ...]:
    """The clauses of all rules. Raises `UnsupportedError` for one that is no Horn clause with guards."""
    translator = _Translator()
    orders = sorted({rule_order(rules, shape) for shape, _ in rules.pairs(SH.rule)})
    clauses: list[Rule] = []
    for shape, rule in rules.pairs(SH.rule):
        for predicate in _UNSUPPORTED:
            if predicate in rules.about(shape) or predicate in rules.about(rule):
                raise UnsupportedError(f"a SHACL rule with sh:{text_of(predicate).removeprefix(SH.base_iri)}")
        name, label = (text_of(rules.value(shape, each) or '""') for each in (WEMI.ruleId, RDFS.label))
        order = 1 + orders.index(rule_order(rules, shape))
        targets = [type_atom(THIS, class_) for class_ in rules.objects(shape, SH.targetClass)]
        targets += [Atom(THIS, p, Var(" target")) for p in rules.objects(shape, SH.targetSubjectsOf)]
        for text in rules.objects(rule, SH.construct):
            query = parse_query(text_of(text), ShapesGraph([rules]).prefixes(rule))
            branches = translator.branches(query.pattern)
            for (s, p, o), target, branch in product(query.template, targets, branches):
                if isinstance(p, Var):
                    raise UnsupportedError("a SHACL rule with a variable predicate")
                if any(isinstance(each, Var) and each.is_hidden for each in (s, o)):
                    raise UnsupportedError("a SHACL rule that makes a blank node")
                head = Atom(s, p, o)
                clauses.append(Rule(head, _body(branch, target, head), Reason(name, None, label), order))
    return (*clauses, *translator.helper_rules)


def _body(branch: _Branch, target: Atom, head: Atom) -> Pattern:
    unifier = _unifier(branch.equal, kept=(THIS, *head.variables))
    atoms = tuple(dict.fromkeys(atom.substitute(unifier) for atom in branch.atoms))
    if not any(atom[:2] == target[:2] and (atom == target or isinstance(target.o, Var)) for atom in atoms):
        atoms = (target, *atoms)
    bound = Pattern(atoms).variables
    if not set(head.variables) <= set(bound) or any(each.unless or each.not_equal for each in branch.unless):
        raise UnsupportedError("a SHACL rule with an unbound variable or a nested negation")
    guards = [
        tuple(atom.substitute(_unifier(guard.equal, kept=bound)).substitute(unifier) for atom in guard.atoms)
        for guard in branch.unless
    ]
    # Clauses see one representative for each owl:sameAs cluster, so !sameTerm alone cannot be honoured.
    different = [(a, b) for a, b in branch.not_equal if isinstance(a, Var) and isinstance(b, Var)]
    same = {(Atom(a, OWL.sameAs, b),) for a, b in different}
    if len(different) < len(branch.not_equal) or not same <= set(guards):
        raise UnsupportedError("a SHACL rule that compares names without regard to owl:sameAs")
    return Pattern(atoms, tuple(different), tuple(guard for guard in guards if guard not in same))


def _unifier(equal: Iterable[tuple[Operand, Operand]], kept: Sequence[Var]) -> dict[Var, Operand]:
    """A substitution that makes the two operands of each pair equal. It replaces no variable in `kept`."""
    unifier: dict[Var, Operand] = {}
    for pair in equal:
        a, b = (unifier.get(each, each) if isinstance(each, Var) else each for each in pair)
        free = next((each for each in (a, b) if isinstance(each, Var) and each not in kept), None)
        if free is None:
            raise UnsupportedError("a SHACL rule that equates two terms of its conclusion")
        other = b if free == a else a
        unifier = {old: other if new == free else new for old, new in unifier.items()} | {free: other}
    return unifier


def _conjunction(parts: Iterable[list[_Branch]]) -> list[_Branch]:
    return [reduce(_Branch.__add__, chosen, _Branch()) for chosen in product(*parts)]


class _Translator:
    def __init__(self) -> None:
        self.helper_rules: list[Rule] = []
        self._helper_for: dict[paths.Path, Node] = {}
        self._node_numbers = count()

    def branches(self, pattern: algebra.Pattern) -> list[_Branch]:
        match pattern:
            case algebra.Match(triples):
                return _conjunction(self._path_branches(*triple) for triple in triples)
            case algebra.Join(left, right):
                return _conjunction((self.branches(left), self.branches(right)))
            case algebra.Union(left, right):
                return self.branches(left) + self.branches(right)
            case algebra.Filter(inner, condition):
                return _conjunction((self.branches(inner), self._filter_branches(condition)))
        raise UnsupportedError(f"a SHACL rule with {type(pattern).__name__.upper()}")

    def _filter_branches(self, condition: algebra.Condition) -> list[_Branch]:
        match condition:
            case algebra.Connective("AND", parts):
                return _conjunction(map(self._filter_branches, parts))
            case algebra.Connective("OR", parts):
                return [branch for part in parts for branch in self._filter_branches(part)]
            case algebra.Same(left, str() as right, None):
                return [_Branch(equal=((left, right),))]
            case algebra.Not(algebra.Same(left, right, None)):
                return [_Branch(not_equal=((left, right),))]
            case algebra.Not(algebra.Exists(pattern)):
                return [_Branch(unless=tuple(self.branches(pattern)))]
        raise UnsupportedError("a SHACL rule with a FILTER other than IN, !sameTerm and NOT EXISTS")

    def _path_branches(self, start: Operand, path: paths.Path | Var, end: Operand) -> list[_Branch]:
        match path:
            case paths.AnyStep(steps):
                return [
                    _Branch((Atom(end, p, start) if back else Atom(start, p, end),))
                    for p, back in sorted(steps)
                ]
            case paths.Choice(parts):
                return [branch for part in parts for branch in self._path_branches(start, part, end)]
            case paths.Chain(parts):
                nodes = [start, *(Var(f" stop {next(self._node_numbers)}") for _ in parts[1:]), end]
                hops = zip(parts, pairwise(nodes), strict=True)
                return _conjunction(self._path_branches(a, part, b) for part, (a, b) in hops)
            case paths.Repeat(part, optional, many):
                required = (
                    [_Branch((Atom(start, self._helper_property(part), end),))]
                    if many
                    else self._path_branches(start, part, end)
                )
                return [_Branch(equal=((start, end),)), *required] if optional else required
        raise UnsupportedError("a SHACL rule with a variable predicate")

    def _helper_property(self, path: paths.Path) -> Node:
        """A minted transitive property that stands for `path+`."""
        if path not in self._helper_for:
            helper = self._helper_for[path] = f"{HELPER_PREFIX}{len(self._helper_for)}>"
            self.helper_rules += self._helper_rules(helper, path)
        return self._helper_for[path]

    def _helper_rules(self, helper: Node, path: paths.Path) -> Iterator[Rule]:
        reason = Reason("path")
        yield transitivity_rule(helper, reason)
        for branch in self._path_branches(X, path, Y):
            unifier = _unifier(branch.equal, kept=(X, Y))
            yield Rule(
                Atom(X, helper, Y), Pattern(tuple(atom.substitute(unifier) for atom in branch.atoms)), reason
            )
