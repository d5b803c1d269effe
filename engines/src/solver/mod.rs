//! A conflict-driven solver for theories (Gebser, Kaufmann and Schaub, "Conflict-driven answer set solving", 2012).
//!
//! A call looks for a solution *below* the decisions that its caller has made, the *base*, and never undoes those.
//! That is how the lister and the counter steer it.
//!
//! Invariant: a learned clause follows from the theory and the constraints that were added to it, and from no
//! decision or assumption. So it holds in every later call.

mod analysis;
mod exchange;
mod forgetting;
mod loops;
mod minimality;
mod order;
mod parities;
mod restarts;
mod unfounded;
mod vivification;

pub(crate) use exchange::Mailbox;
pub(crate) use loops::Loops;
pub use parities::Parity;

use self::analysis::Analysis;
use self::exchange::Exchange;
use self::forgetting::Forgetting;
use self::minimality::Checker;
use self::order::Order;
use self::parities::Parities;
use self::restarts::Restarts;
use self::unfounded::{Sources, UnfoundedSet};
use crate::base::budget::{Budget, Reservation};
use crate::base::error::Result;
use crate::base::halt::Halt;
use crate::base::tuning::Tuning;
use crate::theory::{Assignment, Conflict, Counter, Lit, Merit, Propagator, Reason, Theory, Var};

/// The budget is consulted after this much effort.
const BOOKING_EFFORT: u64 = 1 << 13;

/// About the effort of loading a theory, for each of its literals.
const SETUP_EFFORT: u64 = 12;

pub struct Solver<'a> {
    pub(crate) propagator: Propagator,
    pub(crate) loops: Loops,
    sources: Sources,
    parities: Parities,
    /// For each loop with a head cycle, once it has been needed.
    checkers: Vec<Option<Checker<'a>>>,
    order: Order,
    analysis: Analysis,
    restarts: Restarts,
    forgetting: Forgetting,
    exchange: Option<Exchange<'a>>,
    /// The false literals of the latest conflict.
    conflict: Vec<Lit>,
    late: Vec<LateImplication>,
    /// Whether there has been a conflict without any decision.
    is_refuted: bool,
    pub(crate) conflicts: u64,
    /// The effort of the propagator that the budget knows of.
    booked: u64,
    memory: Reservation<'a>,
    pub(crate) budget: &'a Budget,
    tuning: &'a Tuning,
}

/// A literal that follows from the first `level` decisions, but was found below a deeper base. It is lost whenever
/// the caller undoes that base, and no watch would bring it back.
struct LateImplication {
    literal: Lit,
    reason: Reason,
    level: usize,
}

/// What a call must assign.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'s> {
    Whole,
    /// Just these variables, with these loop atoms to be founded. They must share no open constraint with others.
    Component {
        vars: &'s [u32],
        atoms: &'s [u32],
    },
}

/// How a call has ended.
pub(crate) enum Outcome {
    /// The assignment is a solution. It stays until the caller backtracks.
    Solution,
    /// The first `level` decisions of the base leave no solution. The caller must undo the last of those.
    Refuted { level: usize },
    /// These of the assumptions leave no solution.
    Core(Vec<Lit>),
}

/// A call that is under way.
struct Call<'s> {
    scope: Scope<'s>,
    assumptions: &'s [Lit],
    base: usize,
    /// Most calls on a component meet no conflict. They take its variables as they come, and need no heap.
    unranked: Option<std::slice::Iter<'s, u32>>,
}

impl<'a> Solver<'a> {
    /// Halts if propagation alone refutes `theory`.
    pub fn new(theory: &Theory, tuning: &'a Tuning, budget: &'a Budget) -> Result<Self, Halt> {
        let loops = Loops::of(theory);
        let mut propagator = Propagator::new(theory)?;
        loops.add_supports(&mut propagator)?;
        for counter in &theory.counters {
            link_guards(counter, &mut propagator)?;
        }
        budget.spend(SETUP_EFFORT * theory.size() as u64)?;
        let var_count = propagator.assignment.var_count();
        Ok(Solver {
            sources: Sources::new(&loops, var_count),
            checkers: theory.loops.iter().map(|_| None).collect(),
            order: Order::new(theory, var_count),
            analysis: Analysis::new(var_count),
            restarts: Restarts::new(tuning),
            forgetting: Forgetting::new(propagator.clauses.end(), tuning),
            exchange: None,
            parities: Parities::default(),
            conflict: Vec::new(),
            late: Vec::new(),
            is_refuted: false,
            conflicts: 0,
            booked: 0,
            memory: budget.reservation(),
            propagator,
            loops,
            budget,
            tuning,
        })
    }

