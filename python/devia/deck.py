"""Decks as `section.key` and text. `devia` validates a deck; this reads the few values that tools need."""
from __future__ import annotations

import codecs
import configparser
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping

from devia.arrays import Array
from devia.errors import InputError
from devia.expression import evaluate, evaluate_list

Overrides = Mapping[str, object]


def decode(data: bytes) -> str:
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"" else value


def options(overrides: Overrides) -> list[str]:
    """Overrides as `devia` takes them on its command line."""
    return [f"--{key}={str(value).lower() if isinstance(value, bool) else value}"
            for key, value in overrides.items()]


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
    """A tool's own arguments, and the deck's keys among them."""
    keys = [a for a in arguments if a.startswith("--") and "." in a.partition("=")[0]]
    return [a for a in arguments if a not in keys], parse_options(keys)


@dataclass(frozen=True)
class Deck:
    values: Mapping[str, str]

    @staticmethod
    def parse(text: str, source: str = "deck") -> Deck:
        ini = configparser.ConfigParser(inline_comment_prefixes=("#", ";"), interpolation=None)
        try:
            ini.read_string("\n".join(line.strip() for line in text.splitlines()), source)
        except configparser.Error as error:
            raise InputError(" ".join(error.message.split())) from None
        return Deck({f"{section.strip().lower()}.{key}": unquoted(value)
                     for section in ini.sections() for key, value in ini[section].items()})

    @staticmethod
    def read(path: Path | str) -> Deck:
        try:
            return Deck.parse(decode(Path(path).read_bytes()), str(path))
        except OSError as error:
            raise InputError(f"cannot read the deck {path}: {error.strerror}") from None

    def updated(self, overrides: Overrides) -> Deck:
        return Deck({**self.values, **parse_options(options(overrides))})

    def ini(self) -> str:
        """The deck as a file holds it."""
        sections: dict[str, str] = {}
        for name, value in self.values.items():
            section, key = name.rsplit(".", 1)
            sections[section] = sections.get(section, f"[{section}]\n") + f"{key} = {value}\n"
        return "\n".join(sections.values())

    def text(self, key: str, default: str | None = None) -> str:
        value = self.values.get(key, default)
        if value is None:
            raise InputError(f"the deck has no {key}")
        return value

    def choices(self, key: str, default: str) -> list[str]:
        return self.text(key, default).lower().replace(",", " ").split() or [default]

    def choice(self, key: str, default: str) -> str:
        return self.choices(key, default)[0]

    def profile(self, key: str, default: str | None = None, **variables: Array) -> Array:
        text = self.text(key, default)
        try:
            return evaluate(text, **variables)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def number(self, key: str, default: str | None = None) -> float:
        return float(self.profile(key, default))

    def numbers(self, key: str) -> list[float]:
        """A list of constants, written as `64, 64`, `64 64` or `64x64`."""
        text = re.sub(r"(?<=[\w)])(?:\s+|\s*[xX×]\s*)(?=[\d.]|pi\b)", ",", self.text(key))
        try:
            return [float(value) for value in evaluate_list(text)]
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
