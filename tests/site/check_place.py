"""After a reload, and after Back, the reader is where they were: deep in a chapter, on a phone."""

import pytest
from site_fixtures import OPEN_EVERY_FOLD, SITE, settle, watched

pytest_plugins = ["site_fixtures"]

CHAPTER = "notebooks/03_outliers.html"
PLACES = {  # a paragraph to read, and whether the folds are open
    "in the text": ("#beyond-the-paper-the-sharp-rates > p", False),
    "in a proof": ("#proof-3-3 > p:last-of-type", True),
}
READ = "e => scrollBy({top: e.getBoundingClientRect().top - 300, behavior: 'instant'})"
# The paragraph's height in the window, once it has stood still for half a second.
STILL = """async e => {
    const top = () => e.getBoundingClientRect().top;
    for (let before = NaN; before !== top(); await new Promise(done => setTimeout(done, 500))) {
        before = top();
    }
    return top();
}"""


def follow(page, target):
    """Follow a link without scrolling to it first, as if it stood in the paragraph."""
    page.locator(f"article a[href*='{target}']").first.evaluate("link => link.click()")
    page.wait_for_url(f"**{target}*")
    page.locator(":target").evaluate(STILL)


def reload(page):
    page.reload()


def back_from_another_page(page):
    follow(page, "errata.html#")
    page.go_back()


def back_from_a_folded_proof(page):
    follow(page, "#eq-3-7")
    page.go_back()


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("from_disk, anchor", [(True, "#thm-3-1"), (False, "")])
def test_the_reader_s_place_is_kept(browser, address, from_disk, anchor, place):
    site = f"{SITE.as_uri()}/" if from_disk else address
    selector, has_open_folds = PLACES[place]
    with watched(browser, site, width=390, is_mobile=True) as page:
        page.goto(site + CHAPTER + anchor)
        settle(page)
        paragraph = page.locator(selector).last
        if has_open_folds:
            page.evaluate(OPEN_EVERY_FOLD)
        paragraph.evaluate(STILL)
        paragraph.evaluate(READ)
        assert paragraph.evaluate(STILL) == pytest.approx(300, abs=2)
        assert page.evaluate("scrollY") > 8000
        for detour in reload, back_from_another_page, back_from_a_folded_proof:
            detour(page)
            assert paragraph.evaluate(STILL) == pytest.approx(300, abs=2), detour.__name__
