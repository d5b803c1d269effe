"""Probabilistic programs mean the same to Python's clingo, and to the command with gringo."""

import json
import os
import pickle
import subprocess
import warnings
from fractions import Fraction

import pytest
from installed import INSTALLED_COMMAND

import aspcount

COMMAND = os.environ.get("ASPCOUNT_COMMAND") or INSTALLED_COMMAND

MEANINGS = {
    "0.3::a. 0.4::b :- a. query(b).": {"b": "3/25"},
    "0.5::a. 0.5::a. query(a). query(\\+a). query(nothing(1)).": {"a": "3/4", "\\+a": "1/4", "nothing(1)": "0"},
    "b(1..2). 0.5::a :- b(_). 0.5::c :- b(1); b(2). 0.5::d :- b(1..2). query(a;c;d).":
        {"a": "3/4", "c": "1/2", "d": "3/4"},
    "0.5::p(1..2). 1/3::e(1,2; 2,1). all :- p(1), p(2), e(1,2), e(2,1). query(all).": {"all": "1/36"},
    "0.2::a; 0.5::b. none :- \\+a, \\+b. both :- a, b. query(none). query(both).": {"none": "3/10", "both": "0"},
    "0.3333334::a; 0.3333334::b; 0.3333334::c. x :- a; b; c. query(x).": {"x": "1"},
    "w(a,0.25). w(b,1/3). P::up(X) :- w(X,P). query(up(_)).": {"up(a)": "1/4", "up(b)": "1/3"},
    "n(4). P::a; 1-P::b :- n(N), P is 1.0/N. Q::c :- n(N), Q = 3/N. query(b;c).": {"b": "3/4", "c": "3/4"},
    "#const p = 0.25. p::a. query(a).": {"a": "1/4"},
    "0.5::t(0.50,'New York','x',\"a.b\"). query(t(_,_,_,_)).": {"t(0.5,'New York',x,\"a.b\")": "1/2"},
    "/* it's 50% */ 0.5::'Rain'. %*** a rule\nwet <- 'Rain'. query(wet).": {"wet": "1/2"},
    "0.5::p((1,2)). 0.5::q((X+1)*2) :- X = 1. query(p(_)). query(q(_)).": {"p((1,2))": "1/2", "q(4)": "1/2"},
    "v(A,B,C) :- A is -7 // 2, B is -7 mod 2, C is min(2**3, abs(-9)). query(v(_,_,_)).": {"v(-4,1,8)": "1"},
    "0.5::p(1..3). one(X) :- p(X), \\+ (p(Y), Y \\= X). query(one(2)).": {"one(2)": "1/8"},
    "0.5::p(X) :- between(1,2,X). q :- p(_x), \\+ fail. query(q).": {"q": "3/4"},
    "0.5::p(1..3). ask(1). query(p(X)) :- ask(X). evidence(\\+p(X)) :- X = 2..3.": {"p(1)": "1/2"},
    "0.5::p(1..2). q :- p(_). #show q/0. query(p(1)). evidence(q).": {"p(1)": "2/3"},
    "0.5::p(1..3). two :- 2 { p(X) }; p(1). query(two).": {"two": "3/8"},
    "0.5::s(0). 0.5::s(T) :- s(S), T is S+1, T =< 2. query(s(2)).": {"s(2)": "1/8"},
    "0.25::a. b :- a.": {"a": "1/4", "b": "1/4"},
}  # fmt: skip

# Each is on the second line of its file.
REFUSALS = {
    "1.5::a.": (3, "from 0 to 1"),
    "0.6::a; 0.6::b.": (3, "at most 1"),
    "n(3). P::a :- n(N), P is N/2.": (3, "found 3/2"),
    "n(x). P::a :- n(P).": (3, "expected a probability"),
    "0.5::a. b :- a. evidence(b). evidence(a,false).": (3, "evidence is impossible"),
    "0.0::a. evidence(a).": (3, "evidence is impossible"),
    "0.5::a. evidence(a,maybe).": (3, "`true` or `false`"),
    "0.5::a. evidence(b) :- a.": (4, "must be certain"),
    "0.5::p([1]).": (4, "lists"),
    "0.5::a :- length(x,1).": (4, "length/2"),
    ":- use_module(library(lists)).": (4, "use_module/1"),
    "0.5::p(X).": (4, "variable X"),
    "p(X) :- X == 1.": (4, "variable X"),
    "0.5::p(1). a :- \\+ p(X), p(X).": (4, "before a later goal"),
    "0.5::n(0). n(Y) :- n(X), Y is 2*X+1.": (4, "counts beyond"),
    "0.5::n(0). n(s(X)) :- n(X).": (4, "ever deeper"),
    "{ b; c }. 0.5::a :- b; c.": (4, "`(a ; b)`"),
    "n(3). a(X) :- n(N), X is N/2.": (4, "`//`"),
    "n(3). w(1/N) :- n(N). P::a :- w(P).": (4, "would round"),
    "t(1). 0.5::a :- t(X), X > 0.5.": (4, "only integers"),
    "t(0.5). 0.5::a :- t(X), X > 1.": (2, "integers only"),
    "0.5::e(a-b).": (2, "integers only"),
    "0.5::p(3000000000).": (4, "32 bits"),
    "t(_)::a.": (4, "learned"),
    "0.5::\\+a.": (4, "negated head"),
    "0.5::a :- (b.": (3, "`)`"),
}


