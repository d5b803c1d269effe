//! Renames a state so that interchangeable things come in a fixed order, and states that differ only in those become one.
//!
//! A *sort* is some things of which any two can be swapped: the nurses of a roster, or the colours. Soundness rests on two facts.
//! Each swap is a product of [verified symmetries](super::swaps) of the theory. And it is used only while it maps past variables to
//! past ones, which keys leave out. So the renamed key describes a rest with as many solutions, at the same costs and weights.
//! The *signatures* only choose the swaps: a poor choice loses a merge, and never makes a false one.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::rest::Cell;
use crate::circuit;
use crate::theory::{Lit, Var};

/// The most things of one sort, which is a bit for each.
pub(super) const MOST_THINGS: usize = u128::BITS as usize;

/// What happens if two things change places.
pub(super) struct Swap {
    /// The image of each slot.
    pub(super) slots: Vec<u32>,
    pub(super) literals: circuit::Swap,
}

pub(super) struct Sort {
    /// That of the first thing with each other one.
    pub(super) swaps: Vec<Swap>,
    /// The variable that stands for the first of them in a circuit.
    first_var: usize,
    /// For each slot, the things that it is about.
    things: Vec<u128>,
    /// For each slot, a hash that it shares with those that say the same about other things.
    kinds: Vec<u64>,
}

pub(super) fn mix(number: u64) -> u64 {
    let spread = (number ^ number >> 31).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Sort {
    pub(super) fn new(swaps: Vec<Swap>, first_var: usize) -> Sort {
        let slot_count = swaps[0].slots.len();
        let mut sort = Sort { swaps, first_var, things: vec![0; slot_count], kinds: vec![0; slot_count] };
        // A slot that is not about the first thing is moved by just the swaps of those that it is about. Of each kind, such a slot
        // is moved by the fewest. The swaps carry its things over to the others of its kind.
        let mut moved: Vec<(u128, usize)> =
            (0..slot_count).map(|slot| (sort.movers(slot as u32), slot)).collect();
        moved.retain(|&(movers, _)| movers != 0);
        moved.sort_by_key(|&(movers, _)| movers.count_ones());
        for (movers, first) in moved {
            let mut waiting = vec![(first, movers)];
            while let Some((slot, things)) = waiting.pop() {
                if sort.things[slot] == 0 {
                    (sort.things[slot], sort.kinds[slot]) = (things, mix(first as u64));
                    for (swap, thing) in sort
                        .swaps
                        .iter()
                        .zip(1..)
                        .filter(|(swap, _)| sort.things[swap.slots[slot] as usize] == 0)
                    {
                        let differs = (things ^ things >> thing) & 1;
                        waiting.push((swap.slots[slot] as usize, things ^ differs ^ differs << thing));
                    }
                }
            }
        }
        sort
    }

    pub(super) fn size(&self) -> usize {
        self.swaps.len() + 1
    }

    /// The swap of each thing with the next. That of `i` and `i + 1` is the known swap of the first thing and `i + 1`, with its
    /// literals renamed by the swap of the first thing and `i`.
    pub(super) fn swaps_of_neighbours(&self) -> impl Iterator<Item = circuit::Swap> {
        let later = self.swaps.windows(2).map(|both| {
            let images: FxHashMap<Lit, Lit> =
                both[0].literals.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).collect();
            let image = |literal: Lit| images.get(&literal).copied().unwrap_or(literal);
            both[1].literals.iter().map(|pair| pair.map(image)).collect()
        });
        [self.swaps[0].literals.clone()].into_iter().chain(later)
    }

    /// The things whose swap with the first moves `slot`.
    fn movers(&self, slot: u32) -> u128 {
        self.swaps
            .iter()
            .zip(1..)
            .map(|(swap, thing)| u128::from(swap.slots[slot as usize] != slot) << thing)
            .sum()
    }

    /// The image of `slot` if the things `low` and `high` are swapped.
    fn swapped(&self, low: usize, high: usize, slot: u32) -> u32 {
        let with_first = |thing: usize, slot: u32| self.swaps[thing - 1].slots[slot as usize];
        if low == 0 {
            with_first(high, slot)
        } else {
            with_first(low, with_first(high, with_first(low, slot)))
        }
    }

    /// The swap of `low` and `high`, as a circuit records it.
    fn recorded(&self, low: usize, high: usize) -> impl Iterator<Item = Lit> {
        let others = [low, high, low].into_iter().filter(|&thing| thing > 0);
        others.map(|thing| Var::new(self.first_var + thing - 1).positive())
    }
}

