//! The rest of a theory under some decisions, and the key that describes it.
//!
//! A *key* lists the variables that have a value and are not yet past, and the remainder of each inequality that has been
//! touched and still has open terms. The values themselves are not in it. After propagation they no longer matter: a binary
//! clause with a value in it is satisfied, and an inequality has taken them into its remainder. So two branches with the same
//! key have the same completions.

use super::inequalities::{Inequalities, Remainder, WEIGHT_BITS};
use crate::theory::{Lit, Var};

/// One entry of a key: a slot, and for an inequality its remainder. Cells are in the order of their slots.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Cell(u64);

impl Cell {
    fn new(slot: usize, Remainder { need, open }: Remainder) -> Cell {
        Cell((slot as u64) << (2 * WEIGHT_BITS) | u64::from(need) << WEIGHT_BITS | u64::from(open))
    }

    pub(super) fn slot(self) -> u32 {
        (self.0 >> (2 * WEIGHT_BITS)) as u32
    }

    /// All but the slot.
    pub(super) fn content(self) -> u64 {
        self.0 & ((1 << (2 * WEIGHT_BITS)) - 1)
    }

    pub(super) fn moved_to(self, slot: u32) -> Cell {
        Cell(u64::from(slot) << (2 * WEIGHT_BITS) | self.content())
    }

