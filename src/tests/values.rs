//! Problems about the values of aggregates, and arithmetic on those, in several [wordings](super::wordings).

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::asking::Ask;
use super::settings::{any_engine, options};
use super::wordings::{Solution, check, choose, derive, forbid};
use crate::{Atom, Body, Literal, Method, Options};

/// The value of `#min` over nothing.
const SUPREMUM: i64 = 9;

/// A choice, modulo their number, whether it counts when it is made, and its weight.
type Term = (usize, bool, i64);

#[derive(Clone, Debug)]
enum Value {
    Sum(Vec<Term>),
    Min(Vec<Term>),
    Max(Vec<Term>),
    /// Which of the first few choices is made. No two are.
    Which(usize),
    /// Of two earlier values.
    Apply(Operation, usize, usize),
    /// Their sum, in which one that is undefined counts for nothing. Its rules ask a wrapper whether each is defined.
    Total(usize, usize),
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Add,
    Subtract,
    Less,
    Halve,
    /// The result is undefined unless they are equal.
    Same,
}

/// Values are taken modulo their number.
#[derive(Clone, Debug)]
enum Use {
    AtMost(usize, i64),
    /// The first exceeds the second by at most this.
    Tie(usize, usize, i64),
    /// The value is even if the choice is made.
    EvenIf(usize, usize),
    /// If both are defined, the first is at least the second.
    NoLess(usize, usize),
    /// The value is this.
    Demand(usize, usize),
    Cost(usize, i64),
    /// Two atoms on a loop, which a positive value or the choice founds, must hold.
    Loop(usize, usize),
}

#[derive(Clone, Debug)]
struct Problem {
    choices: usize,
    values: Vec<Value>,
    uses: Vec<Use>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Wording {
    /// As gringo writes aggregates.
    Grounder,
    /// Term by term, with an atom for each partial result.
    Stepwise,
    /// As the first, with an atom for each body of the arithmetic.
    NamedBodies,
}

/// An atom for each result.
type Atoms = BTreeMap<i64, Atom>;

impl Operation {
    fn of(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Operation::Add => Some(a + b),
            Operation::Subtract => Some(a - b),
            Operation::Less => Some((a < b).into()),
            Operation::Halve => Some((a + b) / 2),
            Operation::Same => (a == b).then_some(a),
        }
    }
}

impl Problem {
    fn solutions(&self) -> Vec<Solution> {
        (0..1u32 << self.choices).filter_map(|set| self.solution(set)).collect()
    }

    fn solution(&self, set: u32) -> Option<Solution> {
        let is_made = |choice: usize| set >> (choice % self.choices) & 1 == 1;
        let weights = |terms: &[Term]| -> Vec<i64> {
            terms.iter().filter(|term| is_made(term.0) == term.1).map(|term| term.2).collect()
        };
        let mut results: Vec<Option<i64>> = Vec::new();
        for value in &self.values {
            results.push(match value {
                Value::Sum(terms) => Some(weights(terms).iter().sum()),
                Value::Min(terms) => Some(weights(terms).into_iter().fold(SUPREMUM, i64::min)),
                Value::Max(terms) => Some(weights(terms).into_iter().fold(-SUPREMUM, i64::max)),
                &Value::Which(few) => match set % (1 << few.min(self.choices)) {
                    0 => None,
                    made if made.is_power_of_two() => Some(made.ilog2().into()),
                    _ => return None,
                },
                Value::Apply(operation, a, b) => {
                    let [a, b] = [a, b].map(|own| results[own % results.len()]);
                    a.zip(b).and_then(|(a, b)| operation.of(a, b))
                }
                Value::Total(a, b) => {
                    [a, b].into_iter().filter_map(|own| results[own % results.len()]).reduce(|a, b| a + b)
                }
            });
        }
        let result = |value: usize| results[value % results.len()];
        let mut cost = 0;
        for own in &self.uses {
            let holds = match *own {
                Use::AtMost(value, most) => result(value).is_none_or(|own| own <= most),
                Use::Tie(a, b, most) => result(a).zip(result(b)).is_none_or(|(a, b)| a - b <= most),
                Use::EvenIf(value, choice) => {
                    !is_made(choice) || result(value).is_none_or(|own| own % 2 == 0)
                }
                Use::NoLess(a, b) => result(a).zip(result(b)).is_none_or(|(a, b)| a >= b),
                Use::Demand(value, wanted) => result(value) == Some(wanted as i64),
                Use::Loop(value, choice) => is_made(choice) || result(value).is_some_and(|own| own > 0),
                Use::Cost(value, price) => {
                    cost += i128::from(price * (result(value).unwrap_or(0) / 2));
                    true
                }
            };
            holds.then_some(())?;
        }
        let made = (0..self.choices).filter(|&choice| is_made(choice)).map(|choice| format!("c({choice})"));
        let values =
            results.iter().enumerate().filter_map(|(index, own)| Some(format!("v{index}({})", (*own)?)));
        Some(Solution { shown: made.chain(values).collect(), cost })
    }

