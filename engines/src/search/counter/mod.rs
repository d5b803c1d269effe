//! Counts by search: #BTD (Favier, de Givry and Jégou, "Solution counting for CSP and SAT with large tree-width")
//! with propagation, learning and dynamic components.
//!
//! It decides a variable near the top of the decomposition, splits what is left into components, and caches the
//! value of each. The stack is explicit, so no input makes it recurse.
//!
//! Invariant: a component is counted only after the solver has found a solution for it and for all its siblings.
//! A learned clause follows from the whole theory, so where one component has no solution it could cut off solutions
//! of another, and the cache would keep a count that is too small. With a solution for each, that cannot happen.

mod branch;
mod component;
mod handover;
mod pure;
mod residual;
mod splitter;

use smallvec::{SmallVec, smallvec};

use self::branch::Branch;
use self::component::{Component, Stack};
use self::handover::Handovers;
use self::splitter::Splitter;
use super::cache::{Cache, Cached, digit_bytes};
use super::prices::Prices;
use super::support::independent_support;
use crate::base::budget::Reservation;
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::base::value::{Cost, Value};
use crate::circuit::{Entry, Ledger};
use crate::decompose::Descent;
use crate::solver::Solver;
use crate::tables::Layout;
use crate::theory::{Job, Lit, Theory, Var};

/// A part in the latest conflict weighs as much as this many open constraints in the choice of a variable.
const ACTIVITY: f64 = 10.0;

/// What the cache has on a component.
#[derive(Clone)]
enum Known {
    Exactly(Value, Entry),
    /// The component has solutions, and each costs at least this.
    AtLeast(Cost),
}

impl Cached for Known {
    fn heap_bytes(&self) -> usize {
        match self {
            Known::Exactly(value, entry) => {
                digit_bytes(&value.count) + digit_bytes(&value.cost) + entry.heap_bytes()
            }
            Known::AtLeast(cost) => digit_bytes(cost),
        }
    }
}

/// A component that is being counted.
struct Frame {
    component: Component,
    /// The solver's level, and the height of the stack, between its branches.
    level: usize,
    height: component::Height,
    /// Solutions that cost more than this are of no use to the parent.
    limit: Option<Cost>,
    /// The branches that are still to come, the next one last.
    cases: SmallVec<[Case; 2]>,
    branch: Option<Branch>,
    /// What the finished branches come to.
    value: Value,
    terms: SmallVec<[Entry; 2]>,
    /// The effort that the next branch is expected to take, and that spent before the current one.
    expected: u64,
    started_at: u64,
}

#[derive(Clone, Copy)]
struct Case {
    /// The root's one branch has none.
    decision: Option<Lit>,
    /// Whether the model has a solution of the component with this decision, so that the solver need not be asked.
    has_model: bool,
}

pub(crate) struct ComponentCounter<'a> {
    theory: &'a Theory,
    job: Job<'a>,
    pub(crate) solver: Solver<'a>,
    /// For the variables of each component that waits to be counted, a solution of it.
    model: Vec<bool>,
    splitter: Splitter,
    stack: Stack,
    frames: Vec<Frame>,
    cache: Cache<Known>,
    /// What each literal costs.
    prices: Prices,
    /// How much the decomposition recommends each variable.
    guidance: Vec<f64>,
    /// For each variable, whether it is decided before all for which this is false.
    is_first: Vec<bool>,
    /// For each variable, whether it is in an independent support. That is sought once the search has proved hard.
    support: Option<Vec<bool>>,
    /// Under projection, the clauses of each literal that may turn out [`pure`].
    hidden_occurrences: Option<Lists<u32>>,
    pub(crate) ledger: Ledger<'a>,
    pub(crate) handovers: Handovers,
    /// The bytes that are set aside for it, and the reservation for those beyond.
    room: usize,
    memory: Reservation<'a>,
    pub(crate) decisions: u64,
}

