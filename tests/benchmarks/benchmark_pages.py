"""Time the built pages on a slow phone, beside the same pages with MathJax in the browser.

`make bench` runs this last. It prints the table of pages in book/performance.md, and fails if a
target is missed. Given the folder of another built site, it compares with that, and sets no target.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml
from playwright.sync_api import sync_playwright
from site_fixtures import ROOT, launch, serving

from taubook.pages.typesetting import MATHJAX

PLACES = {
    "Section 3": "03_outliers.html",
    "Section 7.1": "07_1_tau_algebra.html",
    "Section 3, by a link to Theorem 3.3": "03_outliers.html#thm-3-3",
    "Section 7.1, by a link to the tau algebra": "07_1_tau_algebra.html#tau-algebra",
}
COLUMNS = "Formulas in view", "Whole page", "Longest freeze"
TARGETS = 0.4, 0.7, 1 / 3  # the largest ratio for each

WATCH = """
window.longest = 0;
new PerformanceObserver(tasks => {
    for (const task of tasks.getEntries()) longest = Math.max(longest, task.duration);
}).observe({type: 'longtask'});

const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
// Ask each of MathJax's fonts, since the set of all fonts is "loading" until the page has loaded.
function hasFonts() {
    const states = [...document.fonts].filter(x => x.family.includes('MJX')).map(x => x.status);
    return states.includes('loaded') && !states.includes('loading');
}

function isReady() {
    const inView = element => {
        const {top, bottom} = element?.getBoundingClientRect() ?? {};
        return bottom > 0 && top < innerHeight;
    };
    const isFull = document.querySelector('article')?.getBoundingClientRect().bottom > innerHeight;
    const hasLanded = !location.hash || inView(document.querySelector(location.hash));
    if (!isFull || !hasLanded || !hasFonts()) return false;
    const formulas = [...document.querySelectorAll('.math')]
        .filter(e => !e.closest('.toggle-hidden, details:not([open])'))
        .filter(e => e.checkVisibility({contentVisibilityAuto: true}))  // or we force a layout
        .filter(inView);
    return formulas.length && formulas.every(e => e.querySelector('mjx-container'));
}
const look = () => isReady() ? setTimeout(() => window.ready = performance.now())
    : requestAnimationFrame(look);  // the timer fires once that frame has been painted
requestAnimationFrame(look);

addEventListener('load', async () => {
    await window.MathJax?.startup.promise;
    await painted();
    await document.fonts.ready;
    await painted();
    window.whole = performance.now();
});
"""
# MathJax as Sphinx would load it, and a jump to the link's target once that has stopped moving.
IN_THE_BROWSER = """<script>
window.MathJax = {options: {processHtmlClass: 'math'}};
addEventListener('load', async () => {
    await MathJax.startup.promise;
    document.querySelector(':target')?.scrollIntoView({behavior: 'instant'});
})</script><script defer src="../mathjax/tex-chtml.js"></script></head>"""


def with_mathjax(folder):
    """Build a draft whose formulas are left to the browser, and return its folder."""
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    del config["sphinx"]["config"]["template_bridge"]
    (folder / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    program = Path(sys.executable).with_name("jupyter-book")
    options = "--config", folder / "_config.yml", "--path-output", folder, "--quiet"
    env = os.environ | {"TAULIB_DRAFT": "1", "PYTHONPATH": str(ROOT / "book")}
    subprocess.run([program, "build", ROOT, *options], env=env, check=True, stdout=subprocess.PIPE)
    site = folder / "_build/html"
    shutil.copytree(MATHJAX, site / "mathjax")
    for page in site.glob("notebooks/*.html"):
        page.write_text(page.read_text("utf-8").replace("</head>", IN_THE_BROWSER), "utf-8")
    return site


def visit(browser, url):
    """Return the seconds for each of COLUMNS."""
    page = browser.new_page(viewport={"width": 390, "height": 844})
    page.set_default_timeout(300_000)
    page.add_init_script(WATCH)
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    page.goto(url)
    page.wait_for_function("window.ready && window.whole", polling=500)
    page.wait_for_timeout(3000)  # the theme's scripts have some work left, which may freeze it too
    milliseconds = page.evaluate("[ready, whole, longest]")
    page.close()
    return [time / 1000 for time in milliseconds]


def compare(other_site, targets):
    """Print the table, and return the places that miss a target."""
    missed = []
    limits = [f" (at most {target:.2g}×)" for target in targets] or [""] * len(COLUMNS)
    print(f"\n| Arriving at | {' | '.join(map(str.__add__, COLUMNS, limits))} |")
    print("| --- | --- | --- | --- |")
    with serving() as ours, serving(other_site) as other, sync_playwright() as playwright:
        browser = launch(playwright)
        for name, place in PLACES.items():
            urls = f"{ours}notebooks/{place}", f"{other}notebooks/{place}"
            runs = [visit(browser, urls[0]) + visit(browser, urls[1]) for _ in range(3)]
            times = [median(column) for column in zip(*runs, strict=True)]
            pairs = list(zip(times[:3], times[3:], strict=True))
            cells = [f"{a:.1f} s against {b:.1f} s, {a / b:.2f}×" for a, b in pairs]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            if any(a > target * b for (a, b), target in zip(pairs, targets, strict=False)):
                missed.append(name)
    return missed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if len(sys.argv) > 1:
            missed = compare(sys.argv[1], targets=())
        else:
            missed = compare(with_mathjax(Path(folder)), TARGETS)
    sys.exit(f"\nMissed: {'; '.join(missed)}" if missed else 0)
