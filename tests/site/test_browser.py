import re
import shutil

import pytest

import wemi
from tests.site.servers import static_host

pytestmark = pytest.mark.corpus

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)
WORK = "ns/lrm/lrmoo/F1_Work.html"
KINDS_OF_PAGE = [
    "index.html",
    WORK,
    "ns/lrm/lrmoo/R2_is_derivative_of.html",
    "Elements/i/P40002.html",
    "urn/wemi/ontology/lrmoo-1.2-draft/index.html",
    "mappings/index.html",
    "mappings/isbd-frbrer.html",
    "crosswalk.html",
    "rules.html",
    "shapes/isbdm.html",
    "axioms.html",
    "errata.html",
    "404.html",
]
# A long table is the same few rows over and over, and the audit's time grows with its square.
LATER_ROWS = ":is(tbody, .columns, .tree, .tree ul) > :nth-child(n+9)"
SHORTEN = f"document.querySelectorAll('{LATER_ROWS}').forEach(each => each.remove())"
UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.fail("chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*QUIET.split(), "--disable-sync"])


@pytest.fixture
def visit(browser, request):
    """Opens a page, by default of the bundled site. A script's error or failed request fails the test."""
    faults, pages = [], []

    def open_page(path, base=None, **options):
        pages.append(page := browser.new_page(**options))
        page.set_default_timeout(120_000)
        # An image that a vocabulary names elsewhere is not fetched.
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), lambda route: route.fulfill(body=""))
        page.on("pageerror", faults.append)
        # A page that leads on at once aborts what it was still loading.
        page.on("requestfailed", lambda failed: "ABORTED" in failed.failure or faults.append(failed))
        page.goto(f"{base or request.getfixturevalue('full_site').as_uri()}/{path}")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def search(page, text):
    """The prefixed names that the search offers."""
    page.get_by_role("combobox", name="Search").fill(text)
    page.wait_for_function("text => document.querySelector('.search').dataset.query === text", arg=text)
    return [each.partition(" · ")[0] for each in page.locator("[role=option] small").all_inner_texts()]


def accessibility_faults(page):
    from axe_playwright_python.sync_playwright import Axe

    # A page opened from a file may not fetch its style sheet again, as preloading would.
    violations = (
        Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    )
    return [(each["id"], each["nodes"][0]["html"]) for each in violations]


def test_search_finds_labels_numbers_and_iris(visit):
    page = visit(WORK)
    for text, best in {
        "is realised in": "lrmoo:R3_is_realised_in",
        "TITLE próper": "isbd:P1004",
        "r82": "lrmoo:R82_is_diachronically_embodied_in",
        "P14.1": "crm:P14.1_in_the_role_of",
        "isbdu:P1004": "isbdu:P1004",
        "lrmer E2": "lrmer:E2",
        "<http://rdaregistry.info/Elements/m/P30156>": "rdam:P30156",
        "https://www.cidoc-crm.org/cidoc-crm/E21_Person": "crm:E21_Person",
        "rdam:titleProper.en": "rdam:P30156",
        "diachron embod": "lrmoo:R82i_diachronically_embodies",
    }.items():
        assert search(page, text)[:1] == [best], text
    assert search(page, "<zzz>") == []
    assert page.locator(".results").inner_text() == "No term matches."


