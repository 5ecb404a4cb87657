"""The translation of plain notebooks into MyST, and what the build says of a mistake in one."""

import base64
import io
import shutil
import subprocess
import sys
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from chapters import ROOT
from PIL import Image

from taubook.cells import FormError, read
from taubook.to_myst.translator import Translator

BIBLIOGRAPHY = r"""
@article{one, author = {de Bo{\"o}r, A.}, title = {A}, journal = {J}, year = {1979},
  doi = {10.0/a(79)b}}
@misc{two, author = {Ash, B. and Di Elm, C.}, title = {B}, year = {1995}}
@misc{three, author = {Fir, D. and Oak, E. and Yew, F.}, title = {C}, year = {n.d.},
  url = {https://example.org/c}}
@misc{twin1, author = {{The Board}}, title = {D}, year = {2001}}
@misc{twin2, author = {{The Board}}, title = {E}, year = {2001}}
"""
DOI, REFERENCES = "https://doi.org/10.0/a(79)b", "../book/references.md"
SOLUTION = "<details><summary>Solution</summary>\n\nIt is $1$.\n\n</details>"
CAPTION = "**Figure.** A line.\n\n<!-- alt: It rises. -->"


def text(source, *tags):
    return nbformat.v4.new_markdown_cell(source, metadata={"tags": list(tags)})


def code(source, *tags):
    return nbformat.v4.new_code_cell(source, metadata={"tags": list(tags)})


def write(path, *cells):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), path)
    return path


@pytest.fixture
def translate(tmp_path):
    """Translate cells as new.ipynb, in a book that has one more notebook and one page."""
    other = write(tmp_path / "notebooks/other.ipynb", text('<a id="there"></a>\nText'))
    page, bibliography = tmp_path / "book/references.md", tmp_path / "book/references.bib"
    page.parent.mkdir()
    page.write_text("(the-list)=\n# The list\n\n```\n(there)=\n```\n")
    bibliography.write_text(BIBLIOGRAPHY)

    def translate(*cells):
        path = write(tmp_path / "notebooks/new.ipynb", *cells)
        notebook = read(path)
        translated = Translator([path, other, page], bibliography).translate(notebook, path)
        assert notebook == read(path)  # the build translates one notebook twice
        return translated.cells

    return translate


