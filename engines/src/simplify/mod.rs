//! From a program to the smallest theory that we can find for it quickly.
//!
//! Invariant: every pass keeps the solutions one to one, with their costs. A variable disappears only when
//! the others determine it: it is constant, equal to another literal, or defined by its clauses. Variables
//! that the caller wants to *keep* are never defined away, so each ends as a literal of the result.
//! Under projection, only what the kept variables show must stay the same, with its least cost.
//! Any pass may be skipped; the engines count whatever is left.

mod absorption;
mod binaries;
mod cliques;
mod closures;
mod counters;
mod definers;
mod definitions;
mod determined;
mod equivalences;
mod exclusions;
mod factoring;
mod facts;
mod forgetting;
mod gates;
mod loops;
mod minimal;
mod nesting;
mod oracle;
mod recursive_sums;
mod refutations;
mod relevance;
mod subsumption;
mod tabulation;
mod translate;
mod units;

pub(crate) use closures::replace_closures;
pub(crate) use determined::{Determined, rivals_absent};
pub(crate) use factoring::factor_bodies;
pub use facts::{Reduced, reduce};
pub(crate) use minimal::as_minimal_models;
pub(crate) use recursive_sums::split_recursive_sums;
pub use relevance::drop_irrelevant;
pub use translate::{Placement, place_of, translate};

use petgraph::unionfind::UnionFind;

use crate::Result;
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pass::Pass;
use crate::base::tuning::Tuning;
use crate::base::value::Charge;
use crate::theory::{Lit, Place, Theory, Var};

/// A dear pass runs again only after more than one change for this many literals of the theory.
const NEGLIGIBLE: usize = 300;

/// Up to this size, a theory is simplified until nothing changes.
const SMALL: usize = 2000;

/// About the effort of a pass, for each literal of the theory.
const PASS_EFFORT: u64 = 4;

/// The most effort for the passes that ask the solver.
const ORACLE_EFFORT: u64 = 200_000_000;

impl Pass {
    /// After this many rounds, even a cheap pass ignores negligible changes. The last change to a loop can be the
    /// one that shows a saturation, and each round takes a share of its atoms only.
    fn patience(self) -> usize {
        if self == Pass::Loops { 60 } else { 12 }
    }

    /// Whether the pass reads patterns of the translation, which the other passes soon blur.
    fn runs_once(self) -> bool {
        matches!(self, Pass::Cliques | Pass::Exclusions | Pass::Nesting | Pass::Tabulation)
    }

    /// Whether the pass waits until the others have little left to do.
    fn comes_last(self) -> bool {
        matches!(self, Pass::Probing | Pass::Absorption)
    }

    /// Whether the pass looks closely at every clause, however little has changed.
    fn is_dear(self) -> bool {
        !matches!(self, Pass::Counters | Pass::Units | Pass::Loops | Pass::Guards)
    }
}

/// The literals that the caller's question is about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keep<'a> {
    pub(crate) literals: &'a [Lit],
    /// Whether solutions that agree on them count once.
    pub(crate) is_projection: bool,
}

pub struct Simplified {
    pub theory: Theory,
    /// What each of the literals to keep has become.
    pub kept: Vec<Lit>,
    /// The place that each place has become.
    pub places: Vec<Place>,
    /// What each variable was before.
    pub(crate) origins: Vec<Var>,
}

struct Simplifier<'a> {
    theory: Theory,
    /// What each variable equals: itself while it is in the theory or defined away.
    images: Vec<Lit>,
    defined: Vec<bool>,
    kept: Vec<Lit>,
    is_projection: bool,
    places: UnionFind<u32>,
    /// Variables removed and constraints rewritten so far.
    changes: usize,
    /// What the questions to the solver may still take.
    oracle_effort: u64,
    tuning: &'a Tuning,
    budget: &'a Budget,
}

/// A pass halts at a limit, and if the theory turns out to have no solution.
type Outcome = std::result::Result<(), Halt>;

