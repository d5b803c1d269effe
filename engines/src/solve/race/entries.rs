//! One entry for each thing that an engine can do in the race: where it runs, what it waits for, and how many threads
//! it can use.

use super::numbers as n;
use super::scopes::{Level, Open};
use crate::base::monitor::{Engine, Path};
use crate::search::Growth;
use crate::solve::prepare::Problem;
use crate::solve::{Goal, HeadStart, Method, Steering};

/// An engine, or one of the ways to use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Simplifier,
    ThoroughSimplifier,
    Decomposer,
    Tables,
    Search,
    /// With the optimum as a constraint.
    BoundedSearch,
    Solver,
    Cores,
    Partner,
    Forward,
    Backward,
    States,
    Growth,
    Diagram,
    Sampling,
    Hashing,
    Probing,
    /// Finds cubes to take the place of a runner.
    Splitter,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Threads {
    One,
    /// Any number, within one turn.
    Many,
    /// One, but its scope can be split into cubes, each of which runs in this role.
    InCubes(Role),
}

pub(super) struct Entry {
    pub(super) role: Role,
    pub(super) engine: Engine,
    pub(super) threads: Threads,
    /// Whether it starts on a scope now, if it has not yet.
    is_due: fn(&Setup, &Open) -> bool,
}

/// They start in this order, which is that of their first turns among equals.
const ENTRIES: [Entry; 18] = [
    Entry {
        role: Role::Simplifier,
        engine: Engine::Simplifier,
        threads: Threads::One,
        is_due: |setup, scope| scope.level == Level::Whole && setup.counts_exactly,
    },
    Entry {
        role: Role::Decomposer,
        engine: Engine::Decomposer,
        threads: Threads::One,
        is_due: |_, scope| scope.level == Level::Part && scope.can_be_decomposed(),
    },
    Entry {
        role: Role::Tables,
        engine: Engine::Tables,
        threads: Threads::Many,
        is_due: |setup, scope| {
            let is_worth_a_plan = |work: f64| work < n::HOPELESS_WORK || setup.method == Method::Tables;
            scope.level == Level::Part
                && setup.method != Method::Search
                && scope.layout.as_ref().is_some_and(|layout| is_worth_a_plan(layout.work))
        },
    },
    Entry {
        role: Role::Search,
        engine: Engine::Search,
        threads: Threads::InCubes(Role::Search),
        is_due: |setup, scope| setup.searches(scope) && scope.level == Level::Part,
    },
    Entry {
        role: Role::BoundedSearch,
        engine: Engine::Search,
        threads: Threads::InCubes(Role::Search),
        is_due: |setup, scope| {
            let is_on_part = setup.searches(scope) && scope.level == Level::Part;
            is_on_part
                && setup.has_costs(scope)
                && scope.optimum.is_some()
                && setup.paths.contains(&Path::BoundedSearch)
        },
    },
    Entry {
        role: Role::Solver,
        engine: Engine::Solver,
        threads: Threads::InCubes(Role::Solver),
        is_due: Setup::searches,
    },
    Entry {
        role: Role::Cores,
        engine: Engine::Cores,
        threads: Threads::InCubes(Role::Solver),
        is_due: |setup, scope| {
            setup.searches(scope) && setup.has_costs(scope) && setup.has_theory_for_second(scope)
        },
    },
    Entry {
        role: Role::Partner,
        engine: Engine::Partner,
        threads: Threads::InCubes(Role::Solver),
        is_due: |setup, scope| {
            setup.searches(scope)
                && scope.level == Level::Whole
                && !setup.has_costs(scope)
                && setup.has_theory_for_second(scope)
        },
    },
    Entry {
        role: Role::Forward,
        engine: Engine::Forward,
        threads: Threads::One,
        is_due: Setup::counts_whole,
    },
    Entry {
        role: Role::Backward,
        engine: Engine::Backward,
        threads: Threads::One,
        is_due: Setup::counts_whole,
    },
    Entry { role: Role::States, engine: Engine::States, threads: Threads::Many, is_due: Setup::counts_whole },
    Entry {
        role: Role::Growth,
        engine: Engine::Growth,
        threads: Threads::One,
        is_due: |setup, scope| {
            let is_on_part = setup.searches(scope) && scope.level == Level::Part;
            let is_suited = scope.part.as_ref().is_some_and(|part| Growth::may_take(&part.theory));
            is_on_part && is_suited && (scope.optimum.is_some() || !setup.has_costs(scope))
        },
    },
    Entry {
        role: Role::Diagram,
        engine: Engine::Diagram,
        threads: Threads::One,
        is_due: |setup, scope| setup.counts_whole(scope) && setup.minimizes[0],
    },
    Entry {
        role: Role::ThoroughSimplifier,
        engine: Engine::Simplifier,
        threads: Threads::One,
        is_due: |setup, scope| {
            let is_small =
                scope.part.as_ref().is_some_and(|part| part.theory.size() <= n::LARGEST_SIMPLIFIED);
            setup.searches(scope) && scope.may_shrink && is_small && setup.paths.contains(&Path::Thorough)
        },
    },
    Entry { role: Role::Sampling, engine: Engine::Sampling, threads: Threads::One, is_due: Setup::estimates },
    Entry {
        role: Role::Hashing,
        engine: Engine::Hashing,
        threads: Threads::One,
        // Parity constraints take every solution for as heavy as any other.
        is_due: |setup, scope| setup.estimates(scope) && !setup.is_weighted,
    },
    Entry { role: Role::Probing, engine: Engine::Probing, threads: Threads::One, is_due: Setup::estimates },
    // The state starts it for a runner that deserves more threads than one.
    Entry { role: Role::Splitter, engine: Engine::Splitter, threads: Threads::One, is_due: |_, _| false },
];