@pytest.mark.parametrize(
    "plain, myst",
    [
        ('<a id="a"></a>\n<a id="b"></a>\n\n$$\nx\n$$', "(a)=\n(b)=\n\n$$\nx\n$$"),
        ('1. Item\n\n   <a id="a"></a>\n   More', "1. Item\n\n   (a)=\n   More"),
        ("[$x$ and `y`](other.ipynb#there)", "[$x$ and `y`](#there)"),
        ("[list](../book/references.md#the-list)", "[list](#the-list)"),
        (f"[de Boör (1979)]({DOI}) says", "{cite:t}`one` says"),
        (f"([Ash and Di Elm, 1995]({REFERENCES})).", "{cite:p}`two`."),
        (
            f"([de Boör, 1979]({DOI}); [Fir et al., n.d.](https://example.org/c))",
            "{cite:p}`one,three`",
        ),
        (f"(see [de Boör (1979)]({DOI}))", "(see {cite:t}`one`)"),
        (f"([de Boör, 1979]({DOI}), page 2)", "({cite:p}`one`, page 2)"),
        (f"[de Boör, 1979]({DOI}) or [de Boör,\n1979]({DOI})", "{cite:p}`one` or {cite:p}`one`"),
        ('<a id="a"></a> Text\r\n[b](#a)\r\n', "(a)=\nText\n[b](#a)\n"),
        ('- a\n\n  <a id="a"></a>Text', "- a\n\n  (a)=\n  Text"),
        ('[a](other.ipynb#there "Title")', '[a](#there "Title")'),
        ("[a][r]\n\n[r]: other.ipynb", "[a](other.ipynb)\n\n[r]: other.ipynb"),
        ('(A.b)=\n<a href="new.ipynb#A.b">a</a>', '(A.b)=\n<a href="new.html#a-b">a</a>'),
        ('<a href="other.ipynb#there">a</a>', '<a href="other.html#there">a</a>'),
        (r"\begin{align}x\end{align}", r"$$\begin{align}x\end{align}$$"),
        (r"\begin{a}\begin{a}\end{a}\end{a}", r"$$\begin{a}\begin{a}\end{a}\end{a}$$"),
        (r"So \\(x\\) and \\[y\\]", "So $x$ and $$y$$"),
        ("$$x$$ is small", "&#32;$$x$$ is small"),
        ("1. So\n$$\nx % note\n- y\n$$", "1. So\n$$ x  - y $$"),
        ("> So $a\n> + b$", "> So $a + b$"),
        ("$$x$$ (1.2)\n% So", "&#32;$$x$$ (1.2)\n\\% So"),
        ("| a |\n| - |\n| $P(A|B)\\|$ |", "| a |\n| - |\n| $P(A\\|B)\\Vert $ |"),
        ("<div>\n$x<1$\n</div>", '<div>\n<span class="math">\\(x&lt;1\\)</span>\n</div>'),
        (r"\\$5, or $6 per `$HOME`", "&#36;5, or &#36;6 per `$HOME`"),
        ("Rated $$\n\n[a](other.ipynb#there) $$", "Rated &#36;&#36;\n\n[a](#there) &#36;&#36;"),
        (r"$\text{if $x$ is}$ \eqref{e}", r"$\text{if \(x\) is}$ $\eqref{e}$"),
        ('<a id="A_b"></a>\n<a href="#A_b">c</a>', '(A_b)=\n<a href="#a-b">c</a>'),
        (f"A[^a]\n\n[^a]: [de Boör (1979)]({DOI})", "A[^a]\n\n[^a]: {cite:t}`one`"),
        ('<a id="a"></a>\n$$\nx\n$$', "(a)=\n$$\nx\n$$"),
        ("> $$\n> x\n> $$", "> $$\n> x\n> $$"),
        ("So <!-- $ --> [a](other.ipynb#there) $x$", "So <!-- $ --> [a](#there) $x$"),
        ("Code:\n\n    echo $HOME", "Code:\n\n    echo $HOME"),
        ("Ten\n% of them\n\n+++", "Ten\n\\% of them\n\n\\+++"),
    ],
)
def test_anchors_links_and_citations(plain, myst, translate):
    assert translate(text(plain))[0].source == myst


@pytest.mark.parametrize(
    "source",
    [
        "[A chapter](other.ipynb), [a label](#there) and [the list](../book/references.md)",
        "[Pine (2000)](https://example.org/pine.md#top) is in no list",
        "$f[x](lost.md)$ and `[x](lost.md)`",
        '```html\n<a id="there"></a>\n```',
        "% A comment\n\n$$x$$ (label)\n\n[A label](#label) and an open $$",
        '[a](mailto:a.md), [b](/book/lost.md) and <a href="#Top">c</a>',
        ":::{math}\n\\begin{pmatrix} a \\end{pmatrix}\n:::",
        "$$\nx\n\n- [y](lost.md)\n$$\n\n$a$$b$ and \\begin{align} alone",
        '<div>\n<a id="q"></a>\n</div>\n\n[a](http://localhost:[port]/x)',
        "[A file](data.csv), [the top](#) and [Section 100](other.ipynb)",
        "(mine)=\n:::{note}\n:name: also\nSee {cite:p}`one` and [this](#also).\n:::",
    ],
)
def test_all_else_is_left_alone(source, translate):
    assert translate(text(source))[0].source == source


@pytest.mark.parametrize(
    "cell, label, title, classes, body",
    [
        (text('<a id="t"></a>\n**Lemma 1.2.** So **b**.', "result"),
         ["(t)="], "Lemma 1.2", "note result", "So **b**."),
        (text("**Is $x^*$ small?**\n\n1. Yes", "result"),
         [], "Is $x^*$ small?", "note result", "1. Yes"),
        (text("*Proof of Lemma 1.2.* **Step 1.** Add.", "proof", "dropdown"),
         [], "Proof of Lemma 1.2", "dropdown proof", "**Step 1.** Add."),
        (text("**If $A^{**}=A$, by *Euler*** So", "result"),
         [], "If $A^{**}=A$, by *Euler*", "note result", "So"),
        (text(r"**The A\* search.** So", "result"), [], r"The A\* search", "note result", "So"),
        (text("**Lemma 1.**\n  - a\n  - b", "result"), [], "Lemma 1", "note result", "- a\n- b"),
        (text(SOLUTION, "solution"), [], "Solution", "dropdown hint", "It is $1$."),
    ],
)  # fmt: skip
def test_a_tagged_cell_becomes_a_box(cell, label, title, classes, body, translate):
    opening = [f"::::::::{{admonition}} {title}", f":class: {classes}"]
    assert translate(cell)[0].source.splitlines() == [
        *label,
        *opening,
        "",
        *body.splitlines(),
        ":" * 8,
    ]


