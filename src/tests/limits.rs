//! Time limits and cancellation through the public API. No test depends on how fast the machine is.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use engines::Program;
use engines::base::budget::Budget;
use engines::base::pause::finish;
use engines::search::Lister;
use engines::simplify::{Placement, reduce, translate};
use engines::solver::Solver;
use engines::theory::Job;

use super::asking::{Ask, unlimited};
use crate::{
    AnswerSets, Assumption, Atom, Body, ClosedWorld, Configuration, Counterwitnesses, Csp, Error, GraphKind,
    Head, Heuristic, Limit, Method, Monitor, Operator, Options, Partition, Passes, Phase, Result, Selection,
    Subject, Weights,
};

/// The independent sets of a square grid.
fn grid(side: usize) -> Program {
    let mut program = Program::new();
    let cells: Vec<Atom> = (0..side * side).map(|_| program.add_atom()).collect();
    for (index, &cell) in cells.iter().enumerate() {
        program.add_rule(Head::Choice(&[cell]), Body::All(&[]));
        program.add_output(format!("c{index}"), &[cell.positive()]);
        let mut exclude = |other: Atom| {
            program.add_rule(Head::Disjunction(&[]), Body::All(&[cell.positive(), other.positive()]));
        };
        if index % side > 0 {
            exclude(cells[index - 1]);
        }
        if index >= side {
            exclude(cells[index - side]);
        }
    }
    program
}

/// Each decomposes with one heuristic, so that it soon gets to its own work.
fn engines() -> Vec<Options> {
    let mut usual = Options::default();
    usual.strategy.heuristic = Some(Heuristic::MinFill);
    let mut engines = Vec::new();
    for method in [Method::Automatic, Method::Tables, Method::Search, Method::Orders] {
        engines.push(usual.clone().with_method(method));
    }
    for (graph, counterwitnesses) in [
        (GraphKind::Primal, Counterwitnesses::Full),
        (GraphKind::Primal, Counterwitnesses::Optimized),
        (GraphKind::Primal, Counterwitnesses::Inverse),
        (GraphKind::Incidence, Counterwitnesses::Full),
        (GraphKind::SemiIncidence, Counterwitnesses::Full),
        (GraphKind::SemiIncidence, Counterwitnesses::Optimized),
    ] {
        for passes in [Passes::One, Passes::Three] {
            engines.push(usual.clone().with_dynasp(Configuration {
                graph: Some(graph),
                counterwitnesses,
                passes,
                ..Configuration::default()
            }));
        }
    }
    engines
}

/// Takes every engine minutes at the least, and yet is not too wide for any to begin.
fn solve_large_grid(options: &Options) -> Result<()> {
    let program = grid(30);
    match options.strategy.method {
        Method::Orders => program.subject().brave_consequences(options).map(drop),
        _ => program.count(options).map(drop),
    }
}

/// A monitor that cancels itself when it hears of a phase that `is_due` accepts.
fn cancelling_at(is_due: fn(Phase) -> bool) -> Monitor {
    let shared = Arc::new(OnceLock::<Monitor>::new());
    let own = Arc::clone(&shared);
    let monitor = Monitor::with_listener(move |progress| {
        if is_due(progress.phase) {
            own.wait().cancel();
        }
    });
    shared.get_or_init(|| monitor).clone()
}

fn is_out_of_time(outcome: &Result<()>) -> bool {
    matches!(outcome, Err(Error::Limit { limit: Limit::Time, .. }))
}

#[test]
fn the_time_limit_ends_every_engine() {
    for engine in engines() {
        let options = engine.with_timeout(Duration::from_millis(200));
        let outcome = solve_large_grid(&options);
        assert!(is_out_of_time(&outcome), "{outcome:?} with {options:?}");
    }
}

#[test]
fn a_cancellation_ends_every_engine_that_has_begun() {
    for engine in engines() {
        let monitor = cancelling_at(|phase| matches!(phase, Phase::Pass(_) | Phase::Searching));
        let options = engine.with_monitor(monitor);
        let outcome = solve_large_grid(&options);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?} with {options:?}");
    }
}

type Call = fn(&Options) -> Result<()>;

fn formula() -> Subject {
    Subject::read("p cnf 3 2\n1 2 0\n-1 3 0\n".as_bytes()).unwrap()
}

/// A cycle of four has no chord, so an estimate counts it in two parts.
fn square() -> Subject {
    Csp::read("p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n".as_bytes(), Some(3)).unwrap().into()
}

fn with_costs() -> Program {
    let mut program = grid(2);
    program.add_minimize(0, &[(Atom::new(0).positive(), 1)]);
    program
}

fn assuming_a_cell(options: &Options) -> Options {
    Options { assumptions: vec![Assumption::new("c1", true)], ..options.clone() }
}

fn entails(semantics: ClosedWorld, options: &Options) -> Result<()> {
    formula().closure_entails(&formula(), semantics, &Partition::default(), options).map(drop)
}

fn revision() -> Subject {
    formula().revise(&formula(), Operator::Dalal, &Options::default()).unwrap()
}

/// The calls that simplify two programs or more.
const SEVERAL_SOLVES: [(&str, Call); 9] = [
    ("count", |options| with_costs().count(&assuming_a_cell(options)).map(drop)),
    ("is_consistent", |options| with_costs().subject().is_consistent(&assuming_a_cell(options)).map(drop)),
    ("check", |options| with_costs().subject().check(&["c1"], options).map(drop)),
    ("trace", |options| grid(2).subject().trace(options).map(drop)),
    ("CWA", |options| entails(ClosedWorld::Cwa, options)),
    ("GCWA", |options| entails(ClosedWorld::Gcwa, options)),
    ("allows", |options| revision().allows(&formula(), options).map(drop)),
    ("entails", |options| revision().entails(&formula(), options).map(drop)),
    ("estimate", |options| square().approximate(options).map(drop)),
];

