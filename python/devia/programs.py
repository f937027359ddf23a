"""Finds Devia's compiled programs."""
from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path
from typing import Sequence

from devia.errors import InputError


def find_program(name: str, folders: Sequence[Path]) -> Path:
    for folder in [*folders, *map(Path, os.get_exec_path())]:
        if os.access(folder / name, os.X_OK) and (folder / name).is_file():
            return (folder / name).absolute()
    raise InputError(f"found no {name} in {', '.join(map(str, folders))} or on the PATH; build it, "
                     "or name the devia of a build in $DEVIA")


def own_folders() -> list[Path]:
    """Beside the running tool, and in the checkout or the installation that holds this package."""
    tool, home = Path(sys.argv[0]), Path(__file__).resolve().parents[2]
    installed = home.match("share/devia")
    built = [home.parents[1] / "bin"] if installed else [home / "build", home / "build-strict"]
    return list(dict.fromkeys([tool.absolute().parent, tool.resolve().parent, *built]))


def find_devia(given: str | None) -> Path:
    """The program that is named, else that of the build, installation or checkout that holds this tool."""
    given = given or os.environ.get("DEVIA")
    if not given:
        return find_program("devia", own_folders())
    if not (found := shutil.which(given)):
        raise InputError(f"{given} is no program that can be run")
    return Path(found).absolute()


def find_deck_reader() -> Path:
    """The devia-deck beside $DEVIA, which knows the same keys, else that which belongs to this package."""
    devia = shutil.which(os.environ.get("DEVIA", ""))
    return find_program("devia-deck", ([Path(devia).resolve().parent] if devia else []) + own_folders())


def example(name: str) -> Path:
    """The deck of that name, in the checkout or the installation that holds this package."""
    return Path(__file__).resolve().parents[2] / "examples" / f"{name}.ini"
