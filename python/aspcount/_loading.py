"""The three ways to a program."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Literal

import clingo

from . import _native
from ._arguments import flag, path_of, whole
from ._errors import InputError, LimitError, OptionsError, warn
from ._follower import Follower
from ._grounding import ground_sources
from ._problog import ProblogSource
from ._program import Ground, Program
from ._settings import Settings


def ground(
    text: str,
    *,
    constants: Mapping[str, object] | None = None,
    context: object = None,
    language: Literal["problog", "gringo"] | None = None,
    steps: int | None = None,
    timeout: float | None = None,
) -> Program:
    """Grounds a program with clingo. `constants` override its `#const`s, and `context` has its `@` functions.

    A program in ProbLog's language goes to ProbLog. `language` says which it is, whatever it looks like.

    `steps` is the last step of an incremental program. Without it, one with `#include <incmode>` ends where clingo
    would stop, and `timeout` limits the search for that step.
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, and is {text!r:.60}; `aspcount.load` reads files")
    definitions, limits = _definitions(constants), Settings({"timeout": timeout})
    reading = _reading(False, language, definitions, steps)
    try:
        sources = _native.Sources.of_text(text.encode(errors="surrogateescape"), reading)
    except UnicodeEncodeError as error:
        raise InputError(str(error)) from None
    return _ground(sources, definitions, context, limits)


def load(
    *paths: str | os.PathLike[str],
    constants: Mapping[str, object] | None = None,
    context: object = None,
    language: Literal["problog", "gringo"] | None = None,
    steps: int | None = None,
    timeout: float | None = None,
    names: bool = False,
    trust_file: bool = False,
    evidence: str | os.PathLike[str] | None = None,
) -> Program:
    """Grounds files as `ground` does, or reads one ground program, CNF formula or UAI network. Any may be compressed.

    With `names`, a formula shows its variables by the names of its lines such as `c 2 Timer`. With `trust_file`, it may
    have fewer clauses than its header says. `evidence` is the path of a network's evidence file.
    """
    if not paths:
        raise OptionsError("there is no file to load")
    files = [(path, path.read_bytes()) for path in (path_of("each of paths", path) for path in paths)]
    definitions, names = _definitions(constants), flag("names", names)
    limits, reading = (
        Settings({"timeout": timeout}),
        _reading(flag("trust_file", trust_file), language, definitions, steps),
    )
    must_be_sources = bool(definitions) or any(given is not None for given in (context, language, steps))
    loaded = _native.load(files, must_be_sources, reading)
    if isinstance(loaded, _native.Sources):
        if names or evidence is not None:
            raise OptionsError(
                "names takes a CNF with lines such as `c 2 Timer`, and evidence a network in UAI's format"
            )
        return _ground(loaded, definitions, context, limits)
    path, text = files[0]
    if loaded.is_compiled:
        raise OptionsError(f"{path} is compiled; `aspcount.AnswerSets.load` reads it")
    for note in loaded.notes:
        warn(f"{path}: {note}")
    return Program(
        Ground(text, names, loaded, None if evidence is None else path_of("evidence", evidence).read_bytes())
    )


def _definitions(constants: Mapping[str, object] | None) -> list[str]:
    if constants is not None and not isinstance(constants, Mapping):
        raise TypeError(f"constants must map names to values, and is {constants!r}")
    return [f"{name}={value}" for name, value in (constants or {}).items()]


def _reading(trust_file: bool, language: str | None, definitions: list[str], steps: int | None) -> _native.Reading:
    if not isinstance(language, (str, type(None))):
        raise TypeError(f"language must be problog or gringo, and is {language!r}")
    constants = [definition.encode(errors="replace") for definition in definitions]
    return _native.Reading(
        trust_file, language, constants, None if steps is None else whole("steps", steps, most=2**31)
    )


def _ground(sources: _native.Sources, definitions: list[str], context: object, limits: Settings) -> Program:
    if (files := sources.for_problog()) is not None:
        if context is not None:
            raise OptionsError("a context is for clingo's `@` functions, and this program is in ProbLog's language")
        return Program(ProblogSource(files).try_grounding())
    if note := sources.note():
        warn(note)
    while True:
        text, remarks = ground_sources(sources, definitions, context)
        subject = _native.read(text)
        if (following := _next_step(sources, subject, limits)) is None:
            break
        sources = following
    for remark in remarks:
        warn(remark)

    def ground_with_lines() -> _native.Subject:
        tagged = sources.with_lines()
        return tagged.locate(_native.read(ground_sources(tagged, definitions, context)[0]))

    return Program(Ground(text, subject=subject), subject.steps(), ground_with_lines)


def _next_step(sources: _native.Sources, ground: _native.Subject, limits: Settings) -> _native.Sources | None:
    if (step := sources.open_step()) is None:
        return None
    limits.count_time_so_far()
    try:
        return sources.next_step(ground, limits)
    except LimitError as error:
        cause = "the time limit was reached" if "time limit" in str(error) else error
        raise LimitError(f"{cause} while trying step {step}; at no earlier step would clingo stop") from None


def attach(control: clingo.Control) -> Program:
    """A program that follows `control` and its options through all changes, or else raises `OptionsError`.

    It must come before anything is grounded. Each question ends the Control's current step, as `solve` does, and
    leaves it able to solve as before.
    """
    if not isinstance(control, clingo.Control):
        raise TypeError(f"control must be a clingo.Control, and is {control!r}")
    return Program(Follower(control))
