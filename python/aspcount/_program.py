"""A program, and the questions that solve it."""

from __future__ import annotations

import contextlib
import itertools
import typing
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

import clingo

from . import _native
from ._answer_sets import AnswerSets
from ._decomposition import Decomposition, read_decomposition
from ._errors import OptionsError
from ._results import Costs, Explanation, Interval, Likeliest, Marginals, Optimum, Probabilities, Ranked, Verdict
from ._settings import Options, Settings, limits_of, settings_for
from ._values import Atom, fraction_of, names_of, symbols_of
from ._weights import WeightsLike, native_weights

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Gives the ground program as it is now, in which these names are known even if `#show` hides them.
Source = Callable[[list[bytes]], _native.Program]


class Program:
    """A ground program or a formula, from `ground`, `load` or `attach`.

    Each question takes the keywords of `Options`, and is about the optimal answer sets unless those say otherwise. It
    solves the program anew, so for many questions, `compile` once. A weighted formula's own weights are the default.
    """

    def __init__(self, source: Source) -> None:
        self._source = source

    @contextlib.contextmanager
    def _asking(self, options: Options, names: Iterable[bytes] = ()) -> Iterator[tuple[_native.Program, Settings]]:
        with settings_for(options) as settings:
            program = self._source([*settings.names(), *names])
            settings.project |= program.is_projected
            yield program, settings

    def count(self, **options: Unpack[Options]) -> int:
        """The number of optimal answer sets."""
        return self.optimum(**options).number

    def optimum(self, **options: Unpack[Options]) -> Optimum:
        """Their cost and their number."""
        with self._asking(options) as (program, settings):
            number, cost = program.count(settings)
        return Optimum(None if cost is None else tuple(cost), int(number, 16) * int(program.factor or "1", 16))

    def costs(self, limit: int | None = None, **options: Unpack[Options]) -> Costs:
        """The number of answer sets at each cost, or at the best `limit` costs."""
        if limit is not None and limit < 0:
            raise OptionsError("the limit must be a natural number")
        with self._asking(options) as (program, settings):
            return Costs((tuple(cost), int(number, 16)) for cost, number in program.costs(limit, settings))

    def estimate(
        self,
        epsilon: float = 0.1,
        delta: float = 0.05,
        *,
        weights: WeightsLike | None = None,
        **options: Unpack[Options],
    ) -> Interval:
        """Bounds on the count, or the weighted count, that are wrong with probability at most `delta`.

        It ends once both are within a factor 1 + `epsilon` of the estimate. At a limit it returns the bounds so far.
        """
        given = None if weights is None else native_weights(weights)
        with self._asking(options, given.names() if given else []) as (program, settings):
            bounds, estimate, exact, least, best, stop = program.estimate(
                epsilon, delta, given or program.weights, settings
            )
        return Interval(
            estimate=None if estimate is None else Decimal(estimate),
            lower=Decimal(bounds[0]),
            upper=None if bounds[1] is None else Decimal(bounds[1]),
            confidence=bounds[2],
            exact=None if exact is None else fraction_of(exact),
            least_cost=tuple(least),
            best_cost=None if best is None else tuple(best),
            stopped_by=stop,
        )

    def is_consistent(self, **options: Unpack[Options]) -> bool:
        """Whether there is an answer set."""
        with self._asking(options) as (program, settings):
            return program.is_consistent(settings)

    def check(self, atoms: Iterable[Atom], **options: Unpack[Options]) -> Verdict:
        """Whether an answer set shows exactly these atoms, and whether an optimal one does."""
        with self._asking(options) as (program, settings):
            return Verdict(*program.check(names_of(atoms), settings))

    def brave(self, **options: Unpack[Options]) -> set[clingo.Symbol] | None:
        """The shown atoms that some have, or None if there is no answer set."""
        with self._asking(options) as (program, settings):
            names = program.brave(settings)
        return None if names is None else symbols_of(names)

    def cautious(self, **options: Unpack[Options]) -> set[clingo.Symbol] | None:
        """The shown atoms that all have, or None if there is no answer set."""
        with self._asking(options) as (program, settings):
            names = program.cautious(settings)
        return None if names is None else symbols_of(names)

    def answer_sets(self, **options: Unpack[Options]) -> Iterator[set[clingo.Symbol]]:
        """Each optimal answer set once, as it is found. The timeout runs until the last."""
        with self._asking(options) as (program, settings):
            # Unlike a generator, a map can go on after an interrupt.
            return map(lambda answer: symbols_of(answer[0]), program.enumerate(False, settings))

    def best(self, number: int | None = None, **options: Unpack[Options]) -> Iterator[Ranked]:
        """The `number` best answer sets or all, optimal or not, in order, each with its cost."""
        with self._asking(options) as (program, settings):
            stream = itertools.islice(program.enumerate(True, settings), number)
            return map(lambda answer: Ranked(symbols_of(answer[0]), tuple(answer[1])), stream)

    def compile(
        self,
        *,
        keep: Atom | Iterable[Atom] = (),
        weights: WeightsLike | None = None,
        for_export: bool = False,
        **options: Unpack[Options],
    ) -> AnswerSets:
        """Solves once, for many questions about the shown atoms.

        The atoms of `keep` and of `weights` can be assumed and weighed afterwards even if `#show` hides them.
        `for_export` keeps what `AnswerSets.export_nnf` needs.
        """
        return self._compile(options, weights, keep=names_of(keep), for_export=for_export, repeatable=True)

    def _compile(
        self,
        options: Options,
        weights: WeightsLike | None = None,
        *,
        only: list[bytes] | None = None,
        keep: list[bytes] | None = None,
        for_export: bool = False,
        repeatable: bool = False,
        for_weighing: bool = False,
    ) -> AnswerSets:
        chosen = native_weights(weights)
        with self._asking(options, [*chosen.names(), *(only or []), *(keep or [])]) as (program, settings):
            if weights is None and program.weights:
                chosen = program.weights
            compiled = program.compile(only, keep or [], chosen, for_export, repeatable, for_weighing, settings)
            return AnswerSets(compiled, chosen)

    def marginals(self, **options: Unpack[Options]) -> Marginals:
        """For each shown atom, how many optimal answer sets have it."""
        return self._compile(options).marginals(**limits_of(options))

    def sample(
        self, number: int = 1, *, weights: WeightsLike | None = None, **options: Unpack[Options]
    ) -> list[set[clingo.Symbol]]:
        """Independent draws, exactly uniform or in proportion to `weights`. The same `seed` gives the same draws."""
        compiled = self._compile(options, weights, repeatable=True)
        return compiled.sample(number, seed=options.get("seed", 0), **limits_of(options))

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[True] = True,
        **options: Unpack[Options],
    ) -> Probabilities[Fraction]: ...

    @typing.overload
    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: typing.Literal[False],
        **options: Unpack[Options],
    ) -> Probabilities[Decimal]: ...

    def weigh(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        exact: bool = True,
        **options: Unpack[Options],
    ) -> Probabilities[Fraction] | Probabilities[Decimal]:
        """As `AnswerSets.weigh`. With a `query`, all that it and the constraints do not depend on is dropped."""
        compiled = self._compile(options, weights, only=None if query is None else names_of(query), for_weighing=True)
        limits = limits_of(options)
        return compiled.weigh(**limits) if exact else compiled.weigh(exact=False, **limits)

    def likeliest(self, weights: WeightsLike | None = None, **options: Unpack[Options]) -> Likeliest | None:
        """The heaviest answer sets, or None if there is no answer set."""
        return self._compile(options, weights).likeliest(**limits_of(options))

    def explain(self, **options: Unpack[Options]) -> Explanation:
        """What makes the program expensive, without solving it."""
        with self._asking(options) as (program, settings):
            return Explanation(*program.explain(settings))

    def decompose(self, **options: Unpack[Options]) -> Decomposition:
        """A tree decomposition of the simplified program."""
        with self._asking(options) as (program, settings):
            return read_decomposition(*program.decompose(settings))
