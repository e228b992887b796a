from hypothesis import given
from hypothesis import strategies as st

from tests.site.http_contract import accept_headers
from wemi.site.negotiation import FORMATS, best_format


@given(st.text() | st.text('*/;,="q.01 \\texhml'))
def test_any_header_gets_a_form_or_none(accept):
    assert best_format(accept) in (*FORMATS, None)


@given(st.permutations(FORMATS), st.lists(st.integers(0, 1000), min_size=5, max_size=5, unique=True))
def test_the_highest_q_value_wins(forms, weights):
    accept = ",".join(f"{form.media_type};q={q / 1000}" for form, q in zip(forms, weights, strict=True))
    assert best_format(accept) == forms[weights.index(max(weights))]


@given(st.sampled_from(FORMATS), accept_headers)
def test_a_type_that_is_ruled_out_is_never_chosen(form, others):
    assert best_format(f"{form.media_type};q=0, {others}") != form


@given(accept_headers, st.data())
def test_order_case_and_spaces_do_not_matter(accept, data):
    choices = list({choice.partition(";")[0]: choice for choice in accept.split(", ")}.values())
    reordered = " ,\t".join(data.draw(st.permutations(choices))).upper().replace(";", " ; ")
    assert best_format(reordered) == best_format(",".join(choices))


@given(accept_headers, st.sets(st.sampled_from(FORMATS)))
def test_only_an_available_form_is_chosen(accept, available):
    assert best_format(accept, available) in (*available, None)
