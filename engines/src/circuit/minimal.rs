//! Minimal sets by a subset construction, as for a [projection](super::projection).
//!
//! A row of the new trace stands for some values of the wanted variables, its *witness*. It is the set of all old rows that
//! these values or lower ones can reach, each with its [`Rank`]. The rows that only lower values reach are the report's
//! counterwitnesses, one level up. Whatever completes a row from below would complete it for the witness too, so a witness goes
//! once it has no row to itself. At the root, that leaves the minimal ones.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Step, Trace};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::theory::{Lit, Preference};

/// How a row is reached. Of several ways, the greatest rank says all that matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Rank {
    /// With the witness's minimized literals, but not as one of its solutions.
    Level,
    Own,
    /// With fewer of them.
    Below,
}

impl Rank {
    fn with(self, other: Rank) -> Rank {
        if self.max(other) == Rank::Below { Rank::Below } else { self.min(other) }
    }
}

/// Rows in ascending order.
type Set = Vec<(u32, Rank)>;
type Sets = IndexSet<Set, FxBuildHasher>;

fn is_alive(set: &Set) -> bool {
    set.iter().any(|&(_, rank)| rank == Rank::Own)
}

impl Trace {
    /// A trace with one derivation for each preferred assignment of the variables that this one shows, unless there is none.
    /// It must be purged.
    pub(crate) async fn minimal(&self, preference: &Preference, budget: &Budget) -> Result<Option<Trace>> {
        let (mut minimal, mut memory) = (Trace::default(), budget.reservation());
        // The sets of each step that is not yet joined, and their bytes.
        let (mut open, mut open_bytes): (Vec<Vec<Set>>, usize) = (Vec::new(), 0);
        for step in &self.steps {
            let (new, sets) = match step {
                Step::Leaf { rows, owned } => {
                    let (labels, sets) = leaf_sets(rows, preference, budget)?;
                    (Step::Leaf { rows: labels, owned: *owned }, sets)
                }
                Step::Join { sides, rows, links } => {
                    let [left, right] = sides.map(|side| std::mem::take(&mut open[side as usize]));
                    let sizes =
                        [self.steps[sides[0] as usize].len(), self.steps[sides[1] as usize].len(), *rows];
                    let mut join = Join::new(links, sizes, &right);
                    for (set, number) in left.iter().zip(0..) {
                        for partner in join.partners(set) {
                            budget.spend(join.add([number, partner], set, &right[partner as usize]))?;
                            budget.pause_if_due().await;
                        }
                        memory.resize(minimal.bytes() + open_bytes + join.bytes, || {
                            "the table of minimal sets".into()
                        })?;
                    }
                    open_bytes -= left.iter().chain(&right).map(bytes).sum::<usize>();
                    (
                        Step::Join { sides: *sides, rows: join.sets.len(), links: join.links },
                        join.sets.into_iter().collect(),
                    )
                }
            };
            if sets.is_empty() || preference.picked.contains(&Lit::FALSE) {
                return Ok(None);
            }
            open_bytes += sets.iter().map(bytes).sum::<usize>();
            open.push(sets);
            minimal.push(new);
        }
        Ok(Some(minimal))
    }
}

fn bytes(set: &Set) -> usize {
    64 + size_of_val(&set[..])
}