    fn remainder(self) -> Remainder {
        let content = self.content();
        Remainder { need: (content >> WEIGHT_BITS) as u32, open: content as u32 & ((1 << WEIGHT_BITS) - 1) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Truth {
    Open,
    True,
    False,
    /// It had a value in the key, so propagation has seen to its consequences.
    Settled,
}

/// Where one thread works on one state after another.
pub(super) struct Rest<'a> {
    inequalities: &'a Inequalities,
    /// For each literal.
    truths: Vec<Truth>,
    remainders: Vec<Remainder>,
    /// So many of the sweep's past variables are settled here for good.
    past_count: usize,
    /// The other variables that the loaded key settles.
    settled: Vec<Var>,
    /// The inequalities that are no longer whole. So many of them come from the loaded key.
    touched: Vec<u32>,
    loaded_count: usize,
    /// The literals that have become true since the key was loaded, and the remainders that they have overwritten.
    pub(super) trail: Vec<Lit>,
    overwritten: Vec<(u32, Remainder)>,
    pub(super) effort: u64,
}

impl<'a> Rest<'a> {
    pub(super) fn new(inequalities: &'a Inequalities) -> Self {
        Rest {
            inequalities,
            truths: vec![Truth::Open; 2 * inequalities.var_count],
            remainders: inequalities.wholes.clone(),
            past_count: 0,
            settled: Vec::new(),
            touched: Vec::new(),
            loaded_count: 0,
            trail: Vec::new(),
            overwritten: Vec::new(),
            effort: 0,
        }
    }

    /// Becomes the rest that `key` describes, after the `past` variables. Those must begin with the ones of the last call.
    pub(super) fn load(&mut self, key: &[Cell], past: &[Var]) {
        self.retract();
        while let Some(var) = self.settled.pop() {
            self.set(var.positive(), [Truth::Open; 2]);
        }
        for inequality in self.touched.drain(..) {
            self.remainders[inequality as usize] = self.inequalities.wholes[inequality as usize];
        }
        for var in &past[std::mem::replace(&mut self.past_count, past.len())..] {
            self.set(var.positive(), [Truth::Settled; 2]);
        }
        for cell in key {
            let slot = cell.slot() as usize;
            if let Some(inequality) = slot.checked_sub(self.inequalities.var_count) {
                self.remainders[inequality] = cell.remainder();
                self.touched.push(inequality as u32);
            } else if self.is_open(Var::new(slot).positive()) {
                self.set(Var::new(slot).positive(), [Truth::Settled; 2]);
                self.settled.push(Var::new(slot));
            }
        }
        self.loaded_count = self.touched.len();
        self.effort += 2 * key.len() as u64;
    }

    /// Goes back to the key that was loaded.
    pub(super) fn retract(&mut self) {
        while let Some(literal) = self.trail.pop() {
            self.set(literal, [Truth::Open; 2]);
        }
        for (inequality, remainder) in self.overwritten.drain(..).rev() {
            self.remainders[inequality as usize] = remainder;
        }
        self.touched.truncate(self.loaded_count);
    }

    pub(super) fn is_open(&self, literal: Lit) -> bool {
        self.truths[literal.index()] == Truth::Open
    }

    fn set(&mut self, literal: Lit, [of_literal, of_complement]: [Truth; 2]) {
        self.truths[literal.index()] = of_literal;
        self.truths[(!literal).index()] = of_complement;
    }

    /// Makes `literal` true, if it is open.
    pub(super) fn assume(&mut self, literal: Lit) {
        if self.is_open(literal) {
            self.set(literal, [Truth::True, Truth::False]);
            self.trail.push(literal);
        }
    }

    /// Assumes what the inequalities demand before any decision. Returns false if one cannot hold.
    pub(super) fn begin(&mut self) -> bool {
        (0..self.remainders.len()).all(|inequality| self.enforce(inequality))
    }

    /// Assumes each term that `inequality` cannot do without. Returns false if even all are too few.
    fn enforce(&mut self, inequality: usize) -> bool {
        let Remainder { need, open } = self.remainders[inequality];
        let Some(slack) = open.checked_sub(need) else { return false };
        for &(literal, _) in
            self.inequalities.terms[inequality].iter().take_while(|&&(_, weight)| weight > slack)
        {
            self.assume(literal);
        }
        true
    }

    /// Draws the consequences of all that has been assumed since the last retraction. Returns false at a conflict.
    pub(super) fn propagate(&mut self) -> bool {
        let (inequalities, mut next) = (self.inequalities, 0);
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            let (implied, occurrences) =
                (&inequalities.implied[literal.index()], &inequalities.occurrences[literal.var().index()]);
            self.effort += (2 + implied.len() / 2 + occurrences.len()) as u64;
            for &consequence in implied {
                if self.truths[consequence.index()] == Truth::False {
                    return false;
                }
                self.assume(consequence);
            }
            for occurrence in occurrences {
                let inequality = occurrence.inequality as usize;
                let Remainder { need, open } = self.remainders[inequality];
                self.overwritten.push((occurrence.inequality, Remainder { need, open }));
                if open == inequalities.wholes[inequality].open {
                    self.touched.push(occurrence.inequality);
                }
                let holds = occurrence.literal == literal;
                let need = if holds { need.saturating_sub(occurrence.weight) } else { need };
                self.remainders[inequality] = Remainder { need, open: open - occurrence.weight };
                if !holds && need > 0 && !self.enforce(inequality) {
                    return false;
                }
            }
        }
        true
    }

    /// Writes the cells of its key, in no order.
    pub(super) fn describe(&mut self, is_past: &[bool], cells: &mut Vec<Cell>) {
        cells.clear();
        let with_value = self.settled.iter().copied().chain(self.trail.iter().map(|literal| literal.var()));
        cells.extend(
            with_value
                .filter(|var| !is_past[var.index()])
                .map(|var| Cell::new(var.index(), Remainder::default())),
        );
        for &inequality in &self.touched {
            let remainder = self.remainders[inequality as usize];
            if remainder.open > 0 {
                cells.push(Cell::new(self.inequalities.var_count + inequality as usize, remainder));
            }
        }
        self.effort += 3 * cells.len() as u64;
    }
}

/// Puts cells in the order of their slots. It takes a fifth of the time of a sort that compares.
pub(super) struct Sorter {
    by_slot: Vec<Cell>,
    /// A bit for each slot that is taken, and one for each word of those that is not 0.
    slots: Vec<u64>,
    words: Vec<u64>,
}

impl Sorter {
    pub(super) fn new(slot_count: usize) -> Self {
        let words = slot_count.div_ceil(64);
        Sorter {
            by_slot: vec![Cell::default(); slot_count],
            slots: vec![0; words],
            words: vec![0; words.div_ceil(64)],
        }
    }

    pub(super) fn sort(&mut self, cells: &mut Vec<Cell>) {
        for cell in cells.drain(..) {
            let slot = cell.slot() as usize;
            self.by_slot[slot] = cell;
            self.slots[slot / 64] |= 1 << (slot % 64);
            self.words[slot / 64 / 64] |= 1 << (slot / 64 % 64);
        }
        for (index, words) in self.words.iter_mut().enumerate() {
            for word in take_bits(words).map(|bit| 64 * index + bit) {
                cells.extend(take_bits(&mut self.slots[word]).map(|bit| self.by_slot[64 * word + bit]));
            }
        }
    }
}

/// Clears `word`, and returns the positions of the bits that it had.
fn take_bits(word: &mut u64) -> impl Iterator<Item = usize> + use<> {
    let mut left = std::mem::take(word);
    (0..left.count_ones()).map(move |_| {
        let lowest = left.trailing_zeros() as usize;
        left &= left - 1;
        lowest
    })
}
