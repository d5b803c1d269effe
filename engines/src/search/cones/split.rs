//! Finds what still matters of a component: the roots, and the open variables on which they depend. Roots whose cones
//! meet stay together.

use std::ops::Range;

use super::component::{Block, Stack};
use super::gates::Gates;
use super::state::State;
use crate::theory::Var;

const UNSEEN: u32 = u32::MAX;

/// What a root has been the first to reach.
struct Cone {
    root: Var,
    /// Where that stands in [`Splitter::reached`].
    span: Range<usize>,
    /// An earlier cone of the same component, or this one.
    partner: u32,
}

pub(super) struct Splitter {
    /// The choices of the parent that are in no component: those with a value, and those that are free now.
    pub(super) decided: Vec<Var>,
    pub(super) free: Vec<Var>,
    cones: Vec<Cone>,
    reached: Vec<Var>,
    /// For each variable that has been reached, the number of its cone.
    cone_of: Vec<u32>,
    /// All variables, and the component in the making with the indices of its blocks.
    whole: Vec<Block>,
    draft: Vec<Block>,
    drafted: Vec<usize>,
    /// For each block, the members of all new components.
    kept: Vec<u64>,
}

impl Splitter {
    pub(super) fn new(gates: &Gates) -> Self {
        let blocks = gates.var_count().div_ceil(64);
        let mut whole: Vec<Block> = (0..blocks).map(|index| Block { index, ..Block::default() }).collect();
        for var in gates.vars() {
            let (block, bit) = (&mut whole[var.index() / 64], var.index() % 64);
            block.members |= 1 << bit;
            block.choices |= u64::from(gates.is_choice(var)) << bit;
            block.sums |= u64::from(gates.traits[var.index()].is_sum) << bit;
        }
        Splitter {
            decided: Vec::new(),
            free: Vec::new(),
            cones: Vec::new(),
            reached: Vec::new(),
            cone_of: vec![UNSEEN; gates.var_count()],
            whole,
            draft: vec![Block::default(); blocks],
            drafted: Vec::new(),
            kept: vec![0; blocks],
        }
    }

    pub(super) fn push_whole(&self, stack: &mut Stack, state: &State<'_>) {
        stack.push(self.whole.iter().copied(), state);
    }

    /// Pushes the components that are left of `parent` on the stack, and returns the number of their members.
    pub(super) fn split(
        &mut self,
        parent: usize,
        stack: &mut Stack,
        gates: &Gates,
        state: &State<'_>,
    ) -> usize {
        self.cones.clear();
        self.reached.clear();
        for root in stack.get(parent).gates().filter(|&gate| state.status(gate).demand.is_some()) {
            self.walk_cone(root, gates, state);
        }
        // Partners come earlier, so after this each cone has the first of its component.
        for number in 0..self.cones.len() {
            self.cones[number].partner = self.cones[self.cones[number].partner as usize].partner;
        }
        self.cones.sort_unstable_by_key(|cone| cone.partner);
        for number in 0..self.cones.len() {
            self.draft_cone(number, state);
            if self.cones.get(number + 1).is_none_or(|next| next.partner != self.cones[number].partner) {
                self.push_draft(stack, state);
            }
        }

        self.decided.clear();
        self.free.clear();
        for block in stack.get(parent).0 {
            for choice in block.vars(block.choices & !std::mem::take(&mut self.kept[block.index])) {
                if state.is_open(choice) { self.free.push(choice) } else { self.decided.push(choice) }
            }
        }
        self.reached.len()
    }

    fn walk_cone(&mut self, root: Var, gates: &Gates, state: &State<'_>) {
        let (number, start) = (self.cones.len() as u32, self.reached.len());
        self.cones.push(Cone { root, span: start..start, partner: number });
        self.reach(root, number);
        let mut next = start;
        while let Some(&gate) = self.reached.get(next) {
            next += 1;
            for input in gates.inputs[gate.index()].iter().map(|(literal, _)| literal.var()) {
                if state.is_open(input) {
                    self.reach(input, number);
                }
            }
        }
        self.cones[number as usize].span.end = next;
    }

    #[inline]
    fn reach(&mut self, var: Var, cone: u32) {
        let earlier = self.cone_of[var.index()];
        if earlier == UNSEEN {
            self.cone_of[var.index()] = cone;
            self.reached.push(var);
        } else if earlier != cone {
            self.unite(earlier, cone);
        }
    }

    fn unite(&mut self, a: u32, b: u32) {
        let [a, b] = [a, b].map(|mut cone| {
            while self.cones[cone as usize].partner != cone {
                let above = self.cones[self.cones[cone as usize].partner as usize].partner;
                self.cones[cone as usize].partner = above;
                cone = above;
            }
            cone
        });
        self.cones[a.max(b) as usize].partner = a.min(b);
    }

    fn draft_cone(&mut self, number: usize, state: &State<'_>) {
        let Cone { root, ref span, .. } = self.cones[number];
        for var in &self.reached[span.clone()] {
            self.cone_of[var.index()] = UNSEEN;
            let block = &mut self.draft[var.index() / 64];
            if block.members == 0 {
                self.drafted.push(var.index() / 64);
            }
            block.members |= 1 << (var.index() % 64);
        }
        let block = &mut self.draft[root.index() / 64];
        let roots =
            if state.status(root).demand == Some(true) { &mut block.required } else { &mut block.denied };
        *roots |= 1 << (root.index() % 64);
    }

    fn push_draft(&mut self, stack: &mut Stack, state: &State<'_>) {
        self.drafted.sort_unstable();
        let blocks = self.drafted.drain(..).map(|index| {
            let (draft, Block { choices, sums, .. }) =
                (std::mem::take(&mut self.draft[index]), self.whole[index]);
            self.kept[index] |= draft.members;
            Block { index, choices: choices & draft.members, sums: sums & draft.members, ..draft }
        });
        stack.push(blocks, state);
    }
}
