//! The one check at the entry of every question: use it, or refuse.
//!
//! Each question declares the [features](Feature) that it uses, and those that cannot change its answer. Any other is
//! refused. So a new feature is refused everywhere until somebody has placed it here, and nothing is dropped in silence.

use super::features::Feature::{self, *};
use crate::{Error, Options, Remedy, Result};

/// The questions, as far as they differ in what they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(strum::VariantArray))]
pub(crate) enum QuestionKind {
    Count,
    /// Marginals, and counts under lists of assumptions.
    Marginals,
    /// The number of answer sets at each cost.
    Costs,
    Enumerate,
    /// The answer sets in the order of their costs.
    Best,
    /// Whether there is an answer set, and the brave and cautious consequences.
    Consequences,
    Check,
    /// The reason why there is no answer set.
    Why,
    Slice,
    Recount,
    Compile,
    /// A d-DNNF for other tools.
    Export,
    /// What describes the work of a question, and has no answer.
    Explain,
    Trace,
    Weigh,
    Sample,
    Likeliest,
    Estimate,
    Credal,
    /// Minimal models, abduction and belief revision.
    Solutions,
    /// Entailment under a closed world assumption.
    Entailment,
    /// The count of a constraint problem, and its estimate by Approx#BTD.
    Csp,
    CspEstimate,
}

struct Declaration {
    /// What a message calls the question.
    name: &'static str,
    uses: &'static [&'static [Feature]],
    unaffected_by: &'static [Feature],
}

/// What says which answer sets of a program are meant, and how they are found. A [`Task`](super::Task) sees to these.
const SELECTION: &[Feature] = &[Formula, Evidence, Assumptions, Requirements, MaxCost, Algorithm];
const OPTIMUM: &[Feature] = &[Costs, IgnoreCosts];
const PROJECTION: &[Feature] = &[Projection, Project];
const WEIGHTS: &[Feature] = &[Probabilities, Weights, ZeroWeight, Factor, Normalize];
const COMPILED: &[Feature] = &[Compiled, Preselected];

/// Heuristics steer a solver, and leave the answer sets as they are. Queries only say what is reported. And weights that
/// are ignored are not there by the time of the check.
const HARMLESS: &[Feature] = &[Heuristics, Queries, IgnoreWeights];

/// The options that compiled answer sets can follow without their rules.
const FOR_COMPILED: &[Feature] = &[Assumptions, Requirements, IgnoreWeights, Normalize];

/// Pairs that no question takes together, with the reason and the ways on.
const CONFLICTS: [(Feature, Feature, &str, &[Remedy]); 4] = [
    (
        Preselected,
        Requirements,
        "a requirement needs the program, since it can change which answer sets are optimal or minimal, and a compiled file \
         has only those that were",
        &[Remedy::Assume],
    ),
    (IgnoreCosts, MaxCost, "costs that are ignored cannot be bounded; give one of the two", &[]),
    (
        Subset,
        Factor,
        "there are no minimal or maximal sets under a factor, which stands for models that are not there to compare",
        &[],
    ),
    (
        Subset,
        Orders,
        "the order-based method cannot compare answer sets, so it finds no minimal or maximal ones",
        &[],
    ),
];

