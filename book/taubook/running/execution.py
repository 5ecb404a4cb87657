"""Run notebooks afresh, one on each core. The build and `make notebooks` both do it this way."""

import re
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from pathlib import Path

from joblib import cpu_count
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat import NotebookNode

from taubook.cells import code_cells, read
from taubook.running import kernel

KERNELS: list[AsyncKernelManager] = []  # all that have been started


class NotebookError(Exception):
    """A kernel did not start, or a cell raised, hung, killed its kernel or lost its figure."""


def execute(path: Path, with_files: bool = False) -> NotebookNode:
    """Return a notebook with new outputs, leaving out whatever would differ on the next run.

    With files, each figure also comes as a PDF, and each table as CSV and LaTeX.
    """
    began = time.perf_counter()
    notebook = read(path)
    if not code_cells(notebook):
        return notebook  # a page of prose needs no kernel
    started = []  # the code cells that have begun to run
    manager = kernel.new_manager(AsyncKernelManager)
    KERNELS.append(manager)
    client = NotebookClient(
        notebook,
        manager,
        timeout=300,
        shutdown_kernel="immediate",
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=[kernel.WITH_FILES] if with_files else [],
        on_cell_execute=lambda cell, cell_index: started.append(cell_index),
    )
    with tempfile.TemporaryFile() as stderr:
        try:
            # If execute() itself starts a kernel that dies, it leaves an exit handler that raises.
            with client.setup_kernel(cwd=path.parent, stderr=stderr, cleanup_kc=True):
                client.execute()
        except (CellExecutionError, CellTimeoutError, RuntimeError) as error:
            place = f"code cell {len(started)}" if started else "its start"
            lost = isinstance(error, RuntimeError)
            report = kernel.cause(error, manager, stderr) if lost else str(error)
            report = re.sub(r"\x1b\[[0-9;]*m", "", report)  # colours would garble a log
            raise NotebookError(f"{path.name} failed at {place}:\n{report}") from None
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    print(f"ran {path.name} ({time.perf_counter() - began:.0f} s)\n", end="", flush=True)
    return notebook


def run_all(
    paths: Iterable[Path],
    use: Callable[[Path, Future[NotebookNode]], None],
    with_files: bool = False,
) -> None:
    """Run notebooks, and give each run to `use` as it ends. An error or Ctrl-C stops them all."""
    kernel.isolate()  # the build imports matplotlib too, to document taulib.display
    with ThreadPoolExecutor(cpu_count()) as pool:  # os.cpu_count ignores a container's quota
        runs: dict[Future[NotebookNode], Path] = {}
        try:
            for path in paths:
                runs[pool.submit(execute, path, with_files)] = path
            for run in as_completed(runs):
                use(runs[run], run)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            while any(run.running() for run in runs):  # Ctrl-C does not reach a kernel
                for process in filter(None, map(kernel.process_of, KERNELS)):
                    process.kill()
                time.sleep(0.1)
