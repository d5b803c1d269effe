"""Incremental encodings, through Python and through the command, against clingo's own incmode."""

import json
import os
import pickle
import random
import subprocess
import sys

import pytest
from installed import INSTALLED_COMMAND

import aspcount

COMMANDS = [INSTALLED_COMMAND, *filter(None, [os.environ.get("ASPCOUNT_COMMAND")])]

# `python -m clingo` has a main function of its own, which knows no incmode.
CLINGO = [sys.executable, "-c", "import sys, clingo; clingo.clingo_main(object(), sys.argv[1:])"]

WALK = """#include <incmode>.
at(0,0).
#program step(t).
{ at(P+1,t); at(P+2,t) } = 1 :- at(P,t-1).
#program check(t).
:- query(t), not at(5,t).
"""


def run(command, *arguments):
    return subprocess.run([command, *map(str, arguments)], capture_output=True, text=True)


def random_program(rng):
    def literal(offsets):
        return f"{rng.choice(['', 'not '])}{rng.choice('abc')}(t{rng.choice(offsets)})"

    def body(offsets=("", "", "-1", "-1", "-2", "+1")):
        return ", ".join(literal(offsets) for _ in range(rng.randint(1, 2)))

    steps = [rng.choice(["{ a(t) }.", "{ a(t); b(t) } = 1.", "a(t); b(t)."])]
    steps += [f"{rng.choice(['b(t)', 'c(t)', '{ c(t) }', ''])} :- {body()}." for _ in range(rng.randint(1, 3))]
    checks = [f":- query(t), {body(['', '-1'])}.", f":- query(t), {rng.randint(0, 2)} > #count {{ T : a(T) }}."]
    checks += rng.sample(["#external query(t).", "done(t) :- query(t).", "#external e(t). [free]"], rng.randint(0, 2))
    constants = [f"#const imax={rng.randint(2, 5)}."]
    constants += rng.sample([f"#const imin={rng.randint(0, 4)}.", '#const istop="UNSAT".'], rng.randint(0, 1))
    base = rng.sample(["a(0).", "{ b(0) }.", "#show a/1.", "#external c(1)."], rng.randint(0, 3))
    return "\n".join(
        ["#include <incmode>.", *constants, *base, "#program step(t).", *steps, "#program check(t).", *checks]
    )


@pytest.mark.filterwarnings("ignore")
def test_random_programs_stop_where_clingo_does_with_its_answer_sets(tmp_path):
    rng, path, stops = random.Random(1), tmp_path / "steps.lp", set()
    for number in range(60):
        path.write_text(random_program(rng))
        theirs = subprocess.run([*CLINGO, path, "0", "--outf=2", "-Wnone"], capture_output=True, text=True)
        assert "error" not in theirs.stderr.lower(), path.read_text()
        calls = json.loads(theirs.stdout)["Call"]
        expected = sorted(sorted(witness["Value"]) for witness in calls[-1].get("Witnesses", []))
        stops.add((len(calls), bool(expected)))
        program = aspcount.load(path)
        assert program.steps == len(calls) - 1, path.read_text()
        assert sorted(sorted(map(str, atoms)) for atoms in program.answer_sets()) == expected, path.read_text()
        found = json.loads(run(COMMANDS[0 if number % 6 == 0 else -1], "enumerate", "--json", path).stdout)
        assert (found["steps"], sorted(map(sorted, found["answers"]))) == (program.steps, expected), path.read_text()
    assert len(stops) >= 6


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("show", ["", "#show c/1."])
def test_an_atom_that_is_read_before_its_step_is_shown(show):
    program = aspcount.ground("#program step(t). { c(t) } :- not c(t+1)." + show, steps=2)
    assert (program.marginals()["c(1)"], program.marginals()["c(2)"], program.count(project=True)) == (2, 2, 4)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_steps_come_first_and_can_be_fixed(command, tmp_path):
    (path := tmp_path / "walk.lp").write_text(WALK + "#show.")
    lines = run(command, path).stdout.splitlines()
    assert (lines[0], lines[-1]) == ("STEPS: 3", "SOLUTION COUNT: 3")
    assert json.loads(run(command, path, "--steps", 4, "--json").stdout)["count"] == "4"
    assert json.loads(run(command, path, "--assume", "at(3,2)", "--json").stdout)["count"] == "2"
    assert "RECOUNT: not checked" in run(command, path, "--recount").stdout


def test_python_takes_steps_with_or_without_the_include():
    program = aspcount.ground(WALK + "#show.")
    assert (program.steps, program.count(), program.count(assume="at(3,2)")) == (3, 3, 2)
    again = pickle.loads(pickle.dumps(program))
    assert (again.steps, again.count()) == (3, 3)
    for text in (WALK, WALK.removeprefix("#include <incmode>.")):
        fixed = aspcount.ground(text, steps=4)
        assert (fixed.steps, fixed.count()) == (None, 4)


@pytest.mark.parametrize("command", COMMANDS)
def test_parts_that_are_not_ground_get_a_note(command, tmp_path):
    (path := tmp_path / "walk.lp").write_text(WALK.removeprefix("#include <incmode>."))
    assert "the parts `step` and `check` are not ground" in (note := run(command, path).stderr) and "--steps" in note
    with pytest.warns(match="the parts `step` and `check` are not ground.*steps=N"):
        assert aspcount.load(path).count() == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_a_search_without_end_says_which_step_it_has_reached(command, tmp_path):
    (path := tmp_path / "never.lp").write_text(WALK + ":- query(t).")
    ended = run(command, path, "--timeout", 1)
    assert (ended.returncode, ended.stdout) == (5, "")
    assert "time limit of 1 s was reached while trying step " in ended.stderr
    with pytest.raises(aspcount.LimitError, match="time limit was reached while trying step "):
        aspcount.load(path, timeout=0.2)


@pytest.mark.parametrize(
    ("text", "steps", "error", "message"),
    [
        (WALK + "{ again }.", 2, aspcount.UnsupportedError, "two steps have rules for `again`"),
        (WALK + "#const imax=0.", None, aspcount.OptionsError, "`imax` is below 1"),
        (WALK + '#const istop="UNKNOWN".', None, aspcount.OptionsError, "would never end"),
        ("#include <incmode>. :- not a. { a } 0.", None, aspcount.OptionsError, "would never end"),
        ("{ a }.", 3, aspcount.OptionsError, "a number of steps is for a program with the parts"),
        (WALK + "#script (python)\ndef main(control): pass\n#end.", 1, aspcount.OptionsError, "has a `main`"),
    ],
)
def test_what_has_no_last_step_is_refused(text, steps, error, message, tmp_path):
    with pytest.raises(error, match=message):
        aspcount.ground(text, steps=steps)
    (path := tmp_path / "a.lp").write_text(text)
    refusal = run(COMMANDS[-1], path, *(["--steps", steps] if steps else []))
    assert refusal.returncode in (1, 4) and message in refusal.stderr
