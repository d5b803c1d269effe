//! The independent parts of a problem and their cubes, and how their answers make that of the whole.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Answer, PartWeight, Question};
use crate::base::value::{Cost, Product, Value};
use crate::circuit::Circuit;
use crate::simplify::Simplified;
use crate::theory::{Lit, Place, Preference, Theory, Weighing, wanted_by};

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

    /// The solutions in which the literals of `cube` hold.
    pub(super) fn within(self: &Arc<Self>, cube: &[Lit]) -> Arc<Part> {
        if cube.is_empty() {
            return Arc::clone(self);
        }
        let mut theory = (*self.theory).clone();
        for &literal in cube {
            theory.add_clause([literal], Place::NONE);
        }
        Arc::new(Part { theory: Arc::new(theory), asked: self.asked.clone() })
    }

    /// The solutions that cost the `optimum`, with no costs left to minimize, unless those are too large for that.
    pub(super) fn optimal(&self, optimum: Cost) -> Option<Part> {
        let mut theory = self.theory.with_optimum(&optimum)?;
        theory.costs.clear();
        theory.base_cost = optimum;
        Some(Part { theory: Arc::new(theory), asked: self.asked.clone() })
    }

    /// Their number, without the constant.
    pub(super) fn variables(&self) -> usize {
        self.theory.var_count() - 1
    }

    pub(super) fn literals(&self) -> Vec<Lit> {
        self.asked.iter().map(|asked| asked.literal).collect()
    }

    /// The scale of the `question` for this part, if it has one.
    pub(super) fn weighing(&self, question: Question<'_>) -> Option<Weighing> {
        question
            .weighing(self.asked.iter().map(|asked| (asked.position, asked.literal)), self.theory.var_count())
    }

    /// The minimality of the `question` for this part, if it has one.
    pub(super) fn preference(&self, question: Question<'_>) -> Option<Preference> {
        question.preference(self.asked.iter().map(|asked| (asked.position, asked.literal)))
    }

    /// For each variable, whether it is that of one of the first `count` literals of the question.
    pub(super) fn among_first(&self, count: usize) -> Vec<bool> {
        let first = self.asked.iter().filter(|asked| asked.position < count);
        wanted_by(first.map(|asked| asked.literal), self.theory.var_count())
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
    weights: Vec<PartWeight>,
    /// The variables of all those circuits, and what the literals of the question are among them.
    var_count: usize,
    asked: Vec<Asked>,
}

impl Finished {
    pub(super) fn add(&mut self, part: &Part, Answer { value, circuit, weights, .. }: Answer) {
        self.weights.extend(weights);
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
            weights: self.weights,
            literals: self.asked.iter().map(|asked| asked.literal).collect(),
            ..Answer::default()
        }
    }
}

/// What the cubes that are counted come to.
#[derive(Default)]
pub(super) struct Summed {
    value: Value,
    /// Those of the cubes with the least cost.
    circuits: Vec<Circuit>,
    weight: Option<PartWeight>,
}

impl Summed {
    pub(super) fn add(&mut self, Answer { value, circuit, mut weights, .. }: Answer) {
        match value.compare(&self.value) {
            Ordering::Less => (self.circuits, self.weight) = (Vec::from_iter(circuit), weights.pop()),
            Ordering::Equal => {
                self.circuits.extend(circuit);
                if let (Some(sum), Some(own)) = (&mut self.weight, weights.pop()) {
                    sum.weighed = sum.weighed.plus(&own.weighed);
                }
            }
            Ordering::Greater => {}
        }
        self.value.add(value);
    }

    /// They are cubes of `part`.
    pub(super) fn into_answer(self, part: &Part) -> Answer {
        Answer {
            literals: part.literals(),
            weights: Vec::from_iter(self.weight),
            ..Answer::of_search(self.value, Circuit::sum_of(self.circuits))
        }
    }
}
