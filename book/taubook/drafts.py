"""Decide which pages Sphinx reads again: all, or for `make draft` those that would change.

A page's stamp is a hash of all that it is made from. It is stored once the page has been written.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from taubook.downloads import figures_and_tables
from taubook.pages import placeholders
from taubook.running import kept_outputs
from taulib._display.safe_write import write_whole

IS_DRAFT = os.environ.get("TAULIB_DRAFT") == "1"  # as `make draft` sets it
STAMPS = "stamps.json"


def outdated_pages(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    """Return the pages to read again, and take their stamps off the file until they are written."""
    shared = str([app.builder.format, *kept_outputs.surroundings()]).encode()
    sources = {name: Path(env.doc2path(name)).read_bytes() for name in env.found_docs}
    stamps = {name: hashlib.sha256(shared + text).hexdigest() for name, text in sources.items()}
    file = app.doctreedir / STAMPS
    has_site = file.is_file() and (app.outdir / figures_and_tables.FOLDER).is_dir()
    before = json.loads(file.read_bytes()) if IS_DRAFT and has_site else {}
    always = {app.config.root_doc, *placeholders.PAGES}  # they show what other pages computed
    unchanged = {name for name in stamps.keys() - always if stamps[name] == before.get(name)}
    _store(app, {name: stamps[name] for name in unchanged})
    env.taulib_stamps = stamps
    return sorted(stamps.keys() - unchanged)


def stamp_pages(app: Sphinx, error: Exception | None) -> None:
    if not error and not app.statuscode:  # after a warning, the next draft must give it again
        _store(app, app.env.taulib_stamps)  # type: ignore[attr-defined]


def _store(app: Sphinx, stamps: dict[str, str]) -> None:
    app.doctreedir.mkdir(parents=True, exist_ok=True)
    write_whole(Path(app.doctreedir, STAMPS), json.dumps(stamps).encode())
