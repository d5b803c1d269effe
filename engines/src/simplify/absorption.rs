//! Lets the counters on an atom's rules stand in for the atom, so that tables need not guess it.
//!
//! On a path, each chosen edge at a vertex demands that the vertex is reached, and one counter bounds those edges. The
//! demands become one more bound of that counter: if the vertex is not reached, it counts nothing. The atom then meets only
//! the counter, and stays out of the bags until its own turn. Until then a row says just how many edges it has.

use smallvec::SmallVec;

use super::Simplifier;
use super::binaries::Binaries;
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, LoopKind, Place, Range};

/// A longer condition is not searched for literals that imply each other.
const LONGEST_CONDITION: usize = 4;

impl Simplifier<'_> {
    pub(super) fn absorb_loop_atoms(&mut self) {
        if self.theory.loops.is_empty() || self.theory.counters.is_empty() {
            return;
        }
        self.tidy_counters();
        let binaries = Binaries::of(&self.theory);
        self.shorten_conditions(&binaries);
        self.absorb_demands(&binaries);
        self.place_counters();
    }

    /// Drops each literal of a loop's conditions that another one there implies.
    fn shorten_conditions(&mut self, binaries: &Binaries) {
        let rules = self.theory.loops.iter_mut().flat_map(|check| &mut check.rules);
        for condition in rules.map(|rule| &mut rule.condition).filter(|own| own.len() <= LONGEST_CONDITION) {
            for at in (0..condition.len()).rev() {
                if condition.iter().any(|&other| binaries.clause_against(other, !condition[at]).is_some()) {
                    condition.remove(at);
                }
            }
        }
    }

    /// `binaries` must be those of the theory as it is, whose counters are in normal form.
    pub(super) fn absorb_demands(&mut self, binaries: &Binaries) {
        let theory = &mut self.theory;
        // The place of the loop atom whose absence each literal is.
        let mut places = vec![None; 2 * theory.var_count()];
        for atom in theory.loops.iter().flat_map(|check| &check.atoms) {
            places[(!atom.truth).index()] = Some(atom.place);
        }
        let mut removed = vec![false; theory.clauses.len()];
        for counter in &mut theory.counters {
            // The normal form may count the false terms.
            for is_positive in [true, false] {
                let counted: Lits = counter.terms.iter().map(|term| term.0.signed(is_positive)).collect();
                let demands = |absent: Lit| -> Option<Vec<u32>> {
                    counted.iter().map(|&literal| binaries.clause_against(absent, literal)).collect()
                };
                let mut candidates = binaries.excluded_by(counted[0]);
                let Some((absent, place, clauses)) =
                    candidates.find_map(|absent| Some((absent, places[absent.index()]?, demands(absent)?)))
                else {
                    continue;
                };
                if !is_positive {
                    counter.ranges.push(Range::at_least(absent, counter.total()));
                } else if counter.at_most_one() == Some(false) {
                    counter.terms.push((absent, 1));
                } else {
                    counter.ranges.push(Range::at_most(absent, 0));
                }
                counter.place = place;
                clauses.into_iter().for_each(|clause| removed[clause as usize] = true);
                self.changes += 1;
                break;
            }
        }
        if removed.contains(&true) {
            self.remove_clauses(&removed);
        }
    }

    /// A counter whose terms all switch rules of one loop atom gets that atom's place.
    fn place_counters(&mut self) {
        let theory = &mut self.theory;
        let mut switched: Vec<(usize, Place)> = Vec::new();
        for check in theory.loops.iter().filter(|check| check.kind == LoopKind::Unfounded) {
            for rule in check.rules.iter().filter(|rule| rule.heads.len() + rule.body.len() <= 2) {
                for &atom in rule.heads.iter().chain(&rule.body) {
                    let place = check.atoms[atom as usize].place;
                    switched.extend(rule.condition.iter().map(|literal| (literal.var().index(), place)));
                }
            }
        }
        let switched = Lists::grouped(theory.var_count(), switched.iter().copied());
        for counter in theory.counters.iter_mut().filter(|counter| counter.place == Place::NONE) {
            let mut lists = counter.terms.iter().map(|term| &switched[term.0.var().index()]);
            let mut common: SmallVec<[Place; 4]> =
                lists.next().into_iter().flatten().copied().take(4).collect();
            for list in lists {
                common.retain(|place| list.contains(place));
            }
            counter.place = common.first().copied().unwrap_or(Place::NONE);
        }
    }
}
