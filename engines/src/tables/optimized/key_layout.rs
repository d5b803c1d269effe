//! Gives each item its bits in the keys, and each inner item its *slot*, a variable of its loop's functions.
//!
//! Invariant: two items that share a bag share no bit and no slot. The bags of an item form a subtree, so if two
//! items share any bag, one is in the topmost bag of the other. It is enough to keep them apart there.

use smallvec::SmallVec;

use super::key::Field;
use crate::base::bits;
use crate::base::tuning::Tuning;
use crate::decompose::Decomposition;
use crate::graph::{Item, Network};

/// The bits of a function's number in a key.
pub(super) const FUNCTION_BITS: u32 = 28;

/// Where each item stands in a key.
pub(super) struct KeyLayout {
    pub(super) fields: Vec<Field>,
    pub(super) words: usize,
    /// The number of variables that the functions of each loop have.
    pub(super) slot_counts: Vec<u32>,
}

impl KeyLayout {
    /// From the root down, gives each item the lowest bits that nothing else in its topmost bag has.
    pub(super) fn new(network: &Network, tree: &Decomposition, tuning: &Tuning) -> Self {
        let mut fields = vec![Field::default(); network.items.len()];
        let mut taken = vec![0u64];
        let mut slot_counts = vec![0; network.theory.loops.len()];
        for node in (0..tree.len()).rev().filter(|&node| !tree.forgotten[node].is_empty()) {
            taken.fill(0);
            let mut slots: SmallVec<[(u32, u32); 16]> = SmallVec::new();
            for &item in &tree.separators[node] {
                let field = fields[item as usize];
                match network.items[item as usize] {
                    Item::Inner { check } | Item::InnerFlag { check, .. } => slots.push((check, field.word)),
                    _ => taken[field.word as usize] |= field.mask(),
                }
            }
            for &item in &tree.forgotten[node] {
                let width = match network.items[item as usize] {
                    Item::Inner { check } | Item::InnerFlag { check, .. } => {
                        slots.sort_unstable();
                        let mut slot = tuning.first_slot;
                        for &taken in &slots {
                            if taken == (check, slot) {
                                slot += 1;
                            }
                        }
                        slots.push((check, slot));
                        slot_counts[check as usize] = slot_counts[check as usize].max(slot + 1);
                        fields[item as usize].word = slot;
                        continue;
                    }
                    Item::Variable => network.variables.members[item as usize].len() as u32,
                    Item::Value { .. } => bits::width(u64::from(network.variables.size(item)) - 1).max(1),
                    Item::Sum { tally } => bits::width(network.tallies[tally as usize].cap).max(1),
                    Item::Flag { .. } | Item::AtMostOne { .. } => 1,
                    Item::Function { .. } => FUNCTION_BITS,
                };
                fields[item as usize] = first_fit(&mut taken, width, tuning.field_starts);
            }
        }
        KeyLayout { fields, words: taken.len(), slot_counts }
    }
}

/// Takes the first `width` free bits that start within the low `field_starts` bits of a word.
fn first_fit(taken: &mut Vec<u64>, width: u32, field_starts: u32) -> Field {
    let starts =
        |word: u64| (0..width).fold(bits::low(field_starts), |starts, shift| starts & !word >> shift);
    let word = taken.iter().position(|&word| starts(word) != 0).unwrap_or_else(|| {
        taken.push(0);
        taken.len() - 1
    });
    let field =
        Field { word: word as u32, shift: starts(taken[word]).trailing_zeros() as u8, width: width as u8 };
    taken[word] |= field.mask();
    field
}

#[cfg(test)]
mod tests {
    use super::*;

    fn starts(widths: &[u32], field_starts: u32) -> Vec<(u32, u8)> {
        let mut taken = vec![0];
        widths
            .iter()
            .map(|&width| first_fit(&mut taken, width, field_starts))
            .map(|field| (field.word, field.shift))
            .collect()
    }

    #[test]
    fn a_field_that_does_not_fit_goes_to_a_later_word() {
        assert_eq!(starts(&[60, 64, 5, 4, 1], 64), [(0, 0), (1, 0), (2, 0), (0, 60), (2, 5)]);
        assert_eq!(starts(&[1, 1, 1, 28, 1], 2), [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0)]);
    }
}
