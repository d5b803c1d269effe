"""Every kind of input, saved as people save it, gives the same answers through the command and through Python."""

import bz2
import gzip
import json
import lzma
import os
import subprocess
import warnings
from dataclasses import dataclass, field
from fractions import Fraction

import pytest
from installed import INSTALLED_COMMAND

import aspcount

# `ASPCOUNT_COMMAND` names a binary. The package's own command starts Python twice a run, so it gets only plain files.
BINARY = os.environ.get("ASPCOUNT_COMMAND")
COMMAND = BINARY or INSTALLED_COMMAND


@dataclass
class Case:
    """The first of `files` is the input. `atom` is one that can be assumed, and `weights` is a weights file."""

    files: dict
    count: int
    atom: str
    weights: str = ""
    flags: list = field(default_factory=list)
    loading: dict = field(default_factory=dict)
    asking: dict = field(default_factory=dict)


TRIP = "1 { bus; tram; taxi } 1.\n% the price\n{ umbrella }.\n:~ bus. [1]\n:~ tram. [1,t]\n:~ taxi. [5]\n"
HIDDEN = "{ p(1..3) }.\nq :- p(1), p(2).\nr(X) :- p(X), not q.\n#show r/1.\n"
GUESTS = "#external guest(1..3).\n1 { seat(G,1..3) } 1 :- guest(G).\n:- 2 { seat(G,S) }, S=1..3.\n#show seat/2.\n"
ASPIF = "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 2 1 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n"
SMODELS = "3 2 2 3 0 0\n0\n2 a\n3 b\n0\nB+\n0\nB-\n1\n0\n1\n"
CLAUSES = "p cnf 3 2\n1 2 0\n-2 3 0\n"
NAMED = "c 1 Kettle\nc 2 Timer\nc 3 Display\n" + CLAUSES
INCLUDES = {"main.lp": '% parts\n#include "sub/a.lp".\n{ c }.\n', "sub/a.lp": '#include "b.lp".\n{ a }.\n'}

CASES = {
    "costs": Case({"p.lp": TRIP}, 4, "bus", "0.25::umbrella.\n"),
    "hidden": Case({"p.lp": HIDDEN}, 8, "p( 1 )", "0.25::p(1).\n0.5::p(2).\n"),
    "strings": Case({"p.lp": '% déjà\n{ at("café"); at("b c") }.\n'}, 4, 'at("b c")'),
    "includes": Case({**INCLUDES, "sub/b.lp": "% the last\n{ b }.\n"}, 8, "b"),
    "constants": Case({"p.lp": "{ p(1..n) }.\n"}, 8, "p(2)", "", ["--const", "n=3"], {"constants": {"n": 3}}),
    "projection": Case({"p.lp": HIDDEN}, 2, "p(3)", "", ["--project-on", "q"], {}, {"project": ["q"]}),
    "externals": Case(
        {"p.lp": GUESTS}, 13, "guest(1)", "", ["--external", "guest/1=free", "--external", "guest(3)=false"],
        {}, {"externals": {"guest/1": None, "guest(3)": False}},
    ),
    "aspif": Case({"p.aspif": ASPIF}, 6, "a", "2 a\n1/3 not c\n"),
    "smodels": Case({"p.sm": SMODELS}, 4, "a"),
    "factor": Case({"f.cnf": CLAUSES + "c MUST MULTIPLY BY 2**3 0\n"}, 32, "2", "0.25::1.\n"),
    "shown variables": Case({"f.cnf": "c p show 1 2 0\n" + CLAUSES}, 3, "3"),
    "weighted formula": Case({"f.cnf": CLAUSES + "c weights 0.2 0.8 0.5 0.5 0.9 0.1\n"}, 4, "-1"),
    "named formula": Case({"f.cnf": NAMED}, 4, "Timer", "", ["--names"], {"names": True}),
}  # fmt: skip

