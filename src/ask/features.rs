//! All that an input can say beside its rules, and all that the options can say.
//!
//! Invariant: whatever could change an answer is one of these, so that [admission](super::admission) hears of it.

use engines::Program;

use crate::{Method, Options, Remedy, Strategy, Weights};

/// One thing that an input or the options say. Where a question takes several amiss, it names the first in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(test, derive(strum::VariantArray))]
pub(crate) enum Feature {
    /// The input is compiled answer sets, and has no rules.
    Compiled,
    /// It holds only the optimal or the minimal ones of its program's answer sets.
    Preselected,
    /// The input is a formula.
    Formula,
    /// The input is a constraint problem.
    Constraints,
    /// The probabilities of a probabilistic program.
    Probabilities,
    /// Those of a formula, of a weights file, or of a compiled file that was made with either.
    Weights,
    /// Some weight or probability is zero, so an answer set can be impossible.
    ZeroWeight,
    /// Some weight is negative.
    NegativeWeight,
    /// The evidence statements of a probabilistic program.
    Evidence,
    /// Its query statements.
    Queries,
    /// The number that a preprocessor has divided a formula's count by.
    Factor,
    /// The same of a weighted formula whose weights are ignored or replaced. It has some of those weights in it.
    StaleFactor,
    /// A projection that holds whatever the options say: a formula's own, or one that was given by its atoms.
    Projection,
    /// Minimize statements that choose the optimal answer sets.
    Costs,
    /// Heuristic statements.
    Heuristics,

    // The rest are the options of the same names.
    IgnoreCosts,
    MaxCost,
    Assumptions,
    Requirements,
    Project,
    Subset,
    IgnoreWeights,
    Normalize,
    /// [`Method::Orders`].
    Orders,
    /// Any other choice of a method, a graph or a decomposition.
    Algorithm,
}

/// The features whose conditions hold.
pub(crate) fn present<const N: usize>(conditions: [(Feature, bool); N]) -> Vec<Feature> {
    conditions.into_iter().filter_map(|(feature, holds)| holds.then_some(feature)).collect()
}

impl Feature {
    /// What a message calls it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Feature::Compiled | Feature::Preselected => "compiled files",
            Feature::Formula => "formulas",
            Feature::Constraints => "constraint problems",
            Feature::Probabilities => "the probabilities of a probabilistic program",
            Feature::Weights => "weights",
            Feature::ZeroWeight => "a weight or a probability of 0",
            Feature::NegativeWeight => "a negative weight",
            Feature::Evidence => "evidence",
            Feature::Queries => "the queries of a probabilistic program",
            Feature::Factor => "a formula's factor",
            Feature::StaleFactor => "a formula's factor without the weights that it holds for",
            Feature::Projection | Feature::Project => "a projection",
            Feature::Costs => "costs",
            Feature::Heuristics => "heuristics",
            Feature::IgnoreCosts => "costs that are ignored",
            Feature::MaxCost => "a bound on the cost",
            Feature::Assumptions => "assumptions",
            Feature::Requirements => "requirements",
            Feature::Subset => "minimal or maximal sets",
            Feature::IgnoreWeights => "weights that are ignored",
            Feature::Normalize => "normalizing",
            Feature::Orders => "the order-based method",
            Feature::Algorithm => "a choice of method",
        }
    }

    /// The ways on where a question does not take it.
    pub(super) fn remedies(self) -> &'static [Remedy] {
        match self {
            Feature::Probabilities | Feature::Weights | Feature::ZeroWeight => {
                &[Remedy::Weigh, Remedy::IgnoreWeights]
            }
            Feature::Costs => &[Remedy::IgnoreCosts],
            Feature::Factor | Feature::StaleFactor => {
                &[Remedy::Advice("ask about the formula as it was before preprocessing")]
            }
            Feature::Projection => &[Remedy::Advice("ask without the projection")],
            Feature::Orders => &[Remedy::Advice(
                "one answer set has many orders, so that method decides consistency and consequences but cannot count",
            )],
            _ => &[],
        }
    }
}

impl Options {
    pub(crate) fn features(&self) -> Vec<Feature> {
        // No field is left out, so that a new one does not compile until it has its place here.
        let Options {
            ignore_costs,
            assumptions,
            requirements,
            max_cost,
            project,
            subset,
            ignore_weights,
            normalize,
            strategy: Strategy { method, heuristic, decomposition, dynasp, seed: _, tuning: _ },
            limits: _,
        } = self;
        let chooses_algorithm = matches!(method, Method::Tables | Method::Search)
            || heuristic.is_some()
            || decomposition.is_some()
            || dynasp.is_some();
        present([
            (Feature::IgnoreCosts, *ignore_costs),
            (Feature::MaxCost, max_cost.is_some()),
            (Feature::Assumptions, !assumptions.is_empty()),
            (Feature::Requirements, !requirements.is_empty()),
            (Feature::Project, *project),
            (Feature::Subset, subset.is_some()),
            (Feature::IgnoreWeights, *ignore_weights),
            (Feature::Normalize, *normalize),
            (Feature::Orders, *method == Method::Orders),
            (Feature::Algorithm, chooses_algorithm),
        ])
    }
}

impl Feature {
    /// What `program` says beside its rules, but for costs that the `options` set aside.
    pub(crate) fn of_program(program: &Program, options: &Options) -> Vec<Feature> {
        let minds_costs = !options.ignore_costs && options.max_cost.is_none();
        present([
            (Feature::Factor, program.factor().is_some()),
            (Feature::Projection, program.is_always_projected),
            (Feature::Costs, minds_costs && program.levels().next().is_some()),
            (Feature::Heuristics, !program.heuristics().is_empty()),
        ])
    }
}

impl Weights {
    pub(crate) fn features(&self) -> Vec<Feature> {
        present([(Feature::ZeroWeight, self.has_zero()), (Feature::NegativeWeight, self.has_negative())])
    }
}
