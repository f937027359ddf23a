"""What acts on the plasma from outside and varies in time: an applied field, or heating."""
from __future__ import annotations

from typing import Callable, Iterator

import numpy as np

from devia.arrays import Array

# From many times to a profile for each, indexed [time][x]. A call may start a program, so calls are few.
Drive = Callable[[Array], Array]
TIMES_A_CALL = 1024


def rows_at(drive: Drive | None, times: Array) -> Iterator[Array]:
    """The profile at each of `times`. No drive gives zeros."""
    for first in range(0, len(times), TIMES_A_CALL):
        some = times[first:first + TIMES_A_CALL]
        yield from drive(some) if drive else np.zeros((len(some), 1))