def command(*words):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True)


def name(symbol):
    return symbol.string if str(symbol).startswith('"') else str(symbol)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="model.pl"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("text", MEANINGS)
def test_probabilities(text, saved):
    warnings.simplefilter("ignore")
    run = command("weigh", saved(text), "--json")
    assert run.returncode == 0, run.stderr
    assert {atom["name"]: atom["exact"] for atom in json.loads(run.stdout)["atoms"]} == MEANINGS[text]
    program = aspcount.ground(text)
    for same in (program, pickle.loads(pickle.dumps(program)), program.compile()):
        assert {name(atom): str(own) for atom, own in same.weigh().items()} == MEANINGS[text]


@pytest.mark.parametrize("text", REFUSALS)
def test_a_refusal_names_the_file_and_the_line(text, saved):
    path, (code, message) = saved(f"0.5::z. query(z).\n{text}\n"), REFUSALS[text]
    run = command("weigh", path)
    with pytest.raises(aspcount.Error) as raised:
        aspcount.load(path).weigh()
    assert (run.returncode, run.stdout) == (code, "")
    for said in (run.stderr, str(raised.value)):
        assert message in said and ("model.pl: line 2:" in said or "model.pl:2:" in said) and "_aspcount" not in said


def test_a_program_of_gringos_means_what_it_did(saved):
    text = "{ a; b }. c :- a; b. query(c). evidence(a). d :- X = 1, X<-1. % 0.5::a."
    assert aspcount.ground(text).count() == 4 and aspcount.ground(text).weigh()["query(c)"] == 1
    assert aspcount.ground(text).marginals()["c"] == 1
    assert command(saved(text, "plain.lp")).stdout.endswith("SOLUTION COUNT: 4\n")
    assert command("weigh", saved("a :- fail. query(a).", "plain.lp")).stdout.endswith("a\t0\t0\n")
    assert aspcount.load(saved("a :- fail. query(a).")).weigh()["a"] == 0


def test_an_included_file_is_rewritten_too(saved):
    saved("0.25::a.", "part.lp")
    main = saved('/* #include "x". */ b :- \\+a.\n#include "part.lp".\nquery(b).')
    assert aspcount.load(main).weigh()["b"] == Fraction(3, 4) and "3/4" in command("weigh", main).stdout


def test_every_question_takes_it_and_shows_no_helper(saved, tmp_path):
    path = saved("0.7::a. 0.2::b; 0.5::c. d :- a, \\+ (b, c). e :- b; c. evidence(e). query(d).")
    program = aspcount.load(path)
    assert program.likeliest() == (Fraction(35, 100), 1, {*program.sample(1, assume=["a", "c"])[0]})
    assert program.likeliest(project=["d"]).weight == Fraction(49, 100)
    assert program.estimate().exact == Fraction(7, 10) == program.estimate(query="d").exact
    assert program.weigh(query="never")["never"] == 0
    assert program.weigh(aspcount.Weights().weight("a", 0))["d"] == 0
    assert program.count(ignore_weights=True) == 4
    for question in (
        ["sample"],
        ["likeliest"],
        ["explain"],
        ["enumerate"],
        ["marginals", "--ignore-weights"],
        ["estimate", "--query", "d"],
    ):
        run = command(*question, path)
        assert run.returncode == 0 and run.stdout and "_aspcount" not in run.stdout + run.stderr, question
    bounds = json.loads(command("estimate", "--query", "b", "--no-exact", "--json", path).stdout)
    assert float(bounds["lower_bound"]) <= 2 / 7 <= float(bounds["upper_bound"]) < 2 / 7 * 1.22
    assert command("compile", path, "--output", tmp_path / "compiled").returncode == 0
    assert command("weigh", tmp_path / "compiled").stdout == command("weigh", path).stdout


@pytest.mark.parametrize("question", ["sample", "likeliest", "estimate", "compile", "credal"])
def test_every_question_names_impossible_evidence(question):
    with pytest.raises(aspcount.InputError, match="line 2: this evidence is impossible"):
        getattr(aspcount.ground("0.5::a. evidence(a).\nevidence(b)."), question)()


def test_several_answer_sets_in_a_world_get_shares_or_bounds(saved):
    path = saved("0.3::a. { b } :- a. 0.5::c. d :- b. d :- c. query(b). evidence(d).")
    assert aspcount.load(path).weigh(normalize=True)["b"] == Fraction(3, 8)
    assert aspcount.load(path).credal()["b"] == (0, Fraction(6, 13))
    assert command("weigh", "--credal", path).stdout == "b\t0\t0.461538461538\n"
    assert json.loads(command("weigh", "--credal", "--json", path).stdout)["atoms"][0]["exact_upper"] == "6/13"
    assert command("weigh", saved("0.3::a. query(a).")).stderr == ""