def test_search_works_by_keyboard_alone(visit):
    page = visit("index.html")
    page.keyboard.press("/")
    page.keyboard.type("P1004")
    page.get_by_role("option").first.wait_for()
    page.keyboard.press("Escape")
    assert page.locator(".results").is_hidden()
    page.keyboard.press("ArrowDown")
    page.get_by_role("option").first.wait_for()
    assert accessibility_faults(page) == []
    for key in ("ArrowDown", "ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    page.wait_for_url("**/ns/isbd/unc/elements/P1004.html")


def test_search_works_under_a_base_path(visit, full_site):
    with static_host(full_site.parent) as host:
        page = visit(WORK, base=host.url + full_site.name)
        search(page, "E21")
        page.get_by_role("option").first.click()
        page.wait_for_url(f"**/{full_site.name}/cidoc-crm/E21_Person.html")
        assert page.locator("h1").inner_text() == "Person E21"


def test_a_table_is_filtered_by_words_area_and_relation(visit):
    page = visit("mappings/isbd-frbrer.html")
    rows = page.locator("[data-group] tbody tr:visible")
    assert rows.count() == 169
    page.get_by_label("Area").select_option("Area 2: Edition")
    assert page.locator("[data-group] h2:visible").all_inner_texts() == ["Area 2: Edition"]
    in_area = rows.count()
    page.get_by_label("Filter the rows").fill("parallel")
    assert 0 < rows.count() < in_area
    assert all("parallel" in each.lower() for each in rows.all_inner_texts())
    page.get_by_label("Filter the rows").fill("")
    page.get_by_label("Area").select_option("")
    page.get_by_label("Relation").select_option("has no match")
    assert rows.count() == 14
    assert page.locator("output").inner_text() == "14 of 169 rows"


@pytest.mark.parametrize(
    ("path", "text"),
    [("crosswalk.html", "P60515"), ("ns/lrm/lrmoo/index.html", "R77"), ("axioms.html", "R78")],
)
def test_other_lists_are_filtered_too(visit, path, text):
    page = visit(path)
    rows = page.locator("[data-group] tbody tr")
    expected = [each for each in rows.all_inner_texts() if text in each]
    page.locator(".filter input").fill(text)
    assert expected
    assert page.locator("[data-group] tbody tr:visible").all_inner_texts() == expected


def test_without_scripts_there_is_no_dead_control_and_links_work(visit):
    page = visit("ns/lrm/lrmoo/index.html", java_script_enabled=False)
    assert page.locator("input:visible, button:visible").count() == 0
    page.locator("svg a", has_text="F5 Item").first.click()
    assert page.locator("h1").inner_text() == "Item F5"


@pytest.mark.parametrize("path", KINDS_OF_PAGE)
def test_a_page_is_accessible_and_fits_its_screen(visit, path):
    check_accessibility(visit(path))


def check_accessibility(page):
    page.evaluate(UNFOLD)
    page.set_viewport_size({"width": 320, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.evaluate(SHORTEN)
    for scheme, width in (("dark", 320), ("light", 1280)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 700})
        assert accessibility_faults(page) == []


RIC_O = 'title = "Records in Contexts"\nlogo = "logo.svg"\naccent = "#e0a800"\nmarkup = true\n'


@pytest.fixture(scope="module")
def publishers(corpus, tmp_path_factory):
    """The URL of a folder with the sites of three real vocabularies."""
    folder, samples = tmp_path_factory.mktemp("publishers"), corpus / "samples/vocabularies"
    (folder / "wemi.toml").write_text(RIC_O)
    (folder / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>')
    wemi.build(samples / "ric-o/RiC-O_1-1.rdf", output=folder / "ric-o", config=folder / "wemi.toml")
    wemi.build(samples / "skos/nwbib.ttl", output=folder / "nwbib", languages=["de", "en"])
    wemi.build(samples / "ifla/muldicat.ttl", output=folder / "muldicat", languages=["en", "ar", "ru", "zh"])
    with pytest.MonkeyPatch.context() as patch:
        for name, size in (("_MAX_IN_ONE_FILE", 0), ("_WORD_PART_SIZE", 500)):
            patch.setattr(f"wemi.site.render.search_index.{name}", size)
        wemi.build(samples / "ifla/muldicat.ttl", output=folder / "muldicat-in-parts")
    return folder.as_uri()


@pytest.mark.parametrize(
    "path",
    [
        *(f"nwbib/subjects/{each}.html" for each in ("index", "a-z-2", "N141220")),
        *(f"muldicat/ar/{each}.html" for each in ("index", "ns/muldicat/index", "ns/muldicat/AccessPoint")),
        *(f"ric-o/standards/RiC/ontology/{each}.html" for each in ("index", "Record")),
    ],
)
def test_a_publishers_page_is_accessible_and_fits_its_screen(visit, publishers, path):
    check_accessibility(visit(path, publishers))


def test_the_tree_and_the_language_switch_work_without_scripts(visit, publishers):
    page = visit("nwbib/subjects/index.html", publishers, java_script_enabled=False)
    child = page.locator(".tree a", has_text="140000")
    assert child.is_hidden()
    page.locator(".tree summary").first.click()
    child.click()
    page.get_by_role("link", name="English").click()
    assert page.url.endswith("nwbib/en/subjects/N140000.html")
    page = visit("muldicat/ns/muldicat/Agent.html", publishers, java_script_enabled=False)
    page.locator(".switch summary").click()
    page.get_by_role("link", name="العربية").click()
    assert page.locator("html").get_attribute("dir") == "rtl"


def test_a_hash_iri_unfolds_the_tree_or_leads_to_the_terms_page(visit, publishers, built, monkeypatch):
    visit("nwbib/subjects/index.html#N141220", publishers).locator("#N141220 > a").wait_for()
    monkeypatch.setattr("wemi.site.render.concept_tree._MAX_BYTES", 0)
    monkeypatch.setattr("wemi.site.render.set_page._MAX_ROWS_OF_SCHEME", 0)
    site = built("@prefix : <http://example.org/k#> . :top a skos:Concept . :café skos:broader :top .")
    visit("k/index.html#café", site.as_uri()).wait_for_url("**/k/caf%C3%A9.html")


@pytest.mark.parametrize("site", ["muldicat", "muldicat-in-parts"])
def test_search_works_in_every_script(visit, publishers, site):
    page = visit("index.html", f"{publishers}/{site}")
    for text in (
        *("ACCESS poi", "punt d acces", "точка ДОСТУПА", "نقطه وصول", "نُقطة الوصول", "检索点", "索点"),
        *("http://iflastandards.info/ns/muldicat#AccessPoint", "muldicat:AccessPoint"),
    ):
        assert search(page, text)[:1] == ["muldicat:AccessPoint"], text
    assert search(page, "access zzz") == []


def test_search_loads_a_part_of_a_large_index_and_stays_in_the_pages_language(visit, publishers):
    page = visit("muldicat-in-parts/index.html", publishers)
    search(page, "точка доступа")
    loaded, parts = page.evaluate("[Object.keys(wemiSearch), wemiSearch.index.firstWords.length]")
    assert 0 < sum(each.startswith("words") for each in loaded) <= 6 < parts
    page = visit("nwbib/en/index.html", publishers)
    assert search(page, "OKOLOGIE") == ["nwbib:N161030", "nwbib:N146000"]
    page.keyboard.press("Enter")
    page.wait_for_url("**/nwbib/en/subjects/N161030.html")
