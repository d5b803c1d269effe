//! The order in which the variables are eliminated. It decides the time, and never the count.
//!
//! Variables are neighbours if they share a factor. Eliminating one makes its neighbours meet in a table, so they become
//! neighbours of each other. The min-fill heuristic always takes a variable that adds the fewest such pairs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::factors::{Factor, long_sum};
use crate::program::Atom;
use crate::theory::Theory;
use crate::{NotChecked, Result};

/// A row has this many bits, and each variable takes at least one.
const MOST_NEIGHBOURS: usize = u128::BITS as usize - 1;

/// Orders with other tie-breaks are tried until they have taken this many steps, times the square root of the rows that the
/// best one predicts. Real tables have far fewer rows than predicted, and the more so the larger they are.
const STEPS_FACTOR: f64 = 100.0;
const MOST_STEPS: f64 = 1e7;

pub struct Order {
    /// All that are not settled.
    pub variables: Vec<Atom>,
    /// For each variable, its neighbours when it is eliminated.
    pub neighbours: Vec<Vec<Atom>>,
}

type Graph = Vec<FxHashSet<Atom>>;

pub fn too_wide() -> NotChecked {
    NotChecked::Limit("the program is too wide for the recount's tables".into())
}

pub fn choose(theory: &Theory, factors: &[Factor<'_>], budget: &mut Budget<'_>) -> Result<Order> {
    let mut graph = vec![FxHashSet::default(); theory.variables.len()];
    for factor in factors {
        if factor.reads.len() > MOST_NEIGHBOURS {
            return Err(too_wide());
        }
        budget.spend(1)?;
        for variable in factor.scope() {
            graph[variable].extend(factor.scope().filter(|&other| other != variable));
        }
    }
    let open: Vec<Atom> = (0..graph.len()).filter(|&atom| !theory.variables[atom].is_settled()).collect();
    let start = budget.steps;
    let mut best = min_fill(graph.clone(), &open, 0, budget)?;
    for seed in 1.. {
        let rows = predicted_rows(theory, &best);
        if (budget.steps - start) as f64 >= MOST_STEPS.min(STEPS_FACTOR * rows.sqrt()) {
            break;
        }
        match min_fill(graph.clone(), &open, seed, budget) {
            Ok(order) if predicted_rows(theory, &order) < rows => best = order,
            Err(reason) if reason != too_wide() => return Err(reason),
            _ => {}
        }
    }
    Ok(best)
}

/// The rows of all tables, if each had every combination of values and partial sums.
fn predicted_rows(theory: &Theory, order: &Order) -> f64 {
    let states = |&atom: &Atom| {
        let variable = &theory.variables[atom];
        let values = if variable.fixed.is_some() { 1.0 } else { 2.0 };
        let sums = long_sum(theory, atom).map_or(1, |sum| 1 + sum.bound.min(sum.total() - sum.bound + 1));
        values * sums as f64 * if variable.is_on_loop { 2.0 } else { 1.0 }
    };
    order
        .variables
        .iter()
        .map(|own| states(own) * order.neighbours[*own].iter().map(states).product::<f64>())
        .sum()
}

fn min_fill(mut graph: Graph, open: &[Atom], seed: u64, budget: &mut Budget<'_>) -> Result<Order> {
    let count = graph.len();
    let tie_break =
        |variable: Atom| (variable as u64 + 1).wrapping_mul(1 + seed.wrapping_mul(0x9e37_79b9_7f4a_7c16));
    let mut order = Order { variables: Vec::new(), neighbours: vec![Vec::new(); count] };
    // The present fill of each variable that can be eliminated. The heap has outdated ones too.
    let mut fills: Vec<Option<usize>> = vec![None; count];
    let mut heap = BinaryHeap::new();
    let mut changed = open.to_vec();
    while order.variables.len() < open.len() {
        for variable in changed.drain(..) {
            fills[variable] = fill(&graph, variable, budget)?;
            heap.extend(fills[variable].map(|fill| Reverse((fill, tie_break(variable), variable))));
        }
        let Reverse((fill, _, variable)) = heap.pop().ok_or_else(too_wide)?;
        if fills[variable] != Some(fill) {
            continue;
        }
        fills[variable] = None;
        let neighbours: Vec<Atom> = std::mem::take(&mut graph[variable]).into_iter().collect();
        for (index, &first) in neighbours.iter().enumerate() {
            graph[first].remove(&variable);
            for &second in &neighbours[..index] {
                if graph[first].insert(second) {
                    graph[second].insert(first);
                    // The new pair is one less for all that have both as neighbours.
                    changed.extend(
                        graph[first].intersection(&graph[second]).filter(|&&other| other != variable),
                    );
                }
            }
        }
        changed.extend(&neighbours);
        changed.sort_unstable();
        changed.dedup();
        order.variables.push(variable);
        order.neighbours[variable] = neighbours;
    }
    Ok(order)
}

/// The pairs of neighbours of `variable` that are no neighbours of each other, unless it has too many.
fn fill(graph: &Graph, variable: Atom, budget: &mut Budget<'_>) -> Result<Option<usize>> {
    if graph[variable].len() > MOST_NEIGHBOURS {
        return Ok(None);
    }
    let neighbours: Vec<Atom> = graph[variable].iter().copied().collect();
    budget.spend(1 + neighbours.len().pow(2) / 2)?;
    let missing = |index: usize| {
        neighbours[..index].iter().filter(|other| !graph[neighbours[index]].contains(other)).count()
    };
    Ok(Some((0..neighbours.len()).map(missing).sum()))
}