impl<'a> ComponentCounter<'a> {
    /// It may take `room` bytes without asking. If it `may_hand_over`, narrow components go to the tables.
    pub(crate) fn new(
        theory: &'a Theory,
        job: Job<'a>,
        room: usize,
        may_hand_over: bool,
    ) -> Result<Self, Halt> {
        let solver = Solver::new(theory, job.tuning, job.budget)?;
        let mut stack = Stack::default();
        let whole = stack.push_whole(theory, &solver.loops);
        let mut counter = ComponentCounter {
            model: vec![false; theory.var_count()],
            splitter: Splitter::new(theory, &solver.loops),
            frames: Vec::new(),
            cache: Cache::new(job.tuning.cache_bytes.min(room / 4 * 3)),
            prices: Prices::new(theory.var_count(), &theory.costs),
            guidance: vec![0.0; theory.var_count()],
            is_first: (0..theory.var_count()).map(|index| job.counts(Var::new(index))).collect(),
            support: None,
            hidden_occurrences: pure::hidden_occurrences(theory, job),
            ledger: Ledger::new(job, theory.var_count()),
            handovers: Handovers::new(may_hand_over && !theory.has_recursive_sum()),
            memory: job.budget.reservation(),
            decisions: 0,
            theory,
            job,
            solver,
            stack,
            room,
        };
        counter.push_frame(whole, None, smallvec![Case { decision: None, has_model: false }], 0);
        Ok(counter)
    }

    /// For each variable, whether to decide it before all others. The job must have no projection.
    pub(crate) fn decide_first(&mut self, is_first: Vec<bool>) {
        self.is_first = is_first;
    }

    /// Follows `layout` from now on. The narrower it is beside the size of the theory, the more it says (Korhonen and
    /// Järvisalo, "Integrating tree decompositions into decision heuristics of propositional model counters", 2021).
    pub(crate) fn follow(&mut self, layout: &Layout) {
        // Hidden variables at the top are not decided, so nothing splits there. Finishing one subtree after the other at least
        // leaves few different rests.
        let depths = layout.depths(if self.job.project { Descent::DepthFirst } else { Descent::ByLevel });
        let (vars, deepest) = (depths.len() as f64, depths.iter().copied().max().unwrap_or(0).max(1));
        let weight = (100.0 * (vars / (layout.width + 1) as f64).min(30.0).exp() / vars).min(1e7);
        self.guidance =
            depths.iter().map(|&depth| weight * f64::from(deepest - depth) / f64::from(deepest)).collect();
    }

    /// Goes on until the turn is over, or returns the value of the theory and its entry in the ledger.
    pub(crate) async fn advance(&mut self) -> Result<Option<(Value, Entry)>, Halt> {
        loop {
            let frame = self.frames.last_mut().expect("the root stays until the end");
            if let Some(branch) = &mut frame.branch {
                match branch.next_component() {
                    Some((component, limit)) => self.enter(component, limit).await?,
                    None => self.close_branch(),
                }
            } else if let Some(case) = frame.cases.pop() {
                self.open_branch(case).await?;
            } else if let Some(value) = self.leave()? {
                return Ok(Some(value));
            }
            if self.solver.is_booking_due() {
                self.solver.book()?;
                if self.job.budget.is_turn_over() {
                    return Ok(None);
                }
            }
        }
    }

    /// The share of the search that is done, if the two branches of each decision were alike.
    pub(crate) fn done(&self) -> f64 {
        let mut done = 0.0;
        for frame in self.frames.iter().rev() {
            done = frame.branch.as_ref().map_or(0.0, |branch| branch.done(done));
            if frame.component != self.frames[0].component {
                done = (done + f64::from(frame.cases.is_empty())) / 2.0;
            }
        }
        done
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the root stays until the end")
    }

    fn push_frame(
        &mut self,
        component: Component,
        limit: Option<Cost>,
        cases: SmallVec<[Case; 2]>,
        expected: u64,
    ) {
        self.frames.push(Frame {
            component,
            level: self.solver.assignment().level(),
            height: self.stack.height(),
            limit,
            cases,
            branch: None,
            value: Value::default(),
            terms: SmallVec::new(),
            expected,
            started_at: 0,
        });
    }

