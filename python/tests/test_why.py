"""The reason for a count of 0, with the lines of the sources, through Python and through the command."""

import json
import os
import pickle
import pty
import random
import subprocess

import clingo
import pytest
from installed import INSTALLED_COMMAND

import aspcount

COMMANDS = [INSTALLED_COMMAND, *filter(None, [os.environ.get("ASPCOUNT_COMMAND")])]

MENU = """% A dessert is dead unless the kitchen is open late.
1 { main(fish;stew) } 1. { dessert }. price(fish,9). price(stew,7).
#external late.
:- main(fish), dessert, #false.
:- #sum { P : main(M), price(M,P); 4 : dessert } > 12.
:- main(stew),
   dessert, not late.
#show dessert/0.
"""


@pytest.mark.parametrize("command", COMMANDS)
def test_a_dead_option_gets_its_lines_and_the_names_that_show_hides(command, tmp_path):
    (tmp_path / "menu.lp").write_text(MENU)
    (tmp_path / "all.lp").write_text('#include "menu.lp".')

    def why(*arguments):
        return subprocess.check_output([command, "why", "all.lp", *arguments], cwd=tmp_path, text=True)

    places, texts = zip(*(line.split("\t") for line in why("--require", "dessert").splitlines()), strict=True)
    assert places == ("menu.lp:2:", "menu.lp:5:", "menu.lp:6:", "--require", "--external")
    assert texts[0] == ":- not 1 { main(fish); main(stew) } 1."
    assert "9 : main(fish)" in texts[1] and "not late" in texts[2] and texts[3:] == ("dessert", "late=false")
    assert why("--require", "dessert", "--external", "late=true") == "CONSISTENT: yes\n"
    assert json.loads(why("--json")) == {"consistent": True, "reasons": []}


def test_python_gives_the_same_reasons(tmp_path):
    (path := tmp_path / "menu.lp").write_text(MENU)
    program = aspcount.load(path)
    assert program.why() is None and program.why(require="dessert", externals={"late": True}) is None
    reasons = program.why(require="dessert")
    assert [(reason.file, reason.line) for reason in reasons[:3]] == [(str(path), line) for line in (2, 5, 6)]
    assert reasons[3:] == [(None, None, "dessert", "requirement"), (None, None, "late=false", "external")]
    # A pickle has only the ground program.
    assert [reason.line for reason in pickle.loads(pickle.dumps(program)).why(require="dessert")] == [None] * 5


def is_consistent(lines):
    control = clingo.Control(["-Wnone"])
    control.add("\n".join(lines))
    control.ground([("base", [])])
    return control.solve().satisfiable


@pytest.mark.filterwarnings("ignore")
def test_the_lines_of_random_programs_are_a_minimal_reason_for_clingo():
    rng, inconsistent = random.Random(1), 0
    background = "{ p(1..5) }. q(X) :- p(X), p(X+1). r :- q(_)."

    def literal():
        return rng.choice(["", "not "]) + rng.choice(["r", *(f"{name}({x})" for name in "pq" for x in range(1, 5))])

    def constraint():
        low, high = sorted(rng.sample(range(1, 6), 2))
        return rng.choice(
            [
                f":- {literal()}, {literal()}.",
                f":- {literal()}; #sum {{ X : p(X) }} > {rng.randint(2, 9)}.",
                f"{rng.randint(0, 2)} {{ p({low}..{high}) }} 2 :- {literal()}.",
                f"not p({low}) :- {literal()}.",
            ]
        )

    for _ in range(150):
        lines = [background, *(constraint() for _ in range(9))]
        reasons = aspcount.ground("\n".join(lines)).why()
        assert (reasons is None) == is_consistent(lines), lines
        named = [lines[reason.line - 1] for reason in reasons or []]
        inconsistent += bool(named)
        assert not named or not is_consistent([background, *named]), lines
        assert all(is_consistent([background, *(set(named) - {line})]) for line in named), lines
    assert inconsistent > 20


def test_a_reason_in_an_incremental_program_is_about_its_last_step():
    text = "#program step(t).\n{ a(t) }.\n:- a(t), a(t-1).\n#program check(t).\n:- query(t), not 2 { a(T) }."
    reasons = aspcount.ground(text.replace("a(T)", "a(1..t)"), steps=2).why()
    assert [(reason.line, reason.kind) for reason in reasons] == [
        (3, "constraint"),
        (5, "constraint"),
        (None, "external"),
    ]


def test_explain_gives_the_lines_of_the_dearest_rules():
    rules = [
        "v(1..9). { e(X,Y) } :- v(X), v(Y), X < Y.",
        "on(X) :- e(X,Y), e(Y,Z).",
        ":- v(Y), 3 { e(X,Y); on(X) : v(X) }.",
    ]
    report = aspcount.ground("\n".join([*rules, "#show."])).explain().report
    examples = [line for line in report.splitlines() if " like  " in line]
    assert any(line.endswith("% <block>:2") and "on(" in line for line in examples), report
    assert any(line.endswith("% <block>:3") for line in examples), report
    assert not any("_aux" in line for line in examples), report


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_count_of_zero_on_a_terminal_points_to_why(is_terminal, tmp_path):
    (path := tmp_path / "none.lp").write_text("{ a }. :- a. :- not a.")
    reader, terminal = pty.openpty()
    run = subprocess.run(
        [COMMANDS[-1], path], stdout=terminal if is_terminal else subprocess.PIPE, stderr=subprocess.PIPE
    )
    os.close(reader)
    os.close(terminal)
    assert (b"`aspcount why`" in run.stderr) == is_terminal


@pytest.mark.parametrize("command", COMMANDS)
def test_naming_the_hidden_atoms_does_not_take_a_constant_for_one(command, tmp_path):
    (path := tmp_path / "a.lp").write_text("#const k = 2. { a(1..k) }. :- not a(k). :- a(j). #show a/1.")
    assert subprocess.check_output([command, "why", path, "--const", "j=2"], text=True).count("a(2)") == 2
