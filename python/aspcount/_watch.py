"""Watches the methods of a `clingo.Control` whose effect no observer hears of."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import clingo

from . import _native
from ._errors import Error
from ._steps import Revocable

# `#show p/1.` or `#show.`, either of which hides all atoms that no such statement shows.
SHOWS_SIGNATURE = re.compile(r"#show\s*(?:(-?)\s*([\w']+)\s*/\s*(\d+)\s*)?\.")


class Watch:
    """Puts its own methods in front of those of one Control."""

    def __init__(self, control: clingo.Control, revocable: Revocable) -> None:
        # Why no question can be answered any more, and why none can that reports the shown atoms.
        self.refusal: str | None = None
        self.refusal_of_shown: str | None = None
        self._control = control
        self._revocable = revocable
        self._first_step = revocable.ended_steps
        self._has_opened_backend = False
        self._hides = False
        self._shown: set[tuple[str, int, bool]] = set()

        self._removes("remove_minimize", revocable.minimize_lines)
        self._removes("remove_project", revocable.project_lines)
        self._removes("replace_project", revocable.project_lines)
        self._after("register_propagator", self._propagator_registered)
        self._after("backend", self._backend_opened)
        self._after("add", self._added)
        self._after("load", self._loaded)

    def _removes(self, name: str, lines: list[bytes]) -> None:
        method = getattr(self._control, name)

        @functools.wraps(method)
        def watched(*arguments: Any, **keywords: Any) -> None:
            earlier = len(lines)
            method(*arguments, **keywords)
            del lines[:earlier]

        setattr(self._control, name, watched)

    def _after(self, name: str, hear: Callable[[list[Any]], None]) -> None:
        method = getattr(self._control, name)

        @functools.wraps(method)
        def watched(*arguments: Any, **keywords: Any) -> Any:
            result = method(*arguments, **keywords)
            hear([*arguments, *keywords.values()])
            return result

        setattr(self._control, name, watched)

    def _propagator_registered(self, _arguments: list[Any]) -> None:
        self.refusal = "this Control has a propagator, which can rule out answer sets in ways that aspcount cannot see"

    def _backend_opened(self, _arguments: list[Any]) -> None:
        self._has_opened_backend = True

    def _added(self, arguments: list[Any]) -> None:
        for text in arguments:
            if isinstance(text, str) and "#" in text:
                self._hear_shows(lambda text=text: _native.Sources.of_text(text.encode()))  # type: ignore[misc]

    def _loaded(self, arguments: list[Any]) -> None:
        path = Path(arguments[0])
        if path.is_file():
            self._hear_shows(lambda: _native.load([(path, path.read_bytes())], True))

    def _hear_shows(self, read: Callable[[], object]) -> None:
        """clingo writes an atom's output once, when a step ends or a backend opens; its models heed a later #show."""
        try:
            sources = read()
        except Error:
            # clingo has taken it, so it is aspif, or has `<incmode>`, which a Control ignores.
            return
        assert isinstance(sources, _native.Sources)
        is_late = self._has_opened_backend or self._revocable.ended_steps > self._first_step
        atoms = self._control.symbolic_atoms
        for found in filter(None, map(SHOWS_SIGNATURE.fullmatch, sources.show_statements())):
            minus, name, arity = found.groups()
            new = {(name, int(arity), not minus)} - self._shown if name else set()
            changed = new if self._hides else set(atoms.signatures) - new
            if is_late and any(True for signature in changed for _ in atoms.by_signature(*signature)):
                self.refusal_of_shown = (
                    f"`{found[0]}` has come after atoms that it hides or shows were passed to the solver, "
                    "so aspcount cannot tell what is shown; add #show statements before the first solve or question"
                )
            self._hides = True
            self._shown |= new
