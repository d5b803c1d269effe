"""The three ways to a program."""

from __future__ import annotations

import os
from collections.abc import Mapping

import clingo

from . import _native
from ._arguments import flag, path_of
from ._errors import InputError, OptionsError, warn
from ._follower import Follower
from ._grounding import ground_sources
from ._program import Ground, Program


def ground(text: str, *, constants: Mapping[str, object] | None = None, context: object = None) -> Program:
    """Grounds a program with clingo. `constants` override its `#const`s, and `context` has its `@` functions."""
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, and is {text!r:.60}; `aspcount.load` reads files")
    try:
        sources = _native.Sources.of_text(text.encode(errors="surrogateescape"))
    except UnicodeEncodeError as error:
        raise InputError(str(error)) from None
    return Program(Ground(ground_sources(sources, constants, context)))


def load(
    *paths: str | os.PathLike[str],
    constants: Mapping[str, object] | None = None,
    context: object = None,
    names: bool = False,
    trust_file: bool = False,
) -> Program:
    """Grounds files as `ground` does, or reads one ground program or CNF formula. Any may be compressed.

    With `names`, a formula shows its variables by the names of its lines such as `c 2 Timer`. With `trust_file`, it may
    have fewer clauses than its header says.
    """
    if not paths:
        raise OptionsError("there is no file to load")
    files = [(path, path.read_bytes()) for path in (path_of("each of paths", path) for path in paths)]
    loaded = _native.load(files, bool(constants) or context is not None, flag("trust_file", trust_file))
    if isinstance(loaded, _native.Sources):
        return Program(Ground(ground_sources(loaded, constants, context), flag("names", names)))
    path, text = files[0]
    if loaded.is_compiled:
        raise OptionsError(f"{path} is compiled; `aspcount.AnswerSets.load` reads it")
    for note in loaded.notes:
        warn(f"{path}: {note}")
    return Program(Ground(text, flag("names", names), loaded))


def attach(control: clingo.Control) -> Program:
    """A program that follows `control` and its options through all changes, or else raises `OptionsError`.

    It must come before anything is grounded. Each question ends the Control's current step, as `solve` does, and
    leaves it able to solve as before.
    """
    if not isinstance(control, clingo.Control):
        raise TypeError(f"control must be a clingo.Control, and is {control!r}")
    return Program(Follower(control))
