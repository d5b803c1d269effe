//! Where the steps of a run go: into a trace, or at once into the weights of their rows.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::circuit::{Step, Trace};
use crate::theory::{Weighed, Weighing};

const NO_PANIC: &str = "no panic under the lock";

pub(super) struct Record<'a> {
    /// If given, each step is weighed, and none is kept.
    weighing: Option<&'a Weighing>,
    budget: &'a Budget,
    contents: Mutex<Contents<'a>>,
}

struct Contents<'a> {
    trace: Trace,
    /// The weights of the steps that no join has taken yet, and the bytes of each. The root is the last to be left.
    open: FxHashMap<u32, (Weighed, usize)>,
    open_bytes: usize,
    weighed_count: u32,
    memory: Reservation<'a>,
}

impl<'a> Record<'a> {
    pub(super) fn new(weighing: Option<&'a Weighing>, budget: &'a Budget) -> Self {
        let contents = Contents {
            trace: Trace::default(),
            open: FxHashMap::default(),
            open_bytes: 0,
            weighed_count: 0,
            memory: budget.reservation(),
        };
        Record { weighing, budget, contents: Mutex::new(contents) }
    }

    /// Returns the number of the step.
    pub(super) fn push(&self, step: Step) -> Result<u32, Halt> {
        let Some(weighing) = self.weighing else {
            let Contents { trace, memory, .. } = &mut *self.contents.lock().expect(NO_PANIC);
            let number = trace.push(step);
            memory.resize(trace.bytes(), || "the record of all tables".into())?;
            return Ok(number);
        };
        let (weighed, freed) = match step {
            Step::Leaf { rows, owned } => (weighing.rows(rows.iter().map(|row| &row[..owned])), 0),
            Step::Join { sides, rows, links } => {
                let take = |side: u32| self.contents.lock().expect(NO_PANIC).open.remove(&side);
                let [(left, left_bytes), (right, right_bytes)] =
                    sides.map(|side| take(side).expect("a step is joined once"));
                self.budget.spend((links.len() * left.row_effort().max(right.row_effort())) as u64)?;
                (left.join(&right, rows, &links), left_bytes + right_bytes)
            }
        };
        let bytes = weighed.bytes();
        let Contents { open, open_bytes, weighed_count, memory, .. } =
            &mut *self.contents.lock().expect(NO_PANIC);
        memory.resize(*open_bytes + bytes, || "a table of weights".into())?;
        *open_bytes = *open_bytes + bytes - freed;
        *weighed_count += 1;
        open.insert(*weighed_count, (weighed, bytes));
        Ok(*weighed_count)
    }

    /// The trace, or the weight of the root, once that has been pushed.
    pub(super) fn take(&self) -> (Option<Trace>, Option<Weighed>) {
        let Contents { trace, open, weighed_count, .. } = &mut *self.contents.lock().expect(NO_PANIC);
        match open.remove(weighed_count) {
            Some((root, _)) => (None, Some(root)),
            None => (Some(std::mem::take(trace)), None),
        }
    }
}
