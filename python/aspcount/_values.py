"""From the native half's bytes and hexadecimal numbers to symbols and numbers, and back."""

from __future__ import annotations

import functools
import itertools
import numbers
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Union

import clingo

from . import _native
from ._arguments import flag
from ._errors import LimitError

# A formula's variables are numbers.
Atom = Union[clingo.Symbol, str, int]
ATOM_TYPES = (clingo.Symbol, str, numbers.Integral)
# An atom, a text such as "not a", or an atom with whether it holds.
Literal = Union[Atom, tuple[Atom, bool]]

# clingo prints a term by recursion. A stack of 512 KiB has room for 3,000 levels, and not for 10,000.
MOST_NESTING = 1000
# The characters of a term outside its strings.
MOST_TERM_LENGTH = 1_000_000

# A string, or else as group 1 all from a quote that starts none.
STRING = re.compile(r'"[^"\\\n]*(?:\\["\\n][^"\\\n]*)*"|(".*)', re.DOTALL)
# clingo ends the process on a remainder by 0, and on dividing the least integer by -1. So a divisor must be a plain
# positive number, and this finds any other.
UNSAFE_DIVISION = re.compile(r"[/\\](?!\s*[1-9][0-9]{0,8}(?![0-9]|\s*\*\*))")
LONG_NUMBER = re.compile(r"(?<![\w'])-?[0-9]{10,}")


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
    if name.startswith(b"\\+"):
        return name[2:].strip(), False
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
        try:
            symbol = parse(str(atom))
        except LimitError:
            # No result has such a key, for building that result would have raised the same.
            return atom
        return clingo.String(str(atom)) if symbol is None else symbol
    return atom


def parse(text: str) -> clingo.Symbol | None:
    """The symbol that `text` evaluates to, if there is one. No other function gives a user's text to `parse_term`."""
    code = STRING.sub(r"\1", text) if '"' in text else text
    if len(code) > MOST_TERM_LENGTH:
        raise LimitError(f"the term {text:.40}... has more than {MOST_TERM_LENGTH:,} characters outside its strings")
    if code.count("(") > MOST_NESTING and _nesting(code) > MOST_NESTING:
        raise LimitError(f"the term {text:.40}... is nested more than {MOST_NESTING:,} levels deep")
    if "\0" in text or '"' in code or UNSAFE_DIVISION.search(code) or _has_overflow(code):
        return None
    try:
        return clingo.parse_term(text, logger=lambda _code, _message: None)
    except (RuntimeError, UnicodeError):
        return None


def _nesting(code: str) -> int:
    return max(itertools.accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", code)))


def _has_overflow(code: str) -> bool:
    """clingo would take a number beyond 32 bits for another."""
    return any(not -(2**31) <= float(number) < 2**31 for number in LONG_NUMBER.findall(code))


@functools.lru_cache(maxsize=1 << 18)
def symbol_of(name: bytes) -> clingo.Symbol:
    """The symbol that clingo prints as `name`. A ground file can have other names, which become strings."""
    text = _native.name_as_text(name)
    symbol = parse(text)
    return symbol if symbol is not None and str(symbol) == text else clingo.String(text)


def symbols_of(names: Iterable[bytes]) -> set[clingo.Symbol]:
    """An answer set."""
    return set(map(symbol_of, names))


def fraction_of(ratio: tuple[str, str]) -> Fraction:
    """The fraction of two hexadecimal numbers."""
    return Fraction(int(ratio[0], 16), int(ratio[1], 16))