    fn program(&self, wording: Wording) -> Program {
        let mut program = Program::new();
        let choices = choose(&mut program, "c", self.choices);
        let mut writer = Writer { program, choices, wording };
        let mut values: Vec<Atoms> = Vec::new();
        for value in &self.values {
            let atoms = writer.value(value, &values);
            for (result, atom) in &atoms {
                writer.program.add_output(format!("v{}({result})", values.len()), &[atom.positive()]);
            }
            values.push(atoms);
        }
        self.uses.iter().for_each(|own| writer.add_use(own, &values));
        writer.program
    }
}

struct Writer {
    program: Program,
    choices: Vec<Atom>,
    wording: Wording,
}

impl Writer {
    fn literal(&self, choice: usize, is_positive: bool) -> Literal {
        let atom = self.choices[choice % self.choices.len()];
        if is_positive { atom.positive() } else { atom.negative() }
    }

    /// The complement of a term's literal, as a grounder writes it.
    fn negated(&mut self, literal: Literal) -> Literal {
        if literal.is_positive() { !literal } else { self.program.define(Body::All(&[literal])).negative() }
    }

    fn add_case(&mut self, atoms: &mut Atoms, result: i64, body: &[Literal]) {
        let head = *atoms.entry(result).or_insert_with(|| self.program.add_atom());
        if self.wording == Wording::NamedBodies {
            let named = self.program.define(Body::All(body));
            derive(&mut self.program, head, &[named.positive()]);
        } else {
            derive(&mut self.program, head, body);
        }
    }

    fn value(&mut self, value: &Value, earlier: &[Atoms]) -> Atoms {
        let mut atoms = Atoms::new();
        match (value, self.wording) {
            (Value::Sum(terms), Wording::Stepwise) => return self.fold(terms, 0, |a, b| a + b),
            (Value::Min(terms), Wording::Stepwise) => return self.fold(terms, SUPREMUM, i64::min),
            (Value::Max(terms), Wording::Stepwise) => return self.fold(terms, -SUPREMUM, i64::max),
            (Value::Sum(terms), _) => return self.sum(terms),
            (Value::Min(terms), _) => return self.extremum(terms, 1),
            (Value::Max(terms), _) => return self.extremum(terms, -1),
            (&Value::Which(few), _) => {
                atoms.extend((0..).zip(self.choices.iter().copied().take(few)));
                let terms: Vec<_> = atoms.values().map(|atom| (atom.positive(), 1)).collect();
                let several = self.program.define(Body::AtLeast(2, &terms));
                forbid(&mut self.program, &[several.positive()]);
            }
            (&Value::Total(a, b), _) => {
                atoms = self.value(&Value::Apply(Operation::Add, a, b), earlier);
                for (own, other) in [(a, b), (b, a)] {
                    let other_is_defined = self.wrapper(&earlier[other % earlier.len()]);
                    for (&result, atom) in &earlier[own % earlier.len()] {
                        self.add_case(&mut atoms, result, &[atom.positive(), !other_is_defined]);
                    }
                }
            }
            (Value::Apply(operation, a, b), _) => {
                for (&a, first) in &earlier[a % earlier.len()] {
                    for (&b, second) in &earlier[b % earlier.len()] {
                        if let Some(result) = operation.of(a, b) {
                            self.add_case(&mut atoms, result, &[first.positive(), second.positive()]);
                        }
                    }
                }
            }
        }
        atoms
    }

    fn wrapper(&mut self, value: &Atoms) -> Literal {
        let is_defined = self.program.add_atom();
        value.values().for_each(|atom| derive(&mut self.program, is_defined, &[atom.positive()]));
        is_defined.positive()
    }

    fn fold(&mut self, terms: &[Term], start: i64, step: fn(i64, i64) -> i64) -> Atoms {
        let mut atoms = Atoms::new();
        self.add_case(&mut atoms, start, &[]);
        for &(choice, is_positive, weight) in terms {
            let literal = self.literal(choice, is_positive);
            for (before, atom) in std::mem::take(&mut atoms) {
                self.add_case(&mut atoms, step(before, weight), &[atom.positive(), literal]);
                self.add_case(&mut atoms, before, &[atom.positive(), !literal]);
            }
        }
        atoms
    }

