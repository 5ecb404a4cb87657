"""Replace a file safely. The book's build uses this too, before it may import matplotlib."""

import shutil
import uuid
from pathlib import Path


def write_whole(file: Path, content: bytes) -> None:
    """Replace a file in one step, so that Ctrl-C or a full disk cannot leave half of it."""
    file = file.resolve()  # replace what a link points to, and not the link
    if file.exists():
        file.open("ab").close()  # this raises if the file is not ours to write
    draft = file.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        draft.write_bytes(content)
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
