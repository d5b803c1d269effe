"""Compiled answer sets."""

from __future__ import annotations

import os
import tempfile
import typing
import warnings
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import clingo

from . import _native
from ._errors import InputError, OptionsError
from ._results import Likeliest, Marginals, Probabilities, Verdict
from ._settings import Limits, Settings, settings_for
from ._values import Atom, Literal, fraction_of, literal_of, names_of, symbol_of, symbols_of
from ._weights import WeightsLike, native_weights

if TYPE_CHECKING:
    from typing_extensions import Unpack

# It neither underflows nor overflows.
WIDE = Context(prec=15, Emin=MIN_EMIN, Emax=MAX_EMAX)


class AnswerSets:
    """The answer sets that `Program.compile` has found, in a form in which each question takes a pass or two.

    Each question takes the keywords of `Limits`. Iterating gives each answer set once, lazily.
    """

    def __init__(self, compiled: _native.Compiled, weights: _native.Weights | None = None) -> None:
        self._native = compiled
        self._own_weights = weights

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> AnswerSets:
        """Reads a file that `save` or `aspcount compile` has written."""
        compiled = _native.read(Path(path).read_bytes(), b"\0", Settings({}))
        if not isinstance(compiled, _native.Compiled):
            raise InputError(f"{path} is no compiled file; `aspcount.load` reads programs")
        return cls(compiled)

    def save(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Writes a new file, whole or not at all. It raises `FileExistsError` rather than replace one."""
        with settings_for(limits, Limits) as settings:
            _write_new({Path(path): self._native.to_file(settings)})

    def export_nnf(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Writes a smooth d-DNNF in c2d's format, and its names to `path.names`. Compile with `for_export` first."""
        with settings_for(limits, Limits) as settings:
            circuit, names = self._native.to_nnf(settings)
        _write_new({Path(path): circuit, Path(f"{os.fspath(path)}.names"): names})

    @property
    def cost(self) -> tuple[int, ...] | None:
        """The optimum at each level, most significant first, or None if the program has no answer set."""
        return None if self._native.cost is None else tuple(self._native.cost)

    def assuming(self, *literals: Literal) -> AnswerSets:
        """Those of these answer sets in which the literals hold: `"a"`, `"not a"`, a symbol, or `(symbol, False)`."""
        return AnswerSets(self._native.assuming([literal_of(literal) for literal in literals]), self._own_weights)

    def count(self, **limits: Unpack[Limits]) -> int:
        """Their number."""
        with settings_for(limits, Limits) as settings:
            return int(self._native.count(settings), 16)

    def is_consistent(self, **limits: Unpack[Limits]) -> bool:
        """Whether there is any."""
        with settings_for(limits, Limits) as settings:
            return self._native.is_consistent(settings)

    def check(self, atoms: Iterable[Atom], **limits: Unpack[Limits]) -> Verdict:
        """Whether one of them shows exactly these atoms."""
        with settings_for(limits, Limits) as settings:
            return Verdict(*self._native.check(names_of(atoms), settings))

    def marginals(self, **limits: Unpack[Limits]) -> Marginals:
        """For each shown atom, how many have it."""
        with settings_for(limits, Limits) as settings:
            total, atoms = self._native.marginals(settings)
        marginals = Marginals((symbol_of(name), int(number, 16)) for name, number in atoms)
        marginals.total = int(total, 16)
        return marginals

    def brave(self, **limits: Unpack[Limits]) -> set[clingo.Symbol] | None:
        """The shown atoms that some have, or None if there is no answer set."""
        with settings_for(limits, Limits) as settings:
            found = self._native.consequences(settings)
        return symbols_of(found[0]) if found else None

    def cautious(self, **limits: Unpack[Limits]) -> set[clingo.Symbol] | None:
        """The shown atoms that all have, or None if there is no answer set."""
        with settings_for(limits, Limits) as settings:
            found = self._native.consequences(settings)
        return symbols_of(found[1]) if found else None

    def __iter__(self) -> Iterator[set[clingo.Symbol]]:
        return map(lambda answer: symbols_of(answer[0]), self._native.enumerate(Settings({})))

    def sample(
        self, number: int = 1, *, weights: WeightsLike | None = None, seed: int = 0, **limits: Unpack[Limits]
    ) -> list[set[clingo.Symbol]]:
        """Independent draws, exactly uniform or in proportion to `weights`. There are none without an answer set."""
        if number < 0 or not 0 <= seed < 2**64:
            raise OptionsError("the number of draws and the seed must be natural numbers")
        with settings_for(limits, Limits) as settings:
            settings.seed = seed
            return [
                symbols_of(names) for names in self._native.sample(number, self._weights(weights, settings), settings)
            ]

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[True] = True,
        **limits: Unpack[Limits],
    ) -> Probabilities[Fraction]: ...

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[False],
        **limits: Unpack[Limits],
    ) -> Probabilities[Decimal]: ...

    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: bool = True,
        **limits: Unpack[Limits],
    ) -> Probabilities[Fraction] | Probabilities[Decimal]:
        """The probability of each shown or queried atom, with the weighted count as `total`.

        They are `Fraction`s, or without `exact` `Decimal`s from floating point, which is faster. The weights are by
        default those of the compilation, here and in `sample` and `likeliest`.
        """
        compiled = self._native if query is None else self._native.reporting(names_of(query))
        with settings_for(limits, Limits) as settings:
            chosen = self._weights(weights, settings)
            if exact:
                ratio, ratios = compiled.weigh(chosen, settings)
                # All have the same denominator.
                shares = ((symbol_of(name), fraction_of((own[0], ratio[0]))) for name, own in ratios)
                fractions = Probabilities[Fraction](shares if int(ratio[0], 16) else ())
                fractions.total = fraction_of(ratio)
                return fractions
            text, texts = compiled.weigh_approximately(chosen, settings)
        total = Decimal(text)
        quotients = ((symbol_of(name), WIDE.divide(Decimal(own), total)) for name, own in texts)
        decimals = Probabilities[Decimal](quotients if total else ())
        decimals.total = total
        return decimals

    def likeliest(self, weights: WeightsLike | None = None, **limits: Unpack[Limits]) -> Likeliest | None:
        """The heaviest answer sets, or None if there is no answer set."""
        with settings_for(limits, Limits) as settings:
            found = self._native.likeliest(self._weights(weights, settings), settings)
        return Likeliest(fraction_of(found[0]), int(found[1], 16), symbols_of(found[2])) if found else None

    def _weights(self, given: WeightsLike | None, settings: Settings) -> _native.Weights:
        weights = self._own_weights if given is None and self._own_weights else native_weights(given)
        if weights.names() and (pair := self._native.exclusive_pair(weights, settings)):
            first, second = map(symbol_of, pair)
            advice = "their probabilities do not come out as they are given; use `Weights.alternatives`"
            warnings.warn(f"{first} and {second} exclude each other, so {advice}", stacklevel=3)
        return weights

    def _repr_html_(self) -> str:
        return self.marginals()._repr_html_()


def _write_new(files: dict[Path, bytes]) -> None:
    """Each file gets its name only when it is complete, and never takes the place of another."""
    for path in files:
        if os.path.lexists(path):
            raise FileExistsError(f"{path} exists, and aspcount overwrites nothing")
    for path, content in files.items():
        with tempfile.TemporaryDirectory(prefix=".aspcount-", dir=path.parent) as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            # Unlike a rename, a link fails where there is a file already.
            os.link(draft, path)
