"""From the native half's bytes and hexadecimal numbers to symbols and numbers, and back."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Union

import clingo

from ._arguments import flag

# A formula's variables are numbers.
Atom = Union[clingo.Symbol, str, int]
ATOM_TYPES = (clingo.Symbol, str, numbers.Integral)
# An atom, a text such as "not a", or an atom with whether it holds.
Literal = Union[Atom, tuple[Atom, bool]]


def name_of(atom: Atom, argument: str) -> bytes:
    """The name that a program shows for `atom`, which is in `argument`."""
    if isinstance(atom, bool) or not isinstance(atom, ATOM_TYPES):
        raise TypeError(f"{argument} takes atoms, each a clingo.Symbol, a str or an int, and has {atom!r}")
    return str(atom).encode(errors="surrogateescape")


def literal_of(literal: Literal, argument: str) -> tuple[bytes, bool]:
    """The name, and whether it holds."""
    if isinstance(literal, tuple) and len(literal) == 2:
        return name_of(literal[0], argument), flag(f"the truth of a literal in {argument}", literal[1])
    name = name_of(literal, argument).strip()
    words = name.split(maxsplit=1)
    return (words[1], False) if len(words) == 2 and words[0] == b"not" else (name, True)


def literals_of(literals: Literal | Iterable[Literal], argument: str) -> list[tuple[bytes, bool]]:
    """The same for one literal or several."""
    is_pair = isinstance(literals, tuple) and len(literals) == 2 and isinstance(literals[1], bool)
    return [literal_of(literal, argument) for literal in _several([literals] if is_pair else literals)]


def names_of(atoms: Atom | Iterable[Atom], argument: str) -> list[bytes]:
    """The names of one atom or several."""
    return [name_of(atom, argument) for atom in _several(atoms)]


def _several(items: object) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, (str, bytes)) else [items]


def key_of(atom: object) -> object:
    """The symbol that a text or a number stands for."""
    if isinstance(atom, (str, numbers.Integral)):
        symbol = parse(str(atom))
        return clingo.String(str(atom)) if symbol is None else symbol
    return atom


def parse(text: str) -> clingo.Symbol | None:
    """The symbol that `text` evaluates to, if there is one."""
    try:
        return None if "\0" in text else clingo.parse_term(text, logger=lambda _code, _message: None)
    except (RuntimeError, UnicodeError):
        return None


@functools.lru_cache(maxsize=1 << 18)
def symbol_of(name: bytes) -> clingo.Symbol:
    """The symbol that clingo prints as `name`. A ground file can have other names, which become strings."""
    try:
        text = name.decode()
    except UnicodeDecodeError:
        text = name.decode("latin-1")
    symbol = parse(text)
    return symbol if symbol is not None and str(symbol) == text else clingo.String(text)


def symbols_of(names: Iterable[bytes]) -> set[clingo.Symbol]:
    """An answer set."""
    return set(map(symbol_of, names))


def fraction_of(ratio: tuple[str, str]) -> Fraction:
    """The fraction of two hexadecimal numbers."""
    return Fraction(int(ratio[0], 16), int(ratio[1], 16))
