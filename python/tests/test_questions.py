"""Each question, through the installed package."""

import doctest
import gzip
import inspect
import itertools
import os
import pickle
import subprocess
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import clingo
import pytest
from clingo import Function, Number, String
from installed import INSTALLED_COMMAND

import aspcount

A, B, C = map(Function, "abc")
CHOICES = "{ a; b; c }. :- a, b."
TRIP = "1 { bus; tram; taxi } 1. { umbrella }. :~ bus. [1] :~ tram. [2] :~ taxi. [5]"
FLU = "{ f1; f2; e12; e21 }. flu :- f1. cough :- f2. cough :- flu, e12. flu :- cough, e21. #show flu/0."


def test_compiled_answer_sets_take_names_symbols_and_pairs():
    answers = aspcount.ground(CHOICES).compile()
    assert answers.count() == 6 == len(list(answers))
    assert list(answers.assuming("a", "not c")) == list(answers.assuming(A, (C, False))) == [{A}]
    assert answers.marginals() == {A: 2, B: 2, C: 3}
    assert (answers.assuming(A).brave(), answers.assuming(A).cautious()) == ({A, C}, {A})
    assert answers.assuming(A, B).brave() is None and not answers.assuming(A, B).is_consistent()
    assert answers.sample(5, seed=1) == answers.sample(5, seed=1) != answers.sample(5, seed=2)
    assert answers.check([A, C]) == (True, True) and answers.check([A, B]) == (False, False)


def test_a_program_answers_without_being_compiled():
    program = aspcount.ground(CHOICES)
    assert (program.count(timeout=10), program.count(assume="not a"), program.count(assume=(A, True))) == (6, 4, 2)
    assert (program.brave(assume=[A]), program.cautious(assume=[A])) == ({A, C}, {A})
    assert program.is_consistent() and not program.is_consistent(assume=["a", "b"])
    assert program.marginals().total == len(list(program.answer_sets())) == 6
    assert program.sample(3, seed=4) == program.sample(3, seed=4)
    assert program.explain().width == program.decompose().width == 1


def test_explain_describes_the_question_and_names_hidden_atoms():
    program = aspcount.ground("{ p(1..8) }. q :- p(X), p(Y), X < Y. #show q/0.")
    asked = program.explain(query="q")
    assert program.explain().width == 0 and asked.width > 1 and program.explain(assume="q").width > 1
    assert "p/1" in str(asked)


def test_counts_have_any_size_and_answer_sets_come_lazily():
    program = aspcount.ground("{ p(1..n) }.", constants={"n": 20000})
    assert program.count() == 2**20000
    assert len(list(itertools.islice(program.answer_sets(), 3))) == 3


def test_costs_beyond_the_optimum():
    program = aspcount.ground(TRIP)
    assert program.optimum() == ((1,), 2) and program.optimum(require="not bus") == ((2,), 2)
    assert program.costs() == {(1,): 2, (2,): 2, (5,): 2} and program.costs(1) == {(1,): 2}
    assert (program.count(max_cost=2), program.count(ignore_costs=True)) == (4, 6)
    assert [answer.cost for answer in program.best(3)] == [(1,), (1,), (2,)]
    assert program.check(["tram"]) == (True, False)


def test_weights_are_exact_and_may_name_hidden_atoms():
    program, weights = aspcount.ground(FLU), {"f1": 0.3, "f2": "0.2", "e12": Fraction(1, 2), "e21": Decimal("0.25")}
    assert program.weigh(weights) == {Function("flu"): Fraction(67, 200)}
    assert float(program.weigh(weights, query="cough", exact=False)[Function("cough")]) == pytest.approx(0.32)
    assert program.likeliest(weights) == (Fraction(21, 100), 2, set())
    assert program.sample(2, weights={"f1": 1}) == [{Function("flu")}] * 2
    assert program.estimate(weights=weights, assume="flu").exact == Fraction(67, 200)
    assert program.compile(keep="cough").assuming("cough").count() == program.count(assume="cough") == 10


def test_probabilities_of_exclusive_atoms_are_refused_and_alternatives_are_not():
    program, chances = aspcount.ground("1 { a; b; c } 1."), {A: 0.6, B: 0.3, C: 0.1}
    with pytest.raises(aspcount.OptionsError, match="no free choice"):
        program.weigh(chances)
    assert program.weigh(aspcount.Weights().alternatives(chances))[A] == Fraction(3, 5)
    assert program.weigh(aspcount.Weights.parse("-2 a").weight("not b", 3)).total == -2


def test_files_of_each_kind(tmp_path):
    (tmp_path / "a.lp").write_text('#include "b.lp". :- a, b.')
    (tmp_path / "b.lp").write_text("{ a; b }.")
    (tmp_path / "c.lp").write_bytes(gzip.compress("{ c }.".encode("utf-16")))
    (tmp_path / "f.cnf").write_text("p cnf 2 1\nc p weight 1 0.25 0\n1 2 0\n")
    (tmp_path / "g").write_text("asp 1 0 0\n1 1 1 1 0 0\n4 3 A b 1 1\n0\n")
    assert aspcount.load(tmp_path / "a.lp", tmp_path / "c.lp").count() == 6
    formula = aspcount.load(tmp_path / "f.cnf")
    assert formula.weigh().total == Fraction(5, 4)
    assert formula.cautious(assume=-1) == {Number(2)}
    assert aspcount.load(tmp_path / "g").brave() == {String("A b")}


