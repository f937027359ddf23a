"""Starts a tool under a Python that has its modules.

The first python3 on the PATH runs this file, however old it is: keep to the standard library of Python 3.6.
"""
import importlib
import os
import subprocess
import sys
from importlib.util import find_spec
from typing import List

from devia.errors import ToolError

MODULES = ["numpy", "scipy", "h5py", "matplotlib"]
OLDEST = (3, 9)


def suitable() -> bool:
    return sys.version_info >= OLDEST and all(find_spec(name) for name in MODULES)


def interpreters() -> List[str]:
    paths = [os.path.join(folder, "python3") for folder in os.get_exec_path() + ["/usr/bin"] if folder]
    return [path for path in dict.fromkeys(paths) if os.access(path, os.X_OK)]


def switch_interpreter() -> None:
    """Replaces this process by the same command under a suitable Python. Returns if there is none."""
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    probe = "import sys; sys.path[0] = sys.argv[1]; import devia.launch as l; sys.exit(not l.suitable())"
    for python in interpreters():
        if subprocess.call([python, "-B", "-c", probe, home], stderr=subprocess.DEVNULL) == 0:
            os.execv(python, [python] + sys.argv)


def launch(tool: str) -> int:
    """Runs `devia.TOOL.cli.main` on the command line, and returns the exit status."""
    try:
        if not suitable():
            switch_interpreter()
            raise ToolError(
                "found no Python {}.{} or later with {}. On Debian: apt-get install {}; on a cluster, load "
                "its Python module".format(OLDEST[0], OLDEST[1], ", ".join(MODULES),
                                           " ".join("python3-" + name for name in MODULES)))
        importlib.import_module("devia.{}.cli".format(tool)).main(sys.argv[1:])
    except BrokenPipeError:  # as after `| head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ToolError, OSError) as error:
        print("devia-{}: {}".format(tool, error), file=sys.stderr)
        return error.status if isinstance(error, ToolError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