const ONE_SOLVE: [(&str, Call); 8] = [
    ("compile", |options| grid(2).compile(options).map(drop)),
    ("consequences", |options| grid(2).subject().brave_consequences(options).map(drop)),
    ("explain", |options| grid(2).subject().explain(&crate::Selection::none(), options).map(drop)),
    ("graph", |options| grid(2).subject().graph(options).map(drop)),
    ("decompose", |options| grid(2).subject().decompose(options).map(drop)),
    ("revise", |options| formula().revise(&formula(), Operator::Satoh, options).map(drop)),
    ("weigh", |options| formula().weigh(&Selection::none(), options).map(drop)),
    ("colourings", |options| square().count(options).map(drop)),
];

/// The listener holds up the start of each solve for two thirds of the limit, so one solve is within it and two are not.
/// A slow machine can make one solve exceed it too, so that is tried with ever longer limits.
#[test]
fn a_time_limit_holds_for_all_the_solves_of_a_call_together() {
    let options = |limit: Duration| {
        let listener = move |_| {
            if engines::solve::HAS_BEGUN.replace(false) {
                std::thread::sleep(limit * 2 / 3);
            }
        };
        Options::default().with_threads(1).with_timeout(limit).with_monitor(Monitor::with_listener(listener))
    };
    let mut limits = (0..6).map(|doublings| Duration::from_millis(150 << doublings));
    let limit =
        limits.find(|&limit| grid(2).count(&options(limit)).is_ok()).expect("one solve is within the limit");
    for (name, call) in SEVERAL_SOLVES {
        let outcome = call(&options(limit));
        assert!(is_out_of_time(&outcome), "{name}: {outcome:?}");
    }
}

#[test]
fn every_call_ends_at_a_cancellation_and_at_the_time_limit() {
    for (name, call) in SEVERAL_SOLVES.into_iter().chain(ONE_SOLVE) {
        assert!(call(&Options::default()).is_ok(), "{name}");
        let cancelled = call(&Options::default().with_monitor(cancelling_at(|_| true)));
        assert!(matches!(cancelled, Err(Error::Cancelled)), "{name}: {cancelled:?}");
        let late = call(&Options::default().with_timeout(Duration::ZERO));
        assert!(is_out_of_time(&late), "{name}: {late:?}");
    }
}

#[test]
fn compiled_answer_sets_outlast_a_cancellation_and_a_time_limit() {
    let questions: [fn(&AnswerSets) -> Result<()>; 5] = [
        |sets| sets.count().map(drop),
        |sets| sets.marginals().map(drop),
        |sets| sets.iter().map(drop),
        |sets| sets.samples(0).map(drop),
        |sets| sets.weighted_count(&Weights::default()).map(drop),
    ];
    for method in [Method::Automatic, Method::Tables, Method::Search] {
        let options = Options::default().with_method(method);
        let compiled = grid(3).compile(&options).unwrap().assuming(&[Assumption::new("c4", true)]).unwrap();
        options.limits.monitor.cancel();
        let hurried = compiled.with_limits(&Options::default().with_timeout(Duration::ZERO));
        let resumed = compiled.with_limits(&Options::default());
        for question in questions {
            assert!(matches!(question(&compiled), Err(Error::Cancelled)));
            assert!(is_out_of_time(&question(&hurried)));
            assert!(question(&resumed).is_ok());
        }
        // With the centre, the four corners are free.
        assert_eq!(resumed.count().unwrap(), 16u8.into());
    }
}

#[test]
fn samples_end_with_the_error_of_a_cancellation() {
    let options = Options::default();
    let mut samples = grid(3).compile(&options).unwrap().samples(0).unwrap();
    assert!(matches!(samples.next(), Some(Ok(_))));
    options.limits.monitor.cancel();
    assert!(matches!(samples.next(), Some(Err(Error::Cancelled))));
    assert!(samples.next().is_none());
}

#[test]
fn a_solver_that_never_has_to_search_still_looks_at_its_budget() {
    let mut program = Program::default();
    let atoms: Vec<_> = (0..3000).map(|_| program.add_atom()).collect();
    let terms: Vec<_> = atoms.iter().map(|atom| (atom.positive(), 1)).collect();
    program.add_rule(Head::Choice(&atoms), Body::All(&[]));
    program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &terms));
    let (theory, _) = translate(&reduce(&program), Placement::None);
    let monitor = Monitor::default();
    let options = Options::default().with_monitor(monitor.clone());
    let budget = Budget::new(&options.limits);
    let solver = Solver::new(&theory, &options.strategy.tuning, &budget).ok().unwrap();
    let mut lister = Lister::new(solver, &theory, Job::plain_count(&budget, &options.strategy.tuning));
    assert!(finish(lister.advance()).unwrap());
    monitor.cancel();
    let end =
        std::iter::repeat_with(|| finish(lister.advance())).find(|outcome| !matches!(outcome, Ok(true)));
    assert!(matches!(end, Some(Err(Error::Cancelled))), "{end:?}");
    assert!(lister.solutions < 1000, "{}", lister.solutions);
}

#[test]
fn a_bound_on_many_levels_takes_memory_in_proportion() {
    let mut program = Program::default();
    for priority in 0..2000 {
        let atom = program.add_atom();
        program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
        program.add_minimize(priority, &[(atom.positive(), 1)]);
    }
    let options = Options { max_cost: Some(vec![0; 2000]), ..Options::default() };
    let task = crate::ask::Task::new(&program, &options, &unlimited()).unwrap();
    let mut text = Vec::new();
    task.constrained().write_aspif(&mut text).unwrap();
    assert!(text.len() < 200 * 2000, "{}", text.len());
}