SAVINGS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1": lambda text: text.encode("latin-1"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def run(*words):
    done = subprocess.run([COMMAND, *words, "--json"], capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def name(symbol):
    """A name that is no term comes as a string."""
    return symbol.string if str(symbol).startswith('"') else str(symbol)


def sets(answers):
    return sorted(sorted(map(name, answer)) for answer in answers)


def save(case, saving, folder):
    for path, text in case.files.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_bytes(SAVINGS[saving](text))
    (folder / "w").write_bytes(SAVINGS[saving](case.weights or "% none\n"))
    return str(folder / next(iter(case.files)))


def compare_shared_questions(words, subject, options, weighing, weights):
    """Those that compiled answer sets take too."""
    free, unweighted = [*words, "--ignore-weights"], {**options, "ignore_weights": True}
    assert run("count", *free)["count"] == str(subject.count(**unweighted))
    assert run("consistent", *free)["consistent"] == subject.is_consistent(**unweighted)
    for question in ["brave", "cautious"]:
        assert [sorted(run(question, *free)["atoms"])] == sets([getattr(subject, question)(**unweighted)])
    theirs, ours = run("marginals", *free), subject.marginals(**unweighted)
    assert theirs["count"] == str(ours.total)
    assert {atom["name"]: int(atom["count"]) for atom in theirs["atoms"]} == {name(a): n for a, n in ours.items()}

    theirs, ours = run("weigh", *words, *weighing), subject.weigh(weights, **options)
    assert Fraction(theirs["weighted_count"]) == ours.total
    assert {atom["name"]: Fraction(atom["exact"]) for atom in theirs["atoms"]} == {name(a): p for a, p in ours.items()}
    theirs, ours = run("likeliest", *words, *weighing), subject.likeliest(weights, **options)
    assert (Fraction(theirs["weight"]), int(theirs["count"])) == ours[:2]
    theirs = run("sample", *words, *weighing, "--number", "5", "--seed", "7")["answers"]
    ours = subject.sample(5, weights=weights, seed=7, **options)
    assert len(theirs) == len(ours) == 5 and all(subject.check(answer, **unweighted).is_optimal for answer in theirs)


@pytest.mark.parametrize("saving", SAVINGS if BINARY else ["plain"])
@pytest.mark.parametrize("kind", CASES)
def test_the_command_and_python_agree(kind, saving, tmp_path):
    warnings.simplefilter("ignore")
    case = CASES[kind]
    path = save(case, saving, tmp_path)
    program, words, options = aspcount.load(path, **case.loading), [path, *case.flags], case.asking
    has_own_weights = kind == "weighted formula"
    weighing = [] if has_own_weights else ["--weights", str(tmp_path / "w")]
    weights = None if has_own_weights else aspcount.Weights.load(tmp_path / "w")

    free, unweighted = [*words, "--ignore-weights"], {**options, "ignore_weights": True}
    assert program.count(**unweighted) == case.count
    compare_shared_questions(words, program, options, weighing, weights)
    assert run(*free, "--assume", case.atom)["count"] == str(program.count(assume=case.atom, **unweighted))
    assert [int(line["count"]) for line in run("costs", *free)["costs"]] == list(program.costs(**unweighted).values())
    if kind == "factor":
        with pytest.raises(aspcount.OptionsError, match="factor"):
            list(program.answer_sets(**options))
    else:
        assert sorted(map(sorted, run("enumerate", *words)["answers"])) == sets(program.answer_sets(**options))
    assert Fraction(run("estimate", *words, *weighing)["exact"]) == program.estimate(weights=weights, **options).exact
    assert run("explain", *words)["width"] == program.explain(**options).width

    # Each takes the file that the other has compiled.
    run("compile", *words, *weighing, "--output", str(tmp_path / "theirs"))
    program.compile(weights=weights, **options).save(tmp_path / "ours")
    compiled = aspcount.AnswerSets.load(tmp_path / "theirs")
    assert (compiled.count(ignore_weights=True), compiled.weigh()) == (case.count, program.weigh(weights, **options))
    compare_shared_questions([str(tmp_path / "ours")], aspcount.AnswerSets.load(tmp_path / "ours"), {}, [], None)


@pytest.mark.parametrize(
    ("text", "code", "error"),
    [
        ("{ café }.", 2, aspcount.InputError),
        ("p(\u201cx\u201d).", 2, aspcount.InputError),
        ("{ a }.\0{ b }.", 3, aspcount.InputError),
        ("#include <incmode>. #program step(t). 0.5::a(t). :- a(t).", 4, aspcount.UnsupportedError),
        ('#include "nowhere.lp".', 2, aspcount.InputError),
    ],
)
def test_both_refuse_the_same(text, code, error, tmp_path):
    (tmp_path / "p.lp").write_bytes(text.encode())
    done = subprocess.run([COMMAND, str(tmp_path / "p.lp")], capture_output=True)
    assert (done.returncode, done.stdout) == (code, b"")
    for load in [lambda: aspcount.load(tmp_path / "p.lp"), lambda: aspcount.ground(text)]:
        with pytest.raises(error):
            load()