    fn sum(&mut self, terms: &[Term]) -> Atoms {
        let least: i64 = terms.iter().map(|term| term.2.min(0)).sum();
        let weighted: Vec<(Literal, u32)> = terms
            .iter()
            .map(|term| (self.literal(term.0, term.1 == (term.2 >= 0)), term.2.unsigned_abs() as u32))
            .collect();
        let mut sums = BTreeSet::from([0]);
        for term in terms {
            sums.extend(sums.clone().iter().map(|sum| sum + term.2));
        }
        let mut atoms = Atoms::new();
        for sum in sums {
            let [enough, more] =
                [0, 1].map(|more| self.program.define(Body::AtLeast((sum - least + more) as u64, &weighted)));
            self.add_case(&mut atoms, sum, &[enough.positive(), more.negative()]);
        }
        atoms
    }

    /// The least of the weights times `sign`.
    fn extremum(&mut self, terms: &[Term], sign: i64) -> Atoms {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| sign * term.2);
        let (mut atoms, mut seen, mut none_so_far) = (Atoms::new(), Vec::new(), Vec::new());
        for equal in terms.chunk_by(|a, b| a.2 == b.2) {
            let own: Vec<Literal> = equal.iter().map(|term| self.literal(term.0, term.1)).collect();
            seen.extend(&own);
            let some = self.program.add_atom();
            seen.iter().for_each(|&literal| derive(&mut self.program, some, &[literal]));
            self.add_case(&mut atoms, equal[0].2, &[&none_so_far[..], &[some.positive()]].concat());
            for literal in own {
                none_so_far.push(self.negated(literal));
            }
        }
        self.add_case(&mut atoms, sign * SUPREMUM, &none_so_far);
        atoms
    }

    fn add_use(&mut self, own: &Use, values: &[Atoms]) {
        let cases =
            |value: usize| values[value % values.len()].iter().map(|(&own, atom)| (own, atom.positive()));
        match *own {
            Use::AtMost(value, most) => {
                cases(value)
                    .filter(|case| case.0 > most)
                    .for_each(|case| forbid(&mut self.program, &[case.1]));
            }
            Use::Tie(a, b, most) => {
                for (first, second) in cases(a).flat_map(|first| cases(b).map(move |second| (first, second)))
                {
                    if first.0 - second.0 > most {
                        forbid(&mut self.program, &[first.1, second.1]);
                    }
                }
            }
            Use::EvenIf(value, choice) => {
                let made = self.literal(choice, true);
                cases(value)
                    .filter(|case| case.0 % 2 != 0)
                    .for_each(|case| forbid(&mut self.program, &[case.1, made]));
            }
            Use::NoLess(a, b) => {
                let defined = [a, b].map(|value| self.wrapper(&values[value % values.len()]));
                let (both, is_met) = (self.program.define(Body::All(&defined)), self.program.add_atom());
                for first in cases(a) {
                    for second in cases(b).filter(|second| first.0 >= second.0) {
                        derive(&mut self.program, is_met, &[first.1, second.1]);
                    }
                }
                forbid(&mut self.program, &[both.positive(), is_met.negative()]);
            }
            Use::Demand(value, wanted) => {
                let unmet = cases(value).filter(|case| case.0 == wanted as i64).map(|case| !case.1);
                forbid(&mut self.program, &unmet.collect::<Vec<_>>());
            }
            Use::Cost(value, price) => {
                self.program.add_minimize(
                    0,
                    &cases(value).map(|case| (case.1, price * (case.0 / 2))).collect::<Vec<_>>(),
                );
            }
            Use::Loop(value, choice) => {
                let ([first, second], made) =
                    ([(); 2].map(|()| self.program.add_atom()), self.literal(choice, true));
                derive(&mut self.program, first, &[made]);
                derive(&mut self.program, first, &[second.positive()]);
                for (result, literal) in cases(value) {
                    let body = if result > 0 { vec![literal] } else { vec![literal, first.positive()] };
                    derive(&mut self.program, second, &body);
                }
                forbid(&mut self.program, &[first.negative()]);
            }
        }
    }
}

