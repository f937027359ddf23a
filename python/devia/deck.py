"""Decks as `section.key` and text. All reading and evaluating is done by devia's own reader, `devia-deck`."""
from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Iterable, Mapping

import numpy as np

from devia.arrays import Array
from devia.errors import InputError, ToolError
from devia.programs import find_deck_reader

Overrides = Mapping[str, object]
TOOL_SECTION = "judge."  # its keys are the tools' own, and never reach devia
# The reader wants a whole deck. These stand in, so that a part of one can be asked for what it has.
STAND_INS = {"grid.cells": "1", "grid.length": "1", "time.end": "1"}


def options(overrides: Overrides) -> list[str]:
    """Overrides as `devia` takes them on its command line."""
    return [f"--{key}={str(value).lower() if isinstance(value, bool) else value}"
            for key, value in overrides.items()]


def as_argument(path: Path | str) -> str:
    """A path that no program takes for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def parse_options(arguments: Iterable[str]) -> dict[str, str]:
    """The inverse of `options`."""
    overrides = {}
    for argument in arguments:
        match = re.fullmatch(r"--([\w-]+(?:\.[\w-]+)+)=(.*)", argument)
        if not match:
            raise InputError(f"unknown argument {argument!r}; a deck's key is set with --section.key=value")
        overrides[match[1].lower()] = match[2]
    return overrides


def split_options(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    """A tool's own arguments, and the deck's keys among them. What follows a lone -- is no key."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    keys = [a for a in arguments[:end] if a.startswith("--") and "." in a.partition("=")[0]]
    return [a for a in arguments[:end] if a not in keys] + arguments[end:], parse_options(keys)


def parse_with_paths(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """Paths may stand between the options. `parse_intermixed_args` takes -lead for one even after --."""
    if "--" in arguments:
        end = arguments.index("--")
        parser.add_argument("--paths", action="store_true", help=argparse.SUPPRESS)  # ends an option's list
        arguments = [*arguments[:end], "--paths", *map(as_argument, arguments[end + 1:])]
    return parser.parse_intermixed_args(arguments)


@dataclass(frozen=True)
class Source:
    """The file that a deck came from. Messages name its lines, and paths are relative to it."""

    name: str = "deck"
    content: bytes = b""
    values: Mapping[str, str] = field(default_factory=dict)

    def ask(self, arguments: list[str], points: bytes = b"") -> bytes:
        with tempfile.NamedTemporaryFile(prefix="devia-", suffix=".ini") as file:
            file.write(self.content)
            file.flush()
            done = subprocess.run([str(find_deck_reader()), file.name, f"--name={self.name}", *arguments],
                                  input=points, capture_output=True)
        message = done.stderr.decode(errors="replace").strip()
        if done.returncode == InputError.status:
            raise InputError(message.removeprefix("devia-deck: error: ").removeprefix("command line: "))
        if done.returncode:
            raise ToolError(f"exit {done.returncode} from {done.args[0]}: {message}")
        return done.stdout

    def listing(self, arguments: list[str]) -> dict[str, str]:
        lines = self.ask(arguments).decode(errors="surrogateescape").split("\n")[:-1]
        return {key: value for key, _, value in (line.partition(" = ") for line in lines)}


@dataclass(frozen=True)
class Deck:
    """`values` are as they were given. The deck is validated when it is first asked what they mean.

    A method's `default` serves for a key that was not given. Without one, devia's own default does.
    """

    values: Mapping[str, str]
    source: Source = field(default=Source(), compare=False, repr=False)

    @staticmethod
    def parse(text: str | bytes, source: str = "deck") -> Deck:
        content = text.encode() if isinstance(text, str) else text
        values = Source(source, content).listing(["--given"])
        if any(key.startswith(TOOL_SECTION) for key in values):  # devia would refuse the file as it is
            return Deck(values, Source(source))
        return Deck(values, Source(source, content, values))

    @staticmethod
    def read(path: Path | str) -> Deck:
        try:
            content = Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"cannot read the deck {path}: {error.strerror}") from None
        return Deck.parse(content, str(path))

    def updated(self, overrides: Overrides) -> Deck:
        return replace(self, values={**self.values, **parse_options(options(overrides))})

    def anchored(self) -> Deck:
        """The same deck, with the whole paths of its tables, so that it can be saved anywhere."""
        return self.updated({key: self.resolved[key] for key in self.values if key.endswith(".file")})

    def ini(self) -> str:
        """The deck as a file holds it."""
        sections: dict[str, str] = {}
        for name, value in self.values.items():
            section, key = name.rsplit(".", 1)
            value = re.sub(r"[\r\n]", " ", value)
            # Bare, these marks would start a comment, and those quotes would be taken off.
            if "#" in value or ";" in value or value.startswith(tuple("\"'“‘„«")):
                value = '"' + value.replace('"', '""') + '"'
            sections[section] = sections.get(section, f"[{section}]\n") + f"{key} = {value}\n"
        return "\n".join(sections.values())

    @property
    def changes(self) -> list[str]:
        """What the reader needs beside the file."""
        return options({key: value for key, value in {**STAND_INS, **self.values}.items()
                        if self.source.values.get(key) != value and not key.startswith(TOOL_SECTION)})

    @cached_property
    def resolved(self) -> Mapping[str, str]:
        """Each key that takes effect, defaults too, as a run's deck.ini spells it."""
        return {key: value for key, value in self.source.listing(self.changes).items()
                if key in self.values or key not in STAND_INS}

    def text(self, key: str, default: str | None = None) -> str:
        """A value as it was given."""
        value = self.values.get(key, default)
        if value is None and (value := self.resolved.get(key)) is None:
            raise InputError(f"the deck has no {key}")
        return value

    def value(self, key: str, default: str | None = None) -> str:
        """A value in its one spelling, if devia uses it."""
        text = self.text(key, default)
        return self.resolved.get(key, text) if key in self.values else text

    def choices(self, key: str, default: str | None = None) -> list[str]:
        return self.value(key, default).lower().split(", ")

    def choice(self, key: str, default: str | None = None) -> str:
        return self.choices(key, default)[0]

    def profile(self, key: str, default: str | None = None, **variables: Array) -> Array:
        """A formula at the points that the arrays x, y, z and t broadcast to."""
        text = self.value(key, default)
        request = [f"--evaluate={key}", f"--at={''.join(variables)}", "--binary"]
        if text != self.resolved.get(key):
            request.append(f"--formula={text}")
        columns = np.array(np.broadcast_arrays(*variables.values()), float)
        answer = self.source.ask(self.changes + request, np.moveaxis(columns, 0, -1).tobytes())
        values = np.frombuffer(answer).reshape(columns.shape[1:]).copy()
        if not np.isfinite(values).all():
            raise InputError(f"{key}: the formula {text!r} is not finite")
        return values

    def number(self, key: str, default: str | None = None) -> float:
        return float(self.profile(key, default))

    def numbers(self, key: str) -> list[float]:
        """A list of constants, such as `grid.cells`."""
        try:
            return [float(item) for item in self.value(key).split(", ")]
        except ValueError:
            return [self.number(key)]
