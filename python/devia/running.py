"""Runs the program `devia`, and hands back its output, its warnings and its errors as Python has them."""
from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any, Sequence

from devia.building import Settings, flattened, keys_of
from devia.dataset import open as open_output, xr
from devia.deck import Deck, as_argument, options
from devia.errors import DeviaWarning, InputError, ToolError
from devia.programs import find_devia

# One rank needs neither Open MPI's daemon nor its search for a network, which take longer than a small run.
ALONE = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1"}
ERROR, WARNING = "devia: error: ", "devia: warning: "
KEYWORDS = {"--overwrite": "overwrite=True", "--restart": "restart=True", "command line: ": ""}


def execute(command: Sequence[str], alone: bool, quiet: bool = True) -> list[str]:
    """Returns the warnings. An interrupt ends the program, which first writes a checkpoint."""
    if not shutil.which(command[0]):
        raise InputError(f"found no program {command[0]}")
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env={**(ALONE if alone else {}), **os.environ}, encoding="utf-8",
                          errors="replace") as process:
        lines = []
        try:
            for line in process.stdout or ():
                lines.append(line.rstrip("\n"))
                if not quiet and not line.startswith((ERROR, WARNING)):
                    print(line, end="", flush=True)
        except BaseException:
            process.terminate()
            process.wait()
            raise

    def marked(mark: str) -> list[str]:
        found = [line.partition(mark)[2] for line in lines if mark in line]
        for flag, keyword in KEYWORDS.items():
            found = [text.replace(flag, keyword) for text in found]
        return found

    if process.returncode == 0:
        return marked(WARNING)
    kind = InputError if process.returncode == InputError.status else ToolError
    said = marked(ERROR)[:1] + [f"warning: {text}" for text in marked(WARNING)]
    if not marked(ERROR) and process.returncode != 75:  # that is a stop, which a warning explains
        said = [f"exit {process.returncode} from {shlex.join(command)}", *lines[-20:]]
    raise kind("\n".join(said))


def run(deck: Path | str | Deck | Settings | None = None, overrides: Settings | None = None, *,
        ranks: int = 1, directory: Path | str | None = None, overwrite: bool = False, restart: bool = False,
        launcher: str | Sequence[str] = "mpirun", quiet: bool = True, **sections: Settings) -> xr.Dataset:
    """Runs a deck, and returns its snapshots as `devia.open` does.

    `deck` is a file or a mapping of keys, and may be left out. `overrides` and the keywords change it:
    {"grid.cells": 64} and grid={"cells": 64} mean the same. A formula's key takes text, a number, an array of
    values at the centres of equal cells, (x, values), or a DataArray.

    The output goes to `directory`, or where `devia` would put it. A deck that is no file and names no
    directory leaves nothing on the disk. `launcher` starts several `ranks`, and gets "-n RANKS". Raises
    InputError or ToolError with the program's message; its warnings become DeviaWarning.
    """
    if ranks != int(ranks) or ranks < 1:
        raise InputError(f"ranks must be a whole number from 1 up, not {ranks!r}")
    file = Path(deck).expanduser() if isinstance(deck, (str, os.PathLike)) else None
    is_path = isinstance(deck, (str, os.PathLike))
    own: Any = deck.anchored().values if isinstance(deck, Deck) else {} if is_path else deck
    settings = {key: value for part in (own, overrides, sections, {"output.directory": directory})
                for key, value in flattened(part or {})}
    base = Deck.read(file) if file else Deck({})
    with tempfile.TemporaryDirectory(prefix="devia-") as scratch:
        keys = keys_of(base, settings, Path(scratch, "array"))
        if not file:
            keys.setdefault("output.directory", os.path.join(scratch, "output"))
        launch = shlex.split(launcher) if isinstance(launcher, str) else list(launcher)
        command = [*([*launch, "-n", str(int(ranks))] if ranks > 1 else []), str(find_devia(None)),
                   as_argument(file or os.devnull), *options(keys)]
        command += [flag for flag, given in {"--overwrite": overwrite, "--restart": restart}.items() if given]
        try:
            said = execute(command, ranks == 1, quiet)
        except ToolError as error:
            raise type(error)(str(error).replace(f"{os.devnull}: ", "")) from None
        for text in said:
            warnings.warn(text, DeviaWarning, stacklevel=2)
        folder = keys.get("output.directory") or base.values.get("output.directory") or Path(file or "").stem
        result = open_output(folder)
    if result.attrs["ranks"] != ranks and not restart:
        raise ToolError(f"the run had {result.attrs['ranks']} rank(s), not {ranks}: name a launcher that "
                        "suits the MPI library, as in launcher='srun --mpi=pmix'")
    return result