def test_compiled_files_are_new_and_whole(tmp_path):
    answers = aspcount.ground(CHOICES).compile(for_export=True)
    answers.save(tmp_path / "c")
    answers.export_nnf(tmp_path / "n")
    assert aspcount.AnswerSets.load(tmp_path / "c").marginals() == answers.marginals()
    with pytest.raises(FileExistsError):
        answers.save(tmp_path / "n")
    assert sorted(os.listdir(tmp_path)) == ["c", "n", "n.names"] and (tmp_path / "n").read_text().startswith("nnf ")
    (tmp_path / "c").write_bytes((tmp_path / "c").read_bytes()[:-1])
    with pytest.raises(aspcount.InputError, match="cut off"):
        aspcount.AnswerSets.load(tmp_path / "c")


def test_each_fault_has_its_exception():
    program = aspcount.ground(CHOICES)
    for error, message, fault in [
        (aspcount.InputError, "syntax error", lambda: aspcount.ground("a :- ,")),
        (aspcount.UnsupportedError, "theory", lambda: aspcount.ground("#theory t { &a/0: x, any; x {} }. &a {}.")),
        (aspcount.OptionsError, "did you mean", lambda: program.count(assume="d")),
        (aspcount.OptionsError, "method", lambda: program.count(method="guess")),
        (aspcount.OptionsError, "threads", lambda: program.count(threads=0)),
        (aspcount.OptionsError, "from 0 to 1", lambda: program.weigh({"a": 2})),
        (TypeError, "timout", lambda: program.count(timout=1)),
        (TypeError, "assume", lambda: program.compile().count(assume="a")),
        (FileNotFoundError, "nowhere", lambda: aspcount.load("nowhere.lp")),
    ]:
        with pytest.raises(error, match=message):
            fault()


def test_the_command_grounds_without_gringo(tmp_path):
    (tmp_path / "a.lp").write_text(CHOICES)
    command = [INSTALLED_COMMAND, str(tmp_path / "a.lp")]
    environment = {**os.environ, "PATH": str(tmp_path)}
    assert subprocess.check_output(command, env=environment, text=True).endswith("SOLUTION COUNT: 6\n")
    assert subprocess.run([*command, "--assume", "z"], env=environment, capture_output=True).returncode == 1


def test_all_that_is_public_has_a_docstring_and_the_examples_hold():
    for name in aspcount.__all__:
        public = getattr(aspcount, name)
        members = [member for key, member in vars(public).items() if not key.startswith("_")]
        methods = [member for member in members if inspect.isfunction(member) or isinstance(member, property)]
        assert all(documented.__doc__ for documented in [public, *methods]), name
    assert doctest.testmod(aspcount) == (0, 4)
    for page in ["README.md", "docs/python.md"]:
        failed, attempted = doctest.testfile(str(Path(__file__).parents[2] / page), module_relative=False)
        assert attempted and not failed, page


def test_the_command_grounds_with_its_own_clingo_and_runs_scripts(tmp_path):
    script = "#script (python)\nimport clingo\ndef two(): return clingo.Number(2)\n#end.\n{ p(1..@two()) }."
    (tmp_path / "a.lp").write_text(script)
    (tmp_path / "gringo").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "gringo").chmod(0o755)
    command = [INSTALLED_COMMAND, str(tmp_path / "a.lp")]
    environment = {**os.environ, "PATH": str(tmp_path)}
    assert subprocess.check_output(command, env=environment, text=True).endswith("SOLUTION COUNT: 4\n")
    assert subprocess.run([*command, "--grounder", "gringo"], env=environment, capture_output=True).returncode == 2


def test_minimal_and_maximal_sets():
    program = aspcount.ground("1 { a; b; c } 2. :- a, c. #heuristic a. [1,true] #heuristic b. [2,false]")
    assert [program.count(subset=which) for which in ("min", "max", "heuristic")] == [3, 2, 1]
    assert program.count(subset="min", project=["a", "b"]) == 1
    assert (program.count(subset="max", assume="not b"), program.count(subset="max", require="not b")) == (0, 2)
    assert program.compile(subset="max").marginals()["b"] == 2
    with pytest.warns(UserWarning, match="heuristic"):
        assert program.count() == 5
    for refused in (lambda: program.estimate(subset="min"), lambda: program.count(subset="least")):
        with pytest.raises(aspcount.OptionsError):
            refused()


@pytest.mark.filterwarnings("error")
def test_a_recount_is_silent_if_it_confirms_and_warns_if_it_has_no_result():
    program = aspcount.ground("{ p(1..200) }. :- p(X), p(X+1). :~ p(1). [2] #show.")
    assert program.optimum(recount=True) == program.optimum()
    assert pickle.loads(pickle.dumps(program)).count(recount=True) == program.count()
    control = clingo.Control()
    attached = aspcount.attach(control)
    control.add("a; b. #external e. [free]")
    control.ground()
    assert attached.count(recount=True) == 4
    for options, reason in [({"assume": "p(2)"}, "assumptions"), ({"project": ["p(2)"]}, "projection")]:
        with pytest.warns(UserWarning, match=f"not checked.*{reason}"):
            assert program.count(recount=True, **options) == program.count(**options)
    with pytest.warns(UserWarning, match="too wide"):
        assert aspcount.ground("{ p(1..150) }. :- p(X), p(Y), X < Y.").count(recount=True) == 151
    with pytest.raises(TypeError):
        program.count(recount="yes")