/// The things of a sort that are still interchangeable at some point of a sweep. After the first nurses of a day, those are one
/// class, and the others another.
pub(super) struct Classes {
    sort: Arc<Sort>,
    /// For each thing and each lower one, how many past variables their swap would map to one that is not past.
    mismatches: Vec<Vec<i32>>,
    /// Those with several things, each in ascending order.
    classes: Vec<Vec<usize>>,
}

impl Classes {
    /// For a sort whose swaps move no past variable.
    pub(super) fn new(sort: &Arc<Sort>) -> Classes {
        let mismatches = (0..sort.size()).map(|thing| vec![0; thing]).collect();
        Classes { sort: Arc::clone(sort), mismatches, classes: Vec::new() }
    }

    /// Takes in that `var` becomes past.
    pub(super) fn note_past(&mut self, var: Var, is_past: &[bool]) {
        let (slot, size) = (var.index() as u32, self.sort.size());
        let movers = self.sort.movers(slot);
        let moves = |thing: usize| movers >> thing & 1 == 1;
        // Only a pair with a mover in it can move the variable.
        for mover in (0..size).filter(|&thing| moves(thing)) {
            for other in (0..size).filter(|&other| !moves(other) || other < mover) {
                let (low, high) = (mover.min(other), mover.max(other));
                let image = self.sort.swapped(low, high, slot);
                if image != slot {
                    self.mismatches[high][low] += if is_past[image as usize] { -1 } else { 1 };
                }
            }
        }
    }

    /// Forms the classes for what is past now.
    pub(super) fn regroup(&mut self) {
        self.classes.clear();
        for (thing, mismatches) in self.mismatches.iter().enumerate() {
            match self.classes.iter_mut().find(|class| class.iter().all(|&other| mismatches[other] == 0)) {
                Some(class) => class.push(thing),
                None => self.classes.push(vec![thing]),
            }
        }
        self.classes.retain(|class| class.len() > 1);
    }

    /// Swaps things until those of each class are in the order of what the `cells` say about them. Adds to the `swaps`.
    pub(super) fn rename(&self, cells: &mut [Cell], swaps: &mut Vec<Lit>, effort: &mut u64) {
        if self.classes.is_empty() {
            return;
        }
        let mut signatures: SmallVec<[u64; 32]> = smallvec![0; self.sort.size()];
        for cell in cells.iter() {
            let mut things = self.sort.things[cell.slot() as usize];
            let said = mix(self.sort.kinds[cell.slot() as usize] ^ cell.content()) >> 16;
            while things != 0 {
                let signature = &mut signatures[things.trailing_zeros() as usize];
                *signature = signature.wrapping_add(said);
                things &= things - 1;
            }
        }
        let mut swap_count = 0;
        for class in &self.classes {
            let mut sorted: SmallVec<[u64; 32]> = class.iter().map(|&thing| signatures[thing]).collect();
            sorted.sort_unstable();
            for (place, &low) in class.iter().enumerate() {
                if signatures[low] == sorted[place] {
                    continue;
                }
                let belongs_here = |&later: &usize| {
                    signatures[class[later]] == sorted[place] && sorted[later] != sorted[place]
                };
                let high = class
                    [(place + 1..class.len()).find(belongs_here).expect("the signatures are only reordered")];
                signatures.swap(low, high);
                cells
                    .iter_mut()
                    .for_each(|cell| *cell = cell.moved_to(self.sort.swapped(low, high, cell.slot())));
                swaps.extend(self.sort.recorded(low, high));
                swap_count += 1;
            }
        }
        *effort += (1 + swap_count) * cells.len() as u64;
    }
}
