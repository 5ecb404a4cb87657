"""The wheels of taulib that the site serves."""

import tomllib
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

import taulib

ROOT = Path(__file__).parents[3]
# Notebooks that were downloaded from these releases ask for a wheel by that release's name.
EARLIER_VERSIONS = ["1.3.0", "1.4.0", "1.5.0"]


def name_of(version: str = taulib.__version__) -> str:
    return f"taulib-{version}-py3-none-any.whl"


def write_wheels(folder: Path) -> None:
    """Put today's taulib in the folder, under each version. pip checks that against its name."""
    for version in [taulib.__version__, *EARLIER_VERSIONS]:
        settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
        settings["project"] |= {"version": version, "dynamic": []}
        builder = WheelBuilder(str(ROOT), config=settings)
        list(builder.build(directory=str(folder), versions=["standard"]))
