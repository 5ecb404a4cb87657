"""What a downloaded notebook holds, and what the build says of itself."""

import json
import shutil
import subprocess
import zipfile
from types import SimpleNamespace

import mpmath
import nbformat
import pytest
import scipy
from chapters import NOTEBOOKS, ROOT, answer, tags
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from taubook import provenance
from taubook.downloads import figures_and_tables, wheels
from taubook.downloads.menu import write_downloads
from taubook.downloads.notebooks import (
    Site,
    for_download,
    has_solutions,
    link_to_site,
    without_solutions,
    write_notebook,
)

BASE = "https://example.org/tau/"
WHEEL = "taulib-9.0-py3-none-any.whl"
PAGES = {"notebooks/one", "notebooks/two words", "book/api"}
RELEASE = "9.0, commit abc"
SITE = Site("The book", BASE, PAGES, WHEEL, provenance.fingerprint(ROOT / "taulib"), RELEASE)
WITH_EXERCISES = [name for name in NOTEBOOKS if name not in ("errata", "07_perspectives")]


def downloaded(notebook, site=SITE):
    result = nbformat.reads(for_download(notebook, "notebooks/one", site), 4)
    nbformat.validate(result)
    return result


@pytest.mark.parametrize(
    "stored, expected",
    [
        ("[a](one.ipynb#Thm.1)", f"[a]({BASE}notebooks/one.html#thm-1)"),
        ('[a](../book/api.md "API")', f'[a]({BASE}book/api.html "API")'),
        ("[a](<./two words.ipynb>)", f"[a]({BASE}notebooks/two%20words.html)"),
        ('<a href="one.ipynb">a</a>', f'<a href="{BASE}notebooks/one.html">a</a>'),
        ("[a]\n\n[a]: one.ipynb", f"[a]({BASE}notebooks/one.html)\n\n[a]: one.ipynb"),
        ("[a](#here) [b](mine.ipynb) [c](one.csv) `[d](one.ipynb)` [e](//x.org/one.md)", None),
    ],
)
def test_a_link_to_a_page_leads_to_the_site(stored, expected):
    assert link_to_site(stored, "notebooks/one", SITE) == (expected or stored)


@pytest.fixture
def notebook():
    removed = {"tags": ["remove-cell"]}
    cells = [new_markdown_cell("Advice", metadata=removed), new_code_cell("x", metadata=removed)]
    return new_notebook(
        cells=[*cells, new_markdown_cell("[a](one.ipynb)"), new_code_cell("[a](one.md)")]
    )


def test_with_a_base_address_the_note_and_the_links_have_it(notebook):
    note, _, *cells = downloaded(notebook).cells
    assert f'%pip install "taulib[display] @ {BASE}{WHEEL}"' in note.source
    assert f'"./{WHEEL}[display]"' in note.source and RELEASE in note.source
    assert [c.source for c in cells] == ["x", f"[a]({BASE}notebooks/one.html)", "[a](one.md)"]
    assert notebook.cells[2].source == "[a](one.ipynb)"


def test_without_one_the_wheel_lies_beside_the_notebook(notebook):
    note, check, _, link, _ = downloaded(notebook, SITE._replace(address="")).cells
    assert f'%pip install "./{WHEEL}[display]"' in note.source and f'"./{WHEEL}"' in check.source
    assert link.source == "[a](one.ipynb)"


def test_the_script_gives_the_same_notebook_once_it_has_the_address(notebook, tmp_path):
    write_notebook(notebook, "notebooks/one", SITE, tmp_path / "one.ipynb")
    script = (tmp_path / "one.ipynb.js").read_text("utf-8")
    pieces = json.loads(script.removeprefix("saveNotebook(").removesuffix(");\n"))
    assert BASE not in script and BASE.join(pieces) == (tmp_path / "one.ipynb").read_text("utf-8")


@pytest.mark.parametrize("baseurl", [BASE, BASE.rstrip("/")])
def test_the_build_gives_each_download_the_base_address(notebook, baseurl, tmp_path):
    copy = tmp_path / "_sources/notebooks/one.ipynb"
    copy.parent.mkdir(parents=True)
    nbformat.write(notebook, copy)
    app = SimpleNamespace(
        outdir=tmp_path,
        builder=SimpleNamespace(format="html"),
        config=SimpleNamespace(html_baseurl=baseurl, html_title="The book"),
        env=SimpleNamespace(found_docs=PAGES, doc2path=lambda name: copy),
    )
    write_downloads(app, None)
    release = provenance.release(provenance.commit_of(ROOT))
    site = SITE._replace(wheel=wheels.name_of(), release=release)
    assert nbformat.read(copy, 4) == downloaded(notebook, site)


def test_a_notebook_of_an_older_format_stays_valid(notebook):
    notebook.nbformat_minor = 4
    assert not any("id" in cell for cell in downloaded(notebook).cells)


@pytest.mark.parametrize("is_stale", [False, True])
def test_a_download_says_when_the_installed_code_is_another(notebook, is_stale, capsys):
    site = SITE._replace(fingerprint="0") if is_stale else SITE
    exec(downloaded(notebook, site).cells[1].source, {})
    remedy = f'%pip uninstall --yes taulib\n%pip install --no-cache-dir "{BASE}{WHEEL}"'
    assert (remedy in capsys.readouterr().err) == is_stale


