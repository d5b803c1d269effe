//! The order in which the heuristics are tried: each cheap one once, then mostly annealing of the best order.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attempt {
    MinFill,
    /// Min-fill, with the fill of each vertex scaled by a random factor of up to `1 + noise`.
    NoisyMinFill {
        noise: f32,
    },
    /// A sweep, in which each vertex that would join the front counts as `thrift` edges of distance.
    Sweep {
        thrift: f32,
    },
    MaximumCardinality,
    Anneal,
    /// FlowCutter, and annealing from its order.
    FlowCutter,
}

const OPENING: [Attempt; 15] = [
    Attempt::MinFill,
    Attempt::Sweep { thrift: 0.3 },
    Attempt::MaximumCardinality,
    Attempt::Sweep { thrift: 1.0 },
    Attempt::NoisyMinFill { noise: 0.3 },
    Attempt::Anneal,
    Attempt::Anneal,
    Attempt::Anneal,
    Attempt::Sweep { thrift: 0.1 },
    Attempt::Anneal,
    Attempt::NoisyMinFill { noise: 0.3 },
    Attempt::Anneal,
    Attempt::Sweep { thrift: 0.3 },
    Attempt::Anneal,
    Attempt::NoisyMinFill { noise: 0.3 },
];

/// The number of the first sweep, and of the first attempt after it that does not go from one end to the other.
pub(super) const FIRST_SWEEP: usize = 1;
pub(super) const AFTER_FIRST_SWEEPS: usize = 4;

/// After these, each kind of heuristic in the opening has had a try.
pub(super) const QUICK_ATTEMPTS: usize = 6;

/// With less effort, FlowCutter ends before its first good order.
const FLOW_CUTTER_EFFORT: u64 = 20_000_000;

/// The attempt with this `number`, which may take `effort`. After the opening, every fourth one is for FlowCutter, if that
/// `is_there`.
pub(super) fn attempt(number: usize, effort: u64, is_there: bool) -> Attempt {
    match OPENING.get(number) {
        Some(&attempt) => attempt,
        None if is_there && number.is_multiple_of(4) && effort > FLOW_CUTTER_EFFORT => Attempt::FlowCutter,
        None => Attempt::Anneal,
    }
}
