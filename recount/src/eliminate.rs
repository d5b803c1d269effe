//! Bucket elimination (Dechter, 1999). A factor or a table waits in the bucket of its first variable. When that variable's turn
//! comes, all in its bucket are joined, the variable is forgotten, and the result goes to a later bucket.

use std::cmp::Reverse;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::bdd::Bdds;
use crate::budget::Budget;
use crate::factors::Factor;
use crate::fields::{Field, lay_out};
use crate::order::Order;
use crate::program::Atom;
use crate::table::{Table, Tally};
use crate::theory::Theory;

/// Tables that make at most this many rows together are always worth joining first.
const FEW_ROWS: usize = 256;

pub struct Eliminator<'t, 'b> {
    pub theory: &'t Theory,
    pub fields: Vec<Field>,
    pub bdds: Bdds,
    pub budget: &'t mut Budget<'b>,
}

/// The least cost of an answer set and their number at that cost, unless there is none.
pub fn eliminate(
    theory: &Theory,
    factors: &[Factor<'_>],
    order: &Order,
    budget: &mut Budget<'_>,
) -> Result<Option<Tally>> {
    let mut eliminator = Eliminator { theory, fields: lay_out(theory, order)?, bdds: Bdds::new(), budget };
    let mut waiting_factors: Vec<Vec<usize>> = vec![Vec::new(); theory.variables.len()];
    let mut waiting_tables: Vec<Vec<Table>> = theory.variables.iter().map(|_| Vec::new()).collect();
    for (index, factor) in factors.iter().enumerate() {
        waiting_factors[eliminator.first(factor.scope()).expect("a factor has a variable")].push(index);
    }
    let mut total = Tally::one(BigUint::ZERO);
    for variable in theory.variables.iter().filter(|variable| variable.is_settled()) {
        total.cost += &variable.costs[usize::from(variable.fixed == Some(true))];
    }

    for &variable in &order.variables {
        let neighbours = &order.neighbours[variable];
        let mut bucket = std::mem::take(&mut waiting_tables[variable]);
        // The constraints that its tables have been joined with already.
        let known: FxHashSet<usize> = bucket.iter().flat_map(|table| &table.constraints).copied().collect();
        for &index in waiting_factors[variable].iter().filter(|index| !known.contains(index)) {
            bucket.push(eliminator.table_of(&factors[index])?);
        }
        // A constraint of a later bucket is joined here too if its values are here. That only makes the table smaller.
        let values = bucket.iter().fold(0, |values, table| values | table.values);
        let is_here = |atom: &Atom| neighbours.contains(atom) && eliminator.fields[*atom].value(values);
        let mut early: Vec<usize> =
            neighbours.iter().flat_map(|&later| &waiting_factors[later]).copied().collect();
        early.retain(|&index| factors[index].is_constraint() && factors[index].reads.iter().all(is_here));
        for &index in early.iter().filter(|index| !known.contains(index)) {
            bucket.push(eliminator.table_of(&factors[index])?);
        }
        let table = Table { constraints: early, ..eliminator.join_all(bucket, variable)? };

        let Some((_, tally)) = table.rows.first() else { return Ok(None) };
        match eliminator.first(neighbours.iter().copied()) {
            Some(next) => waiting_tables[next].push(table),
            // It has no variable left, so that is its only row.
            None => {
                total = total.times(tally);
                eliminator.budget.release(table.bytes);
            }
        }
    }
    Ok(Some(total))
}

impl Eliminator<'_, '_> {
    fn first(&self, variables: impl Iterator<Item = Atom>) -> Option<Atom> {
        variables.min_by_key(|&variable| self.fields[variable].position)
    }

    /// Books some steps in the making of `table`.
    pub fn spend(&mut self, steps: usize, table: &Table) -> Result<()> {
        self.budget.spend(steps)?;
        self.budget.check_room(table.bytes + self.bdds.bytes())
    }

    /// Joins them all, and forgets `variable`. Any order of the joins gives the same table. This one has few
    /// passes over many rows.
    fn join_all(&mut self, mut bucket: Vec<Table>, variable: Atom) -> Result<Table> {
        if bucket.len() == 1 {
            bucket.push(Table::of_nothing());
        }
        bucket.sort_by_key(|table| table.rows.len());
        let mut large = bucket.pop().expect("the costs of a variable are in its bucket");
        while !bucket.is_empty() {
            self.budget.spend(bucket.len())?;
            // The next is one that brings the fewest new values, together with the small ones that bring no others.
            bucket.sort_by_key(|table| {
                Reverse(((table.values & !large.values).count_ones(), table.rows.len()))
            });
            let mut next = bucket.pop().expect("it is not empty");
            for table in std::mem::take(&mut bucket).into_iter().rev() {
                let is_covered = table.values & !(large.values | next.values) == 0;
                if is_covered && next.rows.len() * table.rows.len() <= large.rows.len().max(FEW_ROWS) {
                    next = self.join(next, table, None)?;
                } else {
                    bucket.push(table);
                }
            }
            large = self.join(large, next, bucket.is_empty().then_some(variable))?;
        }
        Ok(large)
    }
}
