"""A Control goes through random changes, and `attach` agrees with its `solve` or raises.

`ASPCOUNT_ATTACH_CASES` sets the number of Controls for a longer run.
"""

import os
import random
from collections import Counter

import clingo
import clingo.ast
import pytest

import aspcount

CASES = int(os.environ.get("ASPCOUNT_ATTACH_CASES", 150))

# Each kind of refusal, by some words of its message.
REFUSALS = ["enum_mode", "opt_mode", "opt_stop", "solve.project", "solve_limit", "supp_models", "no_ufs_check"]
REFUSALS += ["enumeration_assumption", "propagator", "replace=True", "positive loop", "#show", "also has a rule"]

HARMLESS_FLAGS = ["--opt-mode=ignore", "--enum-mode=record", "--heuristic=Domain", "--dom-mod=5,16", "--eq=0"]
HARMLESS_FLAGS += ["--opt-strategy=usc", "--no-gamma", "--show-preds=p0/1", "--preserve-facts=all", "--sign-def=pos"]
OTHER_FLAGS = ["--project", "--project", "--project=show", "--supp-models", "--no-ufs-check"]
HARMLESS_FLAGS += ["--parse-ext"]
OPTIONS = {
    "solve.enum_mode": ["auto", "bt", "record", "domRec", "brave", "cautious"],
    "solve.opt_mode": ["optN", "ignore", "enum", "optN,0"],
    "solve.opt_stop": ["no", "1"],
    "solve.project": ["no", "auto", "project"],
    "solve.solve_limit": ["umax,umax", "0"],
    "asp.supp_models": ["0", "1"],
}


class FirstAtomIsFalse:
    def init(self, init):
        for atom in list(init.symbolic_atoms)[:1]:
            init.add_clause([-init.solver_literal(atom.literal)])


class Driver:
    """Makes the changes. Step `n` defines the atoms `pn(0..2)`, and may declare the external `e(n)`."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        flags = rng.sample(HARMLESS_FLAGS, rng.randint(0, 2))
        flags += [rng.choice(OTHER_FLAGS)] if rng.random() < 0.12 else []
        flags += [] if "--opt-mode=ignore" in flags else ["--opt-mode=optN"]
        self.control = clingo.Control(["0", *flags], logger=lambda _code, _message: None)
        self.steps, self.atoms, self.externals = 0, [], []
        self.has_solver = True
        self.remove_minimize = self.control.remove_minimize
        if rng.random() < 0.1:
            rng.choice([self.show, self.show, self.register])()

    def method(self, name):
        """The Control's method, half of the time through the class."""
        if self.rng.random() < 0.5:
            return getattr(self.control, name)
        return lambda *arguments: getattr(clingo.Control, name)(self.control, *arguments)

    def add(self, part, text):
        if self.rng.random() < 0.5:
            self.method("add")(part, [], text)
        else:
            with clingo.ast.ProgramBuilder(self.control) as builder:
                clingo.ast.parse_string(f"#program {part}. {text}", builder.add)

    def literals(self):
        """One or two program literals, or none before the first step."""
        known = [atom.literal for atom in self.control.symbolic_atoms if atom.literal]
        return [self.rng.choice([1, -1]) * self.rng.choice(known) for _ in range(self.rng.randint(1, 2)) if known]

    def ground(self):
        rng, step = self.rng, self.steps
        new = [f"p{step}({index})" for index in range(rng.randint(1, 3))]
        rules = [f"{{ {new[0]} }}."]
        if self.externals and rng.random() < 0.5:
            defined = self.externals.pop(0)
            rules.append(f"{defined} :- {rng.choice(self.atoms)}.")
            new.append(defined)
        if rng.random() < 0.6:
            self.externals.append(f"e({step})")
            rules += [f"#external e({step}).", f"{rng.choice(new)} :- e({step})."]
        self.atoms += new

        def body(separator=", "):
            literals = [rng.choice(["", "", "not "]) + rng.choice(self.atoms + self.externals) for _ in range(3)]
            return separator.join(literals[: rng.randint(1, 3)])

        rules += [f"{rng.choice(new)} :- {body()}." for _ in range(rng.randint(0, 2))]
        extras = [
            f"{' ; '.join(new)} :- {body()}.",
            f"{rng.choice(new)} :- 2 {{ {body('; ')} }}.",
            f":- {body()}, {body()}.",
        ]
        extras += [f":~ {body()}. [{rng.randint(-1, 2)},{step}]", f":~ {new[0]}. [1,{step},more]"]
        extras += [f"#project {rng.choice(new)}.", f"#show t({step}) : {body()}.", f"#show p{step}/1."]
        extras += [f"#edge ({rng.randint(0, 1)},{rng.randint(0, 1)}) : {new[0]}.", f"#heuristic {new[0]}. [1,true]"]
        self.add(f"step{step}", "\n".join(rules + rng.sample(extras, rng.randint(0, 3))))
        self.method("ground")([(f"step{step}", [])])
        self.steps += 1

    def show(self):
        self.add("shows", self.rng.choice(["#show.", "#show e/1.", f"#show p{self.rng.randint(0, 3)}/1."]))

    def assign(self):
        if self.atoms and self.rng.random() < 0.1:
            self.method("assign_external")(clingo.parse_term(self.rng.choice(self.atoms)), None)
        elif self.externals:
            external = self.rng.choice(self.externals)
            if self.rng.random() < 0.8:
                self.method("assign_external")(clingo.parse_term(external), self.rng.choice([True, False, None]))
            else:
                self.method("release_external")(clingo.parse_term(external))
                self.externals.remove(external)

    def use_backend(self):
        literals, other_literals = self.literals(), self.literals()
        with self.method("backend")() as backend:
            atom = backend.add_atom()
            backend.add_rule([atom], literals, choice=self.rng.random() < 0.5)
            if self.rng.random() < 0.5:
                backend.add_minimize(0, [(atom, 1)])
            elif self.rng.random() < 0.5:
                backend.add_assume(other_literals)

    def remove(self):
        if not self.has_solver:
            return
        atoms = [abs(literal) for literal in self.literals()]
        removals = [self.remove_minimize, self.method("remove_minimize"), self.method("remove_project")]
        self.rng.choice([*removals, lambda: self.method("replace_project")(atoms)])()

    def solve(self):
        """The assumptions and the callback's clause hold for this call alone."""
        clause = self.literals()
        self.control.enable_enumeration_assumption = self.rng.random() < 0.9
        self.control.solve(self.literals()[1:], on_model=lambda model: model.context.add_clause(clause))
        self.control.enable_enumeration_assumption = True

    def configure(self):
        option = self.rng.choice(list(OPTIONS))
        group, key = option.split(".")
        setattr(getattr(self.control.configuration, group), key, self.rng.choice(OPTIONS[option]))

    def register(self):
        if self.rng.random() < 0.5:
            self.method("register_propagator")(FirstAtomIsFalse())
        else:
            self.method("register_observer")(clingo.Observer(), True)
            self.has_solver = False

    def change(self):
        changes = [self.ground, self.assign, self.use_backend, self.remove, self.solve, self.configure, self.show]
        self.rng.choices([*changes, self.register], [30, 15, 10, 15, 10, 7, 3, 1])[0]()


