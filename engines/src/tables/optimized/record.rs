//! Where the steps of a run go: into a trace, or into the weights of their rows.
//!
//! Floats are summed at once. Long integers are dear, and a finished trace shows which rows never reach the root, so
//! there the steps are kept for as long as they take little room. With integers summed at once, Bayesian networks on
//! grids took up to two and a half times as long.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::circuit::{Step, Trace};
use crate::theory::{Job, Weighed, Weighing};
use crate::{Error, Limit};

const NO_PANIC: &str = "no panic under the lock";

pub(super) struct Record<'a> {
    /// If given, steps are weighed in place of being kept, once the trace has more than `most_bytes`.
    weighing: Option<&'a Weighing>,
    most_bytes: usize,
    budget: &'a Budget,
    contents: Mutex<Contents<'a>>,
}

struct Contents<'a> {
    trace: Trace,
    /// The weights of the steps that no join has taken yet, and the bytes of each. The root is the last to be left.
    open: FxHashMap<u32, (Weighed, usize)>,
    open_bytes: usize,
    /// The steps that have been weighed. If there are any, the trace has no others.
    weighed_count: u32,
    memory: Reservation<'a>,
}

impl<'a> Record<'a> {
    pub(super) fn new(weighing: Option<&'a Weighing>, Job { budget, tuning, .. }: Job<'a>) -> Self {
        let contents = Contents {
            trace: Trace::default(),
            open: FxHashMap::default(),
            open_bytes: 0,
            weighed_count: 0,
            memory: budget.reservation(),
        };
        let is_exact = weighing.is_some_and(|weighing| weighing.floats.is_none());
        let most_bytes = if is_exact { tuning.exact_trace_bytes.min(budget.memory() / 16) } else { 0 };
        Record { weighing, most_bytes, budget, contents: Mutex::new(contents) }
    }

    /// Returns the number of the step.
    pub(super) fn push(&self, step: Step) -> Result<u32, Halt> {
        let mut contents = self.contents.lock().expect(NO_PANIC);
        if let Some(weighing) = self.weighing.filter(|_| contents.weighed_count > 0) {
            let sides = contents.take_sides(&step);
            // Other threads go on meanwhile.
            drop(contents);
            let weighed = self.weigh(weighing, &step, &sides)?;
            let mut contents = self.contents.lock().expect(NO_PANIC);
            let number = contents.weighed_count;
            contents.weighed_count += 1;
            return contents.add(number, weighed, &sides).map(|()| number);
        }
        let number = contents.trace.push(step);
        let bytes = contents.trace.bytes();
        contents.memory.resize(bytes, || "the record of all tables".into())?;
        if let Some(weighing) = self.weighing.filter(|_| bytes > self.most_bytes) {
            // Whatever comes after a halt must not reuse a number.
            contents.weighed_count = number + 1;
            for (step, own) in std::mem::take(&mut contents.trace).into_steps().zip(0..) {
                let sides = contents.take_sides(&step);
                contents.add(own, self.weigh(weighing, &step, &sides)?, &sides)?;
            }
        }
        Ok(number)
    }

    fn weigh(&self, weighing: &Weighing, step: &Step, sides: &[(Weighed, usize)]) -> Result<Weighed, Halt> {
        Ok(match (step, sides) {
            (Step::Leaf { rows, owned }, _) => weighing.rows(rows.iter().map(|row| &row[..*owned])),
            (Step::Join { rows, links, .. }, [(left, _), (right, _)]) => {
                self.budget.spend((links.len() * left.row_effort().max(right.row_effort())) as u64)?;
                left.join(right, *rows, links)
            }
            // Another thread has halted while it weighed the trace, so this run is over.
            _ => {
                return Err(Error::limit(
                    Limit::Memory,
                    "a table of weights does not fit in the memory limit",
                )
                .into());
            }
        })
    }

    /// The trace, or the weight of the root, once that has been pushed.
    pub(super) fn take(&self) -> (Option<Trace>, Option<Weighed>) {
        let Contents { trace, open, weighed_count, .. } = &mut *self.contents.lock().expect(NO_PANIC);
        match weighed_count.checked_sub(1).and_then(|root| open.remove(&root)) {
            Some((root, _)) => (None, Some(root)),
            None => (Some(std::mem::take(trace)), None),
        }
    }
}

impl Contents<'_> {
    fn take_sides(&mut self, step: &Step) -> SmallVec<[(Weighed, usize); 2]> {
        let sides = if let Step::Join { sides, .. } = step { &sides[..] } else { &[] };
        sides.iter().filter_map(|side| self.open.remove(side)).collect()
    }

    /// Takes in the weights of a step, which has used up these `sides`.
    fn add(&mut self, number: u32, weighed: Weighed, sides: &[(Weighed, usize)]) -> Result<(), Halt> {
        let bytes = weighed.bytes();
        self.memory.resize(self.open_bytes + bytes, || "a table of weights".into())?;
        self.open_bytes = self.open_bytes + bytes - sides.iter().map(|(_, bytes)| bytes).sum::<usize>();
        self.open.insert(number, (weighed, bytes));
        Ok(())
    }
}
