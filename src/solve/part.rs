//! The independent parts of a problem, and how their answers make that of the whole.

use std::sync::Arc;

use super::Answer;
use crate::base::value::{Cost, Product, Value};
use crate::circuit::Circuit;
use crate::simplify::Simplified;
use crate::theory::{Lit, Theory, wanted_by};

pub(super) struct Part {
    pub(super) theory: Arc<Theory>,
    /// The literals of the question that lie in this part.
    asked: Vec<Asked>,
}

#[derive(Clone, Copy)]
struct Asked {
    /// Its position in the question.
    position: usize,
    literal: Lit,
}

impl Part {
    pub(super) fn whole(simplified: Simplified) -> Self {
        let asked = simplified
            .kept
            .iter()
            .enumerate()
            .map(|(position, &literal)| Asked { position, literal })
            .collect();
        Part { theory: Arc::new(simplified.theory), asked }
    }

    /// This part after a simplification that has kept its [`literals`](Self::literals).
    pub(super) fn replaced_by(&self, simplified: Simplified) -> Self {
        let asked = self
            .asked
            .iter()
            .zip(simplified.kept)
            .map(|(asked, literal)| Asked { literal, ..*asked })
            .collect();
        Part { theory: Arc::new(simplified.theory), asked }
    }

    /// Its own independent parts, the smallest last. Those of at most `few` variables stay together.
    pub(super) fn split(self, few: usize) -> Vec<Part> {
        let (theories, homes) = Arc::unwrap_or_clone(self.theory).into_parts(few);
        let mut parts: Vec<Part> =
            theories.into_iter().map(|theory| Part { theory: Arc::new(theory), asked: Vec::new() }).collect();
        for Asked { position, literal } in self.asked {
            let home = homes[literal.var().index()];
            parts[home.part].asked.push(Asked { position, literal: home.image(literal) });
        }
        parts[1..].sort_by_cached_key(|part| part.theory.size());
        parts.reverse();
        parts
    }

    pub(super) fn literals(&self) -> Vec<Lit> {
        self.asked.iter().map(|asked| asked.literal).collect()
    }

    /// For each variable, whether the question is about it.
    pub(super) fn wanted(&self) -> Vec<bool> {
        wanted_by(self.asked.iter().map(|asked| asked.literal), self.theory.var_count())
    }
}

/// What the parts that are counted come to. Each has a solution.
#[derive(Default)]
pub(super) struct Finished {
    pub(super) cost: Cost,
    count: Product,
    /// Whether they have more than one solution together.
    pub(super) are_several: bool,
    circuits: Vec<Circuit>,
    /// The variables of all those circuits, and what the literals of the question are among them.
    var_count: usize,
    asked: Vec<Asked>,
}

impl Finished {
    pub(super) fn add(&mut self, part: &Part, value: Value, circuit: Option<Circuit>) {
        self.cost += value.cost;
        self.are_several |= value.count.bits() > 1;
        self.count.push(value.count);
        self.circuits.extend(circuit);
        let shifted =
            part.asked.iter().map(|asked| Asked { literal: asked.literal.shifted(self.var_count), ..*asked });
        self.asked.extend(shifted);
        self.var_count += part.theory.var_count() - 1;
    }

    pub(super) fn into_answer(mut self) -> Answer {
        self.asked.sort_unstable_by_key(|asked| asked.position);
        Answer {
            value: Value { cost: self.cost, count: self.count.finish() },
            circuit: Circuit::side_by_side(self.circuits),
            literals: self.asked.iter().map(|asked| asked.literal).collect(),
            ..Answer::default()
        }
    }
}