    #[inline]
    pub(crate) fn assignment(&self) -> &Assignment {
        &self.propagator.assignment
    }

    /// The part that `var` has had in recent conflicts, where the latest conflict counts 1.
    pub(crate) fn activity(&self, var: Var) -> f64 {
        self.order.relative_activity(var)
    }

    /// Makes a new solver search in other places than another of the same theory does.
    pub(crate) fn diversify(&mut self) {
        self.order.diversify();
    }

    /// A new variable. Constraints must come to determine it, or solutions would multiply.
    pub(crate) fn add_var(&mut self) -> Lit {
        let literal = self.propagator.add_var();
        self.order.add_var();
        self.analysis.add_var();
        literal
    }

    /// There must be no decision.
    pub(crate) fn add_counter(&mut self, counter: &Counter) -> Result<(), Conflict> {
        self.propagator.add_counter(counter)?;
        link_guards(counter, &mut self.propagator)
    }

    /// Constrains a new solver. It may only be asked about the whole theory then.
    pub fn set_parities(&mut self, parities: &[Parity]) -> Result<()> {
        self.parities = Parities::new(parities);
        self.budget.spend(4 * parities.iter().map(|parity| parity.vars.len() as u64).sum::<u64>())
    }

    /// Whether some solution has these `literals`. There must be no decision, and none is left.
    pub(crate) async fn allows(&mut self, literals: &[Lit]) -> Result<bool> {
        let outcome = self.solve(Scope::Whole, literals).await?;
        self.backtrack(0);
        Ok(matches!(outcome, Outcome::Solution))
    }

    /// Writes the truth of the first variables into `model`.
    pub(crate) fn copy_solution(&mut self, model: &mut [bool]) {
        for (index, value) in model.iter_mut().enumerate() {
            *value = self.assignment().is_true(Var::new(index).positive());
        }
        self.propagator.effort += model.len() as u64 / 4;
    }

    /// Makes `literals` the values that their variables get when they are next decided.
    pub(crate) fn prefer(&mut self, literals: &[Lit]) {
        self.order.take_back(literals);
        self.propagator.effort += literals.len() as u64;
    }

    /// From now on, a call decides `literals` before any other variable, and never the other way round.
    pub(crate) fn lead_with(&mut self, literals: &[Lit]) {
        self.order.lead_with(literals);
    }

    pub(crate) fn decide(&mut self, literal: Lit) {
        self.propagator.assignment.decide(literal);
    }

    /// Undoes all but the first `level` decisions.
    pub(crate) fn backtrack(&mut self, level: usize) {
        let assignment = &self.propagator.assignment;
        if level < assignment.level() {
            let undone = &assignment.trail()[assignment.end_of(level)..];
            self.order.take_back(undone);
            self.sources.backtrack(assignment.end_of(level));
            self.propagator.effort += 2 * undone.len() as u64;
            self.propagator.backtrack(level);
            while self.late.pop_if(|late| late.level > level).is_some() {}
        }
    }

    /// Draws all consequences of the decisions so far. If they conflict, it learns why, and returns the level at
    /// which they do.
    pub(crate) fn settle(&mut self) -> Result<(), usize> {
        if self.is_refuted {
            return Err(0);
        }
        self.propagator.effort += self.late.len() as u64;
        let restored = self.late.iter().try_for_each(|late| self.propagator.imply(late.literal, late.reason));
        if self.assignment().level() == 0 {
            self.late.clear();
        }
        match restored {
            Ok(()) if self.propagate() => return Ok(()),
            Ok(()) => {}
            Err(conflict) => self.note_conflict(conflict),
        }
        self.learn(self.assignment().level())
    }

