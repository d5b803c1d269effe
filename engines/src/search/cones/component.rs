//! Components, as sets of variables on one stack.
//!
//! Invariant: a component's key determines its solutions. It says of each member whether it is open or what is
//! demanded of it, and of each sum what it lacks. That is enough for a conjunction or a disjunction: while it is a
//! member, each input that is not open has the one value that does not settle it.

use std::ops::Range;

use super::state::State;
use crate::base::bits;
use crate::search::cache::push_number;
use crate::theory::Var;

/// Those of 64 variables in a row that are in a component, and which of them are of each kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub(super) index: usize,
    pub(super) members: u64,
    pub(super) choices: u64,
    pub(super) sums: u64,
    /// The roots that must be false, and those that must be true.
    pub(super) denied: u64,
    pub(super) required: u64,
}

impl Block {
    /// The variables that `set` has the bits of.
    #[inline]
    pub(super) fn vars(&self, set: u64) -> impl Iterator<Item = Var> + Clone + use<> {
        let first = 64 * self.index;
        bits::ones(set).map(move |bit| Var::new(first + bit as usize))
    }
}

/// A view of one component.
#[derive(Clone, Copy)]
pub(super) struct Component<'s>(pub(super) &'s [Block]);

impl<'s> Component<'s> {
    /// The members that `kind` picks, in ascending order.
    #[inline]
    pub(super) fn those(self, kind: impl Fn(&Block) -> u64 + Clone) -> impl Iterator<Item = Var> + Clone {
        self.0.iter().flat_map(move |block| block.vars(kind(block)))
    }

    pub(super) fn choices(self) -> impl Iterator<Item = Var> + Clone + 's {
        self.those(|block| block.choices)
    }

    pub(super) fn gates(self) -> impl Iterator<Item = Var> + Clone + 's {
        self.those(|block| block.members & !block.choices)
    }

    pub(super) fn roots(self) -> impl Iterator<Item = Var> + Clone + 's {
        self.those(|block| block.denied | block.required)
    }
}

/// Where the blocks and the key of a component stand on the stack.
struct Extent {
    blocks: Range<usize>,
    key: Range<usize>,
}

/// The components of all frames. Each is known by its position.
#[derive(Default)]
pub(super) struct Stack {
    blocks: Vec<Block>,
    keys: Vec<u8>,
    extents: Vec<Extent>,
}

impl Stack {
    pub(super) fn len(&self) -> usize {
        self.extents.len()
    }

    pub(super) fn get(&self, position: usize) -> Component<'_> {
        Component(&self.blocks[self.extents[position].blocks.clone()])
    }

    pub(super) fn key(&self, position: usize) -> &[u8] {
        &self.keys[self.extents[position].key.clone()]
    }

    /// Keeps the first `len` components, which is at least one.
    pub(super) fn truncate(&mut self, len: usize) {
        self.extents.truncate(len);
        self.blocks.truncate(self.extents[len - 1].blocks.end);
        self.keys.truncate(self.extents[len - 1].key.end);
    }

    pub(super) fn bytes(&self) -> usize {
        2 * (size_of_val(&self.blocks[..]) + self.keys.len() + size_of_val(&self.extents[..]))
    }

    /// `blocks` must be in ascending order.
    pub(super) fn push(&mut self, blocks: impl Iterator<Item = Block>, state: &State<'_>) {
        let (start, key_start) = (self.blocks.len(), self.keys.len());
        for block in blocks {
            // The words that are zero are left out, and the number before the block says which.
            let layout = u64::from(block.denied != 0) << 1 | u64::from(block.required != 0);
            push_number(&mut self.keys, (block.index as u64) << 2 | layout);
            for word in [block.members, block.denied, block.required] {
                if word != 0 {
                    self.keys.extend_from_slice(&word.to_le_bytes());
                }
            }
            for sum in block.vars(block.sums) {
                push_number(&mut self.keys, state.status(sum).need as u64);
            }
            self.blocks.push(block);
        }
        self.extents.push(Extent { blocks: start..self.blocks.len(), key: key_start..self.keys.len() });
    }
}
