"""What `python -c` runs in place of `python -m clingo`, which can import from the working folder and skips `main`."""

import sys

# The empty entry stands for the working folder. PYTHONSAFEPATH leaves it out only since Python 3.11.
sys.path[:] = filter(None, sys.path)

try:
    from clingo.application import clingo_main
    from clingo.control import Control
    from clingo.script import enable_python
except ImportError:
    # Only clingo 5 has these modules.
    import runpy

    runpy.run_module("clingo", run_name="__main__", alter_sys=True)
else:
    enable_python()
    # Without a solver, clingo would ignore a script's propagator. gringo refuses it.
    Control.register_propagator = lambda *_: sys.exit("aspcount cannot count under a propagator")
    # An application without methods behaves as the clingo binary does.
    sys.exit(clingo_main(object(), [word for word in sys.argv[1:] if word != "--enable-python"]))
