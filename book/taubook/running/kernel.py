"""The one environment in which the build, the tests and `make notebooks` run their kernels.

The stored outputs are references, so none of a reader's matplotlib or IPython settings may reach
them. Run as a script, this file is the kernel. JupyterLab does not use it.
"""

import atexit
import contextlib
import functools
import gc
import os
import shutil
import sys
import tempfile
from typing import IO, Any

import zmq
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop

WITH_FILES = "--with-files"  # an argument of the kernel: see send_files


def adopt(folder: str, backend: str) -> None:
    """Give this process and its children the default settings, with their files in `folder`."""
    for name in list(os.environ):
        if name.startswith(("MPL", "MATPLOTLIB", "IPYTHON")):
            del os.environ[name]
    os.environ.update(
        MPLBACKEND=backend,
        MPLCONFIGDIR=folder,
        MPL_IGNORE_SYSTEM_FONTS="1",  # its own fonts are the same everywhere, and quick to list
        IPYTHONDIR=folder,
        OMP_NUM_THREADS="1",  # the notebooks fill the cores, so more threads would only compete
        OPENBLAS_NUM_THREADS="1",
    )
    gc.set_threshold(2_000_000)  # these processes are short, and collections only slow them
    with contextlib.chdir(folder):  # a matplotlibrc in the working folder outranks every variable
        import matplotlib.font_manager  # noqa: F401


@functools.cache
def isolate() -> str:
    """Adopt a new folder that lasts as long as this process, and return it.

    Call this before starting threads or importing matplotlib. It writes the font cache, which the
    kernels then only read.
    """
    folder = tempfile.mkdtemp(prefix="taulib-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    adopt(folder, "agg")
    return folder


class OnlyKernel(KernelSpecManager):
    """Answer every name with this file, whatever kernels are installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(
            argv=[sys.executable, __file__, isolate(), "-f", "{connection_file}"],
            language="python",
            metadata={"supported_encryption": ["curve"]},
        )


def new_manager(kind: type[KernelManager]) -> Any:
    """Return a manager of that class for a new kernel, to be used in this thread."""
    ensure_event_loop(prefer_selector_loop=True)  # pyzmq cannot use the default loop of Windows
    # Another program can take a port between our choosing it and the kernel's opening it. So use
    # socket files in our private folder, whose names are this stem and two more characters.
    stem = os.path.join(isolate(), os.urandom(4).hex())
    if os.name == "posix" and len(os.fsencode(stem)) + 2 <= zmq.IPC_PATH_MAX_LEN:
        return kind(kernel_spec_manager=OnlyKernel(), transport="ipc", ip=stem)
    return kind(kernel_spec_manager=OnlyKernel(), transport_encryption="auto")  # ports are public


def process_of(manager: KernelManager) -> Any:
    """Return the kernel's process, or None before it starts and after it has been shut down."""
    return getattr(manager.provisioner, "process", None)


def cause(error: Exception, manager: KernelManager, stderr: IO[bytes]) -> str:
    """Say in a few lines why a kernel was lost: its exit status, and the last that it wrote."""
    process = process_of(manager)
    status = f" (exit status {process.returncode})" if process and process.returncode else ""
    stderr.seek(0)
    lines = stderr.read().decode(errors="replace").strip().splitlines()
    return "\n".join([f"{error}{status}", *lines[-4:]])


def send_files(formatter: Any) -> None:
    """Make IPython send a PDF with each figure, and CSV and LaTeX with each of taulib's tables."""

    def figure_file(picture: Any) -> bytes:
        from taulib._display.saving import as_pdf

        picture.set_layout_engine(None)  # it has just been laid out for its bitmap
        return as_pdf(picture)

    def table_files(table: Any) -> dict[str, str]:
        return {"text/csv": table.as_file(".csv"), "text/x-tex": table.as_file(".tex")}

    # matplotlib's inline backend drops what was registered for Figure itself, but not for its base.
    for_pdf = formatter.formatters["application/pdf"]
    for_pdf.for_type_by_name("matplotlib.figure", "FigureBase", figure_file)
    formatter.mimebundle_formatter.for_type_by_name("taulib._display.tables", "Table", table_files)


def serve(folder: str, *arguments: str) -> None:
    """Be a kernel, until it is stopped."""
    if not sys.flags.safe_path:
        del sys.path[0]  # a notebook may import from its own folder, but not from this one
    adopt(folder, "module://matplotlib_inline.backend_inline")
    # ipykernel does without the debugger, which is slow to import.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import IPKernelApp

    class PlainKernel(IPKernelApp):
        """IPython also looks in /etc and in Python's prefix, which no variable can turn off."""

        def load_config_file(self, *args: Any, **options: Any) -> None:
            """Read no configuration."""

        def init_code(self) -> None:
            """Run no start-up file, nor PYTHONSTARTUP."""
            if self.shell and WITH_FILES in arguments:
                send_files(self.shell.display_formatter)

    others = [argument for argument in arguments if argument != WITH_FILES]
    PlainKernel.launch_instance([*others, "--HistoryManager.enabled=False"])


if __name__ == "__main__":
    serve(*sys.argv[1:])