    /// Starts on a component of the top frame's branch.
    async fn enter(&mut self, component: Component, limit: Option<Cost>) -> Result<(), Halt> {
        if self.support.is_none() && self.solver.propagator.effort >= self.job.tuning.support_delay {
            let all = vec![true; self.theory.var_count()];
            self.support = Some(Box::pin(independent_support(self.theory, all, self.job)).await?);
        }
        if self
            .support
            .as_ref()
            .is_some_and(|support| self.stack.vars(component).all(|var| !support[var.index()]))
        {
            let known = self.only_solution(component);
            return self.report(component, known);
        }
        let parent = self.top();
        let share = component.size() as f64 / parent.component.size() as f64;
        let expected = (parent.expected as f64 * share * share) as u64;
        if self.should_hand_over(component, expected)
            && let Some((value, entry)) = Box::pin(self.hand_over(component, expected)).await?
        {
            return self.report(component, Known::Exactly(value, entry));
        }
        let var = self.choose(component);
        let first = var.positive().signed(self.model[var.index()]);
        let cases = smallvec![
            Case { decision: Some(!first), has_model: false },
            Case { decision: Some(first), has_model: true }
        ];
        self.push_frame(component, limit, cases, expected / 2);
        self.decisions += 1;
        Ok(())
    }

    /// The value of a component with no variable of the support. All the rest has a solution, so two of the component
    /// would make two of the theory that agree on the support. The one in the model is therefore the only one.
    fn only_solution(&mut self, component: Component) -> Known {
        let literals: Vec<Lit> =
            self.stack.vars(component).map(|var| var.positive().signed(self.model[var.index()])).collect();
        let cost = self.prices.cost_of(literals.iter().copied());
        let recorded = literals.into_iter().filter(|literal| self.job.records(literal.var())).map(Entry::of);
        Known::Exactly(Value { cost, ..Value::one() }, self.ledger.product(recorded))
    }

    /// Adds the top frame's branch, whose components are all counted, to its value.
    fn close_branch(&mut self) {
        let frame = self.frames.last_mut().expect("the root stays until the end");
        if let Some((value, factors)) = frame.branch.take().and_then(Branch::finish) {
            let order = value.compare(&frame.value);
            if order.is_lt() {
                frame.terms.clear();
            }
            // Solutions that differ in hidden variables only count once.
            if order.is_lt() || order.is_eq() && is_shown(&self.stack, frame.component, self.job) {
                frame.value.add(value);
                frame.terms.push(self.ledger.product(factors));
            }
        }
        frame.expected = frame.expected.max(self.solver.propagator.effort - frame.started_at);
        self.solver.backtrack(frame.level);
        self.stack.truncate(frame.height);
    }

    /// Ends the top frame. Returns its value if it is the root.
    fn leave(&mut self) -> Result<Option<(Value, Entry)>, Halt> {
        let frame = self.frames.pop().expect("the root stays until the end");
        let entry = self.ledger.sum(frame.terms);
        if self.frames.is_empty() {
            return Ok(Some((
                Value { cost: frame.value.cost + &self.theory.base_cost, ..frame.value },
                entry,
            )));
        }
        // The component has a solution, so if none was found, all cost more than the limit.
        let known = match frame.limit {
            Some(limit) if frame.value.is_zero() => Known::AtLeast(limit + 1u8),
            _ => Known::Exactly(frame.value, entry),
        };
        self.report(frame.component, known).map(|()| None)
    }

    /// Stores what a component has turned out to be, and tells the branch that waits for it.
    fn report(&mut self, component: Component, known: Known) -> Result<(), Halt> {
        self.top().branch.as_mut().expect("a branch waits").include(&known);
        self.cache.insert(self.stack.key(component), known);
        self.reserve_memory()
    }

    fn reserve_memory(&mut self) -> Result<(), Halt> {
        let circuit = self.ledger.bytes();
        let bytes = self.stack.bytes() + size_of_val(&self.frames[..]) + self.cache.bytes() + 2 * circuit;
        Ok(self.memory.resize(bytes.saturating_sub(self.room), || "the search".into())?)
    }

    /// The variable to branch on: high in the decomposition, in many constraints and in recent conflicts. Under
    /// projection the shown ones come first, so that the two branches differ in what they show.
    fn choose(&self, component: Component) -> Var {
        let mut best = (false, f64::NEG_INFINITY, Lit::TRUE.var());
        for var in self.stack.vars(component) {
            let score = f64::from(self.splitter.occurrences(var))
                + ACTIVITY * self.solver.activity(var)
                + self.guidance[var.index()];
            if (self.is_first[var.index()], score) >= (best.0, best.1) {
                best = (self.is_first[var.index()], score, var);
            }
        }
        best.2
    }
}

/// Whether solutions of `component` can differ in a way that counts.
fn is_shown(stack: &Stack, component: Component, job: Job<'_>) -> bool {
    stack.vars(component).any(|var| job.counts(var))
}