    /// Looks for a solution of `scope` in which the `assumptions` hold.
    pub(crate) async fn solve(&mut self, scope: Scope<'_>, assumptions: &[Lit]) -> Result<Outcome> {
        // A caller may ask again and again for solutions that each take one propagation.
        if self.is_booking_due() {
            self.book()?;
            self.budget.pause_if_due().await;
        }
        if let Err(level) = self.settle() {
            return Ok(Outcome::Refuted { level });
        }
        let mut call = self.begin(scope, assumptions);
        loop {
            if let Some(outcome) = self.search(&mut call)? {
                return Ok(outcome);
            }
            self.budget.pause_if_due().await;
        }
    }

    fn begin<'s>(&mut self, scope: Scope<'s>, assumptions: &'s [Lit]) -> Call<'s> {
        let unranked = match scope {
            Scope::Whole => None,
            Scope::Component { vars, .. } => {
                self.order.choose_among(&[]);
                Some(vars.iter())
            }
        };
        Call { scope, assumptions, base: self.assignment().level(), unranked }
    }

    /// Goes on with `call` until it ends, or it is time to look at the turn.
    fn search(&mut self, call: &mut Call<'_>) -> Result<Option<Outcome>> {
        // Finding a fixpoint unchanged takes effort too, so the first one never ends the visit.
        let mut has_begun = false;
        while !self.is_refuted {
            if self.propagate() {
                if std::mem::replace(&mut has_begun, true) && self.is_booking_due() {
                    return self.book().map(|()| None);
                }
                let assumed = call.base + call.assumptions.len();
                if self.restarts.is_due() {
                    self.restart(assumed, call.base == 0 && matches!(call.scope, Scope::Whole));
                    continue;
                }
                self.forget_if_due()?;
                if let Some(&assumption) = call.assumptions.get(self.assignment().level() - call.base) {
                    if self.assignment().is_false(assumption) {
                        let mut core = self.analysis.decisions_behind(&[assumption], &self.propagator);
                        core.push(assumption);
                        return Ok(Some(Outcome::Core(core)));
                    }
                    self.decide(assumption);
                    continue;
                } else if let Some(literal) = self.next_decision(call) {
                    self.decide(literal);
                    continue;
                } else if self.is_minimal(call.scope)? {
                    return Ok(Some(Outcome::Solution));
                }
            }
            if let Err(level) = self.learn(call.base) {
                return Ok(Some(Outcome::Refuted { level }));
            }
            if let Scope::Component { vars, .. } = call.scope
                && call.unranked.take().is_some()
            {
                self.order.choose_among(vars);
                self.propagator.effort += 4 * vars.len() as u64;
            }
        }
        Ok(Some(Outcome::Refuted { level: 0 }))
    }

    fn next_decision(&mut self, call: &mut Call<'_>) -> Option<Lit> {
        let assignment = &self.propagator.assignment;
        if let Some(leader) = self.order.open_leader(assignment, &mut self.propagator.effort) {
            return Some(leader);
        }
        let var = match &mut call.unranked {
            Some(vars) => {
                vars.map(|&var| Var::new(var as usize)).find(|var| assignment.is_open(var.positive()))
            }
            None => self.order.most_active(assignment, &mut self.propagator.effort),
        };
        Some(self.order.phase(var?, self.restarts.is_stable()))
    }

    /// Only a call on the whole theory, without a base, may go above `level`.
    fn restart(&mut self, level: usize, may_undo_all: bool) {
        self.restarts.restart();
        self.backtrack(level);
        if may_undo_all {
            self.import();
            if self.forgetting.has_cleaned_up {
                self.backtrack(0);
                self.vivify();
            }
        }
    }

    pub(crate) fn is_booking_due(&self) -> bool {
        self.propagator.effort - self.booked >= BOOKING_EFFORT.min(self.tuning.first_turn)
    }

    /// Counts as its own some effort that the budget knows of already.
    pub(crate) fn note_booked(&mut self, effort: u64) {
        self.propagator.effort += effort;
        self.booked += effort;
    }