def test_a_caption_moves_to_its_figure(translate):
    caption = '<a id="f"></a>\n**Figure 1.** [It](other.ipynb#there).\n\n<!-- alt: A\nline. -->'
    cells = translate(code(""), text(caption, "caption"), code(""), text(CAPTION, "caption"))
    assert cells[0].metadata.mystnb == {
        "figure": {"caption": "**Figure 1.** [It](#there).", "name": "f"},
        "image": {"alt": "A line."},
    }
    assert cells[2].metadata.mystnb["figure"] == {"caption": "A line."}
    assert cells[1].source == cells[3].source == ""


def test_the_tags_of_other_tools_and_of_the_author_are_allowed(translate):
    tags = "remove-cell", "hide-output", "raises-exception", "nbval-skip", "slow", "result"
    assert len(translate(text("[unseen](lost.md)", "remove-cell", "margin"), code("", *tags))) == 2


@pytest.mark.parametrize(
    "cell, cause",
    [
        (text("*Proof.* Add.", "proof", "result"), "tagged proof and result"),
        (text("Theorem. So.", "result"), r"must look like this:\n\*\*Theorem"),
        (text("Add.", "proof"), r"must look like this:\n\*Proof"),
        (text(SOLUTION + "\n\nNext", "solution"), "must look like this:\n<details>"),
        (code("", "solution"), 'must follow a cell tagged "solution"'),
        (text(CAPTION, "caption"), "directly after the code"),
        (text('<a id="open">\nText'), 'write an anchor as .* got <a id="open">'),
        (text('<a id="a b"></a>'), "write an anchor as"),
        (text("**Proof.** Add.", "proof"), "must look like this"),
        (text("*Proof*. So, *i.e.* b.", "proof"), "must look like this"),
        (text("**Theorem 1**. So.", "result"), "must look like this"),
        (text(f"{SOLUTION}\n\n{SOLUTION}", "solution"), "must look like this"),
        (text("**Theorem 1.**\n\n---\n\nSo", "result"), "horizontal rule"),
        (text("![x](attachment:lost.png)"), 'no PNG or JPEG .* "lost.png"'),
        (text("[x](#their)"), 'no page has the anchor "their"'),
        (text("[x](other.ipynb#their)"), 'other.ipynb has no anchor "their"'),
        (text("[x](other.ipynb#the-list)"), "it is in references.md"),
        (text("[x](another.ipynb)"), "another.ipynb leads to no file"),
        (text(f"[de Boör (1978)]({DOI})"), r"not in references.bib, which has de Boör \(1979\)"),
        (text(f"([Ash, 1995]({REFERENCES}))"), "not in references.bib, which has Ash and Di Elm"),
        (text("[de Boör (1979)](https://doi.org/10.0/z)"), "must lead to https://doi.org/10.0/a"),
        (text(f"[The Board (2001)]({REFERENCES})"), "fits several works"),
    ],
)
def test_a_mistake_is_named_with_its_notebook_and_cell(cell, cause, translate):
    with pytest.raises(FormError, match=f"^new.ipynb, cell 2: .*{cause}"):
        translate(text("# Title"), cell)


@pytest.mark.parametrize(
    "caption, cause",
    [
        ("**Figure.** A line.", "<!-- alt: "),
        (f'<a id="a"></a>\n<a id="b"></a>\n{CAPTION}', "at most one anchor"),
    ],
)
def test_a_caption_has_alt_text_and_at_most_one_anchor(caption, cause, translate):
    with pytest.raises(FormError, match=cause):
        translate(code(""), text(caption, "caption"))


def pasted(source, kind="png"):
    picture = io.BytesIO()
    Image.new("RGB", (3, 2)).save(picture, kind)
    cell = text(source)
    cell.attachments = {
        "my image.png": {f"image/{kind}": base64.encodebytes(picture.getvalue()).decode()}
    }
    return cell


