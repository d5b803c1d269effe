//! Single solutions: a solution is a choice of one term in each sum that the choices above it reach.

use std::convert::Infallible;

use super::{Circuit, Node, Possible};
use crate::theory::Lit;

/// Lists the solutions like an odometer, with a delay linear in the circuit.
#[derive(Debug)]
pub struct Enumerator {
    /// The choices of the next solution, in the order in which they are met; the missing ones are the first.
    /// `None` after the last solution.
    choices: Option<Vec<usize>>,
    /// For each node, whether it has a solution. Only those that have are entered.
    possible: Vec<Possible>,
}

/// A choice that has a later term to go on to.
struct Alternative {
    position: usize,
    term: usize,
}

impl Enumerator {
    pub fn new(circuit: &Circuit, possible: Vec<Possible>) -> Self {
        let choices = if possible[circuit.root.index()].0 { Some(Vec::new()) } else { None };
        Enumerator { choices, possible }
    }

    /// For each literal, whether the next solution has it.
    pub fn next(&mut self, circuit: &Circuit) -> Option<Vec<bool>> {
        let mut choices = self.choices.take()?;
        let mut position = 0;
        let mut last_alternative = None;
        let Ok(holds) = circuit.descend(|_, terms| {
            if position == choices.len() {
                choices.push(self.possible_term(terms, 0).expect("the sum has a solution"));
            }
            let chosen = choices[position];
            if let Some(term) = self.possible_term(terms, chosen + 1) {
                last_alternative = Some(Alternative { position, term });
            }
            position += 1;
            Ok::<_, Infallible>(chosen)
        });
        if let Some(Alternative { position, term }) = last_alternative {
            choices.truncate(position);
            choices.push(term);
            self.choices = Some(choices);
        }
        Some(holds)
    }

    /// The first of `terms` from `start` on that has a solution.
    fn possible_term(&self, terms: &[[Node; 2]], start: usize) -> Option<usize> {
        (start..terms.len()).find(|&term| terms[term].iter().all(|input| self.possible[input.index()].0))
    }
}

impl Circuit {
    /// Follows the term that `choose` picks wherever there are several, and marks the literals that it reaches, from the last
    /// factor to the first.
    pub(super) fn descend<E>(
        &self,
        mut choose: impl FnMut(Node, &[[Node; 2]]) -> Result<usize, E>,
    ) -> Result<Vec<bool>, E> {
        let mut holds = vec![false; self.literal_count];
        holds[Lit::TRUE.index()] = true;
        let mut stack = vec![self.root];
        while let Some(node) = stack.pop() {
            match self.terms(node) {
                None => self.mark(node.index(), &mut holds),
                Some([only]) => stack.extend(only),
                Some(terms) => stack.extend(terms[choose(node, terms)?]),
            }
        }
        Ok(holds)
    }
}
