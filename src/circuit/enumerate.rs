//! Single solutions: a solution is a choice of one term in each sum that the choices above it reach.

use super::{Circuit, Node, Possible};

use crate::theory::Lit;

/// Lists the solutions like an odometer, with a delay linear in the circuit.
pub(crate) struct Enumerator {
    /// The choices of the next solution, in the order in which they are met; the missing ones are the first.
    choices: Option<Vec<usize>>,
    /// For each node, whether it has a solution. Only those that have are entered.
    possible: Vec<Possible>,
}

impl Enumerator {
    pub(crate) fn new(circuit: &Circuit, possible: Vec<Possible>) -> Self {
        Enumerator { choices: possible[circuit.root.index()].0.then(Vec::new), possible }
    }

    /// Marks the literals of the next solution in `holds`, or returns false if there is none.
    pub(crate) fn next(&mut self, circuit: &Circuit, holds: &mut [bool]) -> bool {
        let Some(mut choices) = self.choices.take() else { return false };
        let from = |terms: &[[Node; 2]], start: usize| {
            (start..terms.len()).find(|&term| terms[term].iter().all(|input| self.possible[input.index()].0))
        };
        let (mut met, mut last_open) = (0, None);
        circuit.descend(holds, |_, terms| {
            if met == choices.len() {
                choices.extend(from(terms, 0));
            }
            last_open = from(terms, choices[met] + 1).map(|next| (met, next)).or(last_open);
            met += 1;
            choices[met - 1]
        });
        self.choices = last_open.map(|(position, next)| {
            choices.truncate(position);
            choices.push(next);
            choices
        });
        true
    }
}

impl Circuit {
    /// Follows the term that `choose` picks wherever there are several.
    pub(super) fn descend(&self, holds: &mut [bool], mut choose: impl FnMut(Node, &[[Node; 2]]) -> usize) {
        holds.fill(false);
        holds[Lit::TRUE.index()] = true;
        let mut stack = vec![self.root];
        while let Some(node) = stack.pop() {
            match self.terms(node) {
                None => holds[node.index()] = true,
                Some([only]) => stack.extend(only),
                Some(terms) => stack.extend(terms[choose(node, terms)]),
            }
        }
    }

    /// A mark for each literal, for [`Sampler::next`](super::Sampler::next) and [`Enumerator::next`].
    pub(crate) fn marks(&self) -> Vec<bool> {
        vec![false; self.literal_count]
    }
}
