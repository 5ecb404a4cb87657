"""Download notebooks from the built site as a reader would, and run them: `make test-site`.

The last test installs Jupyter's kernel and the wheel's dependencies, so it needs the network.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import zipfile
from urllib.parse import urldefrag, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from pdf_link import link_pdf
from site_fixtures import ROOT, SITE, anchors, watched

import taulib

pytest_plugins = ["site_fixtures"]
pytestmark = pytest.mark.xdist_group("downloads")  # one browser is enough

NAMES = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))
EXAMPLE = "06_1_queue"
WHEEL = f"taulib-{taulib.__version__}-py3-none-any.whl"
LINK_TARGET = re.compile(r"(?<=\]\()[^)\s]+(?=\))")
MENU = ".dropdown-download-buttons"


def download(page, site, name, folder, entry=".ipynb"):
    """Choose an entry of the download menu on a notebook's page, and return the saved file."""
    page.goto(f"{site}notebooks/{name}.html")
    page.locator(f"{MENU} > button").hover()
    with page.expect_download() as started:
        page.locator(f"{MENU} a", has_text=entry).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def command_in(path):
    """Return the one command that a downloaded notebook gives at its top."""
    note = nbformat.read(path, 4).cells[0]
    (command,) = re.findall(r"```\n(.*)\n```", note.source)
    return command


def imports_of(path):
    """Return the import statements of a notebook."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    return [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


@pytest.mark.parametrize("name", NAMES)
def test_a_download_is_the_stored_notebook_with_links_to_the_site(page, address, name, tmp_path):
    path = download(page, address, name, tmp_path)
    assert path.name == f"{name}.ipynb"
    assert command_in(path) == f'%pip install "taulib[display] @ {address}{WHEEL}"'
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)

    stored = nbformat.read(ROOT / "notebooks" / path.name, 4).cells
    stored = [cell for cell in stored if "remove-cell" not in cell.metadata.get("tags", [])]
    for cell, original in zip(notebook.cells[1:], stored, strict=True):
        assert LINK_TARGET.sub("", cell.source) == LINK_TARGET.sub("", original.source)
        assert {**cell, "source": ""} == {**original, "source": ""}

    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for target in LINK_TARGET.findall(prose):
        file, anchor = urldefrag(target)
        assert urlsplit(file).scheme or not file.endswith((".md", ".ipynb")), target
        if file.startswith(address):
            built = SITE / file.removeprefix(address)
            assert built.is_file() and (not anchor or anchor in anchors(built)), target


def test_the_wheel_holds_the_library_as_it_is():
    with zipfile.ZipFile(SITE / WHEEL) as wheel:
        packed = {name: wheel.read(name) for name in wheel.namelist() if name.endswith(".py")}
    sources = ROOT.glob("taulib/**/*.py")
    assert packed == {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in sources}


@pytest.fixture(scope="module")
def moved_site(tmp_path_factory):
    """A copy of the site without a PDF, in a folder whose name a shell would misread."""
    site = tmp_path_factory.mktemp("moved") / "Zoë's $books (new)" / "html"
    shutil.copytree(SITE, site, ignore=shutil.ignore_patterns("taulib.pdf"))
    for page in site.rglob("*.html"):
        entry = r'<li><a href="[./]*taulib\.pdf".*?</li>'
        page.write_text(re.sub(entry, "", page.read_text("utf-8"), flags=re.S), "utf-8")
    return site


def test_the_pdf_is_linked_exactly_when_it_is_there():
    built = SITE.parent / "taulib.pdf"
    link = BeautifulSoup((SITE / "book/index.html").read_bytes(), "html.parser").select_one(
        f"{MENU} a[href='../taulib.pdf']"
    )
    assert bool(link) == (SITE / "taulib.pdf").exists() == built.exists()


def test_a_pdf_made_after_the_site_is_linked_once_from_every_page(moved_site):
    def links(page):
        found = BeautifulSoup(page.read_bytes(), "html.parser").select(f"{MENU} li a[href$='.pdf']")
        return [(page.parent / link["href"]).read_bytes() for link in found]

    pages = [moved_site / "book/index.html", *moved_site.glob("notebooks/*.html")]
    link_pdf(moved_site)
    assert links(pages[0]) == []
    for edition in b"first", b"second":
        (moved_site.parent / "taulib.pdf").write_bytes(edition)
        link_pdf(moved_site)
    assert all(links(page) == [b"second"] for page in pages)


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """Make an environment that has only Jupyter, and return a function to run a tool in it."""
    home = tmp_path_factory.mktemp("jupyter")
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    env.pop("MPLBACKEND", None)
    env |= {"PATH": f"{home / 'bin'}:{env['PATH']}", "JUPYTER_PREFER_ENV_PATH": "1"}

    def run(*command, cwd=home):
        result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    run("pip", "install", "--quiet", "ipykernel", "nbclient")
    return run


@pytest.mark.parametrize("route", ["served", "from disk", "without scripts"])
def test_the_command_at_the_top_is_all_that_a_download_needs(
    route, browser, address, moved_site, jupyter, tmp_path
):
    site = f"{moved_site.as_uri()}/" if route == "from disk" else address
    allowed = "file:" if route == "from disk" else address
    with watched(browser, allowed, java_script_enabled=route != "without scripts") as page:
        path = download(page, site, EXAMPLE, tmp_path)
        if route == "without scripts":
            entry = re.search(r'Save "(.*?)"', nbformat.read(path, 4).cells[0].source)[1]
            download(page, site, EXAMPLE, tmp_path, entry)

    def run_cell(source):
        cells = [nbformat.v4.new_code_cell(source)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "cell.ipynb")
        jupyter("jupyter", "execute", "cell.ipynb", cwd=tmp_path)

    jupyter("pip", "uninstall", "--yes", "taulib")
    with pytest.raises(AssertionError, match="No module named 'taulib'"):
        jupyter("python", "-c", "import taulib")
    run_cell(command_in(path))
    jupyter("jupyter", "execute", path.name, cwd=tmp_path)

    every_import = {line for other in ROOT.glob("notebooks/*.ipynb") for line in imports_of(other)}
    jupyter("python", "-c", "\n".join(every_import))
