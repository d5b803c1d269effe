//! Why a question is refused or may not be what was meant, and the ways on. Each front end words those in its own terms.

/// A fact about a question, and what the caller can do about it: the cause of an [`Error::Refused`](crate::Error::Refused), or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// The fact, such as what the question cannot use.
    pub cause: String,
    /// What the caller can do in its place.
    pub remedies: Vec<Remedy>,
}

/// One way on after a [`Remark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, reason = "a front end must word each")]
pub enum Remedy {
    /// Ask for the weighted count and the probabilities.
    Weigh,
    /// Ask for lower and upper probabilities.
    Credal,
    /// Set `Options::normalize`.
    Normalize,
    /// Set `Options::ignore_weights`.
    IgnoreWeights,
    /// Set `Options::ignore_costs`.
    IgnoreCosts,
    /// Give an assumption in place of a requirement.
    Assume,
    /// Say which language the sources are in.
    Language,
    /// Ask for the sets that the heuristics make minimal.
    SubsetByHeuristic,
    /// Say how many steps of an incremental program are to be ground.
    Steps,
    /// Advice that is the same in every front end.
    Advice(&'static str),
}

impl Remark {
    /// The cause and the remedies as one message, given how to `spell` the question or the option that a remedy names.
    pub fn worded(&self, spell: fn(Remedy) -> &'static str) -> String {
        let advice = |&remedy: &Remedy| match remedy {
            Remedy::Weigh => format!("ask {} for probabilities", spell(remedy)),
            Remedy::Credal => format!("use {} for a lower and an upper probability", spell(remedy)),
            Remedy::Normalize => {
                format!("use {} for shares of the weight that the answer sets have", spell(remedy))
            }
            Remedy::IgnoreWeights => {
                format!("use {} to take the weighted atoms as free choices", spell(remedy))
            }
            Remedy::IgnoreCosts => format!("use {} to take all answer sets", spell(remedy)),
            Remedy::Assume => format!("use {} to pick among them", spell(remedy)),
            Remedy::Language => format!("say which is meant with {}", spell(remedy)),
            Remedy::SubsetByHeuristic => {
                format!("use {} for the sets that clingo's domRec lists", spell(remedy))
            }
            Remedy::Steps => format!("use {} to ground the steps from 0 to N", spell(remedy)),
            Remedy::Advice(text) => text.into(),
        };
        let remedies: Vec<String> = self.remedies.iter().map(advice).collect();
        if remedies.is_empty() {
            self.cause.clone()
        } else {
            format!("{}; {}", self.cause, remedies.join(", or "))
        }
    }
}

impl Remedy {
    pub(super) fn in_rust(self) -> &'static str {
        match self {
            Remedy::Weigh => "`weigh`",
            Remedy::Credal => "`credal`",
            Remedy::Normalize => "`Options::normalize`",
            Remedy::IgnoreWeights => "`Options::ignore_weights`",
            Remedy::IgnoreCosts => "`Options::ignore_costs`",
            Remedy::Assume => "`Options::assumptions`",
            Remedy::Language => "`Reading::language`",
            Remedy::SubsetByHeuristic => "`Subset::Heuristic`",
            Remedy::Steps => "`Reading::steps`",
            Remedy::Advice(text) => text,
        }
    }
}
