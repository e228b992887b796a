"""The HTML report's filter, in a real browser."""

import pytest

import wemi
from tests.site.test_browser import browser  # noqa: F401
from tests.validation.graphs import EXAMPLES

pytestmark = pytest.mark.corpus


def test_the_filter_narrows_by_words_and_severity(browser, tmp_path):  # noqa: F811
    path = tmp_path / "report.html"
    path.write_text(wemi.validate(EXAMPLES / "faulty.ttl").render("html"), encoding="utf-8")
    page, complaints = browser.new_page(), []
    page.on("console", complaints.append)
    page.on("pageerror", complaints.append)
    page.goto(path.as_uri())
    assert page.inner_text("#shown") == "10 of 10 causes, with 10 findings"
    page.fill("#words", "ex:Translation")
    assert page.locator("details:visible strong").all_inner_texts() == ["R3i-max", "P72-domain-type"]
    page.uncheck("input[value=violation]")
    assert page.inner_text("#shown") == "1 of 10 causes, with 1 finding"
    assert complaints == []
