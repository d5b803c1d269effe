//! Counts only what the open demands depend on.
//!
//! The program is taken as [`gates`] over free choices. The search decides choices only. In each branch it keeps just
//! the *cones* of the demands that are not yet met: the choices outside are free, whatever gates still read them.
//! What is left falls into components, whose counts are cached. Nothing is learned, so this suits programs with many
//! definitions and few constraints, such as a query about the worlds of a probabilistic program.
//!
//! *Forward*, it decides at the edge of what is derived, and forgets how that was derived. *Backward*, it counts the
//! assignments that make a root true as all those but the ones that make it false. That a gate is false propagates to
//! all from which it would follow, and likewise leaves no trace of them.

mod bodies;
mod choose;
mod component;
mod gates;
mod pairs;
mod split;
mod state;
mod tally;
mod translate;

pub(crate) use gates::Gates;
pub use translate::gates_of;

use self::component::Stack;
use self::split::Splitter;
use self::state::State;
use self::tally::{Arithmetic, Factors, Tally};
use super::cache::Cache;
use crate::base::budget::Reservation;
use crate::base::error::Result;
use crate::base::value::{Charge, Value};
use crate::circuit::Circuit;
use crate::theory::{Job, Lit, Var};

/// The budget is consulted after this much effort.
const BOOKING_EFFORT: u64 = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// What makes a branch.
#[derive(Clone, Copy)]
enum Step {
    /// The demands of the program.
    Start,
    Decide(Lit),
    /// A root that must be true may be anything, and must be false. The second is subtracted from the first.
    Release(Var),
    Deny(Var),
}

/// A component that is being counted.
struct Frame {
    component: usize,
    /// The state's mark, and the length of the stack, between its branches.
    mark: usize,
    height: usize,
    /// The branches that are still to come, the next one last.
    steps: smallvec::SmallVec<[Step; 2]>,
    branch: Option<Branch>,
    /// What the finished branches come to.
    sum: Tally,
}

struct Branch {
    step: Step,
    factors: Factors,
    /// Its components that are still to be counted, on the stack.
    waiting: std::ops::Range<usize>,
}

pub(crate) struct ConeCounter<'a> {
    gates: &'a Gates,
    direction: Direction,
    job: Job<'a>,
    state: State<'a>,
    splitter: Splitter,
    stack: Stack,
    frames: Vec<Frame>,
    cache: Cache<Tally>,
    arithmetic: Arithmetic<'a>,
    memory: Reservation<'a>,
    pub(crate) decisions: u64,
}

impl Step {
    fn decision(self) -> Option<Lit> {
        if let Step::Decide(literal) = self { Some(literal) } else { None }
    }
}

impl<'a> ConeCounter<'a> {
    /// The `costs`, and what `job` wants, must be about choices. The cache takes at most `room` bytes.
    pub(crate) fn new(
        gates: &'a Gates,
        costs: &[(Lit, Charge)],
        direction: Direction,
        job: Job<'a>,
        room: usize,
    ) -> Self {
        let mut counter = ConeCounter {
            state: State::new(gates),
            splitter: Splitter::new(gates),
            stack: Stack::default(),
            frames: Vec::new(),
            cache: Cache::new(job.tuning.cache_bytes.min(room)),
            arithmetic: Arithmetic::new(gates.var_count(), costs, job, direction == Direction::Backward),
            memory: job.budget.reservation(),
            decisions: 0,
            gates,
            direction,
            job,
        };
        counter.splitter.push_whole(&mut counter.stack, &counter.state);
        counter.push_frame(0, &[Step::Start]);
        counter
    }

    /// Goes on until the turn is over, or returns the value of the program and its circuit.
    pub(crate) fn advance(&mut self) -> Result<Option<(Value, Option<Circuit>)>> {
        loop {
            let frame = self.top();
            if let Some(branch) = &mut frame.branch {
                match branch.waiting.next() {
                    Some(component) => self.enter(component),
                    None => self.close_branch(),
                }
            } else if let Some(step) = frame.steps.pop() {
                self.open_branch(step);
            } else if let Some(whole) = self.leave() {
                return Ok(Some(self.conclude(whole)));
            }
            if self.state.effort >= BOOKING_EFFORT.min(self.job.tuning.first_turn) {
                self.book()?;
                if self.job.budget.is_turn_over() {
                    return Ok(None);
                }
            }
        }
    }

    /// The literal that stands for -1 in the circuit, if that has differences.
    pub(crate) fn minus(&self) -> Option<Lit> {
        self.arithmetic.minus
    }

    /// The share of the search that is done, if the two branches of each component were alike.
    pub(crate) fn done(&self) -> f64 {
        self.frames[1..]
            .iter()
            .rev()
            .fold(0.0, |done, frame| (done + f64::from(frame.steps.is_empty())) / 2.0)
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the whole stays until the end")
    }

