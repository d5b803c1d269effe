//! Joins over many shared flags by the subset-sum transform.
//!
//! Flags join by OR, which pairs each row with many others. After the transform, the row with a flag set counts
//! the partial solutions with or without it. Then flags must simply be equal, like variables, and the inverse
//! transform gives the counts back (van Rooij, Bodlaender and Rossmanith, "Dynamic programming on tree
//! decompositions using generalised fast subset convolution", 2009). It subtracts, so it cannot carry costs.
//!
//! With one flag, let the counts without and with it be (a, b) on the left and (c, d) on the right. They become
//! (a, a + b) and (c, c + d), join to (ac, (a + b)(c + d)), and go back to (ac, ad + bc + bd).

use hashbrown::HashTable;

use super::chain::Chain;
use super::counts::Counts;
use super::index::KeyGroups;
use super::key::{Field, Key};
use super::run::Run;
use super::table::{Price, Rows, Table};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::limbs;
use crate::graph::Item;

/// The transform adds the missing rows above each row. It is given up if that makes a table this much larger.
const MAX_GROWTH: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Inverse,
}

/// Transforms both sides if that pays for a join of `pairs` pairs, and returns the flags concerned.
pub(super) fn transform_sides<'a, K: Key, C: Price>(
    run: &Run<'a>,
    sides: &mut [Table<'a, K, C>; 2],
    pairs: usize,
) -> Result<Option<Vec<u32>>, Halt> {
    let is_shared_flag =
        |item: &u32| matches!(run.plan.item(*item), Item::Flag { .. }) && sides[1].has(*item);
    let flags: Vec<u32> = sides[0].scope.iter().map(|column| column.item).filter(is_shared_flag).collect();
    let rows = sides[0].len() + sides[1].len();
    if flags.is_empty() || run.is_recording() || pairs < run.tuning.shortcut_gain * rows {
        return Ok(None);
    }
    for side in sides.iter_mut() {
        Chain::resolve(&mut side.chain, &mut side.rows.counts);
    }
    let Some(left) = transform(run, &sides[0].rows, &flags, Direction::Forward)? else { return Ok(None) };
    let Some(right) = transform(run, &sides[1].rows, &flags, Direction::Forward)? else { return Ok(None) };
    for (side, rows) in sides.iter_mut().zip([left, right]) {
        side.rows = rows;
        run.finish_table(side)?;
    }
    Ok(Some(flags))
}

/// Undoes the transform of `flags` in the join of two transformed tables.
pub(super) fn transform_back<'a, K: Key, C: Price>(
    run: &Run<'a>,
    table: &mut Table<'a, K, C>,
    flags: &[u32],
) -> Result<(), Halt> {
    table.rows = transform(run, &table.rows, flags, Direction::Inverse)?.expect("the inverse adds no row");
    run.finish_table(table)
}

fn transform<K: Key, C: Price>(
    run: &Run<'_>,
    rows: &Rows<K, C>,
    flags: &[u32],
    direction: Direction,
) -> Result<Option<Rows<K, C>>, Halt> {
    run.afford(0, MAX_GROWTH * rows.bytes(), rows.len())?;
    let fields: Vec<Field> = flags.iter().map(|&flag| run.plan.field(flag)).collect();
    transform_rows(rows, &fields, run.plan.words, direction, run.budget)
}

/// Works through one group at a time: rows that differ in the flags only. `None` if the table grows too much.
fn transform_rows<K: Key, C: Price>(
    rows: &Rows<K, C>,
    fields: &[Field],
    words: usize,
    direction: Direction,
    budget: &Budget,
) -> Result<Option<Rows<K, C>>, Halt> {
    let mut others = K::zero(words);
    others.as_mut().fill(u64::MAX);
    for &field in fields {
        others.clear(field);
    }
    let growth = if direction == Direction::Forward { fields.len() } else { 0 };
    let empty =
        || Rows { keys: Vec::<K>::new(), costs: None, counts: Counts::new(rows.counts.bits + growth) };
    let mut result = empty();
    let mut block = empty();
    let mut known = HashTable::<u32>::new();
    let limbs = block.counts.limbs;

    for group in KeyGroups::of(&rows.keys, &others).1.iter() {
        let Rows { keys, counts, .. } = &mut block;
        keys.clear();
        counts.words.clear();
        known.clear();
        for &row in group {
            let key = &rows.keys[row as usize];
            known.insert_unique(key.digest(), keys.len() as u32, |&row| keys[row as usize].digest());
            keys.push(key.clone());
            counts.words.extend_from_slice(rows.counts.row(row as usize));
            counts.words.resize(keys.len() * limbs, 0);
        }
        for &field in fields {
            for row in 0..keys.len() {
                if keys[row].get(field) == 1 {
                    continue;
                }
                let mut above = keys[row].clone();
                above.fill(field);
                let entry = known.entry(
                    above.digest(),
                    |&row| keys[row as usize] == above,
                    |&row| keys[row as usize].digest(),
                );
                let target = *entry.or_insert(keys.len() as u32).get() as usize;
                if target == keys.len() {
                    keys.push(above);
                    counts.words.resize(keys.len() * limbs, 0);
                }
                let ranges = [target, row].map(|row| row * limbs..(row + 1) * limbs);
                let [target, source] = counts.words.get_disjoint_mut(ranges).expect("two different rows");
                match direction {
                    Direction::Forward => limbs::add(target, source),
                    Direction::Inverse => limbs::subtract(target, source),
                }
            }
            if result.len() + keys.len() > MAX_GROWTH * rows.len() {
                return Ok(None);
            }
        }
        for (key, count) in keys.iter().zip(counts.words.chunks_exact(limbs)) {
            if count.iter().any(|&limb| limb != 0) {
                result.keys.push(key.clone());
                result.counts.words.extend_from_slice(count);
            }
        }
        budget.spend((keys.len() * (4 + fields.len())) as u64)?;
    }
    Ok(Some(result))
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    /// The count of each of the four sets of two flags, the second of which is in the second word.
    fn transformed(counts: &[BigUint], direction: Direction) -> Vec<BigUint> {
        let fields = [0, 1].map(|word| Field { word, shift: 0, width: 1 });
        let keys = vec![[0, 0], [1, 0], [0, 1], [1, 1]];
        let rows =
            Rows::<[u64; 2], u64> { keys: keys.clone(), costs: None, counts: Counts::from_numbers(counts) };
        let budget = Budget::new(&Default::default());
        let result =
            transform_rows(&rows, &fields, 2, direction, &budget).map_err(Halt::into_error).unwrap().unwrap();
        assert_eq!(result.keys, keys);
        (0..4).map(|row| limbs::to_number(result.counts.row(row))).collect()
    }

    #[test]
    fn carries_and_borrows_run_across_limbs() {
        for bits in [64, 128, 320] {
            let one = BigUint::from(1u8);
            let full: BigUint = (&one << bits) - 1u8;
            let counts = [one.clone(), full.clone(), full.clone(), one.clone()];
            let sums = [one.clone(), &full + 1u8, &full + 1u8, (&full + 1u8) * 2u8];
            assert_eq!(transformed(&counts, Direction::Forward), sums);
            assert_eq!(transformed(&sums, Direction::Inverse), counts);
        }
    }
}
