//! A table sums up some factors, with some variables eliminated. A row says all about a partial answer set that the other
//! factors can still ask, and its tally says how many such there are.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::bdd::{Bdd, Level, TRUE};
use crate::program::Atom;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row {
    /// The [fields](crate::fields). What the table does not have is 0.
    pub bits: u128,
    /// The ways to keep its true loop atoms that meet the demands so far, together with some way to keep the eliminated ones.
    pub kept: Bdd,
}

/// The least cost of a row, and the number of ways to have it at that cost.
#[derive(Clone, Default)]
pub struct Tally {
    pub cost: BigUint,
    pub count: BigUint,
}

impl Tally {
    pub fn one(cost: BigUint) -> Tally {
        Tally { cost, count: BigUint::ONE }
    }

    pub fn times(mut self, other: &Tally) -> Tally {
        if other.cost != BigUint::ZERO {
            self.cost += &other.cost;
        }
        if other.count != BigUint::ONE {
            self.count *= &other.count;
        }
        self
    }
}

#[derive(Default)]
pub struct Table {
    /// The bits of the values that it has.
    pub values: u128,
    /// The long definitions of which it has terms, each with the total weight of those.
    pub sums: BTreeMap<Atom, u64>,
    /// The flags of the long bodies of which it has premises.
    pub flags: Vec<Level>,
    /// The indices of the constraints that have been joined into it ahead of their buckets.
    pub constraints: Vec<usize>,
    /// A row that is there twice stands for both its tallies.
    pub rows: Vec<(Row, Tally)>,
    /// An estimate of its size, with the room that it needs while it grows.
    pub bytes: usize,
}

/// Where each row of a table is.
pub type Places = FxHashMap<Row, usize>;

impl Table {
    /// The table of no factor at all.
    pub fn of_nothing() -> Table {
        Table { rows: vec![(Row { bits: 0, kept: TRUE }, Tally::one(BigUint::ZERO))], ..Table::default() }
    }

    pub fn push(&mut self, row: Row, tally: Tally) {
        self.bytes += 3 * size_of::<(Row, Tally)>() + (tally.count.bits() + tally.cost.bits()) as usize / 8;
        self.rows.push((row, tally));
    }

    /// Adds `tally` to that of `row`, if that is there already.
    pub fn merge(&mut self, row: Row, tally: Tally, places: &mut Places) {
        let place = *places.entry(row).or_insert(self.rows.len());
        let Some((_, known)) = self.rows.get_mut(place) else { return self.push(row, tally) };
        match tally.cost.cmp(&known.cost) {
            Ordering::Less => *known = tally,
            Ordering::Equal => known.count += tally.count,
            Ordering::Greater => {}
        }
    }
}