    fn push_frame(&mut self, component: usize, steps: &[Step]) {
        let (mark, height) = (self.state.mark(), self.stack.len());
        self.frames.push(Frame {
            component,
            mark,
            height,
            steps: steps.into(),
            branch: None,
            sum: Tally::empty(),
        });
    }

    /// Whether solutions of `component` can differ in a way that counts.
    fn is_shown(&self, component: usize) -> bool {
        self.stack.get(component).choices().any(|var| self.job.counts(var))
    }

    /// Starts on a component of the top frame's branch.
    fn enter(&mut self, component: usize) {
        if let Some(tally) = self.cache.get(self.stack.key(component)).cloned() {
            return self.include(&tally);
        }
        self.decisions += 1;
        self.push_frame(component, &self.branches(component));
    }

    fn open_branch(&mut self, step: Step) {
        let parent = self.top().component;
        let outcome = match step {
            Step::Start => self.state.start(),
            Step::Decide(literal) => self.state.demand(literal),
            Step::Release(root) => {
                self.state.release(root);
                Ok(())
            }
            Step::Deny(root) => {
                self.state.deny(root);
                Ok(())
            }
        };
        if outcome.and_then(|()| self.state.propagate(self.stack.get(parent).gates())).is_err() {
            return self.end_in_vain(step);
        }
        let first = self.stack.len();
        let members = self.splitter.split(parent, &mut self.stack, self.gates, &self.state);
        self.state.effort += 80 + 3 * members as u64;
        let literal_of = |&var: &Var| var.positive().signed(self.state.status(var).value == Some(true));
        let forced =
            self.splitter.decided.iter().map(literal_of).filter(|&literal| Some(literal) != step.decision());
        let factors = self.arithmetic.branch(step.decision(), forced, &self.splitter.free);
        self.top().branch = Some(Branch { step, factors, waiting: first..self.stack.len() });
    }

    /// Takes the tally of a component into the top frame's branch.
    fn include(&mut self, tally: &Tally) {
        let frame = self.frames.last_mut().expect("the whole stays until the end");
        let branch = frame.branch.as_mut().expect("a branch waits");
        if tally.value.is_zero() {
            let step = branch.step;
            self.end_in_vain(step);
        } else {
            self.arithmetic.include(&mut branch.factors, tally);
        }
    }

    fn close_branch(&mut self) {
        let branch = self.top().branch.take().expect("a branch is open");
        self.end_branch(branch.step, branch.factors.finish());
    }

    /// Ends a branch that has no solution.
    fn end_in_vain(&mut self, step: Step) {
        let component = self.top().component;
        let decided = step.decision().map(Lit::var);
        let others = self.stack.get(component).choices().filter(|&var| Some(var) != decided);
        let tally = self.arithmetic.dead_end(step.decision(), others);
        self.end_branch(step, tally);
    }

    fn end_branch(&mut self, step: Step, tally: Tally) {
        let frame = self.frames.last_mut().expect("the whole stays until the end");
        frame.branch = None;
        self.state.undo(frame.mark);
        self.stack.truncate(frame.height);
        match step {
            Step::Start | Step::Release(_) => frame.sum = tally,
            Step::Deny(_) => {
                let is_only_root = self.stack.get(frame.component).roots().count() == 1;
                self.arithmetic.subtract(&mut frame.sum, tally, is_only_root);
            }
            Step::Decide(literal) => {
                let is_shown = self.job.counts(literal.var());
                self.arithmetic.add(&mut frame.sum, tally, is_shown);
                // A hidden choice is decided only where all are hidden, and then one solution at no cost is enough.
                if !is_shown && frame.sum.value == Value::one() {
                    frame.steps.clear();
                }
            }
        }
    }

    /// Ends the top frame. Returns its tally if it is the whole.
    fn leave(&mut self) -> Option<Tally> {
        let frame = self.frames.pop().expect("the whole stays until the end");
        if self.frames.is_empty() {
            return Some(frame.sum);
        }
        self.cache.insert(self.stack.key(frame.component), frame.sum.clone());
        self.include(&frame.sum);
        None
    }

    fn conclude(&mut self, Tally { mut value, nodes }: Tally) -> (Value, Option<Circuit>) {
        value.cost += self.arithmetic.prices.cost_of([Lit::TRUE]);
        let mut circuit = self.arithmetic.circuit.take();
        if let Some(circuit) = &mut circuit {
            circuit.root = nodes.meeting;
        }
        (value, circuit)
    }

    fn book(&mut self) -> Result<()> {
        self.job.budget.spend(std::mem::take(&mut self.state.effort))?;
        let circuit = self.arithmetic.circuit.as_ref().map_or(0, Circuit::bytes);
        let bytes = self.stack.bytes() + size_of_val(&self.frames[..]) + self.cache.bytes() + 2 * circuit;
        self.memory.resize(bytes, || "the search".into())
    }
}
