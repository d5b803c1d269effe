"""Compiled answer sets."""

from __future__ import annotations

import os
import typing
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import clingo

from . import _native, _questions
from ._arguments import flag, path_of
from ._errors import InputError, OptionsError
from ._pickling import VERSION, check_version
from ._results import Likeliest, Marginals, Probabilities, Verdict
from ._settings import Limits, Settings, WeightOptions
from ._values import Atom, Literal, literal_of, literals_of, names_of
from ._weigher import Weigher
from ._weights import WeightsLike

if TYPE_CHECKING:
    from typing_extensions import Unpack


class AnswerSets:
    """The answer sets that `Program.compile` has found, in a form in which each question takes a pass or two.

    Each question takes the keywords of `WeightOptions`. Iterating gives each answer set once, lazily.
    """

    def __init__(self, compiled: _native.Subject) -> None:
        self._native = compiled

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> AnswerSets:
        """Reads a file that `save` or `aspcount compile` has written."""
        path = path_of("path", path)
        loaded = _native.load([(path, path.read_bytes())], False, _native.Reading(False, None, [], None))
        if not isinstance(loaded, _native.Subject) or not loaded.is_compiled:
            raise InputError(f"{path} is no compiled file; `aspcount.load` reads programs")
        return cls(loaded)

    def save(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Writes a new file, whole or not at all. It raises `FileExistsError` rather than replace one."""
        self._write([path_of("path", path)], limits)

    def export_nnf(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Writes a smooth d-DNNF in c2d's format, and its names to `path.names`. Compile with `for_export` first."""
        path = path_of("path", path)
        self._write([path, Path(f"{path}.names")], limits)

    def _write(self, paths: list[Path], limits: Limits) -> None:
        for path in paths:
            if os.path.lexists(path):
                raise FileExistsError(f"{path} exists, and aspcount overwrites nothing")
        with Settings(limits, Limits) as settings:
            self._native.save(paths, settings)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (VERSION, self._native.to_bytes())

    @property
    def cost(self) -> tuple[int, ...] | None:
        """The optimum at each level, most significant first, or None without an answer set or an optimum."""
        cost = self._native.cost()
        return None if cost is None else tuple(cost)

    def assuming(self, *literals: Literal) -> AnswerSets:
        """Those of these answer sets in which the literals hold: `"a"`, `"not a"`, a symbol, or `(symbol, False)`."""
        return AnswerSets(self._native.assuming([literal_of(literal, "assuming") for literal in literals]))

    def count(self, **options: Unpack[WeightOptions]) -> int:
        """Their number."""
        with Settings(options, WeightOptions) as settings:
            return int(self._native.count(False, settings)[0], 16)

    def is_consistent(self, **options: Unpack[WeightOptions]) -> bool:
        """Whether there is any."""
        with Settings(options, WeightOptions) as settings:
            return self._native.is_consistent(settings)

    def check(self, atoms: Iterable[Atom], **options: Unpack[WeightOptions]) -> Verdict:
        """Whether one of them shows exactly these atoms."""
        with Settings(options, WeightOptions) as settings:
            return Verdict.of(*self._native.check(names_of(atoms, "atoms"), settings))

    def marginals(self, **options: Unpack[WeightOptions]) -> Marginals:
        """For each shown atom, how many have it."""
        with Settings(options, WeightOptions) as settings:
            return _questions.marginals(self._native, settings)

    def brave(self, **options: Unpack[WeightOptions]) -> set[clingo.Symbol] | None:
        """The shown atoms that some have, or None if there is no answer set."""
        with Settings(options, WeightOptions) as settings:
            return _questions.consequences(self._native.brave(settings), settings)

    def cautious(self, **options: Unpack[WeightOptions]) -> set[clingo.Symbol] | None:
        """The shown atoms that all have, or None if there is no answer set."""
        with Settings(options, WeightOptions) as settings:
            return _questions.consequences(self._native.cautious(settings), settings)

    def __iter__(self) -> Iterator[set[clingo.Symbol]]:
        return self.answer_sets()

    def answer_sets(self, **options: Unpack[WeightOptions]) -> Iterator[set[clingo.Symbol]]:
        """Each once, lazily, as iterating gives them."""
        with Settings(options, WeightOptions) as settings:
            return _questions.answer_sets(self._native, settings)

    def sample(
        self,
        number: int = 1,
        *,
        weights: WeightsLike | None = None,
        seed: int | None = 0,
        **options: Unpack[WeightOptions],
    ) -> list[set[clingo.Symbol]]:
        """Independent draws, exactly uniform or in proportion to `weights`. There are none without an answer set.

        The same `seed` gives the same draws, and None gives fresh ones.
        """
        with Settings(options, WeightOptions, weights, seed) as settings:
            return _questions.sample(self._native, number, settings)

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[True] = True,
        **options: Unpack[WeightOptions],
    ) -> Probabilities[Fraction]: ...

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[False],
        **options: Unpack[WeightOptions],
    ) -> Probabilities[Decimal]: ...

    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: bool = True,
        **options: Unpack[WeightOptions],
    ) -> Probabilities[Fraction] | Probabilities[Decimal]:
        """The probability of each shown or queried atom, with the weighted count as `total`.

        A query such as `"p/1"` is for all atoms of that signature.
        They are `Fraction`s, or without `exact` `Decimal`s from floating point, which is faster. The weights are by
        default those of the compilation, here and in `sample` and `likeliest`.
        """
        with Settings(options, WeightOptions, weights) as settings:
            return _questions.weigh(self._native, None if query is None else names_of(query, "query"), exact, settings)

    def likeliest(self, weights: WeightsLike | None = None, **options: Unpack[WeightOptions]) -> Likeliest | None:
        """The heaviest answer sets, or None if there is no answer set."""
        with Settings(options, WeightOptions, weights) as settings:
            return _questions.likeliest(self._native, settings)

    def weigher(self, literals: Iterable[Literal], *, log: bool = False) -> Weigher:
        """Their weight as a function of the weights of these literals, for numpy arrays.

        All other literals keep the weights or the probabilities that they were compiled with, and else weigh 1.
        With `log`, weights and values are natural logarithms, and a gradient is the probability of each literal.
        """
        return Weigher(self, literals_of(literals, "literals"), flag("log", log))

    def _repr_html_(self) -> str:
        try:
            return self.marginals()._repr_html_()
        except OptionsError:
            return self.weigh()._repr_html_()


def _unpickle(version: int, file: bytes) -> AnswerSets:
    check_version(version)
    return AnswerSets(_native.read(file))
