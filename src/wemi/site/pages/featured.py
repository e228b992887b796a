"""The diagrams that ontology/site.toml asks for."""

from wemi.errors import InputError
from wemi.rdf.namespaces import expand
from wemi.site.diagrams.drawing import Drawing, Point
from wemi.site.diagrams.grid import Arrow, grid
from wemi.site.names import Name
from wemi.site.presentation import Feature, presentation
from wemi.site.press import Figure, Press
from wemi.standards.vocabulary import Term


def write_featured(press: Press) -> list[tuple[Feature, Figure]]:
    def figure(feature: Feature) -> Figure:
        stem = press.paths.claim_near(f"diagrams/{feature.name}", [".svg"])
        return press.write_figure(feature.title, feature.caption, _drawing(feature, press), stem)

    return [(each, figure(each)) for each in presentation().diagrams if press.publication.is_bundled]


def _drawing(feature: Feature, press: Press) -> Drawing:
    def term(curie: str) -> Term:
        if found := press.vocabulary.term(expand(curie, press.vocabulary.prefixes)):
            return found
        raise InputError(f"the diagram {feature.name} names {curie}, which is not a term", "site.toml")

    places = {
        term(curie).iri: Point(x, y)
        for y, row in enumerate(feature.rows)
        for x, curie in enumerate(row)
        if curie
    }
    joining: dict[tuple[Point, Point], list[Name]] = {}
    for curie in feature.properties:
        start, end = (
            next((places[node] for node in each if node in places), None)
            for each in (term(curie).domains, term(curie).ranges)
        )
        if start is None or end is None:
            raise InputError(f"the diagram {feature.name} lacks the domain or range of {curie}", "site.toml")
        joining.setdefault((start, end), []).append(press.names(term(curie).iri))
    return grid(
        feature.title,
        {place: press.names(node) for node, place in places.items()},
        [Arrow(*ends, names) for ends, names in joining.items()],
        [press.names(term(curie).iri) for curie in feature.main],
    )
