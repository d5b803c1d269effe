"""Mends two things in clingo 5.8's module, each of which would end the interpreter.

Both mends are for the whole process, and change only what would have crashed.
"""

from __future__ import annotations

import copyreg
from typing import Any

import clingo
import clingo.core


def _take_apart(symbol: clingo.Symbol) -> tuple[Any, ...]:
    """By itself, a symbol is pickled as an address, which means nothing in another process."""
    if symbol.type == clingo.SymbolType.Function:
        return clingo.Function, (symbol.name, symbol.arguments, symbol.positive)
    if symbol.type == clingo.SymbolType.Number:
        return clingo.Number, (symbol.number,)
    if symbol.type == clingo.SymbolType.String:
        return clingo.String, (symbol.string,)
    return clingo.parse_term, (str(symbol),)


def _decode_any_message() -> None:
    """A message can quote half a character, or Latin-1. clingo decodes it where no exception can be raised."""
    core: Any = clingo.core
    strictly = getattr(core, "_to_str", None)
    if strictly is None:
        return

    def leniently(text: object) -> str:
        try:
            return str(strictly(text))
        except UnicodeDecodeError as error:
            return error.object.decode(errors="replace")

    core._to_str = leniently


def mend() -> None:
    """Applies both."""
    copyreg.pickle(clingo.Symbol, _take_apart)
    _decode_any_message()