    /// Tells the budget of the effort so far.
    pub(crate) fn book(&mut self) -> Result<()> {
        let unbooked = self.propagator.effort - self.booked;
        self.booked = self.propagator.effort;
        self.budget.spend(unbooked)
    }

    /// Propagates clauses, sums, unfounded sets and parities to a fixpoint. Returns false on a conflict, which it notes.
    fn propagate(&mut self) -> bool {
        loop {
            let outcome = self.propagator.propagate().and_then(|()| {
                match self.sources.find_unfounded_set(&self.loops, &mut self.propagator) {
                    Some(set) => self.falsify(set).map(|()| false),
                    None => self.parities.propagate(&mut self.propagator).map(|has_implied| !has_implied),
                }
            });
            match outcome {
                Ok(true) => return true,
                Ok(false) => {}
                Err(conflict) => {
                    self.note_conflict(conflict);
                    return false;
                }
            }
        }
    }

    /// All atoms of the set share one reason. A clause for each would cost their number times its length.
    fn falsify(&mut self, set: UnfoundedSet) -> Result<(), Conflict> {
        let reason = self.propagator.store(set.obstacles);
        if let Some(&truth) = set.truths.iter().find(|&&truth| self.assignment().is_true(truth)) {
            return Err(Conflict { literal: !truth, reason });
        }
        set.truths.iter().try_for_each(|&truth| self.propagator.imply(!truth, reason))
    }

    fn note_conflict(&mut self, Conflict { literal, reason }: Conflict) {
        self.conflict.clear();
        self.conflict.push(literal);
        if self.assignment().level() > 0 {
            self.propagator.explain(literal, reason, &mut self.conflict);
        }
    }

    /// Learns from the latest conflict, and jumps back to where the new clause implies a literal, but not above
    /// `base`. If the conflict lies within the base, it returns that level instead.
    fn learn(&mut self, base: usize) -> Result<(), usize> {
        let level =
            self.conflict.iter().map(|literal| self.assignment().level_of(literal.var())).max().unwrap_or(0);
        if level == 0 {
            self.is_refuted = true;
            return Err(0);
        }
        self.conflicts += 1;
        if self.restarts.is_stable() {
            let assignment = &self.propagator.assignment;
            self.order.aim_at(&assignment.trail()[..assignment.end_of(level - 1)]);
        }
        let glue = self.analysis.analyze(&self.conflict, level, &mut self.propagator, &mut self.order);
        self.export(glue);
        self.order.decay();
        if self.restarts.note_conflict(glue) {
            self.order.forget_target();
        }

        let clause = &self.analysis.clause;
        let literal = clause[0];
        let jump = clause.get(1).map_or(0, |second| self.propagator.assignment.level_of(second.var()));
        let reason = if clause.len() == 1 {
            Reason::Binary(Lit::FALSE)
        } else {
            self.forgetting.note_learned();
            Reason::Clause(self.propagator.clauses.add(clause, Merit { glue, grace: 1, is_vivified: false }))
        };
        if jump < base {
            let at = self.late.partition_point(|late| late.level <= jump);
            self.late.insert(at, LateImplication { literal, reason, level: jump });
        }
        if level <= base {
            return Err(level);
        }
        self.backtrack(jump.max(base));
        self.propagator.assignment.assign(literal, reason);
        Ok(())
    }
}

/// The lower and the upper bounds of a counter are propagated apart, so clauses say which guards exclude each other.
/// The nearest pairs are enough: where each bound has its opposite, as a grounder writes them, they form a chain.
fn link_guards(counter: &Counter, propagator: &mut Propagator) -> Result<(), Conflict> {
    let mut upper: Vec<_> = counter.ranges.iter().map(|range| (range.max, range.guard)).collect();
    upper.sort_unstable();
    for range in &counter.ranges {
        let below = &upper[..upper.partition_point(|&(max, _)| max < range.min)];
        if let Some(&(_, guard)) = below.iter().rfind(|&&(_, guard)| guard != !range.guard) {
            propagator.add_clause(&[!range.guard, !guard])?;
        }
    }
    Ok(())
}
