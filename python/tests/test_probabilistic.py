"""Probabilistic programs mean the same to Python and to the command, in either language."""

import json
import os
import pickle
import subprocess
import sys
import warnings
from fractions import Fraction

import pytest
from installed import INSTALLED_COMMAND

import aspcount

COMMAND = os.environ.get("ASPCOUNT_COMMAND") or INSTALLED_COMMAND

# These mean the same under every ending.
PLAIN = {
    "0.3::a. 0.4::b :- a. query(b).": {"b": "3/25"},
    "0.5::a. 0.5::a. p(2). query(a). query(\\+a). query(p(1)).": {"a": "3/4", "\\+a": "1/4", "p(1)": "0"},
    "b(1). b(2). 0.5::a :- b(_). query(a).": {"a": "3/4"},
    "0.2::a; 0.5::b. x :- \\+a, not b. both :- a, b. query(x). query(both).": {"x": "3/10", "both": "0"},
    "0.3333334::a; 0.3333334::b; 0.3333334::c. x :- a. x :- b. x :- c. query(x).": {"x": "1"},
    "0.5::p(1). 0.5::p(2). two :- p(X), p(Y), X \\= Y. query(two). %*** a rule": {"two": "1/4"},
    "1e-30::a. 0.1234567890123456789::b. query(a). query(b).":
        {"a": f"1/{10**30}", "b": f"1234567890123456789/{10**19}"},
}  # fmt: skip

GRINGOS = {
    "b(1..2). 0.5::c :- b(1); b(3). 0.5::d :- b(1..2). query(c;d).": {"c": "0", "d": "3/4"},
    "0.5::p(1..2). 1/3::e(1,2; 2,1). all :- p(1), p(2), e(1,2), e(2,1). query(all).": {"all": "1/36"},
    'w(a,25). v(b,"0.5"). P/100::up(X) :- w(X,P). P::up(X) :- v(X,P). query(up(_)).': {"up(a)": "1/4", "up(b)": "1/2"},
    "#const n = 4. 1/n::a. query(a).": {"a": "1/4"},
    "0.5::p((1,2)). 0.5::q((X+1)*2) :- X = 1. query(p(_)). query(q(_)).": {"p((1,2))": "1/2", "q(4)": "1/2"},
    "0.5::p(1..3). ask(1). query(p(X)) :- ask(X). evidence(\\+p(X)) :- X = 2..3.": {"p(1)": "1/2"},
    "0.5::p(1..2). q :- p(_). #show q/0. query(p(1)). evidence(q).": {"p(1)": "2/3"},
    "0.5::p(1..3). two :- 2 { p(X) }; p(1). query(two).": {"two": "3/8"},
    "d(1..2). 0.5::p(X) :- d(X). 0.5::all :- p(X) : d(X). query(all).": {"all": "1/8"},
    "0.5::p(7/2). 0.25::a. b :- a.": {"p(3)": "1/2", "a": "1/4", "b": "1/4"},
}  # fmt: skip

PROBLOGS = {
    "b(1). b(2). 0.5::c :- b(1); b(3). query(c).": {"c": "1/2"},
    "w(a,0.25). w(b,1/3). P::up(X) :- w(X,P). query(up(_)).": {"up(a)": "1/4", "up(b)": "1/3"},
    "n(3). P::a; 1-P::b :- n(N), P is 1/N. query(b).": {"b": "2/3"},
    "0.5::t(0.50,'New, (York',[x]). query(t(_,_,_)).": {"t(0.5,'New, (York',[x])": "1/2"},
    "/* it's 50% */ 0.5::'Regen'. nässe <- 'Regen'. query(nässe).": {"nässe": "1/2"},
    "0.5::age(20-29). 0.25::age(30-39). query(age(20-29)).": {"age(20-29)": "1/2"},
    "0.5::p(1). p(2). a :- not p(X), p(X). query(a).": {"a": "0"},
    "0.5::coin(_). two :- coin(1), coin(2). query(two).": {"two": "1/4"},
    "0.5::p(1). 0.5::p(2). n(N) :- findall(X,p(X),L), length(L,N). query(n(1)).": {"n(1)": "1/2"},
    ":- use_module(library(lists)). 0.5::a :- member(X,[1,2]), writenl(X). query(a).": {"a": "3/4"},
    "0.5::e(1,2). 0.5::e(2,1). r(1). r(Y) :- (r(X), e(X,Y)). evidence(e(2,1)). query(r(2)).": {"r(2)": "1/2"},
    "0.5::a. 0.5::\\+a. query(a).": {"a": "1/4"},
}  # fmt: skip

