"""Counts the optimal answer sets of a logic program exactly, and answers questions about them without listing them.

>>> import aspcount
>>> program = aspcount.ground("{ a; b; c }. :- a, b.")
>>> program.count()
6
>>> program.compile().assuming("a", "not c").count()
1
"""

from . import _clingo
from ._answer_sets import AnswerSets
from ._decomposition import Decomposition
from ._errors import Error, InputError, InternalError, LimitError, OptionsError, UnsupportedError
from ._loading import attach, ground, load
from ._native import VERSION
from ._program import Program
from ._progress import Progress
from ._results import (
    Costs,
    Credal,
    Explanation,
    Interval,
    Likeliest,
    Marginals,
    Optimum,
    Probabilities,
    Ranked,
    Reason,
    Verdict,
)
from ._settings import Limits, Options, WeightOptions
from ._weigher import Weigher
from ._weights import Weights

__version__ = VERSION

_clingo.mend()

__all__ = [
    "AnswerSets",
    "Costs",
    "Credal",
    "Decomposition",
    "Error",
    "Explanation",
    "InputError",
    "InternalError",
    "Interval",
    "Likeliest",
    "LimitError",
    "Limits",
    "Marginals",
    "Optimum",
    "Options",
    "OptionsError",
    "Probabilities",
    "Program",
    "Progress",
    "Ranked",
    "Reason",
    "UnsupportedError",
    "Verdict",
    "Weigher",
    "WeightOptions",
    "Weights",
    "attach",
    "ground",
    "load",
]
