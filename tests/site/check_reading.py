"""Use the built pages as a reader does: on a phone, by links, by search, by Copy, and on paper."""

import re
import subprocess
import sys
from collections import defaultdict

import pytest
from playwright.sync_api import expect
from site_fixtures import OPEN_EVERY_FOLD, SITE, settle, soup, watched

pytest_plugins = ["site_fixtures"]

HITS = """words => Search._performSearch(...Search._parseQuery(words)).reverse()
    .map(([page, , anchor]) => `${page}.html${anchor ?? ""}`)"""

# Record where the target is in each frame, from the moment that the page has loaded.
TRACK_TARGET = """window.tops = [];
const look = () => requestAnimationFrame(() => {
    tops.push(document.querySelector(':target').getBoundingClientRect().top);
    look();
});
addEventListener('load', look);"""

# The space between the ink of each line of a display and that of the next.
GAPS = """() => [...document.querySelectorAll('article .display')].flatMap(display => {
    const ink = [...display.querySelectorAll('mjx-math')].map(part => {
        const {top, bottom} = part.getBoundingClientRect();
        const padding = parseFloat(getComputedStyle(part).paddingTop);
        return {top: top + padding, bottom: bottom - padding, left: part.offsetLeft, part};
    });
    const isNewLine = (now, k) => now.left < ink[k].left + ink[k].part.offsetWidth - 1;
    return ink.slice(1).flatMap((now, k) => isNewLine(now, k) ? [now.top - ink[k].bottom] : []);
})"""

# The punctuation that lies below the end of its formula, and the number of formulas that wrap.
STRANDED = """() => {
    const held = [...document.querySelectorAll('.unbroken')].map(both => {
        const mark = new Range(), parts = [...both.querySelectorAll('mjx-math')];
        mark.selectNode(both.lastChild);
        const boxes = [parts[0], parts.at(-1), mark].map(x => x.getBoundingClientRect());
        return [both.textContent, ...boxes];
    });
    return [held.filter(([, , last, mark]) => mark.left < last.right - 1).map(([text]) => text),
        held.filter(([, first, last]) => last.top >= first.bottom && first.width).length];
}"""

# How far the first glyph stands from the left edge, in each part that could begin a new line.
INDENTS = """parts => parts.filter(part => part.firstChild).map(part =>
    part.firstChild.getBoundingClientRect().left - part.getBoundingClientRect().left)"""

# Paste into Python's own prompt, which is stricter than IPython's about blank lines.
PROMPT = """
import code, sys
class Prompt(code.InteractiveConsole):
    def showtraceback(self, *args, **options):
        raise
    showsyntaxerror = showtraceback
for example in sys.stdin.read().split("\\0"):
    print(example, file=sys.stderr)
    prompt = Prompt({})
    for line in [*example.splitlines(), ""]:
        prompt.push(line)
"""


def test_the_displays_of_section_4_are_broken_to_fit_a_phone(page, address):
    page.goto(f"{address}notebooks/04_eigenvalue_equations.html")
    settle(page)
    page.evaluate(OPEN_EVERY_FOLD)
    displays = page.locator("article :is(div.math, div.display)")
    wide = displays.evaluate_all("all => all.map(e => e.scrollWidth > e.clientWidth + 1)")
    assert len(wide) > 10 and not any(wide)


@pytest.mark.parametrize("width", [360, 1280])
def test_a_link_from_another_page_opens_a_proof_that_can_be_shut_again(browser, address, width):
    with watched(browser, address, width=width) as page:
        page.goto(f"{address}notebooks/errata.html")
        page.locator("article a[href$='#eq-3-7']").click()
        page.wait_for_url("**#eq-3-7")
        settle(page)
        in_sight = "(top => top > 0 && top < 400)(document.querySelector(':target')"
        page.wait_for_function(f"{in_sight}.getBoundingClientRect().top)")
        proof = page.locator(".proof:has(#eq-3-7)")
        assert "toggle-hidden" not in proof.get_attribute("class")
        proof.locator(".toggle-button").click()
        assert "toggle-hidden" in proof.get_attribute("class")


@pytest.mark.parametrize("place", ["03_outliers.html#thm-3-3", "07_1_tau_algebra.html#robin"])
def test_a_link_s_target_stays_put_once_the_page_has_loaded(browser, address, place):
    with watched(browser, address, is_mobile=True) as page:
        page.add_init_script(TRACK_TARGET)
        page.goto(f"{address}notebooks/{place}")
        assert page.evaluate("innerWidth") == 360  # no formula has widened the page
        settle(page)
        page.wait_for_function("tops.length > 20")
        tops = page.evaluate("tops")
    assert min(tops) > 0 and max(tops) < 200
    assert max(tops) - min(tops) < 4


@pytest.mark.parametrize("ending, has_scripts", [("#top-1%", True), ("", False)])
def test_the_formulas_need_no_script(browser, address, ending, has_scripts):
    with watched(browser, address, java_script_enabled=has_scripts) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(f"{address}notebooks/06_5_wealth.html{ending}")
        assert page.locator(".math").count() > 100
        assert page.locator(".math:not(:has(mjx-math):has(mjx-assistive-mml math))").count() == 0
        assert page.locator(".dropdown > p:nth-child(2)").first.is_visible() != has_scripts
    assert {url.rpartition(".")[2] for url in requests if "mathjax" in url.lower()} == {"woff"}


