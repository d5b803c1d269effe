//! What a case means, by brute force.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{One, Zero};

use super::case::{ATOMS, Case};
use crate::Fraction;
use crate::ask::Feature;

pub(super) fn has(set: u32, literal: i32) -> bool {
    (set >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

pub(super) fn ratio(above: i32, below: i32) -> Fraction {
    Fraction::new(above.into(), below.into())
}

impl Case {
    pub(super) fn cost(&self, set: u32) -> i128 {
        i128::from(self.has_costs()) * (i128::from(has(set, 1)) + 2 * i128::from(has(set, 3)))
    }

    /// The atoms that tell sets apart.
    pub(super) fn mask(&self) -> u32 {
        if self.says(Feature::Projection) { 0b111 } else { 0b1111 }
    }

    pub(super) fn factor(&self) -> Fraction {
        match (self.says(Feature::Factor), self.says(Feature::StaleFactor)) {
            (true, _) => ratio(3, 1),
            (_, true) => ratio(1, 2),
            _ => Fraction::one(),
        }
    }

    /// How much `set` stands for.
    pub(super) fn weight(&self, set: u32) -> Fraction {
        let pick = |atom: i32, weights: [Fraction; 2]| weights[usize::from(has(set, atom))].clone();
        let own = |feature: &Feature| match feature {
            _ if self.says_any(&[Feature::IgnoreWeights, Feature::StaleFactor]) => Fraction::one(),
            Feature::Probabilities => {
                (1..=ATOMS).map(|atom| pick(atom, [ratio(10 - atom, 10), ratio(atom, 10)])).product()
            }
            Feature::Weights => pick(1, [ratio(1, 3), ratio(2, 1)]),
            Feature::ZeroWeight => pick(2, [ratio(1, 1), ratio(0, 1)]),
            Feature::NegativeWeight => pick(3, [ratio(1, 1), ratio(-2, 1)]),
            _ => Fraction::one(),
        };
        self.features.iter().map(own).product::<Fraction>() * self.factor()
    }

    /// The answer sets, whatever they cost and whatever is assumed.
    pub(super) fn answer_sets(&self) -> Vec<u32> {
        let is_answer_set = |&set: &u32| {
            self.clauses.iter().all(|clause| clause.iter().any(|&literal| has(set, literal)))
                && (!self.says(Feature::Evidence) || has(set, -4))
                && (!self.says(Feature::Requirements) || has(set, 3))
        };
        (0..1 << ATOMS).filter(is_answer_set).collect()
    }

    pub(super) fn is_assumed(&self, set: u32) -> bool {
        !self.says(Feature::Assumptions) || has(set, -2)
    }

    pub(super) fn is_within_bound(&self, set: u32) -> bool {
        !self.says(Feature::MaxCost) || self.cost(set) <= 2
    }

    pub(super) fn is_about_optimum(&self) -> bool {
        !self.says_any(&[Feature::IgnoreCosts, Feature::MaxCost])
    }

    /// The sets that a question is about.
    pub(super) fn meant(&self) -> BTreeSet<u32> {
        let mut sets = self.answer_sets();
        let optimum = sets.iter().map(|&set| self.cost(set)).min();
        sets.retain(|&set| {
            self.is_within_bound(set) && (!self.is_about_optimum() || Some(self.cost(set)) == optimum)
        });
        let all: BTreeSet<u32> = sets.into_iter().map(|set| set & self.mask()).collect();
        let is_maximal = |set: u32| !all.iter().any(|&other| other != set && other & set == set);
        all.iter()
            .copied()
            .filter(|&set| self.is_assumed(set) && (!self.says(Feature::Subset) || is_maximal(set)))
            .collect()
    }

    pub(super) fn possible(&self) -> Vec<u32> {
        self.meant().into_iter().filter(|&set| !self.weight(set).is_zero()).collect()
    }

    pub(super) fn total(&self, with: Option<i32>) -> Fraction {
        self.meant()
            .into_iter()
            .filter(|&set| with.is_none_or(|atom| has(set, atom)))
            .map(|set| self.weight(set))
            .sum()
    }

    /// The sets that a ranking has, with their costs.
    pub(super) fn ranked(&self) -> BTreeSet<(i128, u32)> {
        let sets =
            self.answer_sets().into_iter().filter(|&set| self.is_assumed(set) && self.is_within_bound(set));
        sets.map(|set| (self.cost(set), set & self.mask())).collect()
    }

    /// The minimal models, if the clauses are all that counts.
    pub(super) fn minimal(&self) -> Vec<u32> {
        let sets: Vec<u32> = self
            .answer_sets()
            .into_iter()
            .filter(|&set| !self.weight(set).is_zero())
            .map(|set| set & self.mask())
            .collect();
        let is_minimal = |&set: &u32| {
            !sets.iter().any(|&other| other != set && other & set == other) && self.is_assumed(set)
        };
        sets.iter().copied().filter(is_minimal).collect()
    }

    /// The probability of atom 1, for each way in which every world gives all its weight to one of its answer sets.
    pub(super) fn possible_probabilities(&self) -> BTreeSet<Fraction> {
        let atoms_of = |feature: &Feature| match feature {
            _ if self.says(Feature::IgnoreWeights) => 0,
            Feature::Probabilities => 0b1111,
            Feature::Weights => 0b1,
            Feature::ZeroWeight => 0b10,
            _ => 0,
        };
        let weighted: u32 = self.features.iter().map(atoms_of).fold(0, |all, atoms| all | atoms);
        let features =
            self.features.iter().copied().filter(|&feature| feature != Feature::Evidence).collect();
        let mut worlds: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for set in (Case { clauses: self.clauses.clone(), features }).answer_sets() {
            worlds.entry(set & weighted).or_default().extend(self.is_within_bound(set).then_some(set));
        }
        // The weight of atom 1 with the evidence, and of the evidence.
        let mut sums = BTreeSet::from([(Fraction::zero(), Fraction::zero())]);
        for sets in worlds.values().filter(|sets| !sets.is_empty()) {
            let add = |(with, all): &(Fraction, Fraction), set: u32| {
                let is_given = self.is_assumed(set) && self.answer_sets().contains(&set);
                let share = |holds: bool| if holds { self.weight(set) } else { Fraction::zero() };
                (with + share(is_given && has(set, 1)), all + share(is_given))
            };
            sums = sums.iter().flat_map(|sum| sets.iter().map(move |&set| add(sum, set))).collect();
        }
        sums.into_iter().filter(|(_, all)| !all.is_zero()).map(|(with, all)| with / all).collect()
    }
}
