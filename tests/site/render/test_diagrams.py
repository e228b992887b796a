from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from wemi.site.labels import Text
from wemi.site.language import Language
from wemi.site.render.class_properties import Edge, draw_neighbourhood
from wemi.site.render.links import Link
from wemi.site.render.tree_diagram import draw_tree, outline

WORDS = st.text("Wil 語", min_size=1, max_size=60)
LINKS = st.builds(Link, st.builds(Text, WORDS), number=st.sampled_from(["", "P12.1"]))
HIERARCHIES = st.dictionaries(
    st.sampled_from("abcdefgh"), st.lists(st.sampled_from("abcdefghij"), unique=True, max_size=3), min_size=1
)


def assert_legible(drawing):
    areas = [(box.x, box.y - box.height / 2, box.right, box.y + box.height / 2) for box in drawing.boxes]
    areas += [(each.x, each.y - 11, each.x + each.width, each.y + 3) for each in drawing.captions]
    assert all(x >= 0 and y >= 0 and r <= drawing.width and b <= drawing.height for x, y, r, b in areas)
    for a, b in combinations(areas, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@given(HIERARCHIES)
def test_an_outline_opens_each_term_once_and_has_each_link(parents):
    branches = outline(parents)
    links = [(each.node, branches[each.parent].node) for each in branches if each.parent is not None]
    expected = [(node, parent) for node, above in parents.items() for parent in above]
    assert sorted(links) == sorted(expected)
    assert sorted(each.node for each in branches if not each.repeated) == sorted({*parents}.union(*expected))


@given(HIERARCHIES, LINKS)
def test_nothing_in_a_tree_overlaps_or_is_cut_off(parents, link):
    assert_legible(draw_tree("", outline(parents), lambda node: link, parents))


@given(
    LINKS,
    st.lists(LINKS, max_size=3),
    st.lists(LINKS, max_size=14),
    st.lists(st.builds(Edge, LINKS, st.lists(LINKS, min_size=1, max_size=4), st.booleans()), max_size=16),
)
def test_nothing_in_a_neighbourhood_overlaps_or_is_cut_off(centre, parents, children, edges):
    assert_legible(draw_neighbourhood(centre, parents, children, edges, Language()))
