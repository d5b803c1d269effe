//! The orders in which a sweep can decide the choices. They are read from the counters of the program.
//!
//! A *block* is the choices that one counter bounds, such as the actions at one time, or the cells of one row. A *family* is
//! blocks that share no choice: the rows, or else the columns. An order goes through one family, block by block. It takes them
//! as the grounder has numbered them, or always the one that has most contact with what is decided.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::Model;
use super::inequalities::Inequalities;
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Var};

const MOST_FAMILIES: usize = 3;

/// A step has at most this many literals, since it cannot pause within one state.
const LONGEST_STEP: usize = 128;

/// The contact that a constraint makes is this, over its length.
const FULL_CONTACT: u64 = 1 << 30;

struct Block {
    literals: Vec<Lit>,
    /// If at most one of them holds, they are decided in one step.
    is_exclusive: bool,
}

impl Block {
    /// `None` unless `counter` always bounds its terms, and those are choices.
    fn of(counter: &Counter, is_guessed: &[bool]) -> Option<Block> {
        let range = counter.ranges.iter().find(|range| range.guard == Lit::TRUE)?;
        let mut literals: Vec<Lit> = counter.terms.iter().map(|&(literal, _)| literal).collect();
        literals.sort_unstable();
        let is_exclusive = counter.terms.iter().all(|&(_, weight)| weight > range.max / 2);
        let are_choices = literals.iter().all(|literal| is_guessed[literal.var().index()]);
        let are_distinct = literals.windows(2).all(|pair| pair[0].var() != pair[1].var());
        (are_choices && are_distinct && literals.len() > 1).then_some(Block { literals, is_exclusive })
    }
}

/// Blocks that share no choice, and a block of its own for each choice that they leave.
struct Family {
    blocks: Vec<Block>,
    /// For each variable that is a choice.
    block_of: Vec<Option<u32>>,
}

impl Family {
    /// Takes each of the `available` blocks that fits.
    fn take_from(available: &mut Vec<Block>, is_guessed: &[bool]) -> Family {
        let mut is_free = is_guessed.to_vec();
        let fits = |block: &mut Block| {
            let fits = block.literals.iter().all(|literal| is_free[literal.var().index()]);
            block.literals.iter().filter(|_| fits).for_each(|literal| is_free[literal.var().index()] = false);
            fits
        };
        let mut blocks: Vec<Block> = available.extract_if(.., fits).collect();
        let left = (0..is_free.len()).filter(|&index| is_free[index]);
        blocks.extend(
            left.map(|index| Block { literals: vec![Var::new(index).positive()], is_exclusive: true }),
        );
        blocks.sort_by_key(|block| block.literals[0]);
        let mut block_of = vec![None; is_guessed.len()];
        for (block, number) in blocks.iter().zip(0..) {
            block.literals.iter().for_each(|literal| block_of[literal.var().index()] = Some(number));
        }
        Family { blocks, block_of }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    AsNumbered,
    ByContact,
    /// The same from the last block on, for a program that is known at that end.
    BackwardByContact,
}

pub(super) struct Order {
    family: Arc<Family>,
    way: Way,
    /// For each block its contact, or `None` once it is begun.
    contacts: Vec<Option<u64>>,
    /// The contact of a block, its rank among equals, and its number. A block is in here again for each rise of its contact.
    queue: BinaryHeap<(u64, Reverse<u32>, u32)>,
    /// The blocks whose contact has risen since the last step.
    risen: Vec<u32>,
    /// For each inequality, whether it has made its contact.
    is_reached: Vec<bool>,
    /// The steps of the block in hand that are still to come, the next one last.
    steps: Vec<Vec<Lit>>,
    /// After all choices, the variables from this one on are decided. Propagation has mostly done that.
    next_var: usize,
}

impl Order {
    pub(super) fn candidates(model: &Model<'_>) -> Vec<Order> {
        let is_guessed = &model.is_guessed;
        let mut available: Vec<Block> =
            model.theory.counters.iter().filter_map(|counter| Block::of(counter, is_guessed)).collect();
        // A grounder numbers the atoms of one choice rule in a row, so those blocks come first, and make a family.
        available.sort_by_key(|Block { literals, .. }| {
            (literals[literals.len() - 1].index() - literals[0].index(), literals[0])
        });
        let mut orders = Vec::new();
        for number in 0..MOST_FAMILIES {
            let ways: &[Way] = match number {
                0 => &[Way::ByContact, Way::AsNumbered, Way::BackwardByContact],
                _ if available.is_empty() => break,
                _ => &[Way::ByContact, Way::AsNumbered],
            };
            let family = Arc::new(Family::take_from(&mut available, is_guessed));
            orders.extend(ways.iter().map(|&way| Order::new(Arc::clone(&family), way, &model.inequalities)));
        }
        orders
    }

    fn new(family: Arc<Family>, way: Way, inequalities: &Inequalities) -> Order {
        Order {
            contacts: vec![Some(0); family.blocks.len()],
            queue: BinaryHeap::new(),
            risen: (0..family.blocks.len() as u32).collect(),
            is_reached: vec![false; inequalities.wholes.len()],
            steps: Vec::new(),
            next_var: 1,
            family,
            way,
        }
    }

    /// Takes in that `var` is past, which brings the blocks of its constraints nearer.
    pub(super) fn note_past(&mut self, var: Var, inequalities: &Inequalities) {
        if self.way == Way::AsNumbered {
            return;
        }
        let implied: &Lists<Lit> = &inequalities.implied;
        for neighbour in implied[var.positive().index()].iter().chain(&implied[(!var.positive()).index()]) {
            self.touch(neighbour.var(), 2);
        }
        for occurrence in &inequalities.occurrences[var.index()] {
            let terms = &inequalities.terms[occurrence.inequality as usize];
            if !std::mem::replace(&mut self.is_reached[occurrence.inequality as usize], true) {
                terms.iter().for_each(|(literal, _)| self.touch(literal.var(), terms.len()));
            }
        }
    }

    fn touch(&mut self, var: Var, constraint_length: usize) {
        if let Some(block) = self.family.block_of[var.index()]
            && let Some(contact) = &mut self.contacts[block as usize]
        {
            *contact +=
                FULL_CONTACT / (constraint_length * self.family.blocks[block as usize].literals.len()) as u64;
            self.risen.push(block);
        }
    }

    /// The literals to decide next, of which at most one holds. `None` once all variables are past.
    pub(super) fn next_step(&mut self, is_past: &[bool]) -> Option<Vec<Lit>> {
        self.risen.sort_unstable();
        self.risen.dedup();
        for block in self.risen.drain(..) {
            let rank = if self.way == Way::BackwardByContact { u32::MAX - block } else { block };
            self.queue.extend(self.contacts[block as usize].map(|contact| (contact, Reverse(rank), block)));
        }
        while self.steps.is_empty()
            && let Some((.., block)) = self.queue.pop()
        {
            if self.contacts[block as usize].take().is_some() {
                let Block { literals, is_exclusive } = &self.family.blocks[block as usize];
                self.steps = literals
                    .chunks(if *is_exclusive { LONGEST_STEP } else { 1 })
                    .rev()
                    .map(<[Lit]>::to_vec)
                    .collect();
            }
        }
        self.steps.pop().or_else(|| {
            self.next_var = (self.next_var..is_past.len()).find(|&index| !is_past[index])?;
            Some(vec![Var::new(self.next_var).positive()])
        })
    }
}
