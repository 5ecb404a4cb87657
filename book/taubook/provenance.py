"""Say exactly what was built: on the page about citing, and on the PDF's title page."""

import hashlib
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import taulib

PACKAGES = ["numpy", "scipy", "mpmath", "matplotlib", "jupyter-book"]


class Commit(NamedTuple):
    name: str
    date: str
    has_changes: bool


def commit_of(folder: Path) -> Commit | str:
    """Return the commit that this folder holds, or else the reason why it is unknown."""

    def git(*arguments: str) -> str:
        command = ["git", "-c", "log.showSignature=false", *arguments]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, errors="replace"
        ).stdout

    if not (folder / ".git").exists():  # an archive may have been unpacked inside another clone
        return "these pages were built from an archive"
    try:
        name, date = git("log", "-1", "--format=%H %cs").split()
        return Commit(name, date, bool(git("status", "--porcelain", "--untracked-files=normal")))
    except OSError:
        return "these pages were built without git"
    except subprocess.CalledProcessError as error:
        is_refused = "safe.directory" in error.stderr
        return "git refused a folder of another owner" if is_refused else "git could not read one"


def in_brief(commit: Commit | str) -> str:
    """Return the words for a citation."""
    if isinstance(commit, str):
        return "commit unknown"
    return f"commit {commit.name[:12]}" + ", with changes" * commit.has_changes


def release(commit: Commit | str) -> str:
    return f"{taulib.__version__}, {in_brief(commit)}"


def in_full(commit: Commit | str) -> str:
    """Return a sentence or two in Markdown."""
    if isinstance(commit, str):
        return f"The commit is unknown: {commit}."
    built = f"These pages were built from the commit `{commit.name}`, of {commit.date}."
    changes = " **The files had uncommitted changes**, so that commit may give other results."
    return built + changes * commit.has_changes


def environment() -> str:
    """List the versions, and the system."""
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    system = platform.system().replace("Darwin", "macOS")
    python = f"Python {platform.python_version()} on {system} ({platform.machine()})"
    return f"taulib {taulib.__version__}, {packages} and {python}"


# Each download gets a copy of this function, so it may use only hashlib and Path.
def fingerprint(folder: Path) -> str:
    """Return a few letters that change whenever the package's code or data do."""
    files = [file for file in folder.rglob("*") if file.suffix in (".py", ".js", ".csv", ".toml")]
    hashes = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:12]
