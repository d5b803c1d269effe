//! A table: flat arrays of keys, costs and counts, and what its keys mean.
//!
//! Invariants: no two rows have the same key. A row's cost is the least among the partial solutions that its
//! key stands for, and its count the number of those that have this cost, up to factors taken out of the table.

use std::sync::Arc;

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::chain::Chain;
use super::counts::Counts;
use super::functions::Functions;
use super::key::Key;
use crate::base::budget::Reservation;
use crate::base::value::Charge;

/// A cost: a word where all sums fit into one.
pub trait Price:
    Clone + Ord + Default + Send + Sync + Into<BigUint> + TryFrom<BigUint> + std::ops::Sub<Output = Self>
{
    fn of(charge: Charge) -> Self;
    fn plus(&self, other: &Self) -> Self;
}

impl Price for u64 {
    fn of(charge: Charge) -> Self {
        charge.amount << charge.shift
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

impl Price for BigUint {
    fn of(charge: Charge) -> Self {
        charge.cost()
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) item: u32,
    /// For an accumulator, the weight of the terms that have had their say, true or not.
    pub(super) seen: u64,
}

/// Sorted by item.
pub(super) type Scope = SmallVec<[Column; 6]>;

pub(super) fn find(scope: &[Column], item: u32) -> Option<&Column> {
    scope.binary_search_by_key(&item, |column| column.item).ok().map(|index| &scope[index])
}

#[derive(Clone, Debug)]
pub(super) struct Rows<K, C> {
    pub(super) keys: Vec<K>,
    /// `None` when every row is free.
    pub(super) costs: Option<Vec<C>>,
    pub(super) counts: Counts,
}

impl<K: Key, C: Price> Rows<K, C> {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub(super) fn cost(&self, row: usize) -> C {
        self.costs.as_ref().map_or_else(C::default, |costs| costs[row].clone())
    }

    pub(super) fn greatest_cost(&self) -> C {
        self.costs.iter().flatten().max().cloned().unwrap_or_default()
    }

    /// The given rows, in the given order.
    pub(super) fn select(&self, rows: &[u32]) -> Self {
        let rows = rows.iter().map(|&row| row as usize);
        let mut counts = self.counts.like();
        counts.words.reserve(rows.len() * counts.limbs);
        for row in rows.clone() {
            counts.words.extend_from_slice(self.counts.row(row));
        }
        let costs = self.costs.as_ref().map(|costs| rows.clone().map(|row| costs[row].clone()).collect());
        Rows { keys: rows.map(|row| self.keys[row].clone()).collect(), costs, counts }
    }

    pub(super) fn bytes(&self) -> usize {
        let key = self.keys.first().map_or(0, |key| size_of_val(key.as_ref()).max(size_of::<K>()));
        self.len() * (key + if self.costs.is_some() { size_of::<C>() } else { 0 })
            + 8 * self.counts.words.len()
    }
}

pub struct Table<'a, K, C> {
    pub(super) scope: Scope,
    pub(super) rows: Rows<K, C>,
    /// What the numbers in the field of each function item stand for.
    pub(super) functions: SmallVec<[(u32, Arc<Functions>); 1]>,
    pub(super) chain: Option<Box<Chain>>,
    /// Whether every clause within the scope has been applied, and not just those that had to be.
    pub(super) filtered: bool,
    /// The step of the trace that made this table, in a run that records one.
    pub(super) step: u32,
    pub(super) memory: Reservation<'a>,
}

impl<K: Key, C: Price> Table<'_, K, C> {
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn has(&self, item: u32) -> bool {
        find(&self.scope, item).is_some()
    }

    pub(super) fn functions_of(&self, item: u32) -> Option<&Arc<Functions>> {
        self.functions.iter().find(|entry| entry.0 == item).map(|entry| &entry.1)
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.bytes() + self.functions.iter().map(|(_, functions)| functions.bytes()).sum::<usize>()
    }
}