pub(crate) async fn simplify(
    theory: Theory,
    keep: Keep<'_>,
    passes: &[Pass],
    tuning: &Tuning,
    budget: &Budget,
) -> Result<Simplified> {
    let mut simplifier = Simplifier {
        images: Vec::new(),
        defined: Vec::new(),
        kept: keep.literals.to_vec(),
        is_projection: keep.is_projection,
        places: UnionFind::new(theory.place_count),
        changes: 0,
        oracle_effort: ORACLE_EFFORT,
        tuning,
        budget,
        theory,
    };
    // The number of changes when each pass last started.
    let mut started_at: Vec<Option<usize>> = vec![None; passes.len()];
    for round in 0.. {
        let before = simplifier.changes;
        for (&pass, started_at) in passes.iter().zip(&mut started_at) {
            let start = simplifier.changes;
            let negligible = if pass.is_dear() || round >= pass.patience() {
                simplifier.theory.size().saturating_sub(SMALL) / NEGLIGIBLE
            } else {
                0
            };
            let too_early = pass.comes_last() && start - before > negligible;
            if started_at.is_some_and(|last| pass.runs_once() || start - last <= negligible) || too_early {
                continue;
            }
            budget.pause_if_due().await;
            budget.check()?;
            match simplifier.run(pass).await {
                Ok(()) => {}
                Err(Halt::Empty) => return Ok(simplifier.contradiction()),
                Err(halt) => return Err(halt.into_error()),
            }
            *started_at = Some(start);
            budget.spend(PASS_EFFORT * simplifier.theory.size() as u64)?;
        }
        if simplifier.changes == before {
            break;
        }
    }
    Ok(simplifier.finish())
}

