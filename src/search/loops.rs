//! The loops of a theory with their atoms and rules numbered throughout, as the search needs them.

use smallvec::SmallVec;

use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, LoopKind, Place, Theory};

pub(super) struct Rule {
    pub(super) condition: Lits,
    pub(super) heads: SmallVec<[u32; 2]>,
    pub(super) body: SmallVec<[u32; 2]>,
    /// The loop of the rule, and the same again if that is a refutation.
    pub(super) check: u32,
    pub(super) refutation: Option<u32>,
}

#[derive(Default)]
pub(super) struct Loops {
    pub(super) truths: Vec<Lit>,
    pub(super) places: Vec<Place>,
    pub(super) checks: Vec<u32>,
    pub(super) in_refutation: Vec<bool>,
    /// Those of one loop stand together.
    pub(super) rules: Vec<Rule>,
    pub(super) in_heads: Lists<u32>,
    pub(super) in_bodies: Lists<u32>,
    /// For each loop, whether source pointers alone do not decide it.
    pub(super) head_cycles: Vec<bool>,
}

impl Loops {
    pub(super) fn of(theory: &Theory) -> Self {
        let mut loops = Loops::default();
        for (source, check) in theory.loops.iter().zip(0..) {
            let (first, refutation) = (loops.truths.len() as u32, source.kind == LoopKind::Refutation);
            loops.truths.extend(source.atoms.iter().map(|atom| atom.truth));
            loops.places.extend(source.atoms.iter().map(|atom| atom.place));
            loops.checks.resize(loops.truths.len(), check);
            loops.in_refutation.resize(loops.truths.len(), refutation);
            loops.head_cycles.push(source.has_head_cycle());
            loops.rules.extend(source.rules.iter().map(|rule| Rule {
                condition: rule.condition.clone(),
                heads: rule.heads.iter().map(|atom| first + atom).collect(),
                body: rule.body.iter().map(|atom| first + atom).collect(),
                check,
                refutation: refutation.then_some(check),
            }));
        }
        let occurrences = |side: fn(&Rule) -> &[u32]| {
            let pairs = loops
                .rules
                .iter()
                .zip(0..)
                .flat_map(|(rule, i)| side(rule).iter().map(move |&a| (a as usize, i)));
            Lists::grouped(loops.truths.len(), pairs)
        };
        (loops.in_heads, loops.in_bodies) = (occurrences(|rule| &rule.heads), occurrences(|rule| &rule.body));
        loops
    }

    /// Adds to `theory` that each true atom needs a rule. The loops say so already, but clauses also propagate
    /// backwards, from the atom to its last rule.
    pub(super) fn add_supports(&self, theory: &mut Theory) {
        for atom in (0..self.truths.len()).filter(|&atom| !self.in_refutation[atom]) {
            let reason = |&rule: &u32| {
                let Rule { condition, heads, .. } = &self.rules[rule as usize];
                let others = heads.iter().filter(|&&head| head as usize != atom).take(8);
                (
                    condition
                        .iter()
                        .copied()
                        .chain(others.map(|&head| !self.truths[head as usize]))
                        .collect(),
                    Place::NONE,
                )
            };
            let reasons: Vec<(Lits, Place)> = self.in_heads[atom].iter().map(reason).collect();
            theory.add_support(self.truths[atom], Place::NONE, &reasons);
        }
    }
}
