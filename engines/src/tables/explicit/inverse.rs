//! INVPRIM: PRIM with the complement of each set of counterwitnesses.
//!
//! Invariant: bit i of a row stands for the i-th subset of its witness M, in ascending order, and is set when
//! that subset is *no* counterwitness. M itself is none until an atom has been forgotten that it can do without.

use rustc_hash::FxHashMap;

use super::bag::{Bag, Forget, Interpretation, Join, Set};
use super::rows::{Bits, RowMap, Weighty};
use super::{Environment, Operations, RowView};
use crate::base::halt::Halt;
use crate::base::value::Value;
use crate::{Error, Limit};

/// The most true atoms in a bag: a row has a bit for each subset of them.
const MAX_TRUE_ATOMS: u32 = 26;

pub(super) struct Inverse<'a> {
    pub(super) environment: &'a Environment<'a>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    witness: Set,
    excluded: Bits,
}

impl Weighty for Row {
    fn bits(&self) -> usize {
        self.excluded.size()
    }
}

pub(super) struct Table<'a> {
    bag: Bag,
    rows: RowMap<'a, Row>,
}

fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(
        Some(0),
        move |&subset: &Set| {
            if subset == set { None } else { Some(subset.wrapping_sub(set) & set) }
        },
    )
}

impl Row {
    fn new(witness: Set, is_excluded: impl Fn(Set) -> bool) -> Self {
        let excluded =
            subsets(witness).enumerate().filter(|&(_, atoms)| is_excluded(atoms)).map(|(index, _)| index);
        Row { witness, excluded: excluded.collect() }
    }

    /// Whether the part of `atoms` within the witness is excluded.
    fn excludes(&self, atoms: Set) -> bool {
        let rests = std::iter::successors(Some(self.witness), |&rest| Some(rest & rest.wrapping_sub(1)));
        let members = rests.take_while(|&rest| rest != 0).map(|rest| atoms & rest & rest.wrapping_neg() != 0);
        self.excluded
            .contains(members.enumerate().map(|(position, inside)| usize::from(inside) << position).sum())
    }
}

fn plain(bits: Set) -> Interpretation {
    Interpretation { bits, ..Interpretation::default() }
}

impl<'a> Operations for Inverse<'a> {
    type Table = Table<'a>;

    fn bag(table: &Self::Table) -> &Bag {
        &table.bag
    }

    fn elementary(&self, bag: Bag) -> Result<Self::Table, Halt> {
        let mut rows = RowMap::new(self.environment);
        for witness in subsets(bag.atoms) {
            rows.add(Row::new(witness, |set| set == witness), Value::one())?;
        }
        Ok(Table { bag, rows })
    }

    /// A subset is excluded if it violates the reduct, if both sides exclude it, or if one side excludes it and
    /// it is not that side's whole witness.
    fn join(&self, join: Join, left: Self::Table, right: Self::Table) -> Result<Self::Table, Halt> {
        let mut rows = RowMap::new(self.environment);
        let mut partners: FxHashMap<Set, Vec<(&Row, &Value)>> = FxHashMap::default();
        for entry in right.rows.iter() {
            partners.entry(entry.0.witness & join.shared_atoms).or_default().push(entry);
        }
        for (mine, my_value) in left.rows.iter() {
            for &(theirs, their_value) in
                partners.get(&(mine.witness & join.shared_atoms)).into_iter().flatten()
            {
                let witness = mine.witness | theirs.witness;
                let is_model = |atoms: Set| join.rules.iter().all(|rule| rule.is_satisfied(witness, atoms));
                if !is_model(witness) {
                    continue;
                } else if witness.count_ones() > MAX_TRUE_ATOMS {
                    let message =
                        format!("inverse counterwitnesses allow {MAX_TRUE_ATOMS} true atoms in a bag");
                    return Err(Error::limit(Limit::Size, message).into());
                }
                let is_excluded = |atoms: Set| {
                    let [by_left, by_right] = [mine, theirs].map(|side| side.excludes(atoms));
                    let is_proper = |side: &Row| side.witness & !atoms != 0;
                    by_left && (by_right || is_proper(mine))
                        || by_right && is_proper(theirs)
                        || !is_model(atoms)
                };
                rows.add(Row::new(witness, is_excluded), my_value.times(their_value))?;
            }
        }
        Ok(Table { bag: join.bag, rows })
    }

    /// A subset stays excluded if it was both with and without the atom.
    fn forget(&self, forget: Forget, vertex: u32, table: Self::Table) -> Result<Self::Table, Halt> {
        let mut rows = RowMap::new(self.environment);
        for (row, value) in table.rows {
            let after = Row::new(row.witness & !forget.bit, |atoms| {
                row.excludes(atoms) && row.excludes(atoms | forget.bit)
            });
            rows.add(
                after,
                Value { cost: value.cost + self.environment.context.charge(vertex, row.witness), ..value },
            )?;
        }
        Ok(Table { bag: forget.bag, rows })
    }

    fn finish(&self, node: usize, mut table: Self::Table) -> Result<Self::Table, Halt> {
        if let Some(survivors) = self.environment.survivors.map(|survivors| &survivors[node]) {
            let old = std::mem::replace(&mut table.rows, RowMap::new(self.environment));
            for (row, value) in
                old.into_iter().filter(|(row, _)| survivors.witnesses.contains(&plain(row.witness)))
            {
                let is_purged = |atoms: Set| {
                    !survivors.has_counterwitness(row.witness & table.bag.reduct_atoms, &plain(atoms))
                };
                table
                    .rows
                    .add(Row::new(row.witness, |atoms| row.excludes(atoms) || is_purged(atoms)), value)?;
            }
        }
        self.environment.observe(node, table.rows.len(), || {
            let view = |(row, value): (&Row, &Value)| {
                let counterwitnesses =
                    subsets(row.witness).filter(|&atoms| row.excludes(atoms)).map(plain).collect();
                RowView { witness: plain(row.witness), counterwitnesses, value: value.clone() }
            };
            table.rows.iter().map(view).collect()
        });
        Ok(table)
    }
}

/// The value of the root's row that excludes everything.
pub(super) fn answer(root: Table<'_>) -> Value {
    root.rows.into_iter().find(|(row, _)| row.excludes(0)).map_or_else(Value::default, |row| row.1)
}
