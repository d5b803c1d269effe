//! Finds relaxations of a program that the tables compile quickly.
//!
//! A relaxation has the program's rules, no costs, and only some of its constraints. A constraint only takes answer
//! sets away, so each answer set of the program is one of the relaxation. The constraints are ranked by how little
//! they depend on, and a bisection looks for the most of them that an allowance of effort can take. Where the tables
//! cannot take the rules at all, the relaxation has none, and leaves the determining atoms free.

use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::circuit::Circuit;
use crate::decompose::Shape;
use crate::estimate::{Bracket, Relaxation, SAMPLING_RISK};
use crate::simplify::{Reduced, Simplified, drop_irrelevant};
use crate::solve::prepare::{Problem, View};
use crate::solve::{Answer, Question};
use crate::tables::{Gauge, Planner, Settings};
use crate::theory::Form;
use crate::theory::{Job, Lit, wanted_by};
use crate::{Atom, Body, Float, Head, Literal, Program};

/// The first allowance is this many first turns, and this much for each rule. It grows by a factor after each bisection.
const FIRST_TURNS: u64 = 10;
const RULE_EFFORT: u64 = 3000;
const GROWTH: u64 = 4;

/// Constraints that depend on more atoms than this rank alike.
const LARGEST_CONE: usize = 200;

/// Predictions assume full tables, so they are believed only when they exceed the allowance this many times.
const OPTIMISM: f64 = 16.0;

/// A relaxation that is less than this many times tighter is not worth starting the draws anew.
const LEAST_GAIN: f64 = 2.0;

/// The literals of the question, and others so that together they tell apart the answer sets that count apart.
pub(super) fn determining_literals(reduced: &Reduced, question: Question<'_>) -> Vec<Literal> {
    let mut literals = question.literals.to_vec();
    if !question.project {
        literals.extend(reduced.program.guessed_atoms().into_iter().map(Atom::positive));
    }
    literals
}

pub(super) struct Relaxations<'a> {
    reduced: &'a Reduced,
    literals: &'a [Literal],
    bracket: &'a Bracket,
    problem: &'a Problem<'a>,
    /// The indices of the constraints, in their order.
    constraints: Vec<usize>,
    /// Fewer constraints than the first number have been compiled, and the second number is too many for the allowance.
    bisection: std::ops::Range<usize>,
    allowance: u64,
    accepted: u32,
    rng: fastrand::Rng,
}

impl<'a> Relaxations<'a> {
    pub(super) fn new(
        reduced: &'a Reduced,
        literals: &'a [Literal],
        seed: u64,
        bracket: &'a Bracket,
        problem: &'a Problem<'a>,
    ) -> Self {
        let constraints = ranked_constraints(&reduced.program);
        let first_turn = problem.strategy.tuning.first_turn;
        Relaxations {
            bisection: 0..constraints.len() + 1,
            allowance: FIRST_TURNS * first_turn
                + RULE_EFFORT.min(first_turn) * reduced.program.rule_count() as u64,
            accepted: 0,
            rng: fastrand::Rng::with_seed(seed),
            reduced,
            literals,
            bracket,
            problem,
            constraints,
        }
    }

    /// Whether one with all constraints has been compiled.
    pub(super) fn is_exhausted(&self) -> bool {
        self.bisection.start > self.constraints.len()
    }

    /// Makes one attempt at a relaxation that is much tighter than the `best` so far.
    pub(super) async fn try_next(
        &mut self,
        best: Option<&Relaxation>,
        budget: &Budget,
    ) -> Result<Option<Relaxation>, Halt> {
        if self.bisection.is_empty() {
            self.bisection.end = self.constraints.len() + 1;
            self.allowance = self.allowance.saturating_mul(GROWTH);
        }
        let kept = if best.is_none() { 0 } else { self.bisection.start + self.bisection.len() / 2 };
        let compiled = match budget.within(self.allowance, self.compile(kept, budget)).await {
            Some(Err(halt)) if halt.is_too_large() => None,
            outcome => outcome.transpose()?.flatten(),
        };
        let Some((circuit, literals)) = compiled else {
            self.bisection.end = kept;
            return Ok(None);
        };
        self.bisection.start = kept + 1;

        // The shares 1/2, 1/6, 1/12 and so on add up to 1.
        let share = 1.0 / f64::from((self.accepted + 1) * (self.accepted + 2));
        let risk = share * SAMPLING_RISK * self.bracket.accuracy.unwrap_or_default().delta;
        let weights = self.bracket.weights_of(&literals, circuit.var_count());
        let relaxation = Relaxation::new(circuit, literals, &weights, risk, self.rng.u64(..), budget)?;
        if best.is_some_and(|best| relaxation.total * Float::of(LEAST_GAIN) > best.total) {
            return Ok(None);
        }
        self.accepted += 1;
        Ok(Some(relaxation))
    }