def solved(control):
    """The number of optimal models, their cost, and the atoms that some show."""
    with control.solve(yield_=True) as handle:
        models = [(sum(m.cost), m.symbols(shown=True)) for m in handle if m.optimality_proven or not m.cost]
    if not models:
        return {"count": 0, "cost": None, "brave": None}
    return {"count": len(models), "cost": models[0][0], "brave": {atom for _, shown in models for atom in shown}}


def drive(seed, outcomes):
    def unless_refused(question):
        try:
            return question()
        except aspcount.OptionsError as error:
            [kind] = [words for words in REFUSALS if words in str(error)]
            outcomes[kind] += 1
            return {}

    def optimum():
        cost, number = live.optimum(project=projects, threads=1)
        return {"count": number, "cost": None if cost is None else sum(cost)}

    driver = Driver(seed)
    live = unless_refused(lambda: aspcount.attach(driver.control))
    if not live:
        return
    driver.ground()
    for _ in range(4):
        for _ in range(driver.rng.randint(0, 3)):
            driver.change()
        projects = driver.control.configuration.solve.project != "no" and driver.rng.random() < 0.7
        answers = unless_refused(optimum)
        # Under projection, clingo's optimum and the atoms that it lists depend on the order of its search.
        if not projects:
            answers.update(unless_refused(lambda: {"brave": live.brave(threads=1)}))
        outcomes.update(["asked", *answers])
        expected = solved(driver.control)
        if not (projects and driver.control.statistics["summary"]["costs"]):
            assert answers == {question: expected[question] for question in answers}, f"seed {seed}"


@pytest.mark.filterwarnings("ignore")
def test_it_agrees_with_solve_or_raises():
    outcomes = Counter()
    for seed in range(CASES):
        drive(seed, outcomes)
    assert outcomes["count"] > outcomes["asked"] / 2 and outcomes["brave"] > outcomes["asked"] / 3, outcomes
    assert all(outcomes[kind] for kind in REFUSALS), outcomes
