//! Propositional abduction: the sets of hypotheses that are consistent with a theory and, with it, entail the
//! manifestations.

use engines::Program;

use super::Formula;
use super::encoder::{Encoder, Refutation, falsity, inner_falsity};
use super::formula::marks;
use crate::{Atom, Error, Result};

/// What is to be explained, and by what.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Abduction {
    /// The variables that may be assumed true.
    pub hypotheses: Vec<u32>,
    /// The variables that must follow.
    pub manifestations: Vec<u32>,
    /// If given, the cost of each hypothesis, in their order. Only the cheapest solutions count then.
    pub costs: Option<Vec<u32>>,
}

impl Formula {
    /// The program whose answer sets are the solutions of an abduction `problem` with this theory.
    pub(crate) fn abduction_program(&self, problem: &Abduction) -> Result<Program> {
        let Abduction { hypotheses, manifestations, costs } = problem;
        marks(manifestations, self.variables, "manifestation")?;
        let distinct =
            marks(hypotheses, self.variables, "hypothesis")?.iter().filter(|&&listed| listed).count();
        if distinct < hypotheses.len() {
            return Err(Error::Options("a hypothesis is listed twice".into()));
        }
        if let Some(costs) = costs
            && costs.len() != hypotheses.len()
        {
            return Err(Error::Options(format!(
                "there are {} costs for {} hypotheses",
                costs.len(),
                hypotheses.len()
            )));
        }
        let mut target = Encoder::default();
        let assumed: Vec<(u32, Atom)> =
            hypotheses.iter().copied().zip(target.guess(hypotheses.len())).collect();
        if self.is_horn() {
            self.by_least_model(&assumed, manifestations, &mut target);
        } else {
            self.by_saturation(&assumed, manifestations, &mut target);
        }
        if let Some(costs) = costs {
            let terms: Vec<_> =
                assumed.iter().zip(costs).map(|((_, atom), &cost)| (atom.positive(), cost.into())).collect();
            target.program.add_minimize(0, &terms);
        }
        target.show(assumed);
        Ok(target.program)
    }

    /// A Horn theory is consistent iff its least model is a model, and entails what is true there.
    fn by_least_model(&self, assumed: &[(u32, Atom)], manifestations: &[u32], target: &mut Encoder) {
        let atoms = target.atoms(self.variables);
        let atom = |variable: u32| atoms[variable as usize - 1];
        for clause in self.clauses.iter() {
            let (head, body): (Vec<i32>, Vec<i32>) = clause.iter().partition(|&&literal| literal > 0);
            let head: Vec<Atom> = head.iter().map(|&variable| atom(variable as u32)).collect();
            target.rule(&head, &falsity(&body, &atoms));
        }
        for &(variable, chosen) in assumed {
            target.rule(&[atom(variable)], &[chosen.positive()]);
        }
        for &variable in manifestations {
            target.rule(&[], &[atom(variable).negative()]);
        }
    }

    /// A hidden model shows consistency, and no model may lack a manifestation.
    fn by_saturation(&self, assumed: &[(u32, Atom)], manifestations: &[u32], target: &mut Encoder) {
        target.project_on_shown();
        let model = target.guess_model(self, self.variables);
        for &(variable, chosen) in assumed {
            target.rule(&[], &[chosen.positive(), model[variable as usize - 1].negative()]);
        }
        let mut countermodel = Refutation::new(target);
        let inner = countermodel.variables(self.variables);
        countermodel.require(self, |literal| inner_falsity(literal, &inner));
        for &(variable, chosen) in assumed {
            countermodel.forbid(&[chosen.positive(), inner_falsity(variable as i32, &inner)]);
        }
        countermodel.forbid(
            &manifestations
                .iter()
                .map(|&variable| inner_falsity(-(variable as i32), &inner))
                .collect::<Vec<_>>(),
        );
    }
}
