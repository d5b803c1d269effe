//! Replaces loops by gates, so that propagation decides their atoms and a state needs nothing of its own for them.
//!
//! An atom is founded after `k + 1` rounds if it is true, and some rule for it applies whose loop atoms are founded after `k`.
//! A loop of `n` atoms holds exactly if each true atom is founded after `n` rounds. Each gate is defined by its inputs, so the
//! solutions stay one to one. This suits the many small loops of a plan, and no large one.

use crate::theory::{Lit, Lits, Place, Theory};

/// The gates may be so many times the size of the theory, and so many more.
const MOST_GROWTH: usize = 10;
const FREE_GATES: usize = 2000;

/// `None` if some loop has a head cycle or a weight rule, or if they are too large.
pub(super) fn unroll_loops(theory: &mut Theory) -> Option<()> {
    let gates: usize = theory.loops.iter().map(|check| check.atoms.len() * check.rules.len()).sum();
    let is_plain = theory.loops.iter().all(|check| !check.has_head_cycle() && !check.has_sum());
    (is_plain && gates <= FREE_GATES + MOST_GROWTH * theory.size()).then_some(())?;
    for check in std::mem::take(&mut theory.loops) {
        let mut founded = vec![Lit::FALSE; check.atoms.len()];
        for _ in 0..check.atoms.len() {
            let mut failures = vec![Lits::new(); check.atoms.len()];
            for rule in &check.rules {
                let body = rule.body.iter().map(|&atom| founded[atom as usize]);
                let applies =
                    theory.conjunction(&Lits::from_iter(body.chain(rule.condition.clone())), Place::NONE);
                rule.heads.iter().for_each(|&head| failures[head as usize].push(!applies));
            }
            for (index, failures) in failures.iter().enumerate() {
                let all_fail = theory.conjunction(failures, Place::NONE);
                founded[index] = theory.conjunction(&[check.atoms[index].truth, !all_fail], Place::NONE);
            }
        }
        for (atom, founded) in check.atoms.iter().zip(founded) {
            theory.add_clause([!atom.truth, founded], Place::NONE);
        }
    }
    Some(())
}
