"""What the questions return. Each shows itself as a short table in a notebook."""

from __future__ import annotations

import html
import itertools
import typing
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar

import clingo

from ._values import key_of

# A table shows this many rows, and a number with more digits than this in scientific notation.
ROWS = 12
DIGITS = 15

# Python refuses to print a number with more than 4,300 digits, which is a few more bits than this.
MOST_PRINTED_BITS = 14_000

# It neither underflows nor overflows.
WIDE = Context(prec=2 * DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)

Share = TypeVar("Share", Fraction, Decimal)
Value = TypeVar("Value")


def short(number: int | Fraction | Decimal | None) -> str:
    """A number of any size, in a few characters."""
    if number is None:
        return "unknown"
    if isinstance(number, int) and number < 10**DIGITS:
        return f"{number:,}"
    value = number if isinstance(number, Decimal) else WIDE.divide(_near(number.numerator), _near(number.denominator))
    return f"{float(value):.6g}" if abs(value.adjusted()) < 300 else f"{value:.5e}"


def _near(number: int) -> Decimal:
    """All digits would take quadratic time."""
    dropped = max(number.bit_length() - 128, 0)
    return WIDE.multiply(number >> dropped, WIDE.power(2, dropped))


def _printed(value: object) -> str:
    """The `repr`, or a short form of a number that has none."""
    if isinstance(value, (int, Fraction)) and max(abs(value.numerator), value.denominator) >> MOST_PRINTED_BITS:
        return f"<about {short(Fraction(value))}>"
    return repr(value)


def _printed_fields(name: str, fields: dict[str, object]) -> str:
    return f"{name}({', '.join(f'{field}={_printed(value)}' for field, value in fields.items())})"


def _printed_items(items: dict[Any, Any]) -> str:
    return "{" + ", ".join(f"{key!r}: {_printed(value)}" for key, value in items.items()) + "}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], length: int, caption: str = "") -> str:
    """The first of `length` rows, as HTML."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    lines = [line("th", header), *(line("td", row) for row in itertools.islice(rows, ROWS))]
    if length > ROWS:
        lines.append(line("td", [f"and {length - ROWS:,} more"]))
    return f"<table><caption>{html.escape(caption)}</caption>{''.join(lines)}</table>"


class Optimum(NamedTuple):
    """The least `cost` at each level, most significant first, and how many have it.

    The cost is None without an answer set, and where the costs are ignored or bounded.
    """

    cost: tuple[int, ...] | None
    number: int

    def __repr__(self) -> str:
        return _printed_fields("Optimum", self._asdict())


class Ranked(NamedTuple):
    """An answer set with its cost."""

    atoms: set[clingo.Symbol]
    cost: tuple[int, ...]


class _Verdict(NamedTuple):
    is_answer_set: bool
    is_optimal: bool | None


class Verdict(_Verdict):
    """Whether some answer set shows exactly the given atoms, and whether an optimal one does.

    For an answer set whose costs are ignored or bounded, `is_optimal` is None. Under a bound, `is_within_bound` says
    whether it keeps to that.
    """

    is_within_bound: bool | None = None

    @classmethod
    def of(cls, is_answer_set: bool, is_optimal: bool | None, is_within_bound: bool | None) -> Verdict:
        """A verdict with all three."""
        verdict = cls(is_answer_set, is_optimal)
        verdict.is_within_bound = is_within_bound
        return verdict


class Likeliest(NamedTuple):
    """The greatest `weight` of an answer set, the `number` of those that have it, and the `atoms` of one."""

    weight: Fraction
    number: int
    atoms: set[clingo.Symbol]

    def __repr__(self) -> str:
        return _printed_fields("Likeliest", self._asdict())


class Costs(dict[tuple[int, ...], int]):
    """For each cost, the number of answer sets that have it, the best first."""

    def __repr__(self) -> str:
        return _printed_items(self)

    def _repr_html_(self) -> str:
        rows = ((" ".join(map(str, cost)) or 0, short(number)) for cost, number in self.items())
        return table(["cost", "answer sets"], rows, len(self))


class ByAtom(dict[clingo.Symbol, Value]):
    """Its keys are symbols, and can be looked up as texts too, and a formula's variables as numbers."""

    def __getitem__(self, atom: object) -> Value:
        if atom not in self:
            raise KeyError(atom)
        return super().__getitem__(typing.cast(clingo.Symbol, key_of(atom)))

    def __contains__(self, atom: object) -> bool:
        return super().__contains__(key_of(atom))

    def get(self, atom: object, default: Any = None) -> Any:
        """The value of `atom`, or else `default`."""
        return self[atom] if atom in self else default  # noqa: SIM401

    def __repr__(self) -> str:
        return _printed_items(self)


class Credal(ByAtom[tuple[Fraction, Fraction]]):
    """For each atom, its lower and its upper probability."""

    def _repr_html_(self) -> str:
        rows = ((atom, short(lower), short(upper)) for atom, (lower, upper) in self.items())
        return table(["atom", "lower", "upper"], rows, len(self))


class Marginals(ByAtom[int]):
    """For each shown atom, the number of answer sets that have it, out of a `total`."""

    total: int

    def _repr_html_(self) -> str:
        rows = ((atom, short(number), short(Fraction(number, self.total or 1))) for atom, number in self.items())
        return table(["atom", "answer sets", "share"], rows, len(self), f"{short(self.total)} answer sets")


class Probabilities(ByAtom[Share], Generic[Share]):
    """For each atom, its share of the `total` weight. It is empty if that is 0."""

    total: Share

    def _repr_html_(self) -> str:
        rows = ((atom, short(share)) for atom, share in self.items())
        return table(["atom", "probability"], rows, len(self), f"weighted count {short(self.total)}")


@dataclass(frozen=True, repr=False)
class Interval:
    """The count is from `lower` to `upper` with at least the probability `confidence`, which is 1 for proven bounds.

    Both are within a factor 1 + epsilon of `estimate`. That is None if a limit came first, and `stopped_by` then names
    the limit. `exact` is the count if an exact engine was first. No answer set costs less than `least_cost`, and the
    best one so far costs `best_cost`.
    """

    estimate: Decimal | None
    lower: Decimal
    upper: Decimal | None
    confidence: float
    exact: Fraction | None
    least_cost: tuple[int, ...]
    best_cost: tuple[int, ...] | None
    stopped_by: str | None

    def __repr__(self) -> str:
        return _printed_fields("Interval", vars(self))

    def _repr_html_(self) -> str:
        row = [short(self.estimate), short(self.lower), short(self.upper), self.confidence]
        return table(["estimate", "lower bound", "upper bound", "confidence"], [row], 1, self.stopped_by or "")


@dataclass(frozen=True, repr=False)
class Explanation:
    """What makes a program expensive: the `report` of `aspcount explain`, the `width`, and the rows of full tables."""

    report: str
    width: int
    work: float

    def __repr__(self) -> str:
        return self.report


class Reason(NamedTuple):
    """One part of why there is no answer set. Its `kind` is constraint, requirement, external or cycle."""

    file: str | None
    line: int | None
    text: str
    kind: str
