"""What the build finds in Markdown, and where it says that it is."""

import random

import pytest

from taubook.to_myst.markup import PARSER, Edit, edit, scan

LINKS = {
    "[a](x.md)": "[a](NEW)",
    "[a](<x.md> 'The \"end\"')": '[a](NEW "The &quot;end&quot;")',
    "[a [b] `]`](x.md)": "[a [b] `]`](NEW)",
    "[a][r]": "[a](NEW)",
    "[r][]": "[r](NEW)",
    "[r]": "[r](NEW)",
    "![a](x.md)": "![a](NEW)",
    "<a class=b href='x.md'>a</a>": '<a class="b" href="NEW">a</a>',
    '<img src="x.md" alt="1 < 2">': '<img src="NEW" alt="1 &lt; 2">',
}
PLACES = [
    "{}", "## 1. {} ##", "1. 1. {}", "- a\n\n\t* b\n\t  {}", "> a\n> > - {}", "*é {}* 😀",
    "| a | b |\n| - | - |\n| \\| [ | {} |", "<details>\n\n{}\n\n</details>", ":::{{note}}\n{}\n:::",
]  # fmt: skip
VERBATIM = ["`{}`", "$f{}$", "$$\n{}\n$$", "```\n{}\n```", "    {}", "<!-- {} -->"]
DEFINITION = "\n\n[r]: x.md"


def relinked(text):
    links = scan(text).links
    assert all(link.address == "x.md" for link in links)
    return edit(text, [link.to("NEW") for link in links])


@pytest.mark.parametrize("link", LINKS)
def test_every_form_of_link_is_found_in_every_place_and_only_there(link):
    for place in PLACES:
        assert relinked(place.format(link) + DEFINITION) == place.format(LINKS[link]) + DEFINITION
    for place in VERBATIM:
        assert scan(place.format(link) + DEFINITION).links == []


def test_a_mixture_of_them_is_edited_in_place():
    rng = random.Random(0)
    for _ in range(50):
        pairs = [(rng.choice(PLACES), rng.sample(list(LINKS), 2)) for _ in range(4)]
        old = "\n\nText\n\n".join(place.format(" and ".join(two)) for place, two in pairs)
        new = "\n\nText\n\n".join(p.format(" and ".join(map(LINKS.get, two))) for p, two in pairs)
        assert relinked(old + DEFINITION) == new + DEFINITION


def test_two_cells_of_a_table_may_hold_the_same_link():
    row = "| a | b |\n| - | - |\n| [a]({0}) | [a]({0}) |"
    assert relinked(row.format("x.md")) == row.format("NEW")


def test_an_address_is_given_as_typed():
    assert scan("[a](<Zoë's book.md>)").links[0].address == "Zoë's book.md"
    assert scan("[a](file:///book.md)").links[0].address == "file:///book.md"


def test_a_dollar_sign_that_is_only_text_stays_in_its_address():
    assert scan("[a](cost$.md)").links[0].address == "cost$.md"


def test_an_anchor_starts_a_line():
    assert [a.name for a in scan('Text <a id="a"></a>\n<a id="b"></a>').anchors] == ["b"]


def test_an_image_inside_a_link_is_a_link_of_its_own():
    assert relinked("[![a](x.md)](x.md)") == "[![a](NEW)](NEW)"


def test_any_address_can_be_written():
    (link,) = scan("[a](x)").links
    written = edit("[a](x)", [link.to("Zoë's (new) book.md#top")])
    assert PARSER.renderInline(written) == '<a href="Zo%C3%AB%27s%20%28new%29%20book.md#top">a</a>'


def test_edits_may_come_in_any_order():
    assert edit("abcd", [Edit(0, 1, "xx"), Edit(3, 4, ""), Edit(2, 2, "y")]) == "xxbyc"


@pytest.mark.parametrize(
    "text, has_myst",
    [
        ("(a)=\n# B", True),
        ("A {ref}`b`", True),
        (":::{note}\n:::", True),
        ("```{note}\n```", True),
        ("$$x$$ (a)", True),
        ("`{ref}` and $f(a)=$\n\n```python\n(a)=\n```", False),
    ],
)
def test_myst_is_recognised(text, has_myst):
    assert scan(text).has_myst == has_myst