def test_each_wheel_has_its_own_version_the_notice_and_the_same_bytes_each_time(tmp_path):
    for folder in "ab":
        wheels.write_wheels(tmp_path / folder)
    for version in wheels.EARLIER_VERSIONS:
        first, second = (tmp_path / folder / wheels.name_of(version) for folder in "ab")
        assert first.read_bytes() == second.read_bytes()
        with zipfile.ZipFile(first) as wheel:
            metadata = wheel.read(f"taulib-{version}.dist-info/METADATA").decode()
            assert f"Version: {version}\n" in metadata and "MIT AND LicenseRef" in metadata
            assert b"no licence for the data" in wheel.read(
                f"taulib-{version}.dist-info/licenses/NOTICE"
            )


def drawings(*pages):
    """Return a notebook with a captioned figure for each of these pieces of HTML."""
    cells = [new_code_cell(metadata={"mystnb": {"figure": {"caption": ""}}}) for _ in pages]
    for k, (cell, page) in enumerate(zip(cells, pages, strict=True)):
        data = {"image/png": "", "application/pdf": f"AAA{k}", "text/html": page}
        cell.outputs = [nbformat.v4.new_output("display_data", data)]
    return new_notebook(cells=cells)


def test_each_caption_has_its_own_file_and_a_slider_s_names_its_frame(tmp_path):
    notebook = drawings("", "<output>t = 3</output>")
    first, second = figures_and_tables.exported(notebook, "notebooks/one", tmp_path).cells
    assert 'one-fig-1.pdf" download>PDF<' in first.metadata.mystnb.figure.caption
    assert 'one-fig-2.pdf" download>PDF (t = 3)<' in second.metadata.mystnb.figure.caption
    assert len({file.read_bytes() for file in tmp_path.glob("files/*.pdf")}) == 2


def test_the_book_s_pdf_gets_vectors_and_no_bitmap():
    (cell,) = figures_and_tables.exported(drawings(""), "notebooks/one", None).cells
    assert cell.outputs[0].data.keys() == {"application/pdf", "text/html"}


def test_each_package_is_listed_with_its_own_version():
    listed = provenance.environment()
    assert f"scipy {scipy.__version__}," in listed and f"mpmath {mpmath.__version__}," in listed


def test_the_chapters_with_exercises_are_recognised():
    assert [name for name in NOTEBOOKS if has_solutions(NOTEBOOKS[name])] == WITH_EXERCISES


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_a_chapter_without_solutions_has_an_empty_cell_for_each_and_runs(name, unseen):
    stored = NOTEBOOKS[name].cells
    cells = downloaded(without_solutions(NOTEBOOKS[name]), SITE._replace(address="")).cells[2:]
    empty = [k for k, cell in enumerate(cells) if not cell.source]
    assert len(empty) == sum(cell.source.startswith("<details>") for cell in stored)
    assert all(cells[k].cell_type == "code" and cells[k - 1].cell_type == "markdown" for k in empty)
    kept = [cell for cell in stored if not tags(cell) & {"solution", "remove-cell"}]
    assert [cell for cell in cells if cell.source] == kept

    start = next(k for k, cell in enumerate(stored) if "solution" in tags(cell))
    later = [cell for cell in stored[start:] if cell in kept and cell.cell_type == "code"]
    if later:  # otherwise the code is the chapter's own up to there, which nbval runs
        names = {}
        for cell in cells:
            if cell.cell_type == "code":
                answer(cell, names)


def test_a_solution_s_figure_goes_with_it():
    kinds = [["caption"], ["solution"], ["solution"], ["caption"], ["solution"], []]
    cells = [new_markdown_cell(str(k), metadata={"tags": kind}) for k, kind in enumerate(kinds)]
    assert [c.source for c in without_solutions(new_notebook(cells=cells)).cells] == ["0", "", "5"]


@pytest.mark.skipif(not shutil.which("git"), reason="it needs git")
def test_the_commit_is_named_with_its_changes_and_unknown_in_an_archive(tmp_path, monkeypatch):
    def git(*arguments):
        settings = [
            "-c",
            "user.name=A",
            "-c",
            "user.email=a@example.org",
            "-c",
            "commit.gpgsign=false",
        ]
        return subprocess.check_output(["git", *settings, *arguments], cwd=tmp_path, text=True)

    git("init", "--quiet")
    assert "could not read" in provenance.commit_of(tmp_path)
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2020-08-25T12:00:00Z")
    git("commit", "--quiet", "--allow-empty", "--message", "First")
    name = git("rev-parse", "HEAD").strip()
    assert provenance.commit_of(tmp_path) == (name, "2020-08-25", False)

    (tmp_path / "archive").mkdir()
    (tmp_path / "archive/file").touch()
    changed = provenance.commit_of(tmp_path)
    assert provenance.in_brief(changed) == f"commit {name[:12]}, with changes"
    assert name in provenance.in_full(changed) and "uncommitted" in provenance.in_full(changed)
    unknown = provenance.commit_of(tmp_path / "archive")
    assert "unknown" in provenance.in_brief(unknown) and "archive" in provenance.in_full(unknown)
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "none"))  # which may trust any owner
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    assert "another owner" in provenance.commit_of(tmp_path)
    monkeypatch.setenv("PATH", "")
    assert "without git" in provenance.commit_of(tmp_path)
