//! The names of the simplification passes, and the lists in which they run. `simplify` has the passes themselves.

/// One kind of simplification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "kebab-case", prefix = "pass-")]
pub enum Pass {
    Counters,
    Units,
    Cliques,
    Exclusions,
    Nesting,
    Tabulation,
    Loops,
    Equivalences,
    Subsumption,
    Definitions,
    Guards,
    Forgetting,
    Probing,
    Absorption,
    Strengthening,
}

impl Pass {
    /// The passes that take about linear time.
    pub const QUICK: &[Pass] = &[
        Pass::Counters,
        Pass::Units,
        Pass::Cliques,
        Pass::Exclusions,
        Pass::Nesting,
        Pass::Equivalences,
        Pass::Tabulation,
        Pass::Loops,
        Pass::Subsumption,
        Pass::Definitions,
        Pass::Guards,
        Pass::Forgetting,
        Pass::Probing,
        Pass::Absorption,
    ];

    /// The passes for a theory that has turned out hard, with those that ask the solver.
    pub const THOROUGH: &[Pass] = &[
        Pass::Counters,
        Pass::Units,
        Pass::Strengthening,
        Pass::Equivalences,
        Pass::Loops,
        Pass::Subsumption,
        Pass::Definitions,
        Pass::Forgetting,
    ];

    /// The passes after which a decomposition of the program's own graph still fits.
    pub(crate) const GRAPH_PRESERVING: &[Pass] = &[Pass::Counters, Pass::Units, Pass::Loops];

    /// The passes that leave the solver all variables that it could learn about.
    pub(crate) const LIGHT: &[Pass] = &[Pass::Counters, Pass::Units, Pass::Equivalences];
}
