"""A program, and the questions that solve it."""

from __future__ import annotations

import functools
import itertools
import typing
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import clingo

from . import _native, _questions
from ._answer_sets import AnswerSets
from ._arguments import flag, real, whole
from ._decomposition import Decomposition, read_decomposition
from ._errors import warn
from ._pickling import VERSION, check_version
from ._results import (
    Costs,
    Credal,
    Explanation,
    Interval,
    Likeliest,
    Marginals,
    Optimum,
    Probabilities,
    Ranked,
    Reason,
    Verdict,
)
from ._settings import Options, Settings
from ._values import Atom, fraction_of, name_of, names_of, symbol_of, symbols_of
from ._weights import WeightsLike

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Source(Protocol):
    """Where a program gets what it is now."""

    def subject(self, names: list[bytes], reports_shown: bool, settings: Settings) -> _native.Subject:
        """For a question that knows these names even if `#show` hides them, and that may report the shown ones."""

    def pickled(self) -> tuple[Any, ...]:
        """What makes a `Program` of it as it is now, for `__reduce__`."""


class Ground:
    """A `Source` that is plain data: the text of a ground program or a formula, and what that has been read as."""

    def __init__(
        self,
        text: bytes,
        shows_names: bool = False,
        subject: _native.Subject | None = None,
        evidence: bytes | None = None,
    ) -> None:
        self.text = text
        self._shows_names = shows_names
        self._evidence = evidence
        subject = subject or _native.read(text)
        subject = subject.showing_names() if shows_names else subject
        self._subject = subject if evidence is None else subject.with_evidence(evidence)

    def subject(self, names: list[bytes], reports_shown: bool, settings: Settings) -> _native.Subject:
        """It has all names."""
        return self._subject

    def pickled(self) -> tuple[Any, ...]:
        """It never changes."""
        return _unpickle, (VERSION, self.text, self._shows_names, self._evidence)


