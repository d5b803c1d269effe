//! Who gets the time, as four tables. In each, the first row that applies counts.
//!
//! The *distance* of the tables is the time that they are expected to need, over the time so far. A *share* is of the time, in
//! relation to the other shares. The searches have one share together, and a *weight* divides it among them. Times are in
//! *set-up times*, which is what it takes to start a search on this program.
//!
//! The numbers were tuned together on the families of `docs/benchmarks.md`. To judge a change, compare the race with
//! `--method tables` and `--method search` on one thread: it should never take three times as long as the better of them.

use super::contest::{Contest, Rival};
use super::entries::Role::*;
use crate::solve::engines::Outlook::*;

/// What a rival gets if the row `applies` to it.
pub(super) struct Row {
    pub(super) amount: Amount,
    pub(super) applies: fn(&Contest<'_>, &Rival) -> bool,
}

#[derive(Clone, Copy)]
pub(super) enum Amount {
    Fixed(f64),
    /// What this picks from the [`Division`] for the distance of the tables.
    ByDistance(fn(&Division) -> f64),
}

const fn fixed(amount: f64, applies: fn(&Contest<'_>, &Rival) -> bool) -> Row {
    Row { amount: Amount::Fixed(amount), applies }
}

const fn by_distance(pick: fn(&Division) -> f64, applies: fn(&Contest<'_>, &Rival) -> bool) -> Row {
    Row { amount: Amount::ByDistance(pick), applies }
}

/// The shares while the distance of the tables is at most `distance`.
pub(super) struct Division {
    pub(super) distance: f64,
    tables: f64,
    decomposer: f64,
    searches: f64,
}

/// Sparse tables undercut their prediction by any factor, so even the farthest keep a tenth.
pub(super) const DIVISIONS: [Division; 5] = [
    Division { distance: 2.0, tables: 0.95, decomposer: 0.5, searches: 0.05 },
    Division { distance: NEAR, tables: 0.85, decomposer: 0.45, searches: 0.15 },
    Division { distance: 1e3, tables: 0.6, decomposer: 0.45, searches: 0.35 },
    Division { distance: 1e6, tables: 0.35, decomposer: 0.2, searches: 0.45 },
    Division { distance: f64::INFINITY, tables: 0.1, decomposer: 0.08, searches: 0.8 },
];

/// The distance up to which the tables are near. Farther ones may hold only so many bytes, and so many more for each second.
pub(super) const NEAR: f64 = 30.0;
pub(super) const FIRST_BYTES: f64 = 80e6;
pub(super) const BYTES_PER_SECOND: f64 = 15e6;

/// After so many seconds on a part, its run is a long one.
const LONG_RUN: f64 = 0.3;

/// The shares of the rivals that are no searches.
pub(super) const OWN_SHARES: &[Row] = &[
    // Simplifying takes about linear time, and no table can start before it ends. So it keeps up with urgent searches. With a
    // twelfth of the time, a Steiner tree that the tables count in 0.4 s took 3.2 s, since the solver found no solution.
    // The solvers of a large planning problem, which end within some set-ups, are not held up for it.
    fixed(2.0, |contest, rival| rival.role == Simplifier && !contest.has_solution && contest.set_ups > 15.0),
    fixed(0.8, |_, rival| rival.role == Simplifier),
    // A thorough simplification comes to an end too, and can leave next to nothing. It pays if the tables need over 2 s.
    fixed(0.8, |contest, rival| {
        let seconds_left = contest.distance * contest.on_part;
        let is_long = contest.on_part > LONG_RUN && seconds_left > contest.on_part.max(2.0);
        rival.role == ThoroughSimplifier && contest.has_solution && is_long
    }),
    // The threads that wait for cubes have nothing else to do.
    fixed(3.0, |_, rival| rival.role == Splitter),
    // Tables that undercut their prediction by far mostly end early. So once there is something to count, they catch up with a
    // third of one thread for a while. Beside a promising lister, tables that need 0.04 s were held up for 0.8 s.
    fixed(3.0, |contest, rival| {
        rival.role == Tables && contest.has_count() && rival.seconds < contest.on_part.min(LONG_RUN) / 3.0
    }),
    by_distance(|division| division.tables, |_, rival| rival.role == Tables),
    // The first layout. Planning problems have huge graphs, and only the solver finishes them.
    fixed(0.2, |contest, rival| {
        rival.role == Decomposer && !contest.is_planned && contest.is_solution_overdue()
    }),
    fixed(0.5, |contest, rival| rival.role == Decomposer && !contest.is_planned),
    // A decomposer that has done enough goes on only when a predicted row turns out 1.3 times as dear.
    fixed(0.0, |contest, rival| {
        rival.role == Decomposer && rival.report.idle_at.is_some_and(|scale| contest.scale <= 1.3 * scale)
    }),
    // One that has not halved the predicted work for long rarely does so later.
    by_distance(
        |division| division.decomposer / 4.0,
        |_, rival| rival.role == Decomposer && rival.is(Doubtful),
    ),
    by_distance(|division| division.decomposer, |_, rival| rival.role == Decomposer),
    // The sweeps cannot pause while they are set up, which made narrow programs take 1.2 times as long. So they wait until that
    // is a small part of the time, unless the tables are known to be far. They wait longest while there may be nothing to count.
    fixed(0.0, |contest, rival| {
        let is_needed = contest.is_planned && contest.is_count_out_of_reach();
        let wait = match (is_needed, contest.has_solution) {
            (true, _) => 3.0,
            (false, true) => 40.0,
            (false, false) => 100.0,
        };
        rival.role == States && contest.set_ups < wait
    }),
    // They lead while their states are few enough for an end that is near, and before that of the tables.
    fixed(10.0, |contest, rival| {
        let reach = if contest.is_count_out_of_reach() { NEAR } else { 2.0 };
        let is_first = rival.seconds_needed() < contest.tables_need;
        rival.role == States && rival.is(Promising) && contest.distance_of(rival) < reach && is_first
    }),
    // Otherwise they catch up with their least part of one thread. States that multiply soon put the end too far for the larger one.
    fixed(3.0, |contest, rival| {
        let reach = if rival.is(Doubtful) { 3.0 } else { 300.0 };
        let is_hopeful = contest.is_count_out_of_reach() && contest.distance_of(rival) < reach;
        rival.role == States && rival.seconds < if is_hopeful { 0.25 } else { 0.03 } * contest.elapsed
    }),
    fixed(0.0, |_, rival| rival.role == States),
    // An exact count that is quick should not have to wait for the estimators. Later, the one that can end the run leads.
    fixed(0.0, |contest, rival| matches!(rival.role, Sampling | Hashing | Probing) && contest.set_ups < 1.0),
    fixed(6.0, |_, rival| rival.role == Sampling && rival.is(Promising)),
    fixed(3.0, |_, rival| rival.role == Hashing),
    fixed(1.0, |_, rival| matches!(rival.role, Sampling | Probing)),
];

/// The share of the searches together.
pub(super) const SEARCHES: &[Row] = &[
    // Most narrow programs are done before a search would be set up, and a short run should end undisturbed.
    fixed(0.0, |contest, _| contest.are_tables_pending && contest.set_ups < 1.0),
    fixed(0.0, |contest, _| contest.set_ups < 5.0 && contest.tables_need < 3.0 * contest.set_up),
    // The finished cubes of a search say that it ends first. That is a measurement, and no guess.
    fixed(8.0, |contest, _| contest.rivals.iter().any(|rival| contest.is_confirmed(rival))),
    // They catch up with their least part of one thread: a tenth, and nearly half while one is promising or the tables are stuck.
    fixed(3.0, |contest, _| {
        let least = if contest.has_promising_search || contest.are_tables_stuck { 0.45 } else { 0.1 };
        contest.set_ups > 1.0 && contest.searched < least * contest.on_part
    }),
    // What is hard is the optimum or a first solution, and only the solvers can find those. Tables this far off have never won.
    fixed(3.0, |contest, _| contest.is_planned && !contest.has_optimum && contest.distance > 1e9),
    fixed(3.0, |contest, _| contest.are_tables_pending && contest.is_solution_overdue()),
    // A few calls of the solver may answer a question that needs no count.
    fixed(1.5, |contest, _| !contest.needs_count),
    // A promising search leads while the tables are far. On a long run it also takes a second thread, from which it gains
    // more than they do: tables on loops can look close to their end for ever.
    fixed(2.5, |contest, _| {
        let has_spare_thread = contest.lanes > 1 && contest.on_part > LONG_RUN;
        contest.has_promising_rival_to_tables() && (contest.distance > NEAR || has_spare_thread)
    }),
    fixed(0.7, |contest, _| contest.has_promising_rival_to_tables() && contest.distance > 0.5),
    by_distance(|division| division.searches, |_, _| true),
];

/// The weight of each search among the others.
pub(super) const WEIGHTS: &[Row] = &[
    fixed(12.0, |contest, rival| contest.is_confirmed(rival)),
    // A lister that needs hours, or minutes, keeps only enough to notice if its forecast is wrong.
    fixed(0.02, |_, rival| rival.role.is_solver() && rival.is(Hopeless)),
    fixed(0.15, |_, rival| rival.role.is_solver() && rival.is(Doubtful)),
    // The partner is there to use a second thread for the first solution, and goes on only if it finds that. On eight programs
    // where it ran, the count took 1.2 times as long without it.
    fixed(0.0, |contest, rival| {
        rival.role == Partner && !rival.report.has_solution && (contest.has_solution || contest.lanes == 1)
    }),
    // On one thread, two solvers would take twice as long to set up and to find a first solution.
    fixed(0.0, |contest, rival| rival.role == Cores && !contest.has_solution && contest.lanes == 1),
    // This solver has yet to prove the optimum that another has proved.
    fixed(0.05, |contest, rival| {
        let is_outrun = contest.has_optimum && rival.report.has_solution && !rival.report.has_optimum;
        rival.role.is_solver() && is_outrun && !contest.is_product
    }),
    // On the whole, a solver would list the product of what those on the parts list one by one.
    fixed(0.15, |contest, rival| {
        rival.role.is_solver()
            && rival.is_on_whole
            && contest.is_product
            && contest.has_solution
            && contest.needs_count
    }),
    // Of two promising listers, the one that is ahead is more likely to finish.
    fixed(3.0, |contest, rival| contest.leader.is_some_and(|leader| std::ptr::eq(leader, rival))),
    // The plain theory of the whole is the better one for finding a solution, or that there is none.
    fixed(2.0, |contest, rival| rival.role.is_solver() && rival.is_on_whole && !contest.has_solution),
    fixed(1.0, |contest, rival| {
        let is_open = contest.has_solution && contest.leader.is_none();
        rival.role.is_solver() && is_open && (rival.is_on_whole || contest.is_product)
    }),
    fixed(0.25, |_, rival| rival.role.is_solver()),
    // The growth and the diagram take only programs of their kind, and are then far faster than any other search.
    fixed(8.0, |_, rival| matches!(rival.role, Growth | Diagram) && rival.is(Promising)),
    fixed(2.0, |_, rival| matches!(rival.role, Growth | Diagram) && rival.is(Unknown)),
    fixed(0.1, |_, rival| matches!(rival.role, Growth | Diagram)),
    // The counts of cones, and the search by components, are for counting. The solver is better at deciding.
    fixed(0.1, |contest, rival| rival.role.counts_cones() && !contest.needs_count),
    fixed(6.0, |_, rival| rival.role.counts_cones() && rival.is(Promising)),
    fixed(1.0, |_, rival| rival.role.counts_cones() && rival.is(Unknown)),
    fixed(0.3, |_, rival| rival.role.counts_cones()),
    // Until there is a solution, the search would only repeat the solver's refutation.
    fixed(0.0, |contest, rival| {
        rival.role.counts_components() && !(contest.has_solution && contest.is_planned)
    }),
    fixed(0.15, |contest, rival| rival.role.counts_components() && !contest.needs_count),
    fixed(0.5, |contest, rival| rival.role.counts_components() && !contest.has_optimum),
    fixed(1.0, |_, rival| rival.role.counts_components()),
    // A thorough simplification is of no use to tables that are about to end.
    fixed(0.0, |contest, _| contest.distance <= 10.0 || contest.on_part <= contest.set_up),
    fixed(0.6, |contest, rival| rival.role == ThoroughSimplifier && contest.has_solution),
    fixed(0.15, |_, rival| rival.role == ThoroughSimplifier),
];
