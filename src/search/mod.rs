//! Counts by search, for programs that are too wide for tables: #BTD (Favier, de Givry and Jégou, "Solution
//! counting for CSP and SAT with large tree-width") with propagation, learning and dynamic components.
//!
//! It branches near the top of the decomposition first, splits what is left into components, and caches the
//! value of each. The stack is explicit, so the search can pause and go on, and no input makes it recurse.

mod branch;
mod cache;
mod component;
mod handover;
mod learning;
mod listing;
mod loops;
mod minimality;
mod optimum;
mod residual;
mod solver;
mod unfounded;

pub(crate) use listing::Lister;
pub(crate) use optimum::Optimizer;

use self::branch::Branch;
use self::cache::{Cache, Known};
use self::component::{Component, Splitter};
use self::solver::Solver;
use crate::base::budget::{Halt, Reservation};
use crate::base::value::Value;
use crate::circuit::{Circuit, Node};
use crate::tables::Job;
use crate::theory::{Cost, Lit, Theory, Var};

/// A part in the latest conflict weighs as much as this many open constraints in the choice of a variable.
const ACTIVITY: f64 = 10.0;

/// A component that is being counted. It has a solution, and the first branch is the one that holds it.
struct Frame {
    component: Component,
    /// Solutions that cost more than this are of no use to the parent.
    limit: Option<Cost>,
    /// The decisions whose branches are still to come, the next one last. The root's one branch has none.
    decisions: Vec<Option<Lit>>,
    branch: Option<Branch>,
    value: Value,
    terms: Vec<[Node; 2]>,
    /// The effort that the next branch is expected to take, and that spent before the current one.
    expected: u64,
    started_at: u64,
}

pub(crate) struct Search<'a> {
    job: Job<'a>,
    solver: Solver<'a>,
    splitter: Splitter,
    cache: Cache,
    frames: Vec<Frame>,
    /// The cost of each literal, or nothing if all are free.
    costs: Vec<Cost>,
    /// How much the decomposition recommends each variable.
    guidance: Vec<f64>,
    pub(crate) circuit: Option<Circuit>,
    handovers: bool,

    /// The effort of the hand-overs that came to nothing.
    wasted: u64,
    stack_bytes: usize,
    memory: Reservation<'a>,
    pub(crate) decisions: u64,
    pub(crate) tabled_components: u64,
}

/// What a search takes from the decomposition.
pub(crate) struct Guide {
    /// For each variable, how far below the root it is forgotten.
    pub(crate) depths: Vec<u32>,
    pub(crate) width: usize,
}

impl<'a> Search<'a> {
    /// `None` if propagation alone shows that there is no solution. With `record`, it builds a circuit over the
    /// job's wanted variables. With `handovers`, narrow components go to the tables.
    pub(crate) fn new(theory: &'a Theory, job: Job<'a>, record: bool, handovers: bool) -> Option<Self> {
        let solver = Solver::new(theory, |_| {}, job.tuning, job.budget)?;
        let mut costs = vec![Cost::ZERO; if theory.costs.is_empty() { 0 } else { 2 * theory.var_count() }];
        theory.costs.iter().for_each(|(literal, cost)| costs[literal.index()] += cost);
        let root = Frame::new(Component::whole(theory, &solver.loops), None, vec![None], 0);
        Some(Search {
            splitter: Splitter::new(theory, &solver.loops),
            cache: Cache::new(job.tuning.cache_bytes.min(job.budget.search_room() / 4 * 3)),
            stack_bytes: root.bytes(),
            frames: vec![root],
            guidance: Vec::new(),
            circuit: record.then(|| Circuit::new(theory.var_count())),
            wasted: 0,
            memory: job.budget.reservation(),
            decisions: 0,
            tabled_components: 0,
            job,
            solver,
            costs,
            handovers,
        })
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.solver.learner.conflicts
    }

    fn effort(&self) -> u64 {
        self.solver.assignment.work
    }

    /// Goes on for about `effort`. After [`Halt::Allowance`] it can be resumed again, with a better guide.
    pub(crate) fn resume(&mut self, effort: u64, guide: &Guide) -> Result<Value, Halt> {
        self.guidance = guidance(guide);
        self.solver.allow(effort);
        loop {
            self.solver.check()?;
            let mut frame = self.frames.pop().expect("the root stays until the end");
            let outcome = self.step(&mut frame);
            let finished = frame.branch.is_none() && frame.decisions.is_empty();
            if !finished {
                self.frames.push(frame);
                outcome?
                    .map_or(Ok(()), |(component, limit, expected)| self.enter(component, limit, expected))?;
                continue;
            }
            self.stack_bytes -= frame.bytes();
            let node = self.circuit.as_mut().map_or(Node::ONE, |circuit| circuit.sum(&frame.terms));
            if self.frames.is_empty() {
                self.circuit.iter_mut().for_each(|circuit| circuit.root = node);
                return Ok(Value { cost: frame.value.cost + &self.solver.theory.base_cost, ..frame.value });
            }
            let known = match frame.limit {
                Some(limit) if frame.value.is_zero() => Known::AtLeast(limit + 1u8),
                _ => Known::Exactly(frame.value, node),
            };
            self.leave(&frame.component, known)?;
        }
    }

