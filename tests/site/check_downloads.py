"""Download notebooks from the built site as a reader would, and run them: `make test-site`.

The last test installs Jupyter's kernel and the wheel's dependencies, so it needs the network.
"""

import ast
import csv
import os
import re
import shutil
import subprocess
import sys
import zipfile
from urllib.parse import urldefrag, urlsplit

import mpmath
import nbformat
import pytest
from site_fixtures import ROOT, SITE, anchors, parse, soup, watched

import taulib
from taubook.cells import code_cells
from taubook.downloads.pdf_link import link_pdf
from taubook.downloads.wheels import EARLIER_VERSIONS
from taubook.to_myst.markup import scan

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
    cells = code_cells(nbformat.read(path, 4))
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
    for cell, original in zip(notebook.cells[2:], stored, strict=True):
        assert LINK_TARGET.sub("", cell.source) == LINK_TARGET.sub("", original.source)
        assert {**cell, "source": ""} == {**original, "source": ""}

    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for target in (link.address for link in scan(prose).links):
        file, anchor = urldefrag(target)
        assert urlsplit(file).scheme or not file.endswith((".md", ".ipynb")), target
        if file.startswith(address):
            built = SITE / file.removeprefix(address)
            assert built.is_file() and (not anchor or anchor in anchors(built)), target


@pytest.mark.parametrize("name", [name for name in NAMES if name[:2] in ("03", "a_")])
def test_the_menu_offers_the_chapter_without_solutions(page, address, name, tmp_path):
    path = download(page, address, name, tmp_path, "without solutions")
    assert path.name == f"{name}_exercises.ipynb" and address in command_in(path)
    assert "## Exercises" in path.read_text("utf-8") and "<details>" not in path.read_text("utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_each_caption_links_to_its_files(name):
    article = soup(f"notebooks/{name}").article
    for figure in article.select("figure"):
        (link,) = figure.select("figcaption a.file")
        content = (SITE / "notebooks" / link["href"]).read_bytes()
        assert content.startswith(b"%PDF") and b"/FontFile2" in content and b"/Type3" not in content
        if figure["id"].startswith("fig-"):
            assert link["href"] == f"../files/{figure['id']}.pdf"
    for caption in article.select("p[id^='tab-']"):
        files = [link["href"] for link in caption.select("a.file")]
        name = caption["id"].replace("tab-fig", "fig")
        assert files == [f"../files/{name}.{suffix}" for suffix in ("csv", "tex")]


def test_a_table_s_file_has_all_its_digits():
    with open(SITE / "files/tab-3-1.csv", newline="") as file, mpmath.workprec(1100):
        rows = list(csv.DictReader(file))
        assert [row["n"] for row in rows] == ["8", "16", "32", "64", "128"]
        for row in rows:
            value, before, now = mpmath.mpf(row["value"]), 3, 1
            for _ in range(int(row["n"])):  # the determinant, by shooting
                before, now = now, value * now - before
            assert abs(now - before / 2) < mpmath.mpf(10) ** -300 * 3 ** int(row["n"])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs TeX")
def test_the_files_go_into_a_plain_article(tmp_path):
    tables = sorted(SITE.glob("files/*.tex"))
    assert len(tables) == 4
    for file in *tables, SITE / "files/fig-6-3.pdf":
        shutil.copy(file, tmp_path)
    body = "".join(rf"\input{{{file.name}}}\par" for file in tables) + r"\includegraphics{fig-6-3}"
    start = r"\documentclass{article}\usepackage{amsmath,booktabs,graphicx}\begin{document}"
    (tmp_path / "article.tex").write_text(start + body + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "article"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("version", [taulib.__version__, *EARLIER_VERSIONS])
def test_each_wheel_holds_the_library_as_it_is(version):
    with zipfile.ZipFile(SITE / WHEEL.replace(taulib.__version__, version)) as wheel:
        packed = {name: wheel.read(name) for name in wheel.namelist() if name.endswith(".py")}
    sources = ROOT.glob("taulib/**/*.py")
    assert packed == {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in sources}


@pytest.mark.parametrize("name", ["paper", "citing"])
def test_a_page_s_markdown_holds_what_the_build_filled_in(name):
    text = (SITE / f"_sources/book/{name}.md").read_text("utf-8")
    assert not re.findall(r"THE-PAPER|THIS-[A-Z]+|\{\{ .*", text)
    assert {"paper": "Theorem 3.3", "citing": f"taulib {taulib.__version__}, numpy"}[name] in text


def test_from_disk_a_figure_s_file_leaves_its_chapter_open(browser):
    with watched(browser, "file:") as page:
        page.goto(f"{SITE.as_uri()}/notebooks/03_outliers.html")
        with page.expect_popup():
            page.locator("a.file[href$='.tex']").first.click()
        assert page.url.endswith("03_outliers.html")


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
    link = soup("book/index").select_one(f"{MENU} a[href='../taulib.pdf']")
    assert bool(link) == (SITE / "taulib.pdf").exists() == built.exists()


def test_a_pdf_made_after_the_site_is_linked_once_from_every_page(moved_site):
    def links(page):
        found = parse(page).select(f"{MENU} li a[href$='.pdf']")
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


def run_cell(jupyter, source, folder):
    """Run code in a new kernel, and return all that it prints."""
    cells = [nbformat.v4.new_code_cell(source)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "cell.ipynb")
    jupyter("jupyter", "execute", "--inplace", "cell.ipynb", cwd=folder)
    outputs = nbformat.read(folder / "cell.ipynb", 4).cells[0].outputs
    return "".join(output.get("text", "") for output in outputs)


def test_an_earlier_download_finds_a_wheel_and_stale_code_is_named(
    page, address, jupyter, tmp_path
):
    path = download(page, address, EXAMPLE, tmp_path)
    check = nbformat.read(path, 4).cells[1].source
    run_cell(jupyter, command_in(path).replace(taulib.__version__, "1.3.0"), tmp_path)
    assert run_cell(jupyter, check, tmp_path) == ""

    run_cell(jupyter, command_in(path), tmp_path)
    installed = jupyter("python", "-c", "import taulib; print(taulib.__file__)").strip()
    with open(installed, "a") as file:
        file.write("# as from an earlier build of the same version\n")
    jupyter("pip", "uninstall", "--yes", "charset-normalizer")  # which 1.5.0 did not install
    remedy = re.findall("%pip .*", run_cell(jupyter, check, tmp_path))
    run_cell(jupyter, "\n".join(remedy), tmp_path)
    assert run_cell(jupyter, check, tmp_path) == ""
    jupyter("pip", "check")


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

    jupyter("pip", "uninstall", "--yes", "taulib")
    with pytest.raises(AssertionError, match="No module named 'taulib'"):
        jupyter("python", "-c", "import taulib")
    run_cell(jupyter, command_in(path), tmp_path)
    jupyter("jupyter", "execute", path.name, cwd=tmp_path)

    check, *code = (cell.source for cell in code_cells(nbformat.read(path, 4)))
    stored = nbformat.read(ROOT / "notebooks" / path.name, 4)
    assert code == [cell.source for cell in code_cells(stored)]
    every_import = {line for other in ROOT.glob("notebooks/*.ipynb") for line in imports_of(other)}
    assert run_cell(jupyter, check, tmp_path) == ""
    jupyter("python", "-c", "\n".join(every_import))
