"""Drive the built site in headless Chromium, with outside requests blocked: `make test-site`."""

from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from site_fixtures import ROOT, SITE, anchors

pytest_plugins = ["site_fixtures"]

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
SLIDERS = [
    "notebooks/01_introduction",
    "notebooks/06_1_queue",
    "notebooks/06_5_wealth",
    "notebooks/07_2_change_of_measure",
    "notebooks/07_3_top_wealth",
]

# Mathematics that MathJax left alone or could not read, and TeX or Markdown that leaked as text.
UNRENDERED = r"""() => {
    const bad = [...document.querySelectorAll('.math')].filter(
        e => !e.querySelector('mjx-container') || e.querySelector('mjx-merror, [style*="red"]'));
    const copy = document.querySelector('article').cloneNode(true);
    copy.querySelectorAll('.math, pre, code, script').forEach(e => e.remove());
    const leaks = copy.textContent.match(/.{0,20}(\$|\\[a-zA-Z(]|:::|\| ---).{0,20}/g) || [];
    return [...bad.map(e => e.textContent), ...leaks];
}"""

# Code, output and mathematics that a reader would have to scroll sideways.
SCROLLS = """() => [...document.querySelectorAll('article pre, article div.math')]
    .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent.slice(0, 60))"""

# The two steps of Sphinx's search before it lists the results, which takes seconds for each query.
PAGES_FOUND = "words => Search._performSearch(...Search._parseQuery(words)).map(hit => hit[0])"


@pytest.mark.parametrize("name", [*PAGES, "genindex"])
def test_page(page, address, name):
    page.goto(f"{address}{name}.html")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    assert page.evaluate(UNRENDERED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    broken = "[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    assert page.evaluate(broken) == []

    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate(SCROLLS) == []

    for link in page.evaluate("[...document.links].map(a => a.href)"):
        if link.startswith(address):
            parts = urlsplit(link)
            file = SITE / unquote(parts.path[1:])
            assert file.is_file(), link
            assert not parts.fragment or unquote(parts.fragment) in anchors(file), link


@pytest.mark.parametrize("name", SLIDERS)
def test_slider_follows_the_keyboard(page, address, name):
    page.goto(f"{address}{name}.html")
    control, frame = page.locator(".tau-slider input"), page.locator(".tau-slider img:visible")
    seen = set()
    for key in "Home", "ArrowRight", "End":
        control.press(key)
        assert page.locator(".tau-slider output").inner_text() == frame.get_attribute("data-label")
        seen.add(frame.get_attribute("src"))
    assert len(seen) == 3


def test_every_released_anchor_stays():
    for name, labels in yaml.safe_load((ROOT / "tests/site/anchors.yml").read_text()).items():
        assert set(labels.split()) <= anchors(SITE / f"{name}.html"), name


def test_a_fold_of_checks_is_one_line_that_opens_to_its_claims_and_code(page, address):
    page.goto(f"{address}notebooks/02_basic_properties.html")
    fold = page.locator(".tag_check").first
    assert fold.inner_text().strip() == "✓ 3 claims checked"
    fold.locator("summary").click()
    assert fold.locator(".cell_output p:visible").count() == 3
    assert "check(" in fold.locator("pre:visible").inner_text()


def test_search_finds_outliers(page, address):
    page.goto(f"{address}search.html?q=outlier")
    page.wait_for_function("document.querySelector('.search-summary')?.innerText.includes('found')")
    assert page.locator("ul.search a[href*='03_outliers']").count() > 0


def test_search_finds_each_term(page, address):
    glossary = BeautifulSoup((SITE / "book/terms.html").read_bytes(), "html.parser")
    for permalink in glossary.select("a.headerlink"):
        permalink.decompose()
    terms = [term.text.strip() for term in glossary.select("dl.glossary > dt")]
    assert terms
    page.goto(f"{address}search.html")
    page.wait_for_function("Search.hasIndex()")
    assert [term for term in terms if "book/terms" not in page.evaluate(PAGES_FOUND, term)] == []


def test_the_root_leads_to_the_front_page(page, address):
    page.goto(address)
    page.wait_for_url(f"{address}{TOC['root']}.html")
    assert page.locator("article a[href*='#thm-3-1']").inner_text() == "Theorem 3.1"