MEANINGS = [
    *((text, meaning, "model.pl", language) for text, meaning in PLAIN.items() for language in (None, "problog")),
    *((text, meaning, "model.lp", None) for text, meaning in GRINGOS.items()),
    *((text, meaning, "model.pl", None) for text, meaning in PROBLOGS.items()),
]

# Each is on the second line of its file.
REFUSALS = {
    ("pl", "1.5::a."): (3, "from 0 to 1"),
    ("pl", "0.6::a; 0.6::b."): (3, "at most 1"),
    ("pl", "n(3). P::a :- n(N), P is N/2. query(a)."): (3, "found 3/2"),
    ("pl", "n(x). P::a :- n(P). query(a)."): (3, "expected a probability"),
    ("pl", "0.5::a. b :- a. evidence(b). evidence(a,false)."): (3, "evidence is impossible"),
    ("pl", "0.0::a([]). evidence(a([]))."): (3, "evidence is impossible"),
    ("pl", "0.5::a. evidence(a,maybe)."): (3, "`true` or `false`"),
    ("pl", "a :- typo. query(a)."): (3, "typo/0"),
    ("pl", "a :- X > 1. query(a)."): (3, "arguments"),
    ("pl", "0.5::a :- (b."): (3, "("),
    ("pl", "t(_)::a."): (4, "learned"),
    ("pl", "?::a."): (4, "decisions"),
    ("pl", "a:0.5; b:0.5."): (4, "cplint"),
    ("lp", "(a(X) | b(X))[0.5,1]."): (4, "PASTA"),
    ("lp", "0.5::a. evidence(b) :- a."): (4, "must be certain"),
    ("lp", "n(3). w(1/N) :- n(N). P::a :- w(P)."): (4, "rounds"),
    ("lp", "#const p = 1/3. p::a."): (4, "rounds"),
    ("lp", "0.5::e(a-b)."): (2, "would drop a rule"),
    ("lp", "{ b }. a :- X is 1."): (2, "syntax error"),
}


def command(*words, cwd=None):
    # The plain command looks for ProbLog in the Python on PATH.
    environment = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, env=environment, cwd=cwd)


def name(symbol):
    return symbol.string if str(symbol).startswith('"') else str(symbol)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="model.pl"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(("text", "meaning", "file", "language"), MEANINGS)
def test_probabilities(text, meaning, file, language, saved):
    warnings.simplefilter("ignore")
    path = saved(text, file)
    run = command("weigh", path, "--json", *(["--language", language] if language else []))
    assert run.returncode == 0, run.stderr
    assert {atom["name"]: atom["exact"] for atom in json.loads(run.stdout)["atoms"]} == meaning
    program = aspcount.load(path, language=language)
    for same in (program, pickle.loads(pickle.dumps(program)), program.compile()):
        assert {name(atom): str(own) for atom, own in same.weigh().items()} == meaning


@pytest.mark.parametrize(("ending", "text"), REFUSALS)
def test_a_refusal_names_the_file_and_the_line(ending, text, saved):
    path, (code, message) = saved(f"0.5::z. query(z).\n{text}\n", f"model.{ending}"), REFUSALS[ending, text]
    run = command("weigh", path)
    with pytest.raises(aspcount.Error) as raised:
        aspcount.load(path).weigh()
    assert (run.returncode, run.stdout) == (code, "")
    for said in (run.stderr, str(raised.value)):
        assert message in said and (f"model.{ending}: line 2:" in said or f"model.{ending}:2:" in said)
        assert "_aspcount" not in said and "Traceback" not in said


def test_a_language_that_stays_open_is_refused():
    text = "0.5::a. 0.5::b. c :- a; b. query(c)."
    with pytest.raises(aspcount.OptionsError, match="language="):
        aspcount.ground(text)
    assert aspcount.ground(text, language="problog").weigh()["c"] == Fraction(3, 4)
    assert aspcount.ground(text, language="gringo").weigh()["c"] == Fraction(1, 4)


def test_queries_and_evidence_without_probabilities_are_facts_until_they_are_weighed(saved):
    text = "{ a; b }. c :- a. c :- b. query(a). evidence(c). #show a/0. % 0.5::a."
    assert aspcount.ground(text).count() == 4
    weighed = aspcount.ground(text).weigh({"a": 0.5, "b": 0.5})
    assert {name(atom): own for atom, own in weighed.items()} == {"a": Fraction(2, 3)}
    path, weights = saved(text, "plain.lp"), saved("0.5::a. 0.5::b.", "weights")
    assert command(path, "--recount").stdout.endswith("SOLUTION COUNT: 4\nRECOUNT: confirmed\n")
    assert "a\t2/3" in command("weigh", path, "--weights", weights).stdout


