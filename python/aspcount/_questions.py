"""The questions that programs and compiled answer sets share, with their results built within the limits."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import clingo

from . import _native
from ._arguments import flag, whole
from ._results import Likeliest, Marginals, Probabilities
from ._settings import Settings
from ._values import fraction_of, symbol_of, symbols_of


def marginals(subject: _native.Subject, settings: Settings) -> Marginals:
    """For each shown atom, how many answer sets have it."""
    total, atoms = subject.marginals(settings)
    found = Marginals(_entries(((name, int(number, 16)) for name, number in atoms), settings))
    found.total = int(total, 16)
    return found


def weigh(
    subject: _native.Subject, query: list[bytes] | None, exact: bool, settings: Settings
) -> Probabilities[Fraction] | Probabilities[Decimal]:
    """The probability of each shown or queried atom."""
    if flag("exact", exact):
        ratio, ratios = subject.weigh(query, settings)
        fractions = Probabilities[Fraction](_entries(((name, fraction_of(own)) for name, own in ratios), settings))
        fractions.total = fraction_of(ratio)
        return fractions
    text, texts = subject.weigh_approximately(query, settings)
    decimals = Probabilities[Decimal](_entries(((name, Decimal(own)) for name, own in texts), settings))
    decimals.total = Decimal(text)
    return decimals


def sample(subject: _native.Subject, number: int, settings: Settings) -> list[set[clingo.Symbol]]:
    """Independent draws."""
    draws = subject.sample(whole("number", number), settings)
    return list(settings.within_limits(symbols_of(names) for names, _ in draws))


def likeliest(subject: _native.Subject, settings: Settings) -> Likeliest | None:
    """The heaviest answer sets."""
    found = subject.likeliest(settings)
    return Likeliest(fraction_of(found[0]), int(found[1], 16), atoms(found[2], settings)) if found else None


def atoms(names: list[bytes], settings: Settings) -> set[clingo.Symbol]:
    """The symbols of `names`."""
    return set(settings.within_limits(map(symbol_of, names)))


def consequences(names: list[bytes] | None, settings: Settings) -> set[clingo.Symbol] | None:
    """The same, or None if there is no answer set."""
    return None if names is None else atoms(names, settings)


def answer_sets(subject: _native.Subject, settings: Settings) -> Iterator[set[clingo.Symbol]]:
    """Each answer set once, as it is found."""
    # Unlike a generator, a map can go on after an interrupt.
    return map(lambda answer: symbols_of(answer[0]), subject.enumerate(False, settings))


def _entries(shares: Iterable[tuple[bytes, Any]], settings: Settings) -> Iterator[tuple[clingo.Symbol, Any]]:
    def size(entry: tuple[clingo.Symbol, Any]) -> int:
        share = entry[1]
        return sum(map(sys.getsizeof, [share.numerator, share.denominator] if isinstance(share, Fraction) else [share]))

    return settings.within_limits(((symbol_of(name), share) for name, share in shares), size)