@pytest.mark.parametrize("kind", ["png", "jpeg"])
def test_a_pasted_image_goes_into_its_link(kind, translate):
    (cell,) = translate(pasted("![Black](attachment:my%20image.png)", kind))
    code = cell.source.removeprefix(f"![Black](data:image/{kind};base64,").removesuffix(")")
    assert Image.open(io.BytesIO(base64.b64decode(code, validate=True))).size == (3, 2)


def test_the_file_of_an_html_image_goes_into_its_tag(translate, tmp_path):
    (tmp_path / "notebooks/dot.png").write_bytes(b"PNG")
    (cell,) = translate(text('<center><img src="dot.png"><img src="lost.png"></center>'))
    assert (
        cell.source == '<center><img src="data:image/png;base64,UE5H"><img src="lost.png"></center>'
    )


def test_the_name_of_a_figure_in_myst_is_an_anchor(translate):
    drawing = code("")
    drawing.metadata.mystnb = {"figure": {"name": "mine"}}
    assert translate(drawing, text("[a](new.ipynb#mine)"))[1].source == "[a](#mine)"


def test_an_anchor_in_two_notebooks_is_refused(translate):
    with pytest.raises(FormError, match='other.ipynb: the anchor "there" is also in new.ipynb'):
        translate(text('<a id="there"></a>\nText'))


