import pytest

from wemi.site.render.environment import jinja_environment


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WEMI_CACHE", str(tmp_path))
    return tmp_path / "compiled"


def sitemap(autoescape=True):
    template = jinja_environment("templates", autoescape).get_template("sitemap.xml")
    return template.render(page={"element": "url", "addresses": ["a&b"]})


def test_a_template_is_compiled_once(cache, monkeypatch):
    expected = sitemap()
    monkeypatch.delattr("jinja2.Environment.compile")
    assert sitemap() == expected


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:60], lambda data: data.replace(b"<loc>", b"<lox>")]
)
def test_a_damaged_cache_entry_is_not_used(cache, damage):
    expected = sitemap()
    [entry] = cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert sitemap() == expected


def test_a_cache_entry_that_cannot_be_read_or_written_changes_nothing(cache):
    expected = sitemap()
    [entry] = cache.iterdir()
    entry.unlink()
    entry.mkdir()
    assert sitemap() == expected


def test_a_cache_that_others_can_write_to_is_not_used(cache):
    cache.mkdir()
    cache.chmod(0o777)
    assert "<loc>a&amp;b</loc>" in sitemap()
    assert list(cache.iterdir()) == []


def test_bytecode_compiled_with_other_options_is_not_used(cache):
    assert "<loc>a&b</loc>" in sitemap(autoescape=False)
    assert "<loc>a&amp;b</loc>" in sitemap()