@pytest.mark.parametrize("language", ["gringo", "problog"])
def test_a_question_names_atoms_in_the_programs_language(language, saved):
    path = saved("0.5::p(1,1). 0.25::p(1,2). q :- p(1,2). query(q).")
    program = aspcount.load(path, language=language)
    for query, expected in [("p(_,_)", 2), ("p(X,X)", 1), ("p/2", 2), ("p( 1, 2 )", 1)]:
        assert len(program.weigh(query=query)) == expected
        assert command("weigh", path, "--language", language, "--query", query).stdout.count("\t") == 2 * expected
    assert program.weigh(query="p(7,7)")["p(7,7)"] == 0
    assert program.weigh(assume="\\+p(1,2)")["q"] == 0
    for query in ["typo", "q.", "q, q. r"]:
        with pytest.raises(aspcount.OptionsError):
            program.weigh(query=query)


def test_problog_consults_beside_the_users_file(saved, tmp_path):
    saved("0.25::a([1]).\nb :- typo.", "part.pl")
    main = saved(":- consult(part). query(a(_)).")
    saved("raise SystemExit(9)", "problog.py")
    assert list(aspcount.load(main).weigh().values()) == [Fraction(1, 4)]
    assert "1/4" in command("weigh", main, cwd=tmp_path).stdout
    assert "part.pl: line 2" in command("weigh", saved(":- consult(part). query(b).")).stderr


def test_a_limit_ends_problogs_grounder(saved, monkeypatch):
    monkeypatch.setattr(aspcount._problog, "FIRST_TRY", 0.01)
    endless = saved("0.5::n(0). n(Y) :- n(X), Y is X+1. query(n(_)).")
    greedy = saved("0.5::a :- X is 1 << (2**33), X > 0. query(a).", "greedy.pl")
    assert command("weigh", endless, "--timeout", "0.5").returncode == 5
    assert command("weigh", greedy, "--memory", "100M").returncode == 5
    for path, limit in [(endless, {"timeout": 0.5}), (greedy, {"memory": 1e8})]:
        with pytest.raises(aspcount.LimitError):
            aspcount.load(path).weigh(**limit)


def test_a_network_is_read_with_its_evidence(saved):
    path, evidence = saved("MARKOV\n2\n2 3\n1\n2 0 1\n6\n1 2 3 4 5 6\n", "net.uai"), saved("1 1 2", "net.evid")
    assert command("weigh", path, "--evidence", evidence).stdout.startswith("WEIGHTED COUNT: 9\n")
    network = aspcount.load(path, evidence=evidence)
    for same in (network, pickle.loads(pickle.dumps(network)), network.compile()):
        assert same.weigh()["value(0,1)"] == Fraction(2, 3) and same.likeliest().weight == 6


def test_an_included_file_is_rewritten_too(saved):
    saved("0.25::a.", "part.lp")
    main = saved('%* #include "x". *% b :- \\+a.\n#include "part.lp".\nquery(b).')
    assert aspcount.load(main).weigh()["b"] == Fraction(3, 4) and "3/4" in command("weigh", main).stdout


@pytest.mark.parametrize("rules", ["d :- a, \\+ (b, c). e :- b; c.", "d :- a. e :- b. e :- c."])
def test_every_question_takes_it_and_shows_no_helper(rules, saved, tmp_path):
    path = saved(f"0.7::a. 0.2::b; 0.5::c. {rules} evidence(e). query(d).")
    program = aspcount.load(path)
    assert program.likeliest() == (Fraction(35, 100), 1, {*program.sample(1, assume=["a", "c"])[0]})
    assert program.likeliest(project=["d"]).weight == Fraction(49, 100)
    assert program.estimate().exact == Fraction(7, 10) == program.estimate(query="d").exact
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
        getattr(aspcount.ground("0.5::a. evidence(a).\nevidence(b).", language="gringo"), question)()


def test_several_answer_sets_in_a_world_get_shares_or_bounds(saved):
    path = saved("0.3::a. { b } :- a. 0.5::c. d :- b. d :- c. query(b). evidence(d).")
    assert aspcount.load(path).weigh(normalize=True)["b"] == Fraction(3, 8)
    assert aspcount.load(path).credal()["b"] == (0, Fraction(6, 13))
    assert command("weigh", "--credal", path).stdout == "b\t0\t0.461538461538\n"
    assert json.loads(command("weigh", "--credal", "--json", path).stdout)["atoms"][0]["exact_upper"] == "6/13"
    assert command("weigh", saved("0.3::a. query(a).")).stderr == ""
