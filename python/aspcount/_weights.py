"""Weights and probabilities of atoms."""

from __future__ import annotations

import os
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Union

from . import _native
from ._errors import OptionsError
from ._values import Atom, Literal, literal_of, name_of

# A float means the decimal that it prints as, so 0.1 is a tenth.
Number = Union[int, float, str, Fraction, Decimal]


class Weights:
    """An answer set weighs the product of the weights of its literals, and what has none weighs 1.

    Each method that adds something returns the same object, so that calls can be chained. Where a question takes
    weights, a mapping from atoms to their probabilities will do too.
    """

    def __init__(self, probabilities: Mapping[Any, Number] | None = None) -> None:
        self._native = _native.Weights()
        for atom, probability in (probabilities or {}).items():
            self.probability(atom, probability)

    @classmethod
    def parse(cls, text: str | bytes) -> Weights:
        """Reads the format of the command's weights file, such as `0.3::a. 0.6::b; 0.3::c.`"""
        weights = cls()
        weights._native = _native.Weights.read(text.encode() if isinstance(text, str) else text)
        return weights

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Weights:
        """Reads a weights file."""
        return cls.parse(Path(path).read_bytes())

    def probability(self, atom: Atom, probability: Number) -> Weights:
        """Weighs the answer sets with `atom` by `probability`, and the others by 1 less that."""
        self._native.add_probability(name_of(atom), _ratio(probability))
        return self

    def alternatives(self, probabilities: Mapping[Any, Number]) -> Weights:
        """Adds an annotated disjunction: at most one of the atoms holds, each with its probability."""
        self._native.add_alternatives([(name_of(atom), _ratio(own)) for atom, own in probabilities.items()])
        return self

    def weight(self, literal: Literal, weight: Number) -> Weights:
        """Multiplies the weight of each answer set in which `literal` holds."""
        self._native.add(*literal_of(literal), _ratio(weight))
        return self


WeightsLike = Union[Weights, Mapping[Any, Number]]


def native_weights(weights: WeightsLike | None) -> _native.Weights:
    """What the native half takes."""
    return (weights if isinstance(weights, Weights) else Weights(weights))._native


def _ratio(number: Number) -> tuple[str, str]:
    try:
        exact = Fraction(str(number) if isinstance(number, float) else number)
    except (ValueError, ZeroDivisionError, OverflowError) as error:
        raise OptionsError(f"{number!r} is no weight") from error
    return f"{exact.numerator:x}", f"{exact.denominator:x}"
