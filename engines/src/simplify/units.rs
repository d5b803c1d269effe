//! Unit propagation, and probing for literals that propagation refutes.

use super::{Outcome, Simplifier};
use crate::theory::{Conflict, Lit, Propagator, Reason, Theory};

/// Probing may take this much effort, and a little for each literal of the theory,
const PROBING_EFFORT: u64 = 30_000;
/// and this much more for each unit that it has found.
const EFFORT_PER_UNIT: u64 = 1000;

impl Simplifier<'_> {
    pub(super) fn propagate_units(&mut self, probe: bool) -> Outcome {
        let theory = &self.theory;
        if !probe && theory.counters.is_empty() && theory.clauses.iter().all(|clause| clause.len() > 1) {
            return Ok(());
        }
        let mut propagator = Propagator::new(theory)?;
        if probe {
            refute_literals(theory, &mut propagator)?;
        }
        let units = &propagator.assignment.trail()[1..];
        for unit in units {
            self.images[unit.var().index()] = Lit::TRUE.signed(unit.is_positive());
        }
        if !units.is_empty() {
            self.changes += units.len();
            self.substitute();
        }
        Ok(())
    }
}

/// Assigns the complement of each literal that leads to a conflict. What a harmless literal implies is
/// harmless too, and is not tried.
fn refute_literals(theory: &Theory, propagator: &mut Propagator) -> Result<(), Conflict> {
    let first = PROBING_EFFORT + 2 * theory.size() as u64;
    let mut harmless = vec![false; 2 * theory.var_count()];
    for literal in theory.vars().flat_map(|var| [var.positive(), !var.positive()]) {
        let units = propagator.assignment.trail().len();
        if propagator.effort > first + EFFORT_PER_UNIT * units as u64 {
            break;
        } else if harmless[literal.index()]
            || !propagator.assignment.is_open(literal)
            || propagator.reach(literal) == 0
        {
            continue;
        }
        propagator.assignment.decide(literal);
        if propagator.propagate().is_ok() {
            for implied in &propagator.assignment.trail()[units..] {
                harmless[implied.index()] = true;
            }
            propagator.backtrack(0);
        } else {
            propagator.backtrack(0);
            propagator.imply(!literal, Reason::None)?;
            propagator.propagate()?;
        }
    }
    Ok(())
}
