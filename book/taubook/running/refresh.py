"""Run notebooks and store their outputs, which are the references for `make test`."""

import re
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Future
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from taubook.cells import tags
from taubook.running.execution import NotebookError, run_all
from taulib._display.safe_write import write_whole

INTERRUPTED = 128 + signal.SIGINT  # the exit status that a shell expects after Ctrl-C
# A slider's hidden frames, and its control, as taulib.display.slider writes them.
MOVING_PARTS = re.compile(r'<img [^>]* hidden src="[^"]*">|<input type="range" .*?">(?= <output>)')
SLIDER_HINT = "<em>(Run the notebook to get the slider.)</em>"


def caption_of(cell: NotebookNode, following: NotebookNode | None) -> str | None:
    """Return a code cell's caption: the tagged cell that follows it, or else MyST's metadata."""
    if following and "caption" in tags(following):
        return following.source
    return cell.metadata.get("mystnb", {}).get("figure", {}).get("caption")


def missing_figures(notebook: NotebookNode) -> Iterator[str]:
    """Name each code cell that has a caption but drew nothing."""
    pairs = zip(notebook.cells, [*notebook.cells[1:], None], strict=False)
    code_pairs = (pair for pair in pairs if pair[0].cell_type == "code")
    for number, (cell, following) in enumerate(code_pairs, 1):
        caption = caption_of(cell, following)
        drew = any("image/png" in output.get("data", {}) for output in cell.outputs)
        if caption and not drew:
            yield f"code cell {number} drew nothing for its caption:\n{caption}"


def hold_sliders_still(notebook: NotebookNode) -> None:
    """Wrap each slider's moving parts in comments, so that every viewer shows one frame.

    A viewer that does not trust a notebook drops the attribute "hidden", and would show all the
    frames in a column. They stay in the file as references for the tests. A hint takes the place
    of the control, since the prose asks the reader to move it.
    """
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            html = output.get("data", {}).get("text/html", "")
            if html.startswith('<div class="tau-slider">'):
                still = MOVING_PARTS.sub(r"<!--\g<0>-->", html)
                output.data["text/html"] = still.replace("</output>", f"</output> {SLIDER_HINT}")


def fold(notebook: NotebookNode) -> None:
    """Collapse in Jupyter what the book folds. Running a notebook there opens some of it."""
    for cell in notebook.cells:
        if cell.cell_type == "code" and tags(cell) & {"hide-input", "solution"}:
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
            if "solution" in tags(cell):
                cell.metadata.jupyter["outputs_hidden"] = True
                cell.metadata["collapsed"] = True  # the same, for older editors


def store(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook that has just run, unless a cell with a caption drew nothing."""
    faults = [f"{path.name} is left as it was: {fault}" for fault in missing_figures(notebook)]
    if faults:
        raise NotebookError("\n".join(faults))
    hold_sliders_still(notebook)
    fold(notebook)
    write_whole(path, f"{nbformat.writes(notebook)}\n".encode())


def refresh(paths: list[Path]) -> int:
    """Store each notebook as soon as it has run. Report the others, and return an exit status."""
    failures = {}

    def use(path: Path, run: Future[NotebookNode]) -> None:
        try:
            store(run.result(), path)
        except NotebookError as error:  # that notebook stays as it was
            failures[path] = error

    try:
        run_all(paths, use)
    except KeyboardInterrupt:
        print("Interrupted. The notebooks that had not finished are as they were.", file=sys.stderr)
        return INTERRUPTED
    finally:
        for path in sorted(failures, key=paths.index):
            print(failures[path], file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(refresh([Path(name) for name in sys.argv[1:]]))
