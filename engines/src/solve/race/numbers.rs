//! The numbers of the policy. None affects an answer. `scripts/ablation.py` measures what a change to them does.
//!
//! The *distance* of the tables is the time that they are expected to need, over the time so far. A *share* is of the
//! time, in relation to the other shares. A *weight* divides the share of the searches among those.

// Time.

/// About how long a step of effort takes.
pub(super) const EFFORT_SECONDS: f64 = 3e-9;
/// A turn takes this share of the time on the newest part, so the end is late by little, and a long run switches rarely.
pub(super) const TURN_SHARE: f64 = 0.05;
pub(super) const LONGEST_TURN: f64 = 0.1;
/// A race that must repeat has this many lanes on any machine.
pub(super) const REPEATABLE_LANES: usize = 2;
/// Setting up a search takes so many first turns, and this much effort for each rule.
pub(super) const SET_UP_TURNS: f64 = 5.0;
pub(super) const SET_UP_EFFORT: f64 = 180.0;
/// After so many seconds on a part, it is no short run.
pub(super) const LONG_RUN: f64 = 0.3;

// What starts.

/// A thorough simplification is tried up to this size.
pub(super) const LARGEST_SIMPLIFIED: usize = 200_000;
/// With more predicted work than this, even the plan of the tables takes long, and they never finish before a search.
pub(super) const HOPELESS_WORK: f64 = 1e30;
/// Tables that have not fitted start again on a layout with this share of the work.
pub(super) const SECOND_TRY: f64 = 0.5;
/// Parts run side by side once the product has taken so many first turns.
pub(super) const SIDE_BY_SIDE_AFTER: f64 = 2.0;
/// A runner is split only after so many set-up times, since each cube is set up anew.
pub(super) const SPLIT_AFTER: f64 = 3.0;
/// The threads that a lister must deserve to be split, and a search by components, whose cubes share no cache.
pub(super) const SPLIT_LISTER_FROM: f64 = 0.9;
pub(super) const SPLIT_SEARCH_FROM: f64 = 3.0;

// The three camps.

/// The shares while the distance of the tables is at most `distance`.
pub(super) struct Division {
    pub(super) distance: f64,
    pub(super) tables: f64,
    pub(super) decomposer: f64,
    pub(super) searches: f64,
}

/// Sparse tables undercut their prediction by any factor, so even the farthest keep a tenth.
pub(super) const DIVISIONS: [Division; 5] = [
    Division { distance: 2.0, tables: 0.95, decomposer: 0.5, searches: 0.05 },
    Division { distance: NEAR, tables: 0.85, decomposer: 0.45, searches: 0.15 },
    Division { distance: 1e3, tables: 0.6, decomposer: 0.45, searches: 0.35 },
    Division { distance: 1e6, tables: 0.35, decomposer: 0.2, searches: 0.45 },
    Division { distance: f64::INFINITY, tables: 0.1, decomposer: 0.08, searches: 0.8 },
];

/// The distances up to which the tables are on their last stretch and near, and beyond which they have never won.
pub(super) const LAST_STRETCH: f64 = 0.5;
pub(super) const NEAR: f64 = 30.0;
pub(super) const OUT_OF_SIGHT: f64 = 1e9;
/// Tables that are not near may hold only so much, and so much more for each second.
pub(super) const FIRST_BYTES: f64 = 80e6;
pub(super) const BYTES_PER_SECOND: f64 = 15e6;

// The shares of those that prepare.

pub(super) const SIMPLIFIER: f64 = 0.8;
/// Planning problems, which only the solver finishes, gave it a quarter of their time at the full share.
pub(super) const SIMPLIFIER_WITHOUT_SOLUTION: f64 = 0.25;
/// A thorough simplification comes to an end, and can leave next to nothing.
pub(super) const THOROUGH_ON_LONG_RUN: f64 = 0.8;
/// It is not worth that for tables that need fewer seconds than this.
pub(super) const THOROUGH_SECONDS: f64 = 2.0;
pub(super) const FIRST_LAYOUT: f64 = 0.5;
pub(super) const FIRST_LAYOUT_WITHOUT_SOLUTION: f64 = 0.2;
/// What is left of its share to a decomposer that has not gained for long.
pub(super) const STUCK_DECOMPOSER: f64 = 0.25;
/// An idle decomposer goes on when a predicted row turns out this many times dearer.
pub(super) const REPLANNING: f64 = 1.3;
pub(super) const SPLITTER: f64 = 3.0;

// The share of the searches together.

/// In set-up times: they wait while the run is shorter than the first, and the tables expect to need less than the second.
pub(super) const SHORT_RUN: f64 = 5.0;
pub(super) const SHORT_REST: f64 = 3.0;
/// The least part of one thread that they have had: as a rule, and while the race is open. It is so while one of them
/// is promising, and beside tables that have overrun their forecast and do not get on.
pub(super) const LEAST: f64 = 0.1;
pub(super) const LEAST_IN_OPEN_RACE: f64 = 0.45;
/// While they are behind that, and while a first solution or the optimum is what is hard.
pub(super) const URGENT_SEARCHES: f64 = 3.0;
/// In set-up times, when a first solution is overdue.
pub(super) const SOLUTION_OVERDUE: f64 = 2.0;
/// For a question that a few calls of the solver may answer.
pub(super) const DECIDING_SEARCHES: f64 = 1.5;
/// While the finished cubes of one say that it ends first.
pub(super) const CONFIRMED_SEARCHES: f64 = 8.0;
/// While one of them is promising.
pub(super) const PROMISING_SEARCHES: f64 = 2.5;
pub(super) const PROMISING_BESIDE_NEAR_TABLES: f64 = 0.7;

// The shares of the estimators.

pub(super) const PROMISING_SAMPLING: f64 = 6.0;
pub(super) const HASHING: f64 = 3.0;
pub(super) const ESTIMATOR: f64 = 1.0;

// The weights of the searches. `Contest::weight` says when each applies.

pub(super) const CONFIRMED_CUBES: f64 = 12.0;
pub(super) const CONES_PROMISING: f64 = 6.0;
pub(super) const CONES_UNKNOWN: f64 = 1.0;
pub(super) const CONES_DOUBTFUL: f64 = 0.3;
pub(super) const CONES_DECIDING: f64 = 0.1;
pub(super) const SEARCH: f64 = 1.0;
pub(super) const SEARCH_WITHOUT_OPTIMUM: f64 = 0.5;
pub(super) const SEARCH_DECIDING: f64 = 0.15;
pub(super) const THOROUGH_FROM: f64 = 10.0;
pub(super) const THOROUGH: f64 = 0.6;
pub(super) const THOROUGH_WITHOUT_SOLUTION: f64 = 0.15;
pub(super) const LISTER_LEADING: f64 = 3.0;
pub(super) const LISTER_DOUBTFUL: f64 = 0.15;
pub(super) const LISTER_HOPELESS: f64 = 0.02;
pub(super) const LISTER_OF_PRODUCT: f64 = 0.15;
pub(super) const SOLVER_OUTRUN: f64 = 0.05;
pub(super) const SOLVER_FOR_FIRST_SOLUTION: f64 = 2.0;
pub(super) const SOLVER: f64 = 1.0;
pub(super) const SOLVER_SECOND: f64 = 0.25;
