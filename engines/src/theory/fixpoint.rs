//! The least fixpoint of loop rules: which atoms have a well-founded derivation.
//!
//! The simplifier, the search for unfounded sets and the split into components all ask this. They differ in which
//! rules they offer, and in what they do with a derived atom.

use super::Occurrence;

/// A rule that is not on offer never becomes ready.
const NOT_OFFERED: u64 = u64::MAX;

pub(crate) struct Fixpoint {
    /// For each rule, the weight of body atoms that it still lacks.
    lacking: Vec<u64>,
    waiting: Vec<u32>,
    ready: Vec<u32>,
}

impl Fixpoint {
    pub(crate) fn new(rule_count: usize) -> Self {
        Fixpoint { lacking: vec![NOT_OFFERED; rule_count], waiting: Vec::new(), ready: Vec::new() }
    }

    /// Offers a rule, which applies once body atoms of the weight that it is `lacking` have been derived.
    #[inline]
    pub(crate) fn offer(&mut self, rule: u32, lacking: u64) {
        if lacking == 0 {
            self.ready.push(rule);
        } else {
            self.lacking[rule as usize] = lacking;
            self.waiting.push(rule);
        }
    }

    /// A rule that applies, and has not been returned yet. The caller derives its heads.
    #[inline]
    pub(crate) fn next_ready(&mut self) -> Option<u32> {
        self.ready.pop()
    }

    /// Takes in a newly derived atom, given by its occurrences in bodies.
    #[inline]
    pub(crate) fn derive(&mut self, uses: &[Occurrence]) {
        for &Occurrence { rule, weight } in uses {
            let lacking = &mut self.lacking[rule as usize];
            if *lacking <= weight.into() {
                *lacking = NOT_OFFERED;
                self.ready.push(rule);
            } else if *lacking != NOT_OFFERED {
                *lacking -= u64::from(weight);
            }
        }
    }

    /// Withdraws all offers.
    pub(crate) fn clear(&mut self) {
        for rule in self.waiting.drain(..) {
            self.lacking[rule as usize] = NOT_OFFERED;
        }
    }
}
