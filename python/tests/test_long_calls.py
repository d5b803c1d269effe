"""Interrupts, limits and progress."""

import os
import random
import signal
import subprocess
import sys
import threading
import time

import pytest

import aspcount


@pytest.fixture(scope="module")
def hopeless():
    """A random formula with far too many models to list, and far too wide for tables."""
    rng = random.Random(1)
    clauses = [", ".join(rng.choice(["", "not "]) + f"x({v})" for v in rng.sample(range(500), 3)) for _ in range(1200)]
    return aspcount.ground("{ x(0..499) }." + "".join(f":- {clause}." for clause in clauses))


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a signal for one process")
def test_another_thread_can_interrupt_a_call_and_the_program_stays_usable(hopeless):
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        hopeless.count(timeout=60)
    assert hopeless.is_consistent()


def test_limits_are_exceptions_but_leave_an_estimate_its_bounds(hopeless):
    with pytest.raises(aspcount.LimitError, match="time"):
        hopeless.count(timeout=0.2)
    with pytest.raises(aspcount.LimitError, match="memory"):
        hopeless.compile(method="tables", memory=50 << 20, timeout=60)
    interval = hopeless.estimate(timeout=0.5)
    assert interval.estimate is None and "time" in interval.stopped_by


def test_progress_goes_to_a_function_or_to_standard_error(hopeless, capsys):
    def stop(progress):
        raise ZeroDivisionError(progress)

    with pytest.raises(ZeroDivisionError) as caught:
        hopeless.count(progress=stop, timeout=60)
    assert isinstance(caught.value.args[0], aspcount.Progress)
    with pytest.raises(aspcount.LimitError):
        hopeless.count(progress=True, timeout=1)
    assert "%" in capsys.readouterr().err


def test_progress_is_a_bar_in_a_notebook(hopeless, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    monkeypatch.setattr(InteractiveShell.instance(), "kernel", None, raising=False)
    with capture_output() as captured, pytest.raises(aspcount.LimitError):
        hopeless.count(progress=True, timeout=1)
    assert "<progress" in captured.outputs[0].data["text/html"] and captured.outputs[-1].data["text/html"] == ""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a signal for one process")
def test_an_interrupt_leaves_the_command_its_own_exit_code(tmp_path):
    rng = random.Random(1)
    clauses = ["".join(f"{rng.choice([-v, v])} " for v in rng.sample(range(1, 501), 3)) + "0\n" for _ in range(1200)]
    os.mkfifo(tmp_path / "f")
    command = [sys.executable, "-m", "aspcount", "estimate", tmp_path / "f"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        # The command has its handlers by the time that it opens its input.
        (tmp_path / "f").write_text("p cnf 500 1200\n" + "".join(clauses))
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate()
    assert process.returncode == 5 and "LOWER BOUND" in out and "Traceback" not in errors


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells its limits")
@pytest.mark.parametrize(("mebibytes", "outcome"), [(8, "LimitError"), (600, "5040")])
def test_a_limit_on_the_address_space_that_comes_later_does_not_end_the_interpreter(mebibytes, outcome):
    script = f"""
import aspcount, resource
program = aspcount.ground("{{ p(I,1..7) }} = 1 :- I=1..7. {{ p(1..7,J) }} = 1 :- J=1..7.")
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + ({mebibytes} << 20),) * 2)
try:
    print(program.count(threads=200))
except aspcount.LimitError:
    print("LimitError")
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == outcome