    /// Opens the next branch of `frame`, or closes the current one, or returns its next component to count.
    fn step(&mut self, frame: &mut Frame) -> Result<Option<(Component, Option<Cost>, u64)>, Halt> {
        let level = self.frames.len().saturating_sub(1);
        let Some(branch) = &mut frame.branch else {
            let decision = *frame.decisions.last().expect("an unfinished frame has a branch to come");
            frame.started_at = self.effort();
            frame.branch = self.open_branch(frame, decision).inspect_err(|_| self.solver.backtrack(level))?;
            frame.decisions.pop();
            if frame.branch.is_none() {
                self.solver.backtrack(level);
            }
            return Ok(None);
        };
        if let Some((component, limit)) = branch.next_component() {
            let share = component.size() as f64 / frame.component.size() as f64;
            return Ok(Some((component, limit, (frame.expected as f64 * share * share) as u64)));
        }
        if let Some((value, factors)) = frame.branch.take().and_then(Branch::finish) {
            if frame.value.compare(&value).is_gt() {
                frame.terms.clear();
            }
            // Solutions that differ in hidden variables only count once.
            let is_new = self.is_shown(&frame.component) || frame.value.compare(&value).is_ne();
            if is_new && frame.value.compare(&value).is_ge() {
                frame
                    .terms
                    .extend(self.circuit.as_mut().map(|circuit| [circuit.product(factors), Node::ONE]));
                frame.value.add(value);
            }
        }
        frame.expected = frame.expected.max(self.effort() - frame.started_at);
        self.solver.backtrack(level);
        Ok(None)
    }

    fn enter(&mut self, component: Component, limit: Option<Cost>, expected: u64) -> Result<(), Halt> {
        if let Some((value, node)) = self.hand_over(&component, expected)? {
            return self.leave(&component, Known::Exactly(value, node));
        }
        let first = self.solver.phase(self.choose(&component));
        let frame = Frame::new(component, limit, vec![Some(!first), Some(first)], expected / 2);
        self.stack_bytes += frame.bytes();
        self.decisions += 1;
        self.frames.push(frame);
        Ok(())
    }

    /// Stores what a component has turned out to be, and tells the branch that waits for it.
    fn leave(&mut self, component: &Component, known: Known) -> Result<(), Halt> {
        let branch =
            self.frames.last_mut().and_then(|parent| parent.branch.as_mut()).expect("a branch waits");
        branch.include(&known);
        self.cache.insert(&component.key, known);
        let bytes = self.stack_bytes + self.cache.bytes + 2 * self.circuit.as_ref().map_or(0, Circuit::bytes);
        Ok(self.memory.resize(bytes.saturating_sub(self.job.budget.search_room()), || "the search".into())?)
    }

    fn is_shown(&self, component: &Component) -> bool {
        component.vars.iter().any(|&var| self.job.counts(var))
    }

    /// The variable to branch on: high in the decomposition, in many constraints and in recent conflicts.
    fn choose(&self, component: &Component) -> Var {
        let learner = &self.solver.learner;
        let score = |var: &Var| {
            let activity = learner.activities[var.index()] / learner.bump;
            f64::from(self.splitter.occurrences[var.index()])
                + ACTIVITY * activity
                + self.guidance[var.index()]
        };
        let ranked = component.vars.iter().map(|var| (self.job.counts(*var), score(var), *var));
        ranked
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .expect("a component to count has a variable")
            .2
    }
}

/// The narrower the decomposition beside the size of the theory, the more it says (Korhonen and Järvisalo,
/// "Integrating tree decompositions into decision heuristics of propositional model counters", 2021).
fn guidance(guide: &Guide) -> Vec<f64> {
    let deepest = guide.depths.iter().copied().max().unwrap_or(0).max(1);
    let weight = (100.0 * (guide.depths.len() as f64 / (guide.width + 1) as f64).min(30.0).exp()
        / guide.depths.len() as f64)
        .min(1e7);

    guide.depths.iter().map(|&depth| weight * f64::from(deepest - depth) / f64::from(deepest)).collect()
}

impl Frame {
    fn new(component: Component, limit: Option<Cost>, decisions: Vec<Option<Lit>>, expected: u64) -> Self {
        Frame {
            component,
            limit,
            decisions,
            branch: None,
            value: Value::default(),
            terms: Vec::new(),
            expected,
            started_at: 0,
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Frame>() + 8 * self.component.size() + self.component.key.len()
    }
}
