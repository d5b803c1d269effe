//! Projection by a subset construction.
//!
//! Two solutions that agree on the projected variables must count once. So a row of the projected trace is the
//! *set* of rows that one assignment of the projected variables can reach, and each assignment has just one.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Step, Trace};
use crate::base::budget::{Budget, Halt};
use crate::base::lists::Lists;
use crate::theory::Lit;

impl Trace {
    /// A trace with one derivation for each assignment of the variables that this one shows. It must be purged.
    /// `charge` hears of the effort, and may stop it.
    pub(crate) fn project(
        &self,
        budget: &Budget,
        charge: impl Fn(u64) -> Result<(), Halt>,
    ) -> Result<Trace, Halt> {
        let mut projected = Trace::default();
        let mut memory = budget.reservation();
        // The rows in each set of each step that is not yet joined.
        let mut sets: Vec<Lists<u32>> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let (step, members) = match step {
                Step::Leaf { rows, owned } => {
                    let mut labels: IndexSet<&[Lit], FxBuildHasher> = IndexSet::default();
                    let numbers: Vec<usize> = rows.iter().map(|row| labels.insert_full(row).0).collect();
                    let members = Lists::grouped(labels.len(), numbers.iter().copied().zip(0..));
                    (
                        Step::Leaf {
                            rows: labels.iter().map(|row| row.iter().copied()).collect(),
                            owned: *owned,
                        },
                        members,
                    )
                }
                Step::Join { sides, links, .. } => {
                    let below = sides.map(|side| {
                        (self.steps[side as usize].len(), std::mem::take(&mut sets[side as usize]))
                    });
                    let spend = |steps: usize, bytes: usize| {
                        memory.resize(projected.bytes() + bytes, || "the projection of the tables".into())?;
                        charge(steps as u64)
                    };
                    let (links, members) = join_sets(&below, links, spend)?;
                    (Step::Join { sides: *sides, rows: members.len(), links }, members)
                }
            };
            projected.push(step);
            sets.push(members);
        }
        Ok(projected)
    }
}

/// The links between the sets of two sides, each given with its number of rows, and the sets that they make.
fn join_sets(
    [(left_rows, left), (right_rows, right)]: &[(usize, Lists<u32>); 2],
    links: &[[u32; 3]],
    mut spend: impl FnMut(usize, usize) -> Result<(), Halt>,
) -> Result<(Vec<[u32; 3]>, Lists<u32>), Halt> {
    let partners = Lists::grouped(*left_rows, links.iter().map(|&[a, b, joined]| (a as usize, (b, joined))));
    let sets_with = Lists::grouped(*right_rows, right.pairs().map(|(set, &row)| (row as usize, set as u32)));
    let mut numbers: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
    let (mut members, mut set_links) = (Lists::default(), Vec::new());
    let (mut reached, mut set, mut steps) = (Vec::<(u32, u32)>::new(), Vec::new(), 0);
    for (rows, number) in left.iter().zip(0..) {
        reached.clear();
        for &(partner, joined) in rows.iter().flat_map(|&row| &partners[row as usize]) {
            reached.extend(sets_with[partner as usize].iter().map(|&theirs| (theirs, joined)));
            steps += 8 * (1 + sets_with[partner as usize].len());
            if steps > 1 << 16 {
                let bytes =
                    8 * (members.items().len() + reached.len()) + 64 * members.len() + 24 * set_links.len();
                spend(std::mem::take(&mut steps), bytes)?;
            }
        }
        reached.sort_unstable();
        reached.dedup();
        for pairs in reached.chunk_by(|a, b| a.0 == b.0) {
            set.clear();
            set.extend(pairs.iter().map(|pair| pair.1));
            let joined = numbers.get(&set).copied().unwrap_or_else(|| {
                members.push(set.iter().copied());
                numbers.insert(set.clone(), members.len() as u32 - 1);
                members.len() as u32 - 1
            });
            set_links.push([number, pairs[0].0, joined]);
        }
    }
    spend(steps, 0)?;
    Ok((set_links, members))
}
