//! When each item is forgotten, given a decomposition of the vertices.
//!
//! As a rule, an item goes with its vertex. But a row that needs a large value before the sum is complete must guess it,
//! which multiplies the rows by all its outcomes. So such a sum goes as soon as it has all its terms, and a few small
//! columns that are related to the value wait for that.

use std::collections::{BTreeMap, BTreeSet};

use crate::decompose::Decomposition;
use crate::graph::{Factor, Item, Network};

/// The nodes of the tree get the odd turns, so that a sum can go just before one.
pub(super) fn turns(network: &Network, vertices: &[Option<u32>], tree: &Decomposition) -> Vec<u32> {
    let homes = tree.homes();
    let home = |item: u32| vertices[item as usize].map_or(0, |vertex| homes[vertex as usize]);
    let mut turns: Vec<u32> = (0..network.items.len() as u32).map(|item| 2 * home(item) + 1).collect();
    if !network.tallies.iter().any(|tally| network.is_large(tally)) {
        return turns;
    }
    // The nodes at which each sum gets a term, and the columns that each column is related to.
    let mut neighbours: BTreeMap<u32, BTreeSet<u32>> = BTreeMap::new();
    for factor in &network.factors {
        match *factor {
            Factor::Term { literal, target, .. }
                if matches!(network.items[target as usize], Item::Sum { .. }) =>
            {
                neighbours
                    .entry(target)
                    .or_default()
                    .insert(home(target).min(home(network.variables.group(literal))));
            }
            Factor::Relation(ref relation) => {
                for &column in &relation.columns {
                    neighbours.entry(column).or_default().extend(&relation.columns);
                }
            }
            _ => {}
        }
    }
    // In postorder, the first ancestor of a node that does not come before another is above both.
    let parents = tree.parents();
    let above = |mut node: u32, other: u32| {
        while node < other {
            node = parents[node as usize];
        }
        node
    };
    let bits = |group: u32| (network.variables.size(group) as f32).log2();
    for tally in network.tallies.iter().filter(|tally| network.is_large(tally)) {
        let (nodes, value) = (&neighbours[&tally.sum], tally.value.expect("a large tally has a value"));
        let (Some(&first), Some(&last)) = (nodes.first(), nodes.last()) else { continue };
        let complete = above(first, last);
        turns[tally.sum as usize] = 2 * complete;
        let related = neighbours.get(&value).into_iter().flatten().copied();
        let early: Vec<u32> =
            related.filter(|&own| home(own) < complete && above(home(own), complete) == complete).collect();
        if early.iter().map(|&group| bits(group)).sum::<f32>() <= bits(value) {
            for group in early {
                turns[group as usize] = turns[group as usize].max(2 * complete + 1);
            }
        }
    }
    turns
}