impl Role {
    pub(super) fn entry(self) -> &'static Entry {
        ENTRIES.iter().find(|entry| entry.role == self).expect("each role has an entry")
    }

    pub(super) fn is_solver(self) -> bool {
        matches!(self, Role::Solver | Role::Cores | Role::Partner)
    }

    pub(super) fn counts_cones(self) -> bool {
        matches!(self, Role::Forward | Role::Backward)
    }

    pub(super) fn counts_components(self) -> bool {
        matches!(self, Role::Search | Role::BoundedSearch)
    }

    pub(super) fn all() -> impl Iterator<Item = Role> {
        ENTRIES.iter().map(|entry| entry.role)
    }
}

/// What the policy knows of the question and the strategy.
pub(super) struct Setup {
    pub(super) method: Method,
    pub(super) goal: Goal,
    pub(super) steering: Steering,
    /// Those that are switched on.
    pub(super) engines: Vec<Engine>,
    pub(super) paths: Vec<Path>,
    has_any_costs: bool,
    /// A given decomposition is to be used, and the engines on the whole need none.
    pub(super) has_decomposition: bool,
    counts_exactly: bool,
    wants_estimate: bool,
    is_weighted: bool,
    /// Whether the engines on the whole, and those on the parts, must keep to minimal sets.
    minimizes: [bool; 2],
    /// In seconds: the shortest turn, and the shortest time in which a search could save what it takes to set it up.
    pub(super) first_turn: f64,
    pub(super) set_up: f64,
    /// The seconds and the solutions before a split.
    pub(super) split_delay: f64,
    pub(super) split_solutions: u64,
    pub(super) head_start: Option<HeadStart>,
    /// The atoms that the facts leave open.
    pub(super) open_atoms: usize,
}

impl Setup {
    pub(super) fn of(problem: &Problem<'_>) -> Self {
        let (question, tuning) = (problem.question, &problem.strategy.tuning);
        let rules = problem.reduced.program.rule_count() as f64;
        let first_turn = tuning.first_turn as f64;
        Setup {
            method: problem.method,
            goal: question.goal,
            steering: question.steering,
            engines: tuning.engines.clone(),
            paths: tuning.paths.clone(),
            has_any_costs: !problem.costs.is_empty(),
            has_decomposition: problem.strategy.decomposition.is_some(),
            counts_exactly: question.accuracy().is_none_or(|accuracy| !accuracy.excludes_exact),
            wants_estimate: question.accuracy().is_some(),
            is_weighted: question.bracket.is_some_and(|bracket| bracket.is_weighted()),
            minimizes: [problem, problem.for_parts()].map(|own| own.question.minimality.is_some()),
            first_turn: first_turn * n::EFFORT_SECONDS,
            set_up: (n::SET_UP_TURNS * first_turn + n::SET_UP_EFFORT.min(first_turn) * rules)
                * n::EFFORT_SECONDS,
            split_delay: tuning.split_delay as f64 * n::EFFORT_SECONDS,
            split_solutions: tuning.split_solutions,
            head_start: question.piece.head_start,
            open_atoms: problem.open_atoms(),
        }
    }

    /// The roles that start on `scope` now.
    pub(super) fn due(&self, scope: &Open) -> Vec<Role> {
        let is_due = |entry: &&Entry| {
            !scope.started.contains(&entry.role)
                && self.engines.contains(&entry.engine)
                && (entry.is_due)(self, scope)
                && self.allows(entry.role, scope)
        };
        ENTRIES.iter().filter(is_due).map(|entry| entry.role).collect()
    }

    /// Only the tables, the lister and the diagram compare solutions with each other. One that is minimal in a cube need not be so in all.
    pub(super) fn allows(&self, role: Role, scope: &Open) -> bool {
        use Role::*;
        let minimizes = self.minimizes[usize::from(scope.level != Level::Whole)];
        !minimizes
            || matches!(
                role,
                Simplifier | ThoroughSimplifier | Decomposer | Tables | Solver | Cores | Diagram
            )
    }

    fn searches(&self, scope: &Open) -> bool {
        match scope.level {
            Level::Whole => self.method != Method::Tables && !self.has_decomposition,
            // No search may win before a given decomposition has been checked.
            Level::Part if self.has_decomposition && scope.can_be_decomposed() && scope.layout.is_none() => {
                false
            }
            Level::Part => self.method != Method::Tables,
            Level::Cube => false,
        }
    }

    fn has_costs(&self, scope: &Open) -> bool {
        match (scope.level, &scope.part) {
            (Level::Part, Some(part)) => !part.theory.costs.is_empty(),
            _ => self.has_any_costs,
        }
    }

    /// On the whole, a second solver waits for the first to build the theory.
    fn has_theory_for_second(&self, scope: &Open) -> bool {
        scope.part.is_some() || !self.engines.contains(&Engine::Solver)
    }

    fn counts_whole(&self, scope: &Open) -> bool {
        self.searches(scope) && scope.level == Level::Whole && self.counts_exactly
    }

    fn estimates(&self, scope: &Open) -> bool {
        self.searches(scope) && scope.level == Level::Whole && self.wants_estimate && scope.optimum.is_some()
    }
}
