"""The three ways to a program."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Literal

import clingo

from . import _native
from ._arguments import flag, path_of
from ._errors import InputError, OptionsError, warn
from ._follower import Follower
from ._grounding import ground_sources
from ._problog import ProblogSource
from ._program import Ground, Program


def ground(
    text: str,
    *,
    constants: Mapping[str, object] | None = None,
    context: object = None,
    language: Literal["problog", "gringo"] | None = None,
) -> Program:
    """Grounds a program with clingo. `constants` override its `#const`s, and `context` has its `@` functions.

    A program in ProbLog's language goes to ProbLog. `language` says which it is, whatever it looks like.
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, and is {text!r:.60}; `aspcount.load` reads files")
    definitions = _definitions(constants)
    try:
        sources = _native.Sources.of_text(text.encode(errors="surrogateescape"), _reading(False, language, definitions))
    except UnicodeEncodeError as error:
        raise InputError(str(error)) from None
    return _ground(sources, definitions, context)


def load(
    *paths: str | os.PathLike[str],
    constants: Mapping[str, object] | None = None,
    context: object = None,
    language: Literal["problog", "gringo"] | None = None,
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
    must_be_sources = bool(definitions) or context is not None or language is not None
    loaded = _native.load(files, must_be_sources, _reading(flag("trust_file", trust_file), language, definitions))
    if isinstance(loaded, _native.Sources):
        if names or evidence is not None:
            raise OptionsError(
                "names takes a CNF with lines such as `c 2 Timer`, and evidence a network in UAI's format"
            )
        return _ground(loaded, definitions, context)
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


def _reading(trust_file: bool, language: str | None, definitions: list[str]) -> _native.Reading:
    if not isinstance(language, (str, type(None))):
        raise TypeError(f"language must be problog or gringo, and is {language!r}")
    return _native.Reading(trust_file, language, [definition.encode(errors="replace") for definition in definitions])


def _ground(sources: _native.Sources, definitions: list[str], context: object) -> Program:
    files = sources.for_problog()
    if files is None:
        return Program(Ground(ground_sources(sources, definitions, context)))
    if context is not None:
        raise OptionsError("a context is for clingo's `@` functions, and this program is in ProbLog's language")
    return Program(ProblogSource(files).try_grounding())


def attach(control: clingo.Control) -> Program:
    """A program that follows `control` and its options through all changes, or else raises `OptionsError`.

    It must come before anything is grounded. Each question ends the Control's current step, as `solve` does, and
    leaves it able to solve as before.
    """
    if not isinstance(control, clingo.Control):
        raise TypeError(f"control must be a clingo.Control, and is {control!r}")
    return Program(Follower(control))
