from wemi.rdf.namespaces import expand
from wemi.standards.vocabulary import bundled_vocabulary


def node(curie):
    return expand(curie, bundled_vocabulary().prefixes)


def term(name):
    """A bundled term by prefix and number, such as "lrmoo:R3"."""
    prefix, number = name.split(":")
    sets = [each for each in bundled_vocabulary().sets if each.prefix == prefix]
    return next(term for each in sets for term in each.terms if term.notation == number)
