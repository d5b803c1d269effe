"""How far a long call has come, and a bar that shows it."""

from __future__ import annotations

import html
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Optional

# What the native half calls, with the share that is done, the engines, and the bounds.
Listener = Callable[[Optional[float], list[str], Optional[tuple[str, Optional[str], float]]], object]


@dataclass(frozen=True)
class Progress:
    """Where a call is: the share that is `done` if that is known, the `engines` at work, and bounds on the count."""

    done: float | None
    engines: list[str]
    lower: Decimal | None = None
    upper: Decimal | None = None

    def __str__(self) -> str:
        bounds = f"; from {self.lower:.3g} to {self.upper:.3g}" if self.lower and self.upper else ""
        return f"{self.done or 0:.0%} {', '.join(self.engines)}{bounds}"


def listener_for(show: Callable[[Progress], object]) -> Listener:
    """Lets `show` hear from the native half."""

    def listen(done: float | None, engines: list[str], bounds: tuple[str, str | None, float] | None) -> None:
        lower, upper = (Decimal(bound) if bound else None for bound in (bounds[:2] if bounds else (None, None)))
        show(Progress(done, engines, lower, upper))

    return listen


class Display:
    """One line on standard error, or a bar in a notebook. Nothing shows until the first progress."""

    def __init__(self) -> None:
        self._cell: Any = None
        self._width = 0

    def show(self, progress: Progress) -> None:
        """Replaces what is on display."""
        ipython = sys.modules.get("IPython")
        if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
            self._width = max(self._width, len(str(progress)))
            print(f"\r{progress!s:{self._width}}", end="", file=sys.stderr, flush=True)
            return
        bar = {"text/html": f'<progress value="{progress.done or 0}"></progress> {html.escape(str(progress))}'}
        if self._cell is None:
            self._cell = ipython.display.display(bar, raw=True, display_id=True)
        else:
            self._cell.update(bar, raw=True)

    def clear(self) -> None:
        """Takes it off display."""
        if self._cell is not None:
            self._cell.update({"text/html": ""}, raw=True)
        elif self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