/// The different rows of a leaf that can be witnesses, and the set of each.
fn leaf_sets(rows: &Lists<Lit>, preference: &Preference, budget: &Budget) -> Result<(Lists<Lit>, Vec<Set>)> {
    // A row lists only one literal of a variable that the leaf does not own, so a literal holds unless its complement is there.
    let mut listed = rows.items().to_vec();
    listed.sort_unstable();
    listed.dedup();
    let is_listed = |literal: Lit| listed.binary_search(&literal).is_ok();
    let both_signs = listed.iter().flat_map(|&own| [own, !own]);
    let minimized: IndexSet<Lit, FxBuildHasher> =
        both_signs.filter(|own| preference.minimized.binary_search(own).is_ok()).collect();
    let holds = |literal: Lit, row: &[Lit]| {
        if is_listed(!literal) { !row.contains(&!literal) } else { row.contains(&literal) }
    };
    let truths = |row: &[Lit]| -> Vec<bool> { minimized.iter().map(|&own| holds(own, row)).collect() };
    let all_truths: Vec<Vec<bool>> = rows.iter().map(truths).collect();

    let is_picked = |row: &&[Lit]| row.iter().all(|&own| preference.picked.binary_search(&!own).is_err());
    let labels: IndexSet<&[Lit], FxBuildHasher> = rows.iter().filter(is_picked).collect();
    let mut sets = Vec::new();
    for &label in &labels {
        budget.spend((rows.len() * (1 + minimized.len())) as u64)?;
        let own = truths(label);
        let rank = |(number, (row, truths)): (u32, (&[Lit], &Vec<bool>))| match truths {
            _ if row == label => Some((number, Rank::Own)),
            _ if *truths == own => Some((number, Rank::Level)),
            _ => truths.iter().zip(&own).all(|(theirs, own)| theirs <= own).then_some((number, Rank::Below)),
        };
        sets.push((0..).zip(rows.iter().zip(&all_truths)).filter_map(rank).collect());
    }
    Ok((labels.iter().map(|row| row.iter().copied()).collect(), sets))
}

/// A join of sets, as far as it has come.
struct Join {
    /// For each left row, the right rows that it joins, each with the row that the two make.
    made: Lists<(u32, u32)>,
    /// For each right row, the sets whose witnesses have it.
    owners: Lists<u32>,
    /// For each right and each joined row, its rank in the set in hand.
    right_ranks: Vec<Option<Rank>>,
    joined_ranks: Vec<Option<Rank>>,
    sets: Sets,
    links: Vec<[u32; 3]>,
    bytes: usize,
}

impl Join {
    /// `sizes` has the numbers of the left, the right and the joined rows.
    fn new(links: &[[u32; 3]], sizes: [usize; 3], right: &[Set]) -> Join {
        let owned = right.iter().zip(0..).flat_map(|(set, number)| {
            set.iter().filter(|&&(_, rank)| rank == Rank::Own).map(move |&(row, _)| (row as usize, number))
        });
        Join {
            made: Lists::grouped(
                sizes[0],
                links.iter().map(|&[left, right, joined]| (left as usize, (right, joined))),
            ),
            owners: Lists::grouped(sizes[1], owned),
            right_ranks: vec![None; sizes[1]],
            joined_ranks: vec![None; sizes[2]],
            sets: Sets::default(),
            links: Vec::new(),
            bytes: 0,
        }
    }

    /// The right sets whose witnesses agree with that of `left`.
    fn partners(&self, left: &Set) -> Vec<u32> {
        let own = left.iter().filter(|&&(_, rank)| rank == Rank::Own);
        let rows = own.flat_map(|&(row, _)| &self.made[row as usize]);
        let mut partners: Vec<u32> = rows.flat_map(|&(row, _)| &self.owners[row as usize]).copied().collect();
        partners.sort_unstable();
        partners.dedup();
        partners
    }

    /// Joins two sets with these `numbers`, and returns the effort.
    fn add(&mut self, numbers: [u32; 2], left: &Set, right: &Set) -> u64 {
        right.iter().for_each(|&(row, rank)| self.right_ranks[row as usize] = Some(rank));
        let (mut reached, mut effort) = (Vec::new(), 30 + right.len());
        for &(row, rank) in left {
            effort += 1 + self.made[row as usize].len();
            for &(partner, joined) in &self.made[row as usize] {
                let Some(other) = self.right_ranks[partner as usize] else { continue };
                let known = &mut self.joined_ranks[joined as usize];
                reached.extend(known.is_none().then_some(joined));
                *known = (*known).max(Some(rank.with(other)));
            }
        }
        right.iter().for_each(|&(row, _)| self.right_ranks[row as usize] = None);
        reached.sort_unstable();
        let set: Set = reached
            .into_iter()
            .filter_map(|row| Some((row, self.joined_ranks[row as usize].take()?)))
            .collect();
        effort += 3 * set.len();
        if is_alive(&set) {
            let size = bytes(&set);
            let (number, is_new) = self.sets.insert_full(set);
            self.links.push([numbers[0], numbers[1], number as u32]);
            self.bytes += 24 + if is_new { size } else { 0 };
        }
        effort as u64
    }
}
