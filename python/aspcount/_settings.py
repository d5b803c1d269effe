"""The keyword arguments that all questions take."""

from __future__ import annotations

import contextlib
import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypedDict

from ._errors import OptionsError
from ._progress import Display, Listener, Progress, listener_for
from ._values import Literal, literal_of, several

MOST_THREADS = 1024


class Limits(TypedDict, total=False):
    """What a question may spend.

    `timeout` is in seconds. `memory` is in bytes, by default the command's share of what the machine has free.
    `threads` is by default the number of processors. `progress` is True for a bar, in a notebook too, or a function
    that gets a `Progress` ten times a second.
    """

    timeout: float | None
    memory: int | None
    threads: int | None
    progress: bool | Callable[[Progress], object]


class Options(Limits, total=False):
    """The limits, and which answer sets of a program are meant.

    `assume` picks among the optimal answer sets, and `require` adds constraints, which can change the optimum. Each
    takes a literal or several: `"a"`, `"not a"`, a symbol, or a pair of a symbol and a bool. `max_cost` takes all
    answer sets up to a cost, and `ignore_costs` all. With `project`, those that agree on `#project` or else on `#show`
    count once. No count depends on `method` or `seed`.
    """

    assume: Literal | Iterable[Literal]
    require: Literal | Iterable[Literal]
    max_cost: int | Sequence[int] | None
    ignore_costs: bool
    project: bool
    method: typing.Literal["auto", "tables", "search", "orders"]
    seed: int


class Settings:
    """`Options` as the native half reads them."""

    def __init__(self, options: Options) -> None:
        self.assume = [literal_of(literal) for literal in several(options.get("assume", []))]
        self.require = [literal_of(literal) for literal in several(options.get("require", []))]
        bound = options.get("max_cost")
        self.max_cost = [bound] if isinstance(bound, int) else bound
        self.ignore_costs = bool(options.get("ignore_costs"))
        self.project = bool(options.get("project"))
        self.method = options.get("method", "auto")
        self.seed = options.get("seed", 0)
        self.threads = options.get("threads")
        self.timeout = options.get("timeout")
        self.memory = options.get("memory")
        self.progress: Listener | None = None
        if self.threads is not None and not 1 <= self.threads <= MOST_THREADS:
            raise OptionsError(f"the number of threads must be from 1 to {MOST_THREADS}")
        if not (0 <= self.seed < 2**64 and 0 <= (self.memory or 0) < 2**63):
            raise OptionsError("the seed and the memory must be natural numbers of up to 64 bits")
        if self.ignore_costs and self.max_cost is not None:
            raise OptionsError("max_cost bounds the costs that ignore_costs ignores; give one of the two")

    def names(self) -> list[bytes]:
        """Those of the assumptions and the requirements."""
        return [name for name, _ in self.assume + self.require]


@contextlib.contextmanager
def settings_for(options: Limits, allowed: type[Limits] = Options) -> Iterator[Settings]:
    """The settings of one question, with its progress on display meanwhile."""
    unknown = options.keys() - allowed.__annotations__.keys()
    if unknown:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    settings = Settings(typing.cast(Options, options))
    wanted, display = options.get("progress", False), Display()
    if wanted:
        settings.progress = listener_for(display.show if wanted is True else wanted)
    try:
        yield settings
    finally:
        display.clear()


def limits_of(options: Options) -> Limits:
    """The part of `options` that a question on compiled answer sets takes."""
    return typing.cast(Limits, {key: value for key, value in options.items() if key in Limits.__annotations__})
