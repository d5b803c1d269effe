//! Atoms and literals.

use std::ops::Not;

/// An atom of one [`Program`](super::Program). Atoms are numbered from 0 in the order they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    #[doc(hidden)]
    pub fn new(index: usize) -> Self {
        assert!(index < 1 << 31, "a program holds fewer than 2^31 atoms");
        Atom(index as u32)
    }

    /// The number of this atom, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when this atom is true.
    pub fn positive(self) -> Literal {
        Literal(self.0 << 1)
    }

    /// The literal `not atom`.
    pub fn negative(self) -> Literal {
        !self.positive()
    }
}

/// An atom or its default negation. `!literal` is the complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    /// The atom that this literal speaks of.
    pub fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    /// Whether this is the atom itself and not its negation.
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}