fn problems() -> impl Strategy<Value = Problem> {
    use Operation::*;
    let index = || 0..12usize;
    let terms =
        move |most: usize, heaviest: i64| vec((index(), prop::bool::weighted(0.8), -2..heaviest), 0..most);
    let aggregate = move || {
        prop_oneof![
            3 => terms(5, 4).prop_map(Value::Sum),
            1 => terms(9, 8).prop_map(Value::Min),
            1 => terms(9, 8).prop_map(Value::Max),
            1 => (2..5usize).prop_map(Value::Which),
        ]
    };
    let applied = (select(&[Add, Subtract, Less, Halve, Same][..]), index(), index());
    let later = prop_oneof![
        aggregate(),
        applied.prop_map(|(operation, a, b)| Value::Apply(operation, a, b)),
        (index(), index()).prop_map(|(a, b)| Value::Total(a, b)),
    ];
    let a_use = prop_oneof![
        (index(), 0..8i64).prop_map(|(value, most)| Use::AtMost(value, most)),
        (index(), index(), 0..6i64).prop_map(|(a, b, most)| Use::Tie(a, b, most)),
        (index(), index()).prop_map(|(value, choice)| Use::EvenIf(value, choice)),
        (index(), index()).prop_map(|(a, b)| Use::NoLess(a, b)),
        (index(), 0..3usize).prop_map(|(value, wanted)| Use::Demand(value, wanted)),
        (index(), -1..3i64).prop_map(|(value, price)| Use::Cost(value, price)),
        (index(), index()).prop_map(|(value, choice)| Use::Loop(value, choice)),
    ];
    (3..8usize, aggregate(), vec(later, 0..3), vec(a_use, 0..3)).prop_map(
        |(choices, first, mut values, uses)| {
            values.insert(0, first);
            Problem { choices, values, uses }
        },
    )
}

const WORDINGS: [Wording; 3] = [Wording::Grounder, Wording::Stepwise, Wording::NamedBodies];

proptest! {
    #![proptest_config(super::config(300))]

    #[test]
    fn each_wording_of_values_agrees_with_brute_force(
        problem in problems(),
        mut options in prop_oneof![2 => options(Method::Tables), 1 => any_engine()],
        projected in select(&["c(1", "v0", "v1", "v"][..]),
    ) {
        // Some settings make the tables of these programs very wide.
        (options.strategy.heuristic, options.strategy.dynasp) = (None, None);
        options.strategy.tuning.chain_limbs = 16;
        options.strategy.tuning.passes = Options::default().strategy.tuning.passes;
        let solutions = problem.solutions();
        for wording in WORDINGS {
            check(&problem.program(wording), &solutions, projected, &options)?;
        }
    }
}

#[test]
fn the_passes_for_values_narrow_each_wording_and_each_is_needed() {
    let terms = |first: usize| {
        (first..first + 12).map(|choice| (choice, true, choice as i64 - 8)).collect::<Vec<_>>()
    };
    let options = Options::default().with_method(Method::Tables);
    let passes = ["pass-tabulation", "pass-nesting"];
    let mut unneeded = passes.to_vec();
    for aggregate in [Value::Sum, Value::Min, Value::Max] {
        let values = vec![aggregate(terms(0)), aggregate(terms(4)), Value::Apply(Operation::Subtract, 0, 1)];
        let problem = Problem { choices: 16, values, uses: vec![Use::Cost(2, 1), Use::EvenIf(2, 3)] };
        let solutions = problem.solutions();
        for wording in WORDINGS {
            let program = problem.program(wording);
            let width = |options: &Options| {
                let mut options = options.clone();
                options.strategy.heuristic = Some(crate::Heuristic::MinFill);
                program.subject().decompose(&options).unwrap().width()
            };
            let (with, plain) =
                (width(&options), width(&options.clone().without(passes[0]).without(passes[1])));
            assert!(with < plain, "{with} and {plain} for {wording:?} of {problem:?}");
            unneeded.retain(|pass| width(&options.clone().without(pass)) <= with);
            check(&program, &solutions, "v2", &options).unwrap();
        }
    }
    assert!(unneeded.is_empty(), "{unneeded:?}");
}

#[test]
fn arithmetic_under_wrappers_stays_narrow() {
    let sum = |first: usize| {
        Value::Sum((first..first + 6).map(|choice| (choice, true, choice as i64 % 3 + 1)).collect())
    };
    for first in [sum(0), Value::Which(6)] {
        let values = vec![first, sum(6), Value::Total(0, 1), Value::Total(2, 0)];
        let problem = Problem { choices: 12, values, uses: vec![Use::NoLess(3, 1), Use::EvenIf(3, 7)] };
        let (program, options) =
            (problem.program(Wording::Grounder), Options::default().with_method(Method::Tables));
        let width = program.subject().decompose(&options).unwrap().width();
        assert!(width <= 6, "{width} for {problem:?}");
        check(&program, &problem.solutions(), "v2", &options).unwrap();
    }
}
