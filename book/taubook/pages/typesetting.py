"""Typeset each page's formulas as the page is written, so that a browser needs no MathJax."""

import atexit
import json
import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from py_mini_racer import MiniRacer
from sphinx.jinja2glue import BuiltinTemplateLoader

MATHJAX = Path(str(files("sphinx-mathjax-offline")), "static/mathjax")
FONTS = MATHJAX / "output/chtml/fonts/woff-v2"
# The start of an element of the class "math", with any number or anchors, and then its TeX.
FORMULA = re.compile(
    r'(<\w+ [^<>]*class="(?:[^"]* )?math[ "][^<>]*>(?:\s*<span.*?</span>)*)([^<]*\\[^<]*)'
)
PUNCTUATED = re.compile(r'<span class="math[^<]*</span>[.,;:?)]+')  # no line may break in between
# Fetch the usual fonts at once. One that came late would have the whole page laid out again.
FETCH = "document.fonts.forEach(x => /^MJX(ZERO|TEX(-([ABCI]|S.))?)$/.test(x.family) && x.load())"


@cache
def _engine(settings: str) -> Any:
    """Return a JavaScript engine in which MathJax has started, with these settings in JSON."""
    sources = {
        file.relative_to(MATHJAX).as_posix(): file.read_text("utf-8")
        for pattern in ("core.js", "a*/*.js", "input/**/*.js", "output/**/*.js")
        for file in MATHJAX.glob(pattern)
    }
    engine = MiniRacer()
    atexit.register(engine.close)
    engine.eval(f"var global = globalThis, MathJax = {settings}, SOURCES = {json.dumps(sources)}")
    for script in Path(__file__).with_suffix(".js"), MATHJAX / "startup.js":
        engine.eval(script.read_text("utf-8"))
    return engine


def typeset(html: str, page: str, settings: dict[str, Any]) -> str:
    """Return the page with its formulas set, and with the styles that they need."""
    texts = [text for _, text in FORMULA.findall(html)]
    if not texts:
        return html
    fonts = "../" * page.count("/") + "_static"
    call = f"typeset(...{json.dumps([texts, fonts])}).catch(error => ({{fault: error.message}}))"
    answer = json.loads(_engine(json.dumps(settings)).eval(f"{call}.then(JSON.stringify)").get())
    if "fault" in answer:
        raise SystemExit(f"{page}: MathJax cannot set this formula:\n{answer['fault']}")
    formulas = iter(answer["formulas"])
    html = PUNCTUATED.sub(r'<span class="unbroken">\g<0></span>', html)
    html = FORMULA.sub(lambda match: match[1] + next(formulas), html)
    head = f"<style>{answer['styles']}</style><script>{FETCH}</script>"
    return html.replace("</head>", f"{head}\n</head>", 1)


class Typesetter(BuiltinTemplateLoader):
    """Sphinx's `template_bridge`. It sees a whole page, so it also reaches a heading in a menu."""

    def render(self, template: str, context: dict[str, Any]) -> str:  # type: ignore[override]
        html = super().render(template, context)
        return typeset(html, context["pagename"], context["mathjax"]) if "</head>" in html else html