impl Simplifier<'_> {
    async fn run(&mut self, pass: Pass) -> Outcome {
        self.admit_new_variables();
        match pass {
            Pass::Counters => self.tidy_counters(),
            Pass::Units => self.propagate_units(false)?,
            Pass::Probing => self.propagate_units(true)?,
            Pass::Cliques => self.gather_cliques(),
            Pass::Exclusions => self.use_exclusions(),
            Pass::Nesting => self.nest_conjunctions(),
            Pass::Tabulation => self.tabulate_definitions(),
            Pass::Absorption => self.absorb_loop_atoms(),
            Pass::Forgetting => self.forget_hidden().await?,
            Pass::Loops => self.simplify_loops(),
            Pass::Equivalences => self.merge_equivalences()?,
            Pass::Subsumption => self.remove_subsumed(),
            Pass::Definitions => self.unfold_definitions(),
            Pass::Strengthening => self.strengthen_clauses().await?,
            Pass::Guards => self.fold_guards(),
        }
        Ok(())
    }

    fn admit_new_variables(&mut self) {
        let known = self.images.len();
        self.images.extend((known..self.theory.var_count()).map(|index| Var::new(index).positive()));
        self.defined.resize(self.theory.var_count(), false);
        while self.places.len() < self.theory.place_count {
            self.places.new_set();
        }
    }

    /// Replaces each variable by its image, everywhere.
    fn substitute(&mut self) {
        let (theory, images) = (&mut self.theory, &self.images);
        let (clauses, places) =
            (std::mem::take(&mut theory.clauses), std::mem::take(&mut theory.clause_places));
        for (clause, place) in clauses.iter().zip(places) {
            theory.add_clause(clause.iter().map(|literal| literal.through(images)), place);
        }
        for counter in &mut theory.counters {
            counter.rename(images);
        }
        for check in &mut theory.loops {
            check.rename(images);
        }
        for literal in theory.costs.iter_mut().map(|(literal, _)| literal).chain(&mut self.kept) {
            *literal = literal.through(images);
        }
    }

    /// For each variable, whether anything but clauses and the guards of counters reads it.
    fn pinned(&self) -> Vec<bool> {
        let theory = &self.theory;
        let terms =
            theory.counters.iter().flat_map(|counter| counter.terms.iter().map(|&(literal, _)| literal));
        let loops = theory.loops.iter().flat_map(|check| check.literals());
        let costs = theory.costs.iter().map(|&(literal, _)| literal);
        let mut pinned = vec![false; theory.var_count()];
        for literal in terms.chain(loops).chain(costs).chain(self.kept.iter().copied()).chain([Lit::TRUE]) {
            pinned[literal.var().index()] = true;
        }
        pinned
    }

    /// The same, with the guards.
    fn read_beyond_clauses(&self) -> Vec<bool> {
        let mut is_read = self.pinned();
        for range in self.theory.counters.iter().flat_map(|counter| &counter.ranges) {
            is_read[range.guard.var().index()] = true;
        }
        is_read
    }

    /// Whether `var` has been neither replaced nor defined away.
    fn is_present(&self, var: Var) -> bool {
        self.images[var.index()] == var.positive() && !self.defined[var.index()]
    }

    /// Drops the clauses marked in `removed`.
    fn remove_clauses(&mut self, removed: &[bool]) {
        let stays = |index: usize| !removed.get(index).is_some_and(|&removed| removed);
        let theory = &mut self.theory;
        let clauses = theory.clauses.iter().enumerate().filter(|&(index, _)| stays(index));
        theory.clauses = clauses.map(|(_, clause)| clause.iter().copied()).collect();
        let mut indices = 0..;
        theory.clause_places.retain(|_| indices.next().is_some_and(stays));
    }

    fn contradiction(self) -> Simplified {
        let mut theory = Theory::new(0);
        theory.add_clause([], Place::NONE);
        let places = vec![Place::NONE; self.theory.place_count];
        Simplified { theory, kept: vec![Lit::FALSE; self.kept.len()], places, origins: vec![Lit::TRUE.var()] }
    }

    /// Numbers the remaining variables without gaps, leaves each at most one cost a level, and the counters in normal form.
    fn finish(mut self) -> Simplified {
        self.admit_new_variables();
        self.tidy_counters();
        let mut origins = vec![Lit::TRUE.var()];
        for var in self.theory.vars() {
            if self.is_present(var) {
                self.images[var.index()] = Var::new(origins.len()).positive();
                origins.push(var);
            }
        }
        self.substitute();
        let Simplifier { mut theory, kept, places: classes, .. } = self;
        theory.places = origins.iter().map(|var| theory.places[var.index()]).collect();
        merge_costs(&mut theory);

        let places: Vec<Place> = classes.into_labeling().into_iter().map(Place).collect();
        let counters = theory.counters.iter_mut().map(|counter| &mut counter.place);
        let loops = theory.loops.iter_mut().flat_map(|check| check.places_mut());
        for place in theory.places.iter_mut().chain(&mut theory.clause_places).chain(counters).chain(loops) {
            *place = places[place.index()];
        }
        Simplified { theory, kept, places, origins }
    }
}

/// What a variable costs whatever its value moves into the base cost.
fn merge_costs(theory: &mut Theory) {
    let mut costs = std::mem::take(&mut theory.costs);
    costs.sort_by_key(|&(literal, charge)| (literal.var(), charge.shift));
    let mut certain = Vec::new();
    for terms in costs.chunk_by(|a, b| a.0.var() == b.0.var() && a.1.shift == b.1.shift) {
        let (positive, shift) = (terms[0].0.var().positive(), terms[0].1.shift);
        let sum = |literal: Lit| -> u128 {
            terms.iter().filter(|term| term.0 == literal).map(|(_, charge)| u128::from(charge.amount)).sum()
        };
        let (if_true, if_false) = (sum(positive), sum(!positive));
        if positive == Lit::TRUE {
            certain.extend(charges(if_true, shift));
        } else {
            certain.extend(charges(if_true.min(if_false), shift));
            let dearer = positive.signed(if_true > if_false);
            theory.costs.extend(charges(if_true.abs_diff(if_false), shift).map(|charge| (dearer, charge)));
        }
    }
    theory.base_cost += Charge::total(certain);
}

/// `amount` as charges: none for 0, and several only beyond 64 bits.
fn charges(mut amount: u128, shift: u64) -> impl Iterator<Item = Charge> {
    std::iter::from_fn(move || {
        let part = u64::try_from(amount).unwrap_or(u64::MAX);
        amount -= u128::from(part);
        (part > 0).then_some(Charge { shift, amount: part })
    })
}
