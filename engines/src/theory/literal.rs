//! Variables and their literals.

use std::ops::Not;

/// A variable of a [`Theory`](super::Theory). Variable 0 is the constant true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Var {
    pub fn new(index: usize) -> Self {
        Var(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn positive(self) -> Lit {
        Lit(self.0 << 1)
    }
}

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    /// The inverse of [`index`](Self::index).
    pub fn new(index: usize) -> Self {
        Lit(index as u32)
    }

    /// A number below twice the number of variables. A literal and its complement are neighbours.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// This literal if `positive`, else its complement.
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }

    /// This literal when `count` more variables come before its own. A constant stays as it is.
    pub(crate) fn shifted(self, count: usize) -> Lit {
        if self.is_constant() { self } else { Lit::new(self.index() + 2 * count) }
    }

    /// The image of this literal, given that of each variable.
    pub fn through(self, images: &[Lit]) -> Lit {
        images[self.var().index()].signed(self.is_positive())
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Sorts `literals` and removes repeats and `neutral`. Returns false if they hold a literal beside its
/// complement, or the complement of `neutral`: then a clause is true, and a conjunction false.
pub(crate) fn normalize<A: smallvec::Array<Item = Lit>>(
    literals: &mut smallvec::SmallVec<A>,
    neutral: Lit,
) -> bool {
    literals.retain(|literal| *literal != neutral);
    literals.sort_unstable();
    literals.dedup();
    literals.first() != Some(&!neutral) && !literals.windows(2).any(|pair| pair[0] == !pair[1])
}
