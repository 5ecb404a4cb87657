"""Serve the built site, and open it in headless Chromium with outside requests blocked.

PYTEST_DONT_REWRITE, since the checks import this module before pytest loads it as a plugin.
"""

import os
import re
import shutil
import threading
from contextlib import contextmanager
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
OPEN_EVERY_FOLD = """() => {
    document.querySelectorAll('details').forEach(e => e.open = true);
    document.querySelectorAll('.toggle-hidden .toggle-button').forEach(e => e.click());
}"""
FORMULA = re.compile("<mjx-container.*?</mjx-container>", re.S)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def parse(file):
    """Return a page without its formulas, which are slow to parse, but for any with a link."""

    def if_linked(formula):
        return formula[0] if re.search(" (id|href)=", formula[0]) else ""

    return BeautifulSoup(FORMULA.sub(if_linked, file.read_text("utf-8")), "html.parser")


@cache
def soup(name):
    return parse(SITE / f"{name}.html")


@cache
def anchors(file):
    name = file.relative_to(SITE).with_suffix("").as_posix()
    return {tag["id"] for tag in soup(name).find_all(id=True)}


def settle(page):
    """Wait until the fonts of the mathematics have come."""
    page.evaluate("async () => { await document.fonts.ready }")


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@contextmanager
def serving(site=SITE):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def launch(playwright):
    """The headless shell comes first: it has the same engine, and opens a page in half the time."""
    preferred = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = [preferred, "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.exit("Chromium is not on PATH: install it, or name it in CHROMIUM", returncode=1)
    return playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def address():
    with serving() as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@contextmanager
def watched(browser, address, width=360, **options):
    """Open a page, and fail afterwards on a request outside the address or a console error."""
    page = browser.new_page(viewport={"width": width, "height": 800}, **options)
    outside, errors = [], []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(address)})"), block)
    page.on("console", lambda m: m.type == "error" and errors.append(f"{m.text} {m.location}"))
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    page.close()
    assert not outside, f"{len(outside)} outside requests"
    assert not errors, errors


@pytest.fixture
def page(browser, address):
    """A watched page of phone width."""
    with watched(browser, address) as page:
        yield page
