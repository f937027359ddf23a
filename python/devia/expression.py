"""A deck's expressions, evaluated on arrays. The text is parsed here and never reaches `eval`."""
from __future__ import annotations

import functools
import re
from typing import Any, Callable, Mapping

import numpy as np
from scipy import special

from devia.arrays import Array
from devia.errors import InputError

TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|\w+|\*\*|[<>=!]=|&&|\|\||\S")
CONSTANTS = {"pi": np.pi, "_pi": np.pi, "_e": np.e}
UNARY: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name)
       for name in "sin cos tan sinh cosh tanh exp log log2 log10 sqrt abs sign rint floor ceil".split()},
    **{"a" + name: getattr(np, "arc" + name) for name in "sin cos tan sinh cosh tanh".split()},
    "ln": np.log, "erf": special.erf, "erfc": special.erfc}
FOLDED: dict[str, Callable[[Any, Any], Any]] = {
    "min": np.minimum, "max": np.maximum, "atan2": np.arctan2, "pow": np.power}
# From the loosest binding to the tightest; all group from the left.
LEVELS: list[dict[str, Callable[[Any, Any], Any]]] = [
    {"||": np.logical_or},
    {"&&": np.logical_and},
    {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
     "==": np.equal, "!=": np.not_equal},
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, "/": np.divide}]


class Evaluator:
    """Recursive descent: each method consumes one rule of the grammar and returns its value."""

    def __init__(self, text: str, variables: Mapping[str, Array]):
        self.text = text
        self.tokens: list[str] = [""] + TOKEN.findall(text.lower().replace("\N{MINUS SIGN}", "-"))[::-1]
        self.names: dict[str, Any] = {**CONSTANTS, **variables}

    def accept(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def unexpected(self) -> InputError:
        found = repr(self.tokens[-1]) if self.tokens[-1] else "end"
        return InputError(f"unexpected {found} in the expression {self.text!r}")

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected()

    def values(self) -> list[Any]:
        values = [self.choice()]
        while self.accept(","):
            values.append(self.choice())
        return values

    def choice(self) -> Any:
        condition = self.binary(0)
        if not self.accept("?"):
            return condition
        if_true = self.choice()
        self.expect(":")
        return np.where(condition, if_true, self.choice())

    def binary(self, level: int) -> Any:
        if level == len(LEVELS):
            return self.power()
        value = self.binary(level + 1)
        while operator := self.accept(*LEVELS[level]):
            value = 1.0 * LEVELS[level][operator](value, self.binary(level + 1))
        return value

    def power(self) -> Any:
        if sign := self.accept("+", "-"):
            return -self.power() if sign == "-" else self.power()
        base = self.atom()
        return np.power(base, self.power()) if self.accept("^", "**") else base

    def atom(self) -> Any:
        if self.accept("("):
            value = self.choice()
            self.expect(")")
            return value
        if name := self.accept(*self.names):
            return self.names[name]
        if name := self.accept(*UNARY, *FOLDED):
            self.expect("(")
            value = UNARY[name](self.choice()) if name in UNARY else self.fold(FOLDED[name])
            self.expect(")")
            return value
        if re.match(r"\.?\d", self.tokens[-1]):
            return float(self.tokens.pop().replace("d", "e"))
        raise self.unexpected()

    def fold(self, function: Callable[[Any, Any], Any]) -> Any:
        return functools.reduce(function, self.values())


def evaluate_list(text: str, **variables: Array) -> list[Array]:
    """The values of expressions with commas between them."""
    evaluator = Evaluator(text, variables)
    try:
        with np.errstate(all="ignore"):  # the branch of ?: that is not taken may be undefined
            values = [np.asarray(value, float) for value in evaluator.values()]
    except RecursionError:
        raise InputError(f"the expression {text[:40]!r}... is nested too deeply") from None
    if evaluator.tokens != [""]:
        raise evaluator.unexpected()
    if not all(np.isfinite(value).all() for value in values):
        raise InputError(f"the expression {text!r} is not finite")
    return values


def evaluate(text: str, **variables: Array) -> Array:
    """The value of one expression, with the shape of its variables."""
    values = evaluate_list(text, **variables)
    if len(values) > 1:
        raise InputError(f"expected one value, not {text!r}")
    return values[0] + np.zeros(np.broadcast_shapes(*(array.shape for array in variables.values())))
