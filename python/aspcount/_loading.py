"""The three ways to a program."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import clingo

from . import _native
from ._errors import InputError, OptionsError
from ._program import Program
from ._recorder import Recorder
from ._settings import Settings


def ground(text: str, *, constants: Mapping[str, object] | None = None, context: object = None) -> Program:
    """Grounds a program with clingo. `constants` override its `#const`s, and `context` has its `@` functions."""
    return _ground(lambda control: control.add("base", [], text), constants, context)


def load(
    *paths: str | os.PathLike[str], constants: Mapping[str, object] | None = None, context: object = None
) -> Program:
    """Grounds files as `ground` does, or reads one ground program or CNF formula. Any may be compressed."""
    if not paths:
        raise OptionsError("there is no file to load")
    sources = []
    for path in map(Path, paths):
        raw = path.read_bytes()
        try:
            # Beside others, an empty file is just a source.
            contents = _native.read(raw, b"\0", Settings({})) if raw.strip() or len(paths) == 1 else raw
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if isinstance(contents, _native.Compiled):
            raise OptionsError(f"{path} is compiled; `aspcount.AnswerSets.load` reads it")
        if isinstance(contents, bytes):
            sources.append((path, None if contents == raw else contents))
        elif len(paths) > 1 or constants or context is not None:
            raise OptionsError(f"{path} is ground already, so it takes neither other files nor constants")
        else:
            return _of_ground(contents, path)

    def add_sources(control: clingo.Control) -> None:
        for path, clean_text in sources:
            if clean_text is None:
                control.load(str(path.absolute()))
            else:
                control.add("base", [], clean_text.decode())

    return _ground(add_sources, constants, context)


def attach(control: clingo.Control) -> Program:
    """A program that follows `control` through all later grounding and changes of externals.

    It must come before anything is grounded, and raises `OptionsError` if it is too late. Each question ends the
    Control's current step, as `solve` does, and leaves it able to solve as before.
    """
    return Program(Recorder(control))


def _of_ground(program: _native.Program, path: Path) -> Program:
    for note in program.notes:
        warnings.warn(f"{path}: {note}", stacklevel=3)
    return Program(lambda _names: program)


def _ground(add: Callable[[clingo.Control], None], constants: Mapping[str, object] | None, context: object) -> Program:
    errors: list[str] = []
    remarks: list[str] = []

    def listen(code: clingo.MessageCode, message: str) -> None:
        (errors if code == clingo.MessageCode.RuntimeError else remarks).append(message.rstrip())

    try:
        control = clingo.Control([f"--const={name}={value}" for name, value in (constants or {}).items()], listen)
        recorder = Recorder(control, is_own=True)
        add(control)
        control.ground([("base", [])], context)
    except (RuntimeError, UnicodeDecodeError) as error:
        raise InputError("\n".join(errors) or str(error)) from None
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    # What cannot be counted is refused now, and not at the first question.
    recorder([])
    return Program(recorder)
