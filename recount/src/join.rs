//! Joins two tables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Result;
use crate::bdd::TRUE;
use crate::eliminate::Eliminator;
use crate::factors::long_sum;
use crate::fields::Field;
use crate::program::Atom;
use crate::table::{Places, Row, Table};
use crate::theory::Variable;

/// A long definition of which the joined table has terms. The weights are shifted to its field.
struct OpenSum<'t> {
    owner: &'t Variable,
    field: Field,
    bound: u128,
    /// With less than this, the terms that the table does not have cannot make up the bound.
    least_hopeful: u128,
}

impl<'t> Eliminator<'t, '_> {
    /// Combines each two rows that agree on the values that both tables have. The last join of a bucket also takes its variable
    /// out, which is `forgotten`. All terms of its definition are in by then, so that its outcome is sure, and is checked.
    pub fn join(&mut self, left: Table, mut right: Table, forgotten: Option<Atom>) -> Result<Table> {
        let mut table = Table { values: left.values | right.values, sums: left.sums, ..Table::default() };
        for (&owner, &weight) in &right.sums {
            *table.sums.entry(owner).or_default() += weight;
        }
        let sums: Vec<OpenSum<'_>> =
            table.sums.iter().map(|(&owner, &seen)| self.open_sum(owner, seen)).collect();
        let (shared_flags, new_flags) = right.flags.iter().partition(|flag| left.flags.contains(flag));
        table.flags = [left.flags, new_flags].concat();
        self.bdds.start_join(shared_flags);

        let shared = left.values & right.values;
        right.rows.sort_unstable_by_key(|(row, _)| row.bits & shared);
        let mut groups: FxHashMap<u128, Range<usize>> = FxHashMap::default();
        for (place, (row, _)) in right.rows.iter().enumerate() {
            groups.entry(row.bits & shared).or_insert(place..place).end += 1;
        }
        // Rows that are just values seldom make the same row twice, so that looking for it would not pay.
        let merges = forgotten.is_some()
            || !right.sums.is_empty()
            || right.rows.iter().any(|(row, _)| row.kept != TRUE);
        let mut places = Places::default();
        table.rows.reserve(left.rows.len());
        places.reserve(if merges { left.rows.len() } else { 0 });
        for (row, mut tally) in left.rows {
            let Some(group) = groups.get(&(row.bits & shared)) else { continue };
            for (partner, its_tally) in &right.rows[group.clone()] {
                let Some(bits) = joined_bits(row.bits, partner.bits, table.values, &sums) else { continue };
                let joined = Row { bits, kept: self.bdds.and(row.kept, partner.kept) };
                let Some(joined) = forgotten.map_or(Some(joined), |own| self.forget(joined, own)) else {
                    continue;
                };
                let own_tally = if group.len() == 1 { std::mem::take(&mut tally) } else { tally.clone() };
                if merges {
                    table.merge(joined, own_tally.times(its_tally), &mut places);
                } else {
                    table.push(joined, own_tally.times(its_tally));
                }
            }
            self.spend(group.len(), &table)?;
        }
        if let Some(variable) = forgotten {
            table.values &= !self.fields[variable].mask;
            table.sums.remove(&variable);
            table.flags.retain(|&flag| flag != self.fields[variable].flag());
        }
        self.budget.release(left.bytes + right.bytes);
        self.budget.hold(table.bytes)?;
        Ok(table)
    }

    fn open_sum(&self, owner: Atom, seen: u64) -> OpenSum<'t> {
        let sum = long_sum(self.theory, owner).expect("only a long sum is added up");
        let field = self.fields[owner];
        let [bound, least_hopeful] =
            [sum.bound, sum.bound.saturating_sub(sum.total() - seen)].map(|own| field.sum_bits(own));
        OpenSum { owner: &self.theory.variables[owner], field, bound, least_hopeful }
    }
}

/// The fields of the row that two rows make, or `None` if the outcome of a sum is sure, and does not fit its owner's value.
fn joined_bits(left: u128, right: u128, values: u128, sums: &[OpenSum<'_>]) -> Option<u128> {
    let mut bits = (left | right) & values;
    for OpenSum { owner, field, bound, least_hopeful } in sums {
        let weight = (left & field.sum_mask()) + (right & field.sum_mask());
        let value = if field.value(values) { Some(field.value(bits)) } else { owner.fixed };
        // Weights that cannot matter any more need not be told apart: they become 0, or the bound.
        let (weight, outcome) = if owner.is_optional && value == Some(false) {
            (0, None)
        } else if weight >= *bound {
            (*bound, Some(true))
        } else if weight < *least_hopeful {
            (0, Some(false))
        } else {
            (weight, None)
        };
        if value.zip(outcome).is_some_and(|(value, outcome)| !owner.allows(value, outcome)) {
            return None;
        }
        bits |= weight;
    }
    Some(bits)
}
