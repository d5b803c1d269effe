"""Weights and probabilities of atoms."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Union

from . import _native
from ._arguments import path_of
from ._errors import LimitError, OptionsError
from ._pickling import VERSION, check_version
from ._values import Atom, Literal, literal_of, name_of

# A float means the decimal that it prints as, so 0.1 is a tenth.
Number = Union[int, float, str, Fraction, Decimal]

# A number that is written out has the limits of a weights file.
MOST_CHARACTERS = 10_000
MOST_EXPONENT = 10_000
EXPONENT = re.compile(r"[eE][-+]?([\d_]+)")

# A method of the native weights, and its arguments.
Entry = tuple[str, tuple[Any, ...]]


class Weights:
    """An answer set weighs the product of the weights of its literals, and what has none weighs 1.

    Each method that adds something returns the same object, so that calls can be chained. Where a question takes
    weights, a mapping from atoms to their probabilities will do too.
    """

    def __init__(self, probabilities: Mapping[Any, Number] | None = None) -> None:
        self._native = _native.Weights()
        self._entries: list[Entry] = []
        for atom, probability in _items({} if probabilities is None else probabilities, "weights"):
            self.probability(atom, probability)

    @classmethod
    def parse(cls, text: str | bytes) -> Weights:
        """Reads the format of the command's weights file, such as `0.3::a. 0.6::b; 0.3::c.`"""
        if not isinstance(text, (str, bytes)):
            raise TypeError(f"text must be a str or bytes, and is {text!r}")
        return cls()._add("add_text", text.encode() if isinstance(text, str) else text)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Weights:
        """Reads a weights file."""
        return cls.parse(path_of("path", path).read_bytes())

    def probability(self, atom: Atom, probability: Number) -> Weights:
        """Weighs the answer sets with `atom` by `probability`, and the others by 1 less that. It has no weight yet."""
        return self._add("add_probability", name_of(atom, "weights"), _ratio(probability))

    def alternatives(self, probabilities: Mapping[Any, Number]) -> Weights:
        """Adds an annotated disjunction: at most one of the atoms holds, each with its probability."""
        options = [(name_of(atom, "weights"), _ratio(own)) for atom, own in _items(probabilities, "probabilities")]
        return self._add("add_alternatives", options)

    def weight(self, literal: Literal, weight: Number) -> Weights:
        """Multiplies the weight of each answer set in which `literal` holds."""
        return self._add("add", *literal_of(literal, "weights"), _ratio(weight))

    def _add(self, method: str, *arguments: object) -> Weights:
        getattr(self._native, method)(*arguments)
        self._entries.append((method, arguments))
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (VERSION, list(self._entries))


def _unpickle(version: int, entries: list[Entry]) -> Weights:
    check_version(version)
    weights = Weights()
    for method, arguments in entries:
        weights._add(method, *arguments)
    return weights


WeightsLike = Union[Weights, Mapping[Any, Number]]


def native_weights(weights: WeightsLike) -> _native.Weights:
    """What the native half takes."""
    return (weights if isinstance(weights, Weights) else Weights(weights))._native


def _items(probabilities: Mapping[Any, Number], argument: str) -> list[tuple[Any, Number]]:
    if not hasattr(probabilities, "items"):
        raise TypeError(f"{argument} must map atoms to numbers, and is {probabilities!r}")
    return list(probabilities.items())


def _ratio(number: Any) -> tuple[str, str]:
    try:
        if isinstance(number, numbers.Rational):
            exact = Fraction(number)
        elif isinstance(number, (Decimal, str)):
            _check_size(str(number))
            exact = Fraction(number)
        else:
            # numpy's floats print their own shortest digits. A tensor of one number has to be asked for it.
            text = str(number if isinstance(number, numbers.Real) else float(number))
            _check_size(text)
            exact = Fraction(text)
    except (ValueError, ZeroDivisionError, OverflowError) as error:
        raise OptionsError(f"{number!r} is no weight") from error
    except TypeError:
        raise TypeError(f"a weight must be a number, and is {number!r}") from None
    return f"{int(exact.numerator):x}", f"{int(exact.denominator):x}"


def _check_size(text: str) -> None:
    """`Fraction` computes the whole power of ten, and cannot be interrupted."""
    if len(text) > MOST_CHARACTERS:
        raise LimitError(f"the weight {text:.40}... has more than {MOST_CHARACTERS:,} characters")
    exponent = EXPONENT.search(text)
    if exponent and float(exponent[1]) > MOST_EXPONENT:
        raise LimitError(f"the weight {text:.40} has an exponent beyond {MOST_EXPONENT:,}")