def build(folder, *cells):
    """Build a book of two plain notebooks, a Markdown page and a notebook of these cells."""
    for name in "book/taubook", "book/_static":
        shutil.copytree(ROOT / name, folder / name)
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["parse"]["myst_substitutions"] = {"mine": "my own words"}
    del config["sphinx"]["local_extensions"]["taubook.downloads.menu"]  # there is no package
    (folder / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    (folder / "book/references.bib").write_text(BIBLIOGRAPHY)
    (folder / "book/references.md").write_text("# References\n\n```{bibliography}\n```\n")
    (folder / "book/index.md").write_text("# Front\n")
    write(
        folder / "notebooks/01_introduction.ipynb",
        text("# Plain"),
        text(f'<a id="thm"></a>\n**Theorem 1.** By [de Boör (1979)]({DOI}).', "result"),
        code("import matplotlib.pyplot as plt\nprint(1)\nplt.plot([0, 1])\nplt.show()"),
        text(f'<a id="fig-overview"></a>\n{CAPTION}', "caption"),
        text(SOLUTION, "solution"),
        code("print(6 * 7)", "solution"),
    )
    write(folder / "notebooks/new.ipynb", *cells)
    write(folder / "notebooks/jupyter.ipynb", *what_jupyter_renders())
    (folder / "notebooks/page.md").write_text("# A page\n\n[The theorem](#thm), {{ mine }}\n")
    pages = [f"notebooks/{name}" for name in ("01_introduction", "new", "jupyter", "page")]
    chapters = "".join(f"- file: {page}\n" for page in [*pages, "book/references"])
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: book/index\nchapters:\n{chapters}")
    return build_again(folder)


def build_again(folder):
    main = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", main, "build", ".", "--warningiserror", "--nitpick", "--quiet"]
    return subprocess.run(command, cwd=folder, capture_output=True, errors="replace")


def what_jupyter_renders():
    return [
        text("# Mine\r\n\r\nSo $$a$$ and\r\n$$\r\nb\r\n- c\r\n$$\r\nend.\r\n"),
        text("$$d$$ starts.\n\n\\begin{align}\ne &= f \\\\\n- g &= h\n\\end{align}\n\n$$i$$"),
        text(
            '[One][r], ~~not~~ https://example.org/?a&b\n\n[r]: 01_introduction.ipynb#thm "Title"'
        ),
        text("[Two][r]\n% stays\n\n[r]: page.md"),
        pasted('![Black](attachment:my%20image.png)\n\n<img src="attachment:my image.png">'),
    ]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A small book's folder, and its pages as they were first built."""
    folder = tmp_path_factory.mktemp("book")
    myst = "# MyST\n\n:::{tip}\n{cite:p}`two` and [the theorem](01_introduction.ipynb#thm)\n:::"
    own = code("print('kept')"), text("[unseen](lost.md)", "remove_cell")
    own[0].update(id="mine", metadata={"tags": ["slow"], "tests": {}})
    result = build(folder, text(myst), *own, code("print('gone')", "remove_cell"))
    assert result.returncode == 0, result.stderr
    files = folder.glob("_build/html/notebooks/*.html")
    pages = {file.stem: BeautifulSoup(file.read_bytes(), "html.parser") for file in files}
    return SimpleNamespace(folder=folder, pages=pages)


one_build = pytest.mark.xdist_group("small-book")  # one worker, so that one build serves


@one_build
def test_a_plain_notebook_builds_beside_myst_and_a_markdown_page(built):
    plain, new, page = (built.pages[name] for name in ("01_introduction", "new", "page"))
    assert plain.select_one(".result#thm").text == "\nTheorem 1#\nBy de\xa0Boör [1979].\n"
    assert plain.select_one("#thm a.reference")["href"].startswith("../book/references.html#")
    assert plain.select_one("#fig-overview img")["alt"] == "It rises."
    assert plain.select_one("#fig-overview .caption-text").text == "A line. PDF"
    assert (built.folder / "_build/html/files/fig-overview.pdf").read_bytes().startswith(b"%PDF")
    assert plain.select_one(".hint.dropdown .cell_output").text.strip() == "42"
    assert new.select(".tip a[href='01_introduction.html#thm']")
    assert "kept" in new.text and "gone" not in new.text and "unseen" not in new.text
    assert page.select("article a[href='01_introduction.html#thm']") and "my own words" in page.text
    assert "kept" in new.select_one(".cell#cell-mine").text


@one_build
def test_a_draft_runs_only_new_code_and_survives_an_interruption(built, monkeypatch):
    changes = {"01_introduction": ("# Plain", "# Plainer"), "new": ("kept", "changed")}
    for name, change in changes.items():
        path = built.folder / f"notebooks/{name}.ipynb"
        path.write_text(path.read_text("utf-8").replace(*change), "utf-8")

    # Its first try stops while it writes the pages, as it would at Ctrl-C.
    monkeypatch.setenv("TAULIB_DRAFT", "1")
    (built.folder / "book/index.md").write_text("# Front\n\n$1+\\lamda$\n")
    stopped = build_again(built.folder)
    assert stopped.returncode == 1 and "Traceback" not in stopped.stderr
    assert "book/index: MathJax cannot set this formula:\n1+\\lamda" in stopped.stderr
    assert "ran new.ipynb" in stopped.stdout and "ran 01_" not in stopped.stdout
    (built.folder / "book/index.md").write_text("# Front\n")
    result = build_again(built.folder)
    assert result.returncode == 0 and "ran " not in result.stdout, result.stderr
    pages = {
        file.stem: file.read_text("utf-8") for file in built.folder.glob("_build/html/n*/*.html")
    }
    assert all("A draft" in html for html in pages.values()) and len(pages) == 4
    assert "A draft" not in built.pages["page"].text
    assert "Plainer" in pages["01_introduction"] and ">42" in pages["01_introduction"]
    assert "changed" in pages["new"]


@one_build
def test_what_jupyter_renders_the_book_renders(built):
    page = built.pages["jupyter"].article
    formulas = [formula.extract().select_one("math") for formula in page.select(".math")]
    assert [formula.text for formula in formulas] == ["a", "b−c", "d", "e=f−g=h", "i"]
    assert all(formula["display"] == "block" for formula in formulas)
    assert len(formulas[3].select("mtr")) == 2
    words = "Mine# So and end. starts. One, not https://example.org/?a&b Two % stays"
    assert page.text.split() == words.split() and page.s.text == "not"
    links = [link["href"] for link in page.select("p a.reference:not(.image-reference)")]
    assert links == ["01_introduction.html#thm", "https://example.org/?a&b", "page.html"]
    assert [image["src"][:22] for image in page.select("img")] == ["data:image/png;base64,"] * 2


def test_a_mistake_stops_the_build_before_any_notebook_runs(tmp_path):
    result = build(tmp_path, code("open('ran', 'w')"), text("[x](01_introduction.ipynb#them)"))
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert 'new.ipynb, cell 2: 01_introduction.ipynb has no anchor "them"' in result.stderr
    assert not (tmp_path / "notebooks/ran").exists()
