//! Drops the rows that no optimal solution can pass through.
//!
//! A row is *dominated* by a strictly cheaper one that has the same variables and sums, every flag that it has,
//! no more at-most-ones used up, and no more counterwitnesses: whatever completes the first completes the second.
//! Take rows with the same variables, one of cost 2 in which a clause is satisfied, and one of cost 3 in which it is
//! not yet. Each completion of the second is one of the first, and cheaper there, so the second is in no optimum.
//!
//! Comparing rows is quadratic, so it is done only before a large join, and for a part of that join's effort.

use super::functions::Calculator;
use super::index::KeyGroups;
use super::key::{Key, Pattern};
use super::run::Run;
use super::table::{Price, Table};
use crate::base::halt::Halt;
use crate::base::monitor::Path;
use crate::graph::Item;

/// Prunes `table` for a join of about `pairs` pairs.
pub(super) async fn drop_dominated<'a, K: Key, C: Price>(
    run: &Run<'a>,
    table: &mut Table<'a, K, C>,
    pairs: usize,
) -> Result<(), Halt> {
    let plan = run.plan;
    let Some(costs) = &table.rows.costs else { return Ok(()) };
    let [mut equal, mut flags, mut at_most_ones] = [(); 3].map(|()| K::zero(plan.words));
    let mut loops = Vec::new();
    for item in table.scope.iter().map(|column| column.item) {
        match plan.item(item) {
            Item::Inner { .. } | Item::InnerFlag { .. } => {}
            Item::Flag { .. } => flags.fill(plan.field(item)),
            Item::AtMostOne { required: false, .. } => at_most_ones.fill(plan.field(item)),
            Item::Function { check } => {
                let calculator = Calculator::new(plan.forms[check as usize], run.tuning);
                if let Some(functions) = table.functions_of(item) {
                    loops.push((plan.field(item), functions, calculator));
                }
            }
            _ => equal.fill(plan.field(item)),
        }
    }
    let unordered = loops.is_empty() && flags.or(&at_most_ones).count_ones() == 0;
    if unordered
        || pairs < run.tuning.shortcut_gain * table.len()
        || !run.tuning.paths.contains(&Path::Dominance)
    {
        return Ok(());
    }

    let keys = &table.rows.keys;
    let mut allowed = pairs.saturating_mul(if loops.is_empty() { 8 } else { 16 });
    let mut kept: Vec<u32> = Vec::new();
    // The key of each kept row of the group, and a sample of its first function.
    let mut kept_keys: Vec<(K, u128)> = Vec::new();
    for group in KeyGroups::of(keys, &equal).1.iter() {
        let mut group = group.to_vec();
        group.sort_by_key(|&row| &costs[row as usize]);
        let start = kept.len();
        kept_keys.clear();
        for same_cost in group.chunk_by(|&a, &b| costs[a as usize] == costs[b as usize]) {
            let cheaper = kept.len() - start;
            for &row in same_cost {
                let key = &keys[row as usize];
                let better = Pattern { ones: key.and(&flags), zeros: at_most_ones.without(key) };
                let sample = loops.first().map_or(0, |(field, functions, calculator)| {
                    calculator.sample(functions.get(key.get(*field)))
                });
                let candidates = &kept_keys[..cheaper.min(allowed)];
                let mut dominated = false;
                let mut tried = candidates.len();
                for (position, (candidate, theirs)) in candidates.iter().rev().enumerate() {
                    if theirs & !sample != 0 || !better.matches(candidate) {
                        continue;
                    }
                    dominated = true;
                    for (field, functions, calculator) in &mut loops {
                        let (f, g) = (functions.get(candidate.get(*field)), functions.get(key.get(*field)));
                        dominated = dominated && calculator.implies(f, g)?;
                    }
                    if dominated {
                        tried = position + 1;
                        break;
                    }
                }
                allowed -= tried;
                run.budget.spend(4 + tried as u64 / if loops.is_empty() { 4 } else { 1 })?;
                if !loops.is_empty() {
                    run.budget.pause_if_due().await;
                }
                if !dominated {
                    kept.push(row);
                    kept_keys.push((key.clone(), sample));
                }
            }
        }
    }
    drop(loops);
    if kept.len() < keys.len() {
        run.budget.reporter().note_path(Path::Dominance);
    }
    run.keep_rows(table, &kept)
}