    /// The circuit with the first `kept` constraints, and the literals in it, unless it is plainly out of reach.
    async fn compile(&self, kept: usize, budget: &Budget) -> Result<Option<(Circuit, Vec<Lit>)>, Halt> {
        budget.spend(20 * self.reduced.program.rule_count() as u64 + 1)?;
        let mut simplified = self.theory_of(self.with_constraints(kept), budget).await?;
        if simplified.theory.has_recursive_sum() {
            if kept > 0 {
                return Ok(None);
            }
            simplified = self.theory_of(self.without_rules(), budget).await?;
        }
        let wanted = wanted_by(simplified.kept.iter().copied(), simplified.theory.var_count());
        let job =
            Job { wanted: Some(&wanted), circuit: Some(Form::Disjoint), ..self.problem.job(&wanted, budget) };
        let mut planner =
            Planner::new(simplified.theory.into(), 0, |_| Ok(None), &self.problem.strategy.tuning, budget)
                .await?;
        planner.improve(self.allowance / 8, 1.0, budget).await?;
        let (layout, gauge) = (planner.best(), Gauge::default());
        if layout.work > OPTIMISM * self.allowance as f64 {
            return Ok(None);
        }
        let tabled =
            layout.run(Shape::FREE, job, Settings { gauge: Some(&gauge), ..Settings::default() }).await?;
        let circuit = Answer::of_tables(tabled, layout.width, job)?.circuit.ok_or(Halt::Empty)?;
        Ok(Some((circuit.trimmed(), simplified.kept)))
    }

    fn with_constraints(&self, kept: usize) -> Program {
        let program = &self.reduced.program;
        let mut is_dropped = vec![false; program.rule_count()];
        for &index in &self.constraints[kept..] {
            is_dropped[index] = true;
        }
        let mut relaxed = program.blank();
        for (rule, _) in program.rules().zip(is_dropped).filter(|(_, is_dropped)| !is_dropped) {
            relaxed.add_rule(rule.head, rule.body);
        }
        relaxed
    }

    /// Answer sets that count apart differ in the literals, so each is one assignment of their atoms.
    fn without_rules(&self) -> Program {
        let is_open = |atom: &Atom| self.reduced.decided[atom.index()].is_none();
        let mut atoms: Vec<Atom> =
            self.literals.iter().map(|literal| literal.atom()).filter(is_open).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let mut relaxed = self.reduced.program.blank();
        for atom in atoms {
            relaxed.add_rule(Head::Choice(&[atom]), Body::All(&[]));
        }
        relaxed
    }

    async fn theory_of(&self, program: Program, budget: &Budget) -> Result<Simplified, Halt> {
        let mut relaxed = Reduced { program, decided: self.reduced.decided.clone(), dropped_atoms: 0 };
        drop_irrelevant(&mut relaxed, self.literals.iter().copied());
        let mut variant = self.problem.variant(relaxed, self.literals);
        variant.costs.clear();
        Ok(variant.theory(View::Simplified, budget).await?)
    }
}

/// The indices of the constraints, those that depend on the fewest atoms first.
fn ranked_constraints(program: &Program) -> Vec<usize> {
    let heads = program
        .rules()
        .zip(0..)
        .flat_map(|(rule, index)| rule.head.atoms().iter().map(move |atom| (atom.index(), index)));
    let rules_for: Lists<usize> = Lists::grouped(program.atom_count(), heads);
    // For each atom, the last constraint in whose cone it was.
    let mut seen_for = vec![usize::MAX; program.atom_count()];
    let mut cone_size = |constraint: usize| {
        let (mut size, mut unread) = (0, vec![constraint]);
        while let Some(rule) = unread.pop().filter(|_| size < LARGEST_CONE) {
            for atom in program.rule(rule).body.literals().map(Literal::atom) {
                if std::mem::replace(&mut seen_for[atom.index()], constraint) != constraint {
                    size += 1;
                    unread.extend(rules_for[atom.index()].iter().take(LARGEST_CONE));
                }
            }
        }
        size.min(LARGEST_CONE)
    };
    let is_constraint = |index: &usize| program.rule(*index).head == Head::Disjunction(&[]);
    let mut constraints: Vec<usize> = (0..program.rule_count()).filter(is_constraint).collect();
    constraints.sort_by_cached_key(|&index| cone_size(index));
    constraints
}