def test_the_lines_of_a_wrapped_display_stand_apart(page, address):
    page.goto(f"{address}notebooks/03_outliers.html#eq-3-7")
    gaps = page.evaluate(GAPS)
    assert gaps and min(gaps) >= 4


def test_no_line_starts_with_the_punctuation_of_a_formula(page, address):
    page.goto(f"{address}notebooks/03_outliers.html")
    page.evaluate(OPEN_EVERY_FOLD)
    wrapped = 0
    for width in range(320, 440, 15):
        page.set_viewport_size({"width": width, "height": 800})
        stranded, count = page.evaluate(STRANDED)
        assert stranded == [], width
        wrapped += count
    assert wrapped > 0


def test_the_rest_of_a_wrapped_formula_is_not_indented(page, address):
    page.goto(f"{address}notebooks/03_outliers.html")
    indents = page.locator("mjx-break + mjx-math").evaluate_all(INDENTS)
    assert len(indents) > 10 and max(indents) < 0.5


def test_a_link_to_a_cell_opens_it_and_its_solution(page, address):
    cells = soup("notebooks/03_outliers").select(".cell[id^='cell-']")
    page.goto(f"{address}notebooks/03_outliers.html#{cells[-1]['id']}")
    expect(page.locator(":target .cell_output").first).to_be_in_viewport()
    # No solution tests the paper today, so lend one an anchor.
    page.locator(".dropdown .tag_check").last.evaluate("e => location.hash = e.id = 'cell-lent'")
    expect(page.locator("#cell-lent .cell_output").first).to_be_in_viewport()


def test_all_the_evidence_opens_at_once_and_on_paper(page, address):
    page.goto(f"{address}book/paper.html")
    shut, folds = page.locator("details.evidence:not([open])"), page.locator("details.evidence")
    assert shut.count() == folds.count() > 25
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert shut.count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert shut.count() == folds.count()
    page.get_by_role("button", name="Open all the evidence").click()
    assert shut.count() == 0
    page.get_by_role("button", name="Shut all the evidence").click()
    assert shut.count() == folds.count()


def test_choosing_a_heading_shuts_the_drawer(page, address):
    page.goto(f"{address}notebooks/07_1_tau_algebra.html")
    settle(page)
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open] a", has_text="leaky ends").click()
    page.wait_for_function(
        "document.elementFromPoint(180, 300).closest('section')?.id === 'a-rod-with-leaky-ends'"
    )


@pytest.mark.parametrize(
    "words, place",
    [
        ("birth-death", "book/terms.html#term-Birth"),
        ("M/M/1/K", "book/terms.html#term-M-M-1-K"),
        ("bibtex", "book/citing.html"),
        ("glossary", "book/terms.html"),
    ],
)
def test_the_search_has_the_place_among_its_first_three(page, address, words, place):
    page.goto(f"{address}search.html")
    page.wait_for_function("Search.hasIndex()")
    first = page.evaluate(HITS, words)[:3]
    assert any(hit.startswith(place) for hit in first), first


FIRST_HITS = {
    "7.3": "07_3_top_wealth.html",
    "Section 7.2": "07_2_change_of_measure.html",
    "what is in sec. 7.1?": "07_1_tau_algebra.html",
    "Appendix A": "a_difference_equations.html",
    "app. c": "c_numerics.html",
    "proof of Theorem 3.3": "03_outliers.html#thm-3-3",
    "Theorem (3.1)": "03_outliers.html#thm-3-1",
    "the left side of (4.3) vanishes": "04_eigenvalue_equations.html#eq-4-3",
    "Fig. 6.3's colours": "06_5_wealth.html#fig-6-3",
}


def test_the_search_finds_a_number_of_ours_and_one_in_a_phrase(page, address):
    page.goto(f"{address}search.html")
    page.wait_for_function("Search.hasIndex()")
    for words, place in FIRST_HITS.items():
        assert page.evaluate(HITS, words)[0] == f"notebooks/{place}", words
    for words in "the 3.1 xyzzy", "xyzzy = 3", "Theorem 3.10 xyzzy", "xyzzy apple":
        assert page.evaluate(HITS, words) == [], words
    for words in "constructor xyzzy", "__proto__":  # every object of JavaScript has these names
        assert page.evaluate(HITS, words) == [], words


@pytest.mark.parametrize("from_disk", [False, True])
def test_hits_can_be_told_apart_and_lead_to_the_words(browser, address, from_disk):
    base = f"{SITE.as_uri()}/" if from_disk else address
    page = browser.new_page()  # from disk, the browser reports each excerpt that it cannot fetch
    page.goto(f"{base}search.html?q=gini")
    page.wait_for_function("document.querySelector('.search-summary')?.innerText.includes('found')")
    titles = page.locator("ul.search > li > a").all_inner_texts()
    assert len(set(titles)) == len(titles) > 3
    page.locator("ul.search a[href$='06_5_wealth.html']").click()
    page.wait_for_url("**/06_5_wealth.html*")
    settle(page)
    page.wait_for_function(
        """[...document.querySelectorAll('article .highlighted')].some(mark =>
            (top => top > 0 && top < innerHeight)(mark.getBoundingClientRect().top))"""
    )
    page.close()