impl QuestionKind {
    fn declaration(self) -> Declaration {
        let declare = |name, uses, unaffected_by| Declaration { name, uses, unaffected_by };
        // Unless a weight is 0, the same answer sets are possible with the weights and without them.
        const POSSIBILITY: &[Feature] = &[Probabilities, Weights, NegativeWeight, Factor, StaleFactor];
        match self {
            Self::Count => {
                declare("the count", &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Subset, Factor]], &[])
            }
            Self::Marginals => declare(
                "counting by atoms",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Subset, Factor]],
                &[],
            ),
            Self::Costs => declare("`costs`", &[SELECTION, PROJECTION, &[Costs, Factor]], &[]),
            Self::Enumerate => declare(
                "a list of answer sets",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Subset]],
                &[Probabilities, Weights, NegativeWeight],
            ),
            Self::Best => declare(
                "a ranking by cost",
                &[SELECTION, PROJECTION, &[Costs]],
                &[Probabilities, Weights, NegativeWeight],
            ),
            Self::Consequences => declare(
                "deciding what is possible",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Subset, Orders]],
                POSSIBILITY,
            ),
            Self::Check => {
                declare("`check`", &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Orders]], POSSIBILITY)
            }
            // There is an optimal, a minimal and a projected answer set just if there is any.
            Self::Why => declare(
                "`why`",
                &[&[Formula, Requirements, Algorithm, Subset], OPTIMUM, PROJECTION],
                POSSIBILITY,
            ),
            Self::Slice => declare("a slice", &[SELECTION, OPTIMUM, PROJECTION, &[Factor]], &[]),
            Self::Recount => declare("the recount", &[&[Costs]], &[Algorithm]),
            Self::Compile => declare(
                "`compile`",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, WEIGHTS, &[Subset, NegativeWeight]],
                &[],
            ),
            // Other tools put their own weights on a d-DNNF. They could not on a program's choices, which have no names there.
            Self::Export => declare(
                "a d-DNNF",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, &[Subset]],
                &[Weights, ZeroWeight, NegativeWeight, Normalize],
            ),
            Self::Explain => declare(
                "`explain`",
                &[SELECTION, OPTIMUM, PROJECTION, &[Subset, Orders, Probabilities, Weights]],
                &[ZeroWeight, NegativeWeight, Factor, StaleFactor, Normalize],
            ),
            Self::Trace => declare("a trace", &[SELECTION, OPTIMUM], &[Factor]),
            Self::Weigh => declare(
                "`weigh`",
                &[SELECTION, OPTIMUM, PROJECTION, COMPILED, WEIGHTS, &[Subset, NegativeWeight]],
                &[],
            ),
            Self::Sample => {
                declare("`sample`", &[SELECTION, OPTIMUM, PROJECTION, COMPILED, WEIGHTS, &[Subset]], &[])
            }
            Self::Likeliest => {
                declare("`likeliest`", &[SELECTION, OPTIMUM, PROJECTION, COMPILED, WEIGHTS, &[Subset]], &[])
            }
            Self::Estimate => declare("`estimate`", &[SELECTION, OPTIMUM, PROJECTION, WEIGHTS], &[]),
            Self::Credal => declare("the credal meaning", &[SELECTION, WEIGHTS, &[IgnoreCosts]], &[]),
            Self::Solutions => declare("this problem", &[&[Formula, Assumptions, Orders, Algorithm]], &[]),
            Self::Entailment => {
                declare("entailment", &[&[Formula, Orders, Algorithm]], &[Weights, NegativeWeight])
            }
            Self::Csp => declare("`csp`", &[&[Constraints, Formula, Projection, Factor, Algorithm]], &[]),
            Self::CspEstimate => declare("Approx#BTD", &[&[Constraints, Formula, Algorithm]], &[]),
        }
    }

    /// The first of what the `input` and the `options` say that this question neither uses nor is unaffected by.
    pub(crate) fn first_amiss(self, input: &[Feature], options: &Options) -> Option<Feature> {
        let Declaration { uses, unaffected_by, .. } = self.declaration();
        let is_placed = |feature: &Feature| {
            uses.iter().chain([&unaffected_by, &HARMLESS]).any(|features| features.contains(feature))
        };
        input.iter().copied().chain(options.features()).filter(|feature| !is_placed(feature)).min()
    }

    /// Refuses this question unless it takes all that the `input` and the `options` say.
    pub(crate) fn admit(self, input: &[Feature], options: &Options) -> Result<()> {
        let (name, asked) = (self.declaration().name, options.features());
        let is_said = |feature| input.contains(&feature) || asked.contains(&feature);
        match self.first_amiss(input, options) {
            Some(Compiled) => return Err(needs_program(name)),
            Some(feature) => {
                return Err(Error::refused(
                    format!("{name} does not take {}", feature.noun()),
                    feature.remedies(),
                ));
            }
            None => {}
        }
        if is_said(Compiled)
            && let Some(option) = asked.iter().find(|option| !FOR_COMPILED.contains(option))
        {
            return Err(needs_program(&format!("the option for {}", option.noun())));
        }
        match CONFLICTS.into_iter().find(|&(first, second, ..)| is_said(first) && is_said(second)) {
            Some((.., cause, remedies)) => Err(Error::refused(cause, remedies)),
            None => Ok(()),
        }
    }
}

/// The error of `what` on compiled answer sets.
pub(crate) fn needs_program(what: &str) -> Error {
    Error::refused(
        format!("{what} needs the program; a compiled file has only the answer sets that were compiled"),
        &[],
    )
}
