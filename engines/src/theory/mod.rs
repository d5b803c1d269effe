//! The form that the tables and the search count: clauses, counters and loop checks over Boolean variables.
//!
//! A *solution* assigns all variables so that every clause, counter and loop holds. Translation makes the
//! solutions correspond one to one to the answer sets. Clauses and counters are classical, so anything that
//! preserves their models may be done to them; all that is not monotone about answer sets sits in the loops.
//!
//! Invariant: a clause is sorted and has no constant and no variable twice. [`Theory::add_clause`] sees to it.

mod comparisons;
mod counter;
mod fixpoint;
mod job;
mod levels;
mod literal;
mod loops;
mod outcomes;
mod parts;
mod propagator;
mod weighing;

use smallvec::SmallVec;

pub(crate) use comparisons::{Comparison, comparisons};
pub(crate) use counter::{Counter, Interval, Range};
pub(crate) use fixpoint::Fixpoint;
pub(crate) use job::Preference;
pub use job::{Form, Job, wanted_by};
pub(crate) use literal::normalize;
pub use literal::{Lit, Var};
pub(crate) use loops::{Inner, Loop, LoopKind, LoopRule, LoopSum, Occurrence};
pub(crate) use outcomes::Outcomes;
pub(crate) use propagator::{Assignment, ClauseId, Conflict, Merit, Propagator, Reason};
pub use weighing::{Numbers, Scale};
pub(crate) use weighing::{Weighed, Weighing};

use crate::base::lists::Lists;
use crate::base::value::{Charge, Cost};

pub(crate) type Lits = SmallVec<[Lit; 4]>;

/// A hint for the decomposition: what shares a place belongs to one vertex. It never affects a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place(pub(crate) u32);

impl Place {
    pub const NONE: Place = Place(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Theory {
    /// The place of each variable.
    pub places: Vec<Place>,
    /// One more than the largest place.
    pub place_count: usize,
    pub(crate) clauses: Lists<Lit>,
    pub(crate) clause_places: Vec<Place>,
    pub(crate) counters: Vec<Counter>,
    pub(crate) loops: Vec<Loop>,
    /// What a solution pays for each literal that it makes true.
    pub(crate) costs: Vec<(Lit, Charge)>,
    /// What every solution pays.
    pub(crate) base_cost: Cost,
}

impl Theory {
    /// A theory without variables, in which the places below `place_count` are set aside.
    pub(crate) fn new(place_count: usize) -> Self {
        Theory {
            places: vec![Place::NONE],
            place_count: place_count.max(1),
            clauses: Lists::default(),
            clause_places: Vec::new(),
            counters: Vec::new(),
            loops: Vec::new(),
            costs: Vec::new(),
            base_cost: Cost::ZERO,
        }
    }

    /// The number of variables, the constant included.
    pub fn var_count(&self) -> usize {
        self.places.len()
    }

    /// The variables without the constant.
    pub(crate) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (1..self.var_count()).map(Var::new)
    }

    /// A measure of how long one pass over the theory takes.
    pub(crate) fn size(&self) -> usize {
        let counters: usize =
            self.counters.iter().map(|counter| counter.terms.len() + counter.ranges.len()).sum();
        let loops: usize = self.loops.iter().map(|check| check.atoms.len() + 3 * check.rules.len()).sum();
        self.var_count() + self.clauses.items().len() + counters + loops
    }

    pub(crate) fn add_place(&mut self) -> Place {
        self.place_count += 1;
        Place(self.place_count as u32 - 1)
    }

    /// A new variable at `place`, or at a place of its own if that is [`Place::NONE`].
    pub(crate) fn add_var(&mut self, place: Place) -> Lit {
        let place = if place == Place::NONE { self.add_place() } else { place };
        self.places.push(place);
        Var::new(self.places.len() - 1).positive()
    }

    pub(crate) fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>, place: Place) {
        let mut clause: SmallVec<[Lit; 16]> = literals.into_iter().collect();
        if normalize(&mut clause, Lit::FALSE) {
            self.clauses.push(clause.iter().copied());
            self.clause_places.push(place);
        }
    }

    /// A literal that holds exactly when all of `literals` do. A new variable is at `place`.
    pub(crate) fn conjunction(&mut self, literals: &[Lit], place: Place) -> Lit {
        let mut literals = Lits::from_slice(literals);
        if !normalize(&mut literals, Lit::TRUE) {
            return Lit::FALSE;
        }
        if literals.len() <= 1 {
            return literals.first().copied().unwrap_or(Lit::TRUE);
        }
        let all = self.add_var(place);
        let place = self.places[all.var().index()];
        self.add_clause(literals.iter().map(|&literal| !literal).chain([all]), place);
        for &literal in &literals {
            self.add_clause([!all, literal], place);
        }
        all
    }

    /// A literal that holds exactly when the true `terms` weigh `bound` or more, which is at least 1.
    pub(crate) fn at_least(&mut self, bound: u64, terms: Vec<(Lit, u64)>, place: Place) -> Lit {
        let reached = self.add_var(place);
        let ranges = vec![Range::at_least(reached, bound), Range::at_most(!reached, bound - 1)];
        self.counters.push(Counter { terms, ranges, place });
        reached
    }

    /// Demands that one of the conjunctions in `reasons` holds when `truth` does.
    pub(crate) fn add_support(&mut self, truth: Lit, place: Place, reasons: &[(Lits, Place)]) {
        if let [(only, place)] = reasons {
            for &literal in only {
                self.add_clause([!truth, literal], *place);
            }
        } else if reasons.iter().all(|(reason, _)| !reason.is_empty()) {
            let reasons: Lits =
                reasons.iter().map(|(reason, place)| self.conjunction(reason, *place)).collect();
            self.add_clause(reasons.into_iter().chain([!truth]), place);
        }
    }

    /// Whether a loop has a weight rule, which only the search can check.
    pub fn has_recursive_sum(&self) -> bool {
        self.loops.iter().any(Loop::has_sum)
    }

    /// Whether the theory holds the empty clause.
    pub(crate) fn is_contradictory(&self) -> bool {
        self.clauses.iter().any(<[Lit]>::is_empty)
    }
}