def test_a_finger_finds_the_links_and_copy(browser, address):
    with watched(browser, address, has_touch=True, is_mobile=True) as page:
        page.goto(f"{address}notebooks/03_outliers.html")
        boxes = [link.bounding_box() for link in page.locator("a.file:visible").all()]
        assert boxes and min(min(box["width"], box["height"]) for box in boxes) >= 44
        for control in "button.copybtn:visible", "#thm-3-1 a.headerlink":
            assert page.locator(control).first.evaluate("e => +getComputedStyle(e).opacity") > 0.5


SPELLINGS = {
    "Equation": ["({})", "eq. {}", "Eq ({})", "Equation ({})", "eqn {}", "({})."],
    "Theorem": ["Thm {}", "thm. {}", "Theorem {}.", "Th. {}"],
    "Figure": ["Fig. {}", "fig {}"],
    "Section": ["§{}", "Sec. {}", "subsection {}"],
}


def test_each_number_of_the_paper_offers_its_link_and_is_found_first(page, address):
    links = soup("book/paper").select("article section section > p a.reference:first-child")
    places = {a.text: a["href"][3:] for a in links if re.fullmatch(r"\w* ?\(?[\d.]+\)?", a.text)}
    assert len(places) == 25 + 54 + 7 + 17
    page.goto(f"{address}search.html")
    page.wait_for_function("Search.hasIndex()")
    sharing = defaultdict(set)  # the places of each bare number
    for name, place in places.items():
        kind, _, number = name.strip("()").rpartition(" ")
        sharing[number].add(place)
        for form in [name, *SPELLINGS.get(kind or "Equation", [])]:
            assert page.evaluate(HITS, form.format(number))[0] == place, (form, number)
        file, _, anchor = place.partition(".html#")
        if kind != "Section" and anchor != "proof-3-3":
            target = soup(file).select_one(f"#{anchor}")
            holder = target.parent if target.name == "span" else target
            assert holder.select("a.headerlink"), name
    for number, shared in sharing.items():
        assert set(page.evaluate(HITS, number)[: len(shared)]) == shared, number
    assert page.evaluate(HITS, "contraction mapping theorem")[0].endswith("#contraction-theorem")


@pytest.mark.parametrize("words, name", [("Peclet", "06_4_diffusion"), ("outlier", "03_outliers")])
def test_the_search_needs_no_accent_and_shows_no_tex(page, address, words, name):
    page.goto(f"{address}search.html?q={words}")
    page.wait_for_function("document.querySelector('.search-summary')?.innerText.includes('found')")
    page.wait_for_load_state("networkidle")
    assert page.locator(f"ul.search a[href*='{name}']").count() > 0
    excerpts = page.locator("ul.search p.context").all_inner_texts()
    assert excerpts and not [excerpt for excerpt in excerpts if "\\" in excerpt]


@pytest.mark.parametrize("name", ["book/api", "book/index"])
def test_what_copy_gives_runs_in_a_fresh_python(browser, address, name, tmp_path):
    with watched(browser, address, permissions=["clipboard-read"]) as page:
        page.goto(f"{address}{name}.html")
        page.evaluate(OPEN_EVERY_FOLD)
        page.wait_for_selector("button.copybtn", state="attached")
        examples = []
        for button in page.locator("article button.copybtn").all():
            button.dispatch_event("click")
            examples.append(page.evaluate("navigator.clipboard.readText()"))
        assert len(set(examples)) == page.locator("article .highlight pre").count()
    assert all("import" in example for example in examples)
    command = [sys.executable, "-Xutf8", "-c", PROMPT]
    pasted = "\0".join(examples).encode()
    result = subprocess.run(command, input=pasted, cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()[-1500:]


def test_a_dark_device_gets_a_dark_page_and_paper_is_light_and_whole(browser, address):
    seen = """() => ({
        theme: document.documentElement.dataset.theme,
        filter: getComputedStyle(document.querySelector('#fig-6-3 img')).filter,
        hidden: [...document.querySelectorAll('article figure, .hint > p')]
            .filter(e => e.closest('.toggle-hidden, details:not([open])')
                || e.parentElement.getAnimations().length).length,
    })"""
    with watched(browser, address, color_scheme="dark") as page:
        page.goto(f"{address}notebooks/06_5_wealth.html")
        on_screen = page.evaluate(seen)
        assert (
            on_screen["theme"] == "dark" and on_screen["filter"] == "none" and on_screen["hidden"]
        )
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.evaluate(seen) == {"theme": "light", "filter": "none", "hidden": 0}
        assert page.locator("article .toggle-button:visible, a.file:visible").count() == 0
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.evaluate(seen) == on_screen
