"""What a study leaves: report.md, a CSV file for each of its tables, and PNG figures."""
from __future__ import annotations

import csv
import math
import os
import platform
import re
from pathlib import Path
from typing import Mapping, Sequence, Union

from devia.plot.style import Figure, save

Value = Union[str, int, float, None]
Row = Mapping[str, Value]


def rounded(value: float, digits: int = 3) -> str:
    """A number for people to read: 0.0123, 1.23, 12,300 or 1.23e-07."""
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if 10 ** (digits - 1) <= abs(short) < 1e9 else f"{short:.{digits}g}"


def escaped(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([\\`*|<>\[\]])", r"\\\1", " ".join(text.split()))


def cell(value: Value) -> str:
    if isinstance(value, float):
        return rounded(value) if math.isfinite(value) else ""
    return f"{value:,}" if isinstance(value, int) else escaped(value or "")


def markdown(rows: Sequence[Row]) -> str:
    names = list(rows[0])
    rule = ["---" if any(isinstance(row[name], str) for row in rows) else "--:" for name in names]
    lines = [[escaped(name).replace("_percent", " (%)").replace("_", " ") for name in names], rule]
    lines += [[cell(row[name]) for name in names] for row in rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    models = re.findall(r"^model name\s*: (.*)", info.read_text() if info.exists() else "", re.MULTILINE)
    return f"{models[0] if models else platform.machine()}, {os.cpu_count()} CPUs"


class Report:
    """report.md is written anew after each addition, so a study that is cut short keeps what it has found."""

    def __init__(self, folder: Path, *opening: str):
        self.folder = folder
        self.path = folder / "report.md"
        self.blocks = list(opening)

    def add(self, block: str, show: bool = True) -> None:
        self.blocks.append(block)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.path.write_text("\n\n".join(self.blocks) + "\n", encoding="utf-8", errors="replace")
        if show:
            print(f"\n{block}\n", flush=True)

    def table(self, name: str, rows: Sequence[Row], show: bool = True) -> None:
        self.add(markdown(rows), show)
        with (self.folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)

    def figure(self, name: str, figure: Figure) -> None:
        save(figure, self.folder / f"{name}.png")
        self.add(f"![{name.replace('_', ' ')}]({name}.png)", show=False)
