"""Watches the changes to a `clingo.Control` that no observer hears of: removals, and `#show` statements.

clingo has no way to ask for either. Its Python classes make every change through the C functions of one object, `_lib`,
so the first `attach` puts a `_Tap` in its place. That hears a method however it is called: on the Control, through the
class, or by a reference from before `attach`. It changes no argument and no result.
"""

from __future__ import annotations

import re
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import clingo
import clingo._internal
import clingo.ast
import clingo.control

from . import _native
from ._errors import Error
from ._steps import Revocable

AS_GRINGO = _native.Reading(False, "gringo", [], None)

# `#show p/1.` or `#show.`, either of which hides all atoms that no such statement shows.
SHOWS_SIGNATURE = re.compile(r"#show\s*(?:(-?)\s*([\w']+)\s*/\s*(\d+)\s*)?\.")

_INTERNAL: Any = clingo._internal


class Watch:
    """What has been heard of one Control."""

    def __init__(self, control: clingo.Control, revocable: Revocable) -> None:
        # Why no question can be answered any more that depends on the shown atoms.
        self.refusal_of_shown: str | None = None
        # Whether the Control can have externals that never had a symbol.
        self.has_bypassed_grounder = False
        # The first argument of the C functions that change this Control.
        self.handles = [control._rep, clingo.ast.ProgramBuilder(control)._rep]
        self._control = control
        self._revocable = revocable
        # Whether atoms are known to be hidden, and which are known to be shown. `--show-preds` and statements from
        # before `attach` can add to both unheard.
        self._hides = False
        self._shown: set[tuple[str, int, bool]] = set()
        _WATCHES.add(weakref.ref(self, _WATCHES.discard))
        for module in (clingo.control, clingo.ast):
            vars(module)["_lib"] = _TAP

    def minimize_removed(self) -> None:
        """Hears of `Control.remove_minimize`."""
        self._revocable.minimize_lines.clear()

    def project_updated(self, _atoms: object, _size: int, appends: bool) -> None:
        """Hears of a change to the projection. The observer has just heard of its new statement."""
        if not appends:
            del self._revocable.project_lines[:-1]

    def grounder_bypassed(self, *_arguments: object) -> None:
        """Hears of `Control.backend` and `Control.load_aspif`."""
        self.has_bypassed_grounder = True

    def text_added(self, _part: bytes, _parameters: object, _size: int, text: bytes) -> None:
        """Hears of `Control.add`."""
        if b"#show" in text or b"#include" in text:
            self._hear_sources(lambda: _native.Sources.of_text(text, AS_GRINGO))

    def file_loaded(self, name: bytes) -> None:
        """Hears of `Control.load`. Only a regular file can be read a second time."""
        path = Path(name.decode())
        self._hear_sources(
            lambda: _native.load([(path, path.read_bytes())], True, AS_GRINGO) if path.is_file() else None
        )

    def statement_built(self, handle: object) -> None:
        """Hears of `ProgramBuilder.add`."""
        # The new object releases the handle when it goes.
        _INTERNAL._lib.clingo_ast_acquire(handle)
        statement = clingo.ast.AST(handle)  # type: ignore[no-untyped-call]
        if statement.ast_type == clingo.ast.ASTType.ShowSignature:
            self._hear_show(str(statement), statement.name, statement.arity, bool(statement.positive))

    def _hear_sources(self, read: Callable[[], object]) -> None:
        try:
            sources = read()
        except (Error, OSError):
            sources = None
        if not isinstance(sources, _native.Sources):
            if len(self._control.symbolic_atoms):
                self._refuse_shown("a source whose #show statements aspcount cannot read")
            return
        for found in filter(None, map(SHOWS_SIGNATURE.fullmatch, sources.show_statements())):
            minus, name, arity = found.groups()
            self._hear_show(found[0], name, int(arity or 0), not minus)

    def _hear_show(self, statement: str, name: str | None, arity: int, is_positive: bool) -> None:
        """clingo writes an atom's output once and for all, but its models heed a later #show."""
        atoms = self._control.symbolic_atoms
        new = {(name, arity, is_positive)} - self._shown if name else set()
        changed = new if self._hides else atoms.signatures
        if any(True for signature in changed for _ in atoms.by_signature(*signature)):
            self._refuse_shown(f"`{statement}`")
        self._hides = True
        self._shown |= new

    def _refuse_shown(self, cause: str) -> None:
        self.refusal_of_shown = (
            f"{cause} has come after atoms were grounded that it may hide or show, so aspcount cannot tell what is "
            "shown; add #show statements before those atoms are grounded"
        )


_WATCHES: set[weakref.ref[Watch]] = set()

_HEARD: dict[str, Callable[..., None]] = {
    "clingo_control_remove_minimize": Watch.minimize_removed,
    "clingo_control_update_project": Watch.project_updated,
    "clingo_control_backend": Watch.grounder_bypassed,
    "clingo_control_load_aspif": Watch.grounder_bypassed,
    "clingo_control_add": Watch.text_added,
    "clingo_control_load": Watch.file_loaded,
    "clingo_program_builder_add": Watch.statement_built,
}


class _Tap:
    """Has all that clingo's `_lib` has, and tells the watches of each successful call of a function in `_HEARD`."""

    def __getattr__(self, name: str) -> Any:
        member = getattr(_INTERNAL._lib, name)
        if name in _HEARD:
            member = _tapped(member, _HEARD[name])
        setattr(self, name, member)
        return member


def _tapped(function: Callable[..., bool], hear: Callable[..., None]) -> Callable[..., bool]:
    def call(handle: object, *arguments: object) -> bool:
        has_succeeded = function(handle, *arguments)
        if has_succeeded:
            for reference in _WATCHES.copy():
                watch = reference()
                if watch is not None and handle in watch.handles:
                    hear(watch, *arguments)
        return has_succeeded

    return call


_TAP = _Tap()
