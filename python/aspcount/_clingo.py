"""Mends two things in clingo 5.8's module, each of which would end the interpreter.

Both mends are for the whole process, and change only what would have crashed.
"""

from __future__ import annotations

import copyreg
import operator
from collections.abc import Callable
from typing import Any

import clingo
import clingo._internal
import clingo.core


class _Call:
    """It is pickled as a call, and so is unpickled as the result of that call."""

    def __init__(self, function: Callable[..., clingo.Symbol], *arguments: object) -> None:
        self._reduced = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced


def _take_apart(symbol: clingo.Symbol) -> tuple[Any, ...]:
    """By itself, a symbol is pickled as an address, which means nothing in another process.

    This lists each distinct subterm after its arguments. pickle then knows the arguments by the time it meets a term,
    and does not recurse, however deep the symbol is.
    """
    calls: dict[clingo.Symbol, _Call] = {}
    pending = [symbol]
    while pending:
        term = pending.pop()
        if term in calls:
            continue
        if term.type != clingo.SymbolType.Function:
            calls[term] = _call_for_constant(term)
            continue
        arguments = term.arguments
        if missing := [argument for argument in arguments if argument not in calls]:
            pending += [term, *missing]
        else:
            calls[term] = _Call(clingo.Function, term.name, [calls[argument] for argument in arguments], term.positive)
    return operator.getitem, (list(calls.values()), -1)


def _call_for_constant(symbol: clingo.Symbol) -> _Call:
    if symbol.type == clingo.SymbolType.Number:
        return _Call(clingo.Number, symbol.number)
    if symbol.type != clingo.SymbolType.String:
        return _Call(clingo.parse_term, str(symbol))
    try:
        return _Call(clingo.String, symbol.string)
    except UnicodeDecodeError as error:
        return _Call(_string_of_bytes, error.object)


def _string_of_bytes(text: bytes) -> clingo.Symbol:
    """A string that is no UTF-8. Pickles name this function, so it keeps its name and place."""
    internal: Any = clingo._internal
    handle = internal._c_call("clingo_symbol_t", internal._lib.clingo_symbol_create_string, text)
    return clingo.Symbol(handle)  # type: ignore[no-untyped-call]


def _pickle_symbols_by_contents() -> None:
    copyreg.pickle(clingo.Symbol, _take_apart)
    # `copy` would use `_take_apart` too. A symbol never changes, so it can be its own copy.
    symbol_class: Any = clingo.Symbol
    symbol_class.__copy__ = lambda symbol: symbol
    symbol_class.__deepcopy__ = lambda symbol, _memo: symbol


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
    _pickle_symbols_by_contents()
    _decode_any_message()
