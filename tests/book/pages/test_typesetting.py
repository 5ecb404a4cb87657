"""The build sets each formula as MathJax in a browser would, and says which one it cannot set."""

import html
import re
from types import SimpleNamespace

import pytest
import yaml
from bs4 import BeautifulSoup
from chapters import ROOT
from docutils import nodes

from taubook.pages import formulas
from taubook.pages.typesetting import FONTS, typeset

pytestmark = pytest.mark.xdist_group("typesetting")  # one worker, so that one engine serves

SETTINGS = yaml.safe_load((ROOT / "_config.yml").read_bytes())["sphinx"]["config"]["html_context"][
    "mathjax"
]
LONG = r"\phantom{aaaaaaaaaaaaaaaaaaaaaaaa}"  # a short formula is never split


def page(*formulas):
    body = "".join(f'<span class="math">{html.escape(formula)}</span>' for formula in formulas)
    return BeautifulSoup(typeset(f"<head></head>{body}", "notebooks/new", SETTINGS), "html.parser")


def spoken(formula):
    return formula.select_one("mjx-assistive-mml math").text


def drawn(part):
    """Return each glyph with its font, and the space before each term."""
    for sign in part.select("mjx-math > [rspace]:last-child"):  # it holds the next part's space
        following = sign.find_next("mjx-math").find()
        assert not following.get("space")
        following["space"] = sign["rspace"]
    return [(box.name, box.get("class"), box.get("space")) for box in part.select("mjx-math *")]


@pytest.mark.parametrize(
    "tex, text",
    [
        (r"\(a<b\)", "a<b"),
        (r"\(\boldsymbol{x}\cancel{y}\color{red}z\)", "xyz"),  # three extensions, loaded on demand
        (r"\(\require{physics}\dv{x}{y}\)", "dxdy"),
        (r"\(\text{a_b, née \(x\)}\)", "a_b, née\xa0x"),
        (r"\begin{align}a&=b\tag{4.3}\end{align}", "(4.3)a=b"),
        (r"\[\begin{CD}A @>>> B\end{CD}\]", "A→B"),
    ],
)
def test_what_a_browser_could_set_is_set_and_can_be_spoken(tex, text):
    assert spoken(page(tex)) == text


def test_macros_and_labels_belong_to_their_page():
    first = r"\(\newcommand{\R}{Q}\eqref{e}\)", r"\[\R\tag{7}\label{e}\]"
    for _ in range(2):  # the label is not "multiply defined" the second time
        assert [spoken(formula) for formula in page(*first).select(".math")] == ["(7)", "(7)Q"]
    with pytest.raises(SystemExit, match="Undefined control sequence"):
        page(r"\(\R\)")


@pytest.mark.parametrize("tex", [r"x+\lamda", "a^b^c", r"\frac{a", r"\left(x", "a}"])
def test_a_formula_that_cannot_be_set_is_named_with_its_page(tex):
    with pytest.raises(SystemExit, match=f"(?s)^notebooks/new: .*{re.escape(tex)}"):
        page(r"\(x\)", rf"\({tex}\)")


def test_each_page_has_the_styles_of_its_own_glyphs_and_finds_the_fonts():
    for _ in range(2):
        result = page(r"\(\sqrt{x}+\mathbf{1}\)")
        styles = result.head.style.text
        assert all(f".{glyph['class'][0]}" in styles for glyph in result.select("mjx-c"))
    fonts = re.findall(r'url\("\.\./_static/(.*?)"', styles)
    assert fonts and all((FONTS / font).is_file() for font in fonts)


def test_a_formula_is_held_to_its_punctuation():
    text = r'<span class="math">\(a\)</span>), <span class="math">\(b\)</span> and so.'
    result = BeautifulSoup(typeset(text, "index", SETTINGS), "html.parser")
    assert [held.text for held in result.select(".unbroken")] == ["a),"]


def test_a_numbered_display_and_the_text_around_it_stay():
    before = '<head></head><p>\\(a\\)</p><div class="math x">\n<span class="eqno">(1)</span>'
    result = typeset(before + r"\[b\]</div>", "index", SETTINGS)
    assert re.sub("(?s)<style>.*</script>\n", "", result).startswith(before + "<mjx-container")


@pytest.mark.parametrize(
    "tex, parts",
    [
        ("a = b + c", 3),
        ("a =", 2),
        (r"a = \sum_i b_i - \frac{c}{d} \le \sin x", 4),
        ("a = -b", 2),  # not after a unary minus
        (r"a \cdot -b", 1),
        ("f(a + b) = [c - d]", 2),
        (r"(a + b)^2 = \bigl(c - d\bigr)_i + e", 3),
        (r"a \not= b", 1),
        (r"n + 1 \choose k", 1),
        (r"a + b \over c", 1),
        (r"\rm a + b", 2),
        (r"\bf a \le b", 2),
        (r"\scriptstyle a + b", 1),
        (r"\def\twice#1#2{#1#2#1#2} \twice + a", 3),
    ],
)
def test_a_long_formula_wraps_with_the_glyphs_and_spaces_of_the_whole(tex, parts):
    split, whole = page(rf"\({LONG}{tex}\)", rf"\({{{LONG}{tex}}}\)").select(".math")
    assert len(split.select("mjx-math")) == parts and len(split.select("math")) == 1
    assert drawn(split) == drawn(whole)[1:]  # less the box of the braces


@pytest.mark.parametrize(
    "tex, parts",
    [
        (r"a = b, \qquad -c", [2, 1]),
        (r"\left(a \qquad b\right) \qquad \{c\}", [1, 1]),
        (r"\begin{cases} a \qquad b \\ c \end{cases} \qquad d", [1, 1]),
        (r"-x^+_{i+1} = \frac{a+b}{c}(d-e) + \gamma \le \Gamma", [4]),
        (r"a \qquad b \over c", []),
    ],
)
def test_a_display_also_wraps_between_its_formulas(tex, parts):
    groups = page(rf"\[{tex}\]").select(".wraps > span")
    assert [len(formula.select("mjx-math")) for formula in groups] == parts


@pytest.mark.parametrize(
    "tex, is_ours",
    [
        (r"a<b\tag{6.19, 6.20}", True),
        (r"\begin{bmatrix}a&b\\c&d\end{bmatrix}\qquad e", True),
        (r"a\qquad b\\c", False),
        (r"a&=b", False),
        (r"a\tag{1}\label{e}", False),
        (r"a\tag{$*$}", False),
        (r"\begin{align}a\end{align}", False),
    ],
)
def test_several_lines_and_unusual_numbers_are_left_to_mathjax(tex, is_ours):
    tree = nodes.section("", nodes.math_block("", tex))
    app = SimpleNamespace(builder=SimpleNamespace(format="html"))
    formulas.keep_whole(app, tree)
    formulas.lay_out(app, tree, "new")
    assert isinstance(tree[0], nodes.container) == is_ours
