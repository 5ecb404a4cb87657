"""Decide which pages Sphinx reads again: all, or for `make draft` those that would change.

A page's stamp is a hash of all that it is made from. New stamps count only once a build succeeds.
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

IS_DRAFT = os.environ.get("TAULIB_DRAFT") == "1"  # as `make draft` sets it
STAMPS, NEW_STAMPS = "stamps.json", "new-stamps.json"


def outdated_pages(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    """Return the pages to read again. Until they have been written, no stamp vouches for any."""
    shared = str([app.builder.format, *kept_outputs.surroundings()]).encode()
    sources = {name: Path(env.doc2path(name)).read_bytes() for name in env.found_docs}
    stamps = {name: hashlib.sha256(shared + text).hexdigest() for name, text in sources.items()}
    file = app.doctreedir / STAMPS
    has_site = file.is_file() and (app.outdir / figures_and_tables.FOLDER).is_dir()
    before = json.loads(file.read_bytes()) if IS_DRAFT and has_site else {}
    file.unlink(missing_ok=True)
    file.with_name(NEW_STAMPS).write_text(json.dumps(stamps))
    always = app.config.root_doc, *placeholders.PAGES  # they show what other pages computed
    return [name for name in stamps if name in always or stamps[name] != before.get(name)]


def stamp_pages(app: Sphinx, error: Exception | None) -> None:
    if not error and not app.statuscode:  # after a warning, the next draft must give it again
        os.replace(app.doctreedir / NEW_STAMPS, app.doctreedir / STAMPS)