class Program:
    """A ground program or a formula, from `ground`, `load` or `attach`.

    Each question takes the keywords of `Options`, and is about the optimal answer sets unless those say otherwise. It
    solves the program anew, so for many questions, `compile` once. A weighted formula's own weights are the default.

    `steps` is the step at which a program with `#include <incmode>` has stopped, and None for any other.
    """

    def __init__(
        self, source: Source, steps: int | None = None, ground_with_lines: Callable[[], _native.Subject] | None = None
    ) -> None:
        self._source = source
        self._ground_with_lines = ground_with_lines and functools.cache(ground_with_lines)
        self.steps = steps

    def _subject(self, settings: Settings, names: Iterable[bytes] = (), reports_shown: bool = True) -> _native.Subject:
        return self._source.subject([*settings.names(), *names], reports_shown, settings)

    def _subject_with_lines(self, settings: Settings, names: Iterable[bytes] = ()) -> _native.Subject:
        """Sources are ground once more for this, so that the other questions do not pay for the lines."""
        if self._ground_with_lines is None:
            return self._subject(settings, names, reports_shown=False)
        subject = self._ground_with_lines()
        settings.count_time_so_far()
        return subject

    def __reduce__(self) -> tuple[Any, ...]:
        return self._source.pickled()

    def count(self, *, recount: bool = False, **options: Unpack[Options]) -> int:
        """The number of optimal answer sets.

        With `recount`, an independent counter checks it within the same limits. If that has no result, a warning says
        why, and if it disagrees, `InternalError` is raised.
        """
        return self.optimum(recount=recount, **options).number

    def optimum(self, *, recount: bool = False, **options: Unpack[Options]) -> Optimum:
        """Their cost and their number. `recount` is as for `count`."""
        with Settings(options) as settings:
            number, cost, reason = self._subject(settings, reports_shown=False).count(
                flag("recount", recount), settings
            )
        if reason is not None:
            warn(f"the count is not checked: {reason}")
        return Optimum(None if cost is None else tuple(cost), int(number, 16))

    def costs(self, limit: int | None = None, **options: Unpack[Options]) -> Costs:
        """The number of answer sets at each cost, or at the best `limit` costs."""
        limit = None if limit is None else whole("limit", limit)
        with Settings(options) as settings:
            lines = self._subject(settings, reports_shown=False).costs(limit, settings)
            return Costs(settings.within_limits((tuple(cost), int(number, 16)) for cost, number in lines))

    def estimate(
        self,
        epsilon: float = 0.1,
        delta: float = 0.05,
        *,
        query: Atom | None = None,
        weights: WeightsLike | None = None,
        **options: Unpack[Options],
    ) -> Interval:
        """Bounds on the count, or the weighted count, that are wrong with probability at most `delta`.

        With a `query`, they are on the probability of that atom.
        It ends once both are within a factor 1 + `epsilon` of the estimate. At a limit it returns the bounds so far.
        """
        with Settings(options, weights=weights) as settings:
            name = None if query is None else name_of(query, "query")
            subject = self._subject(settings, [name] if name else [], reports_shown=False)
            bounds, estimate, exact, least, best, stop = subject.estimate(
                real("epsilon", epsilon), real("delta", delta), name, settings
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
        with Settings(options) as settings:
            return self._subject(settings, reports_shown=False).is_consistent(settings)

    def why(self, **options: Unpack[Options]) -> list[Reason] | None:
        """A minimal set of constraints, requirements and values of externals that leave no answer set, or None."""
        with Settings(options) as settings:
            reasons = self._subject_with_lines(settings).why(settings)
        return None if reasons is None else [Reason(*reason) for reason in reasons]

    def check(self, atoms: Iterable[Atom], **options: Unpack[Options]) -> Verdict:
        """Whether an answer set shows exactly these atoms, and whether an optimal one does."""
        with Settings(options) as settings:
            return Verdict.of(*self._subject(settings).check(names_of(atoms, "atoms"), settings))

    def brave(self, **options: Unpack[Options]) -> set[clingo.Symbol] | None:
        """The shown atoms that some have, or None if there is no answer set."""
        with Settings(options) as settings:
            return _questions.consequences(self._subject(settings).brave(settings), settings)

    def cautious(self, **options: Unpack[Options]) -> set[clingo.Symbol] | None:
        """The shown atoms that all have, or None if there is no answer set."""
        with Settings(options) as settings:
            return _questions.consequences(self._subject(settings).cautious(settings), settings)

    def answer_sets(self, **options: Unpack[Options]) -> Iterator[set[clingo.Symbol]]:
        """Each optimal answer set once, as it is found. The timeout runs until the last."""
        with Settings(options) as settings:
            return _questions.answer_sets(self._subject(settings), settings)

    def best(self, number: int | None = None, **options: Unpack[Options]) -> Iterator[Ranked]:
        """The `number` best answer sets or all, optimal or not, in order, each with its cost."""
        number = None if number is None else whole("number", number)
        with Settings(options) as settings:
            stream = itertools.islice(self._subject(settings).enumerate(True, settings), number)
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
        kept = names_of(keep, "keep")
        with Settings(options, weights=weights) as settings:
            return AnswerSets(self._subject(settings, kept).compile(kept, flag("for_export", for_export), settings))

    def marginals(self, **options: Unpack[Options]) -> Marginals:
        """For each shown atom, how many optimal answer sets have it."""
        with Settings(options) as settings:
            return _questions.marginals(self._subject(settings), settings)

    def sample(
        self, number: int = 1, *, weights: WeightsLike | None = None, **options: Unpack[Options]
    ) -> list[set[clingo.Symbol]]:
        """Independent draws, exactly uniform or in proportion to `weights`. The same `seed` gives the same draws."""
        with Settings(options, weights=weights) as settings:
            return _questions.sample(self._subject(settings), number, settings)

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
        """As `AnswerSets.weigh`. With a `query`, all that it and the constraints do not depend on is dropped.

        A probabilistic program has its own probabilities, queries and evidence.
        """
        names = None if query is None else names_of(query, "query")
        with Settings(options, weights=weights) as settings:
            return _questions.weigh(self._subject(settings, names or (), names is None), names, exact, settings)

    def credal(
        self,
        weights: WeightsLike | None = None,
        *,
        query: Atom | Iterable[Atom] | None = None,
        **options: Unpack[Options],
    ) -> Credal:
        """The lower and upper probability of what `weigh` reports, where a world can have several answer sets."""
        names = None if query is None else names_of(query, "query")
        with Settings(options, weights=weights) as settings:
            found = self._subject(settings, names or (), names is None).credal(names, settings)
        return Credal((symbol_of(name), (fraction_of(lower), fraction_of(upper))) for name, (lower, upper) in found)

    def likeliest(self, weights: WeightsLike | None = None, **options: Unpack[Options]) -> Likeliest | None:
        """The heaviest answer sets, or None if there is no answer set.

        If `project` leaves out a weighted atom, these are the likeliest values of its atoms, with the rest summed out.
        """
        with Settings(options, weights=weights) as settings:
            return _questions.likeliest(self._subject(settings), settings)

    def explain(
        self,
        *,
        query: Atom | Iterable[Atom] = (),
        weights: WeightsLike | None = None,
        **options: Unpack[Options],
    ) -> Explanation:
        """What makes the count expensive, or with a `query` the question about that, without solving it."""
        names = names_of(query, "query")
        with Settings(options, weights=weights) as settings:
            return Explanation(*self._subject_with_lines(settings, names).explain(names, settings))

    def decompose(self, **options: Unpack[Options]) -> Decomposition:
        """A tree decomposition of the simplified program."""
        with Settings(options) as settings:
            return read_decomposition(*self._subject(settings, reports_shown=False).decompose(settings))


def _unpickle(version: int, text: bytes, shows_names: bool, evidence: bytes | None = None) -> Program:
    check_version(version)
    # It was read once, so it is whole, whatever a header says.
    subject = _native.load([(Path("a pickle"), text)], False, _native.Reading(True, None, [], None))
    assert isinstance(subject, _native.Subject)
    return Program(Ground(text, shows_names, subject, evidence), subject.steps())
