"""Drive the built site in headless Chromium, with outside requests blocked: `make test-site`."""

import copy
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from site_fixtures import OPEN_EVERY_FOLD, PAGES, ROOT, SITE, TOC, anchors, settle, soup

import taulib
from taubook.provenance import commit_of, in_brief

pytest_plugins = ["site_fixtures"]

SLIDERS = [
    "notebooks/01_introduction",
    "notebooks/06_1_queue",
    "notebooks/06_5_wealth",
    "notebooks/07_2_change_of_measure",
    "notebooks/07_3_top_wealth",
]

# Mathematics that the build left alone or could not read, and TeX or Markdown that leaked as text.
UNRENDERED = r"""() => {
    const bad = [...document.querySelectorAll('.math')].filter(
        e => !e.querySelector('mjx-math') || e.querySelector('mjx-merror, [style*="red"]'));
    const copy = document.querySelector('article').cloneNode(true);
    copy.querySelectorAll('.math, pre, code, script').forEach(e => e.remove());
    const leaks = copy.textContent.match(/.{0,20}(\$|\\[a-zA-Z(]|:::|\| ---).{0,20}/g) || [];
    return [...bad.map(e => e.textContent), ...leaks];
}"""

# Code, output and mathematics that a reader would have to scroll sideways.
SCROLLS = """() => [...document.querySelectorAll('article :is(pre, div.math, div.display)')]
    .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent.slice(0, 60))"""

# Each formula that leaves its column, unless it is in a box that scrolls and has a shadow.
CLIPPED = """() => [...document.querySelectorAll('article mjx-math')].filter(formula => {
    const own = formula.getBoundingClientRect();
    let box = formula.closest('div.math, div.display, .pst-scrollable-table-container');
    if (box) {
        const style = getComputedStyle(box);
        const showsMore = style.overflowX === 'auto' && style.backgroundImage.includes('gradient');
        return !showsMore || own.left < box.getBoundingClientRect().left - 1;
    }
    box = formula.closest('p, li, dd, dt, h1, h2, h3, summary').getBoundingClientRect();
    return own.width > 0 && (own.left < box.left - 1 || own.right > box.right + 1);
}).map(formula => formula.textContent || formula.parentElement.textContent)"""

# Each box of any kind that cuts off its contents, with no shadow to say that they go on.
CUT_OFF = """() => [...document.querySelectorAll('article, article *')].filter(box => {
    if (box.clientWidth <= 1 || box.scrollWidth <= box.clientWidth + 1) return false;
    const {overflowX, backgroundImage} = getComputedStyle(box);
    if (overflowX === 'visible' || box.closest('mjx-assistive-mml, mjx-stretchy-h')) return false;
    return overflowX !== 'auto' || !backgroundImage.includes('gradient');
}).map(box => `${box.tagName}.${box.className}: ${box.textContent.slice(0, 60)}`)"""

# Follow a link to each anchor, with every fold shut. List those that are then not in sight.
UNSEEN = """async anchors => {
    const unseen = [];
    for (const anchor of anchors) {
        document.querySelectorAll('.toggle:not(.toggle-hidden) .toggle-button').forEach(
            e => e.click());
        document.querySelectorAll('details').forEach(e => e.open = false);
        const followed = new Promise(done => addEventListener('hashchange', done, {once: true}));
        location.hash = anchor;
        await followed;
        const target = document.getElementById(anchor), top = target.getBoundingClientRect().top;
        const bar = document.querySelector('.bd-header-article').getBoundingClientRect().bottom;
        const isFolded = target.closest('.toggle-hidden, details:not([open])')
            || target.querySelector(':scope.cell > details:not([open])');
        const isJammed = target.closest('.admonition')?.scrollTop;
        if (isFolded || isJammed || top < bar - 1 || top > innerHeight - 20) unseen.push(anchor);
    }
    return unseen;
}"""

# The two steps of Sphinx's search before it lists the results, which takes seconds for each query.
PAGES_FOUND = "words => Search._performSearch(...Search._parseQuery(words)).map(hit => hit[0])"


@pytest.fixture(scope="module")
def targets():
    """Return, for each page, the anchors to which the text of any page links."""
    found = {name: set() for name in PAGES}
    for name in PAGES:
        for link in soup(name).select("article a[href*='#']:not(.headerlink)"):
            file, anchor = link["href"].split("#", 1)
            page = ((SITE / name).parent / file).resolve().with_suffix("") if file else SITE / name
            if "://" not in file and anchor:
                found[page.relative_to(SITE).as_posix()].add(anchor)
    return found


@pytest.mark.parametrize("name", [*PAGES, "genindex"])
def test_page(page, address, name, targets):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{address}{name}.html")
    settle(page)
    assert page.evaluate(UNSEEN, sorted(targets.get(name, []))) == []
    page.evaluate(OPEN_EVERY_FOLD)
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate(UNRENDERED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    broken = "[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    assert page.evaluate(broken) == []

    for width in 320, 430, 768, 1280:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CUT_OFF) == page.evaluate(CLIPPED) == [], width
        assert page.evaluate("document.documentElement.scrollWidth") <= width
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


def test_search_finds_each_term(page, address):
    glossary = copy.copy(soup("book/terms"))
    for permalink in glossary.select("a.headerlink"):
        permalink.decompose()
    terms = [term.text.strip() for term in glossary.select("dl.glossary > dt")]
    assert terms
    page.goto(f"{address}search.html")
    page.wait_for_function("Search.hasIndex()")
    assert [term for term in terms if "book/terms" not in page.evaluate(PAGES_FOUND, term)] == []


def test_the_citation_names_this_build():
    page = soup("book/citing")
    commit = commit_of(ROOT)
    assert f"Version {taulib.__version__}, {in_brief(commit)}}}" in page.select("pre")[1].text
    assert getattr(commit, "name", "unknown") in page.select_one("#this-build").text


def test_the_root_leads_to_the_front_page(page, address):
    page.goto(address)
    page.wait_for_url(f"{address}{TOC['root']}.html")
    assert page.locator("article a[href*='#thm-3-1']").inner_text() == "Theorem 3.1"
