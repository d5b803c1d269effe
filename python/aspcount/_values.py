"""From the native half's bytes and hexadecimal numbers to symbols and numbers, and back."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from fractions import Fraction
from typing import Union

import clingo

# A formula's variables are numbers.
Atom = Union[clingo.Symbol, str, int]
# An atom, a text such as "not a", or an atom with whether it holds.
Literal = Union[Atom, tuple[Atom, bool]]


def name_of(atom: Atom) -> bytes:
    """The name that a program shows for `atom`."""
    if not isinstance(atom, (clingo.Symbol, str, int)):
        raise TypeError(f"expected a clingo.Symbol, a str or an int, and got {atom!r}")
    return str(atom).encode()


def literal_of(literal: Literal) -> tuple[bytes, bool]:
    """The name, and whether it holds."""
    if isinstance(literal, tuple):
        return name_of(literal[0]), bool(literal[1])
    name = name_of(literal).strip()
    words = name.split(maxsplit=1)
    return (words[1], False) if len(words) == 2 and words[0] == b"not" else (name, True)


def several(literals: Literal | Iterable[Literal]) -> list[Literal]:
    """`literals` as a list, also if it is just one."""
    is_pair = isinstance(literals, tuple) and len(literals) == 2 and isinstance(literals[1], bool)
    if is_pair or isinstance(literals, (clingo.Symbol, str, int)):
        return [literals]  # type: ignore[list-item]
    return list(literals)


def names_of(atoms: Atom | Iterable[Atom]) -> list[bytes]:
    """The names of `atoms`, also if it is just one."""
    return [name_of(atoms)] if isinstance(atoms, (clingo.Symbol, str, int)) else [name_of(atom) for atom in atoms]


@functools.lru_cache(maxsize=1 << 18)
def symbol_of(name: bytes) -> clingo.Symbol:
    """The symbol that clingo prints as `name`. A ground file can have other names, which become strings."""
    try:
        text = name.decode()
    except UnicodeDecodeError:
        text = name.decode("latin-1")
    try:
        symbol = clingo.parse_term(text, logger=lambda _code, _message: None)
    except (RuntimeError, UnicodeDecodeError):
        return clingo.String(text)
    return symbol if str(symbol) == text else clingo.String(text)


def symbols_of(names: Iterable[bytes]) -> set[clingo.Symbol]:
    """An answer set."""
    return set(map(symbol_of, names))


def fraction_of(ratio: tuple[str, str]) -> Fraction:
    """The fraction of two hexadecimal numbers."""
    return Fraction(int(ratio[0], 16), int(ratio[1], 16))
