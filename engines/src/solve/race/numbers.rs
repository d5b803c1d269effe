//! The race's numbers for its clock, and for what starts when. `policy.rs` has those for the shares. None affects an answer.

// Time.

/// About how long a step of effort takes.
pub(super) const EFFORT_SECONDS: f64 = 3e-9;
/// A turn takes this share of the time on the newest part, so the end is late by little, and a long run switches rarely.
pub(super) const TURN_SHARE: f64 = 0.05;
pub(super) const LONGEST_TURN: f64 = 0.1;
/// A race opens with the effort of so many first turns, in which the tables count a program of some hundred rules.
pub(super) const OPENING_TURNS: f64 = 3.0;
/// A race that must repeat has this many lanes on any machine.
pub(super) const REPEATABLE_LANES: usize = 2;
/// Setting up a search takes so many first turns, and this much effort for each rule.
pub(super) const SET_UP_TURNS: f64 = 5.0;
pub(super) const SET_UP_EFFORT: f64 = 180.0;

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
