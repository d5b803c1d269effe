//! Whether the atoms that a weights file gives probabilities are free choices, so that those come out as they are written.
//!
//! Constraints have no say in this, since they are evidence. The bounds of a choice rule do: `1 { a; b } 1.` leaves neither atom
//! free. A grounder writes such a bound as a constraint, too, but one that shares a nameless body atom with the choice rule.

use engines::base::budget::Budget;
use engines::base::lists::Lists;
use engines::{Program, Rule};
use num_traits::One;

use super::shown::{exact_position, named_conditions};
use super::{Balance, Selection, Weights};
use crate::{Atom, Body, Error, Head, Literal, Options, Remedy, Result};

/// The rules of a program that say which values its guessed atoms can take. It shows the names of those atoms.
#[derive(Clone, Debug)]
pub(crate) struct Choices(pub(super) Program);

const REMEDIES: [Remedy; 3] = [
    Remedy::Advice(
        "give probabilities to atoms that only a choice rule without a body or bounds has in its head",
    ),
    Remedy::Advice("write alternatives with `;`, as in `0.3::a; 0.7::b`"),
    Remedy::Normalize,
];

impl Choices {
    pub(crate) fn of(program: &Program) -> Choices {
        let guessed = program.guessed_atoms();
        let mut names = Vec::new();
        for (name, conditions) in named_conditions(program) {
            if let [&[literal]] = conditions[..]
                && guessed.binary_search(&literal.atom()).is_ok()
            {
                names.push((name, literal));
            }
        }
        Choices(cone(program, &names))
    }

    /// Refuses the probabilities among `weights` unless each of their worlds leaves the choices exactly one way.
    pub(crate) fn check(&self, weights: &Weights, options: &Options, budget: &Budget) -> Result<()> {
        let probabilities = weights.probabilities()?;
        let named = named_conditions(&self.0);
        let mut names = Vec::new();
        for name in probabilities.names() {
            let Some(index) = exact_position(&named, name) else { return Err(no_free_choice(name)) };
            names.push((name.to_vec(), named[index][0][0]));
        }
        names.dedup();
        let mut program = cone(&self.0, &names);
        let is_plain = |rule: Rule<'_>| rule.head.is_choice() && rule.body.bound() == 0;
        let mut atoms: Vec<Atom> = names.iter().map(|(_, literal)| literal.atom()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        if program.rules().all(is_plain) && atoms.len() == names.len() {
            return Ok(());
        }

        // The worlds with an answer set weigh 1 if each has one. All answer sets then weigh 1 if none has two.
        let (options, budget) = (options.plain(), budget.for_step(budget.limits()));
        let weighs_one = |program: &Program| -> Result<bool> {
            let found =
                Balance::new(program, &Selection::none(), &probabilities, &options, &budget)?.exactly()?;
            Ok(found.is_some_and(|found| found.total.is_one()))
        };
        if weighs_one(&program)? {
            program.project_on(atoms);
            if weighs_one(&program)? {
                return Ok(());
            }
        }
        let mut is_bound = vec![false; program.atom_count()];
        for rule in program.rules().filter(|&rule| !is_plain(rule)) {
            rule.head.atoms().iter().for_each(|atom| is_bound[atom.index()] = true);
        }
        let suspect = names.iter().find(|(_, literal)| is_bound[literal.atom().index()]).unwrap_or(&names[0]);
        Err(no_free_choice(&suspect.0))
    }
}

fn no_free_choice(name: &[u8]) -> Error {
    let name = String::from_utf8_lossy(name);
    Error::refused(
        format!(
            "the probabilities would not come out as they are given, since an atom such as `{name}` is no free choice"
        ),
        &REMEDIES,
    )
}

/// The rules of `program` on which these named literals depend, with the bounds of the choice rules among them. It shows the names.
fn cone(program: &Program, names: &[(Vec<u8>, Literal)]) -> Program {
    let count = program.atom_count();
    let numbered = || program.rules().enumerate();
    let heads = numbered()
        .flat_map(|(number, rule)| rule.head.atoms().iter().map(move |atom| (atom.index(), number)));
    let rules_of = Lists::grouped(count, heads);
    let guards = guards_of_bounds(program);
    let bounds_of = Lists::grouped(count, guards.iter().map(|&(guard, number)| (guard.index(), number)));

    let mut cone = program.blank();
    let (mut is_reached, mut is_taken) = (vec![false; count], vec![false; program.rule_count()]);
    let mut waiting: Vec<Atom> = names.iter().map(|(_, literal)| literal.atom()).collect();
    let mut take = |number: usize| !std::mem::replace(&mut is_taken[number], true);
    let mut choice_rules = Vec::new();
    while let Some(atom) = waiting.pop() {
        if std::mem::replace(&mut is_reached[atom.index()], true) {
            continue;
        }
        for &number in &rules_of[atom.index()] {
            let rule = program.rule(number);
            if !take(number) {
                continue;
            } else if !rule.head.is_choice() {
                cone.add_rule(rule.head, rule.body);
                waiting.extend(rule.atoms());
                continue;
            }
            choice_rules.push(rule);
            waiting.extend(rule.body.literals().map(Literal::atom));
            for &bound in rule.body.positive_atoms().flat_map(|guard| &bounds_of[guard.index()]) {
                if take(bound) {
                    cone.add_rule(Head::Disjunction(&[]), program.rule(bound).body);
                    waiting.extend(program.rule(bound).body.literals().map(Literal::atom));
                }
            }
        }
    }
    // The other heads of a choice rule are choices of their own.
    for rule in choice_rules {
        let reached: Vec<Atom> =
            rule.head.atoms().iter().copied().filter(|atom| is_reached[atom.index()]).collect();
        cone.add_rule(Head::Choice(&reached), rule.body);
    }
    names.iter().for_each(|(name, literal)| cone.add_output(name, &[*literal]));
    cone
}

/// The constraints of the form `:- guard, not within.` whose guard has no name, each with that guard and by its number.
fn guards_of_bounds(program: &Program) -> Vec<(Atom, usize)> {
    let mut is_named = vec![false; program.atom_count()];
    for output in program.outputs().chain(program.hidden_outputs()) {
        output.condition.iter().for_each(|literal| is_named[literal.atom().index()] = true);
    }
    // In smodels format, a constraint derives an atom that must be false.
    let mut is_forbidden = vec![false; program.atom_count()];
    for rule in program.rules() {
        if let (Head::Disjunction([]), Body::All(&[only])) = (rule.head, rule.body) {
            is_forbidden[only.atom().index()] |= only.is_positive() && !is_named[only.atom().index()];
        }
    }
    let guard = |(number, rule): (usize, Rule<'_>)| {
        let is_constraint =
            !rule.head.is_choice() && rule.head.atoms().iter().all(|atom| is_forbidden[atom.index()]);
        let Body::All(&[first, second]) = rule.body else { return None };
        let guard = if first.is_positive() { first } else { second }.atom();
        let is_bound =
            is_constraint && first.is_positive() != second.is_positive() && !is_named[guard.index()];
        is_bound.then_some((guard, number))
    };
    program.rules().enumerate().filter_map(guard).collect()
}
