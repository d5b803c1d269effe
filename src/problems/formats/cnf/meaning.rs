//! What the directives of a CNF mean together: its weights, its projection and its factor.
//!
//! Invariant: a directive has its effect, or gets an error. It is passed over, with a note, only where the format's own
//! definition or another directive says what to count.

use std::collections::{BTreeMap, BTreeSet};

use engines::read::is_probability;
use num_traits::{One, Signed};

use super::directives::{Directives, Stated};
use crate::problems::formats::notes::Notes;
use crate::problems::formula::LOST_WEIGHTS;
use crate::{Formula, Fraction, Result};

impl Directives<'_> {
    pub(super) fn apply(self, formula: &mut Formula, notes: &mut Notes) -> Result<()> {
        if let Some(Stated { value, at }) = &self.largest
            && *value as usize > formula.variables
        {
            return Err(at.expected(format_args!("one of the header's {} variables", formula.variables)));
        }
        let weights = self.all_weights(formula.variables, notes)?;
        formula.names = self.names(formula.variables);
        let mut projection = self.projection(notes);
        self.check_type(formula.variables, &weights, notes)?;

        if let Some(projection) = &mut projection {
            // A function of the shown variables adds no assignment to the projection, but its weight counts.
            let weighted = weights.iter().map(|(literal, _)| literal.unsigned_abs());
            projection.extend(weighted.filter(|variable| self.determined.contains(variable)));
            let is_lost = |(literal, weight): &(i32, Fraction)| {
                !weight.is_one() && !projection.contains(&literal.unsigned_abs())
            };
            if weights.iter().any(is_lost) {
                notes.add(LOST_WEIGHTS);
            }
        } else if !self.determined.is_empty() {
            notes.add("`c p optshow` is ignored without `c p show`");
        }
        formula.projection = projection;

        let is_stated_weighted = self.count_type.as_ref().is_some_and(|stated| stated.value.weighted);
        if is_stated_weighted || !weights.is_empty() || self.factor_is_weight() {
            formula.weights = Some(weights.into_iter().collect());
        }
        formula.factor = self.factor.filter(|factor| !factor.is_one());
        Ok(())
    }

    /// A number that starts two comments is no variable's, and a name that two variables have or that could be taken for
    /// a literal is no name.
    fn names(&self, variables: usize) -> BTreeMap<u32, Vec<u8>> {
        let labels: BTreeSet<_> = self.labels.iter().copied().collect();
        let (mut uses_of_variable, mut uses_of_name) = (BTreeMap::new(), BTreeMap::new());
        for &(variable, name) in &labels {
            *uses_of_variable.entry(variable).or_insert(0) += 1;
            *uses_of_name.entry(name).or_insert(0) += 1;
        }
        let is_name = |&(variable, name): &(u32, &[u8])| {
            let is_literal =
                name.starts_with(b"-") || name.iter().all(|byte| b"0123456789-, ".contains(byte));
            let is_unique = uses_of_variable[&variable] == 1 && uses_of_name[name] == 1;
            variable as usize <= variables && is_unique && !is_literal
        };
        labels.into_iter().filter(is_name).map(|(variable, name)| (variable, name.to_vec())).collect()
    }

    /// The weights of both literals of each variable that has any, in whichever way the file spells them.
    fn all_weights(&self, variables: usize, notes: &mut Notes) -> Result<Vec<(i32, Fraction)>> {
        let has_weight_lines = !self.probabilities.is_empty() || !self.lone_weights.is_empty();
        if has_weight_lines && let Some(other) = self.weights.values().next() {
            return Err(other.at.fault("expected either `c p weight` or `w` lines, but the file has both"));
        }
        if let Some(Stated { value: listed, at }) = &self.weight_list {
            if has_weight_lines || !self.weights.is_empty() {
                return Err(
                    at.fault("expected either `c weights` or a line for each weight, but the file has both")
                );
            } else if listed.len() != 2 * variables {
                return Err(at.fault(format!(
                    "expected two numbers for each of the {variables} variables after `c weights`, found {}",
                    listed.len()
                )));
            }
            let literals = (1..).flat_map(|variable| [variable, -variable]);
            return Ok(literals.zip(listed.iter().cloned()).collect());
        }
        if !self.probabilities.is_empty() {
            Ok(self.cachet_weights(variables, notes))
        } else if !self.lone_weights.is_empty() {
            Ok(self.weights_of_2020(notes))
        } else {
            self.literal_weights()
        }
    }

    /// A literal without a weight has weight 1.
    fn weights_of_2020(&self, notes: &mut Notes) -> Vec<(i32, Fraction)> {
        let mut weights = Vec::new();
        for (&literal, Stated { value, at }) in &self.lone_weights {
            if !self.lone_weights.contains_key(&-literal) {
                notes.at(at, "the opposite literal has no `w` line, so it has weight 1");
                weights.push((-literal, Fraction::one()));
            }
            weights.push((literal, value.clone()));
        }
        weights
    }

    /// A literal without a weight gets 1 less that of its complement.
    fn literal_weights(&self) -> Result<Vec<(i32, Fraction)>> {
        let mut weights = Vec::new();
        for (&literal, Stated { value, at }) in &self.weights {
            if !self.weights.contains_key(&-literal) {
                if !is_probability(value) {
                    return Err(at.fault(format!(
                        "expected a weight for {} too, since this one is no probability",
                        -literal
                    )));
                }
                weights.push((-literal, Fraction::one() - value));
            }
            weights.push((literal, value.clone()));
        }
        Ok(weights)
    }

    fn cachet_weights(&self, variables: usize, notes: &mut Notes) -> Vec<(i32, Fraction)> {
        let unlisted = variables - self.probabilities.len();
        if unlisted > 0 {
            notes.add(format!(
                "a variable without a `w` line has probability 1/2, as in Cachet; this file has {unlisted}"
            ));
        }
        let half = Fraction::new(1.into(), 2.into());
        let mut weights = Vec::new();
        for variable in 1..=variables as i32 {
            let (positive, negative) = match self.probabilities.get(&variable).map(|stated| &stated.value) {
                Some(Some(probability)) => (probability.clone(), Fraction::one() - probability),
                Some(None) => (Fraction::one(), Fraction::one()),
                None => (half.clone(), half.clone()),
            };
            weights.extend([(variable, positive), (-variable, negative)]);
        }
        weights
    }

    /// `c ind` has two uses: as the variables to project on, and as a hint that they determine all others. It is a
    /// projection unless another line says what to count.
    fn projection(&self, notes: &mut Notes) -> Option<BTreeSet<u32>> {
        let stated = self.count_type.as_ref().map(|stated| stated.value.projected);
        if let Some(shown) = &self.shown {
            if self.independent.as_ref().is_some_and(|independent| independent != shown) {
                notes.add("`c ind` is ignored, since `c p show` gives the projection");
            }
            return Some(shown.clone());
        }
        if let Some(independent) = &self.independent {
            if stated == Some(true) || self.is_preprocessed() {
                return Some(independent.clone());
            } else if stated == Some(false) {
                notes.add("`c ind` is ignored, since `c t` asks for no projection");
                return None;
            } else if !self.probabilities.is_empty() {
                notes.add("`c ind` is ignored, since beside `w` lines it is only a hint");
                return None;
            }
            return Some(independent.clone());
        }
        None
    }

    /// Refuses a `c t` line that asks for another number than the other lines do.
    fn check_type(&self, variables: usize, weights: &[(i32, Fraction)], notes: &mut Notes) -> Result<()> {
        let Some(Stated { value: stated, at }) = &self.count_type else { return Ok(()) };
        let has_weights = weights.iter().any(|(_, weight)| !weight.is_one()) || self.factor_is_weight();
        if has_weights && !stated.weighted {
            return Err(at.fault("expected the type wmc or pwmc, since the file has weights"));
        }
        let hides = |listed: &Option<BTreeSet<u32>>| listed.as_ref().is_some_and(|set| set.len() < variables);
        if stated.projected && self.shown.is_none() && self.independent.is_none() {
            // Some counters then project on all variables, and others on none.
            return Err(
                at.fault("expected a line `c p show VARIABLES 0`, since this type asks for a projection")
            );
        } else if stated.projected {
            return Ok(());
        } else if self.is_preprocessed() && (hides(&self.shown) || hides(&self.independent)) {
            notes.add("the count is projected in spite of `c t`, as the output of Arjun requires");
        } else if hides(&self.shown) {
            return Err(at.fault("expected the type pmc or pwmc, since `c p show` leaves out variables"));
        }
        Ok(())
    }

    /// Arjun keeps the `c t` of its input, but preserves only the count over the variables that it lists.
    fn is_preprocessed(&self) -> bool {
        self.factor.is_some()
    }

    /// Whether the factor is one that only a weighted count can have.
    fn factor_is_weight(&self) -> bool {
        self.factor.as_ref().is_some_and(|factor| !factor.is_integer() || factor.is_negative())
    }
}
