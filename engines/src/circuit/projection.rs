//! Projection by a subset construction.
//!
//! Two solutions that agree on the projected variables must count once. So a row of the projected trace is the
//! *set* of rows that one assignment of the projected variables can reach, and each assignment has just one.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Step, Trace};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::theory::Lit;

/// The effort between two reports to the caller.
const REPORTED_EFFORT: usize = 1 << 16;

/// One side of a join.
struct Side {
    /// The number of rows before projection.
    rows: usize,
    /// The rows in each set.
    sets: Lists<u32>,
}

/// A join after projection.
#[derive(Default)]
struct JoinedSets {
    /// A left set, a right set, and the set that they make.
    links: Vec<[u32; 3]>,
    /// The rows in each set.
    sets: Lists<u32>,
}

impl Trace {
    /// A trace with one derivation for each assignment of the variables that this one shows. It must be purged.
    pub(crate) async fn project(&self, budget: &Budget) -> Result<Trace> {
        let mut projected = Trace::default();
        let mut memory = budget.reservation();
        // The rows in each set of each step that is not yet joined.
        let mut sets: Vec<Lists<u32>> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            match step {
                Step::Leaf { rows, owned } => {
                    // Rows with the same literals make one set.
                    let mut labels: IndexSet<&[Lit], FxBuildHasher> = IndexSet::default();
                    let set_of_row: Vec<usize> = rows.iter().map(|row| labels.insert_full(row).0).collect();
                    sets.push(Lists::grouped(labels.len(), set_of_row.iter().copied().zip(0..)));
                    let rows = labels.iter().map(|row| row.iter().copied()).collect();
                    projected.push(Step::Leaf { rows, owned: *owned });
                }
                Step::Join { sides, links, .. } => {
                    let [left, right] = sides.map(|side| Side {
                        rows: self.steps[side as usize].len(),
                        sets: std::mem::take(&mut sets[side as usize]),
                    });
                    let spend = |effort: usize, bytes: usize| {
                        memory.resize(projected.bytes() + bytes, || "the projection of the tables".into())?;
                        budget.spend(effort as u64)
                    };
                    let joined = join_sets(&left, &right, links, spend, budget).await?;
                    projected.push(Step::Join {
                        sides: *sides,
                        rows: joined.sets.len(),
                        links: joined.links,
                    });
                    sets.push(joined.sets);
                }
            }
        }
        Ok(projected)
    }
}

/// Two sets make the set of all rows that their rows make by `links`. `spend` hears of the effort and the bytes.
async fn join_sets(
    left: &Side,
    right: &Side,
    links: &[[u32; 3]],
    mut spend: impl FnMut(usize, usize) -> Result<()>,
    budget: &Budget,
) -> Result<JoinedSets> {
    let partners = Lists::grouped(left.rows, links.iter().map(|&[a, b, joined]| (a as usize, (b, joined))));
    let sets_with =
        Lists::grouped(right.rows, right.sets.pairs().map(|(set, &row)| (row as usize, set as u32)));
    let mut result = JoinedSets::default();
    let mut numbers: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
    // For one left set, each right set with each joined row that the two make.
    let mut reached: Vec<(u32, u32)> = Vec::new();
    let mut set = Vec::new();
    let mut effort = 0;
    for (left_rows, left_set) in left.sets.iter().zip(0..) {
        reached.clear();
        for &row in left_rows {
            for &(partner, joined) in &partners[row as usize] {
                reached.extend(sets_with[partner as usize].iter().map(|&right_set| (right_set, joined)));
                effort += 8 * (1 + sets_with[partner as usize].len());
                if effort > REPORTED_EFFORT {
                    let rows = result.sets.items().len() + reached.len();
                    spend(effort, 8 * rows + 64 * result.sets.len() + 24 * result.links.len())?;
                    effort = 0;
                    budget.pause_if_due().await;
                }
            }
        }
        reached.sort_unstable();
        reached.dedup();
        for pairs in reached.chunk_by(|(first, _), (second, _)| first == second) {
            let (right_set, _) = pairs[0];
            set.clear();
            set.extend(pairs.iter().map(|&(_, joined)| joined));
            let number = match numbers.get(&set) {
                Some(&number) => number,
                None => {
                    let number = result.sets.len() as u32;
                    result.sets.push(set.iter().copied());
                    numbers.insert(set.clone(), number);
                    number
                }
            };
            result.links.push([left_set, right_set, number]);
        }
    }
    spend(effort, 0)?;
    Ok(result)
}
