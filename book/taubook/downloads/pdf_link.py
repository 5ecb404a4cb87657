"""Copy the book's PDF into the site, and add it to the download menu of every page.

`make book` and `make pdf` both end with this step, so they may run in either order. It edits the
finished pages, because building them again would run every notebook again.
"""

import os
import re
import shutil
import sys
from pathlib import Path

PDF = "taulib.pdf"
MENU = re.compile(r"dropdown-download-buttons.*?(?=</ul>)", re.DOTALL)  # up to its last entry
ENTRY = """<li><a href="{address}" class="btn btn-sm btn-download-book dropdown-item">
<span class="btn__icon-container"><i class="fas fa-book"></i></span>
<span class="btn__text-container">Whole book (PDF)</span>
</a></li>
"""


def link_pdf(site: Path) -> None:
    """Offer the PDF that lies beside the site's folder. Do nothing if either is missing."""
    built = site.parent / PDF
    if not (built.is_file() and site.is_dir()):
        return
    shutil.copyfile(built, site / PDF)
    for page in site.rglob("*.html"):
        text = page.read_text("utf-8")
        menu = MENU.search(text)
        if menu and "btn-download-book" not in menu[0]:
            address = Path(os.path.relpath(site / PDF, page.parent)).as_posix()
            entry = ENTRY.format(address=address)
            page.write_text(text[: menu.end()] + entry + text[menu.end() :], "utf-8")


if __name__ == "__main__":
    link_pdf(Path(sys.argv[1]))
