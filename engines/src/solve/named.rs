//! Tables that run alone, without a race: those on a graph of the DynASP report, and those that are traced.

use std::sync::Arc;
use std::time::Instant;

use super::prepare::{PLANNING_EFFORT, order_of};
use super::{Answer, Method, Problem, View, decompose, shape};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::graph::{GraphKind, Grouping, Item, Network, Style, program_graph, rule_vertices};
use crate::simplify::place_of;
use crate::tables::explicit::{self, Context};
use crate::tables::optimized::{self, Plan};
use crate::tables::{Planner, Settings, Tabled, orders};
use crate::theory::Form;
use crate::theory::{Job, Place, Theory, wanted_by};
use crate::{Engine, Error, Phase, Result};

pub(super) fn run(problem: &Problem<'_>, budget: &Budget) -> Result<Answer> {
    let started = Instant::now();
    budget.reporter().update(|progress| progress.engines.set_running(|engine| engine == Engine::Tables));
    let answer = if problem.method == Method::Orders {
        by_orders(problem, budget)
    } else if problem.strategy.is_explicit() {
        explicitly(problem, budget)
    } else {
        on_theory(problem, budget)
    };
    budget.reporter().update(|progress| {
        progress.engines.charge(Engine::Tables, started.elapsed());
        if answer.is_ok() {
            progress.engines.set_winner(Engine::Tables);
        }
    });
    answer
}

fn explicitly(problem: &Problem<'_>, budget: &Budget) -> Result<Answer> {
    let Problem { reduced, strategy, question, .. } = problem;
    let kind = strategy.configuration().graph.unwrap_or(GraphKind::Primal);
    let graph = program_graph(&reduced.program, kind);
    let tree = decompose(&graph, strategy, budget)?.shaped(shape(strategy));
    tree.validate(graph.vertex_count(), graph.cliques.iter())?;
    let context =
        Context::new(reduced, kind, &tree, problem.costs.clone(), strategy.configuration().whole_reducts)?;
    let names = question.describe.map(|namer| namer(None));
    let settings =
        Settings { passes: strategy.configuration().passes, describe: names.as_ref(), ..Settings::default() };
    let job = Job::plain_count(budget, &strategy.tuning);
    budget.enter(Phase::Pass(1));
    let tabled = explicit::run(
        &context,
        strategy.configuration().counterwitnesses,
        &tree.work(&graph.weights),
        job,
        settings,
    );
    Answer::of_tables(tabled.map_err(Halt::into_error)?, tree.width(), job)
}

/// The circuit of the answer is good for what is possible, and for no count.
fn by_orders(problem: &Problem<'_>, budget: &Budget) -> Result<Answer> {
    let Problem { reduced, strategy, question, .. } = problem;
    if reduced.program.rules().any(|rule| !rule.head.is_choice() && rule.head.atoms().len() > 1) {
        let why = "an order of derivation does not show that a model is minimal";
        return Err(Error::Unsupported(format!("the order-based method takes no disjunctive rule: {why}")));
    }
    let graph = program_graph(&reduced.program, GraphKind::Incidence);
    let tree = decompose(&graph, strategy, budget)?.shaped(shape(strategy));
    budget.enter(Phase::Pass(1));
    let tabled = orders::run(reduced, &tree, &tree.work(&graph.weights), problem.costs.clone(), budget);
    let wanted = vec![true; reduced.program.atom_count() + 1];
    let job = Job {
        wanted: Some(&wanted),
        circuit: Some(Form::Disjoint),
        ..Job::plain_count(budget, &strategy.tuning)
    };
    let mut answer = Answer::of_tables(tabled.map_err(Halt::into_error)?, tree.width(), job)?;
    answer.literals =
        question.literals.iter().map(|&literal| orders::literal_in_trace(reduced, literal)).collect();
    answer.statistics.method = Method::Orders;
    Ok(answer)
}

/// The optimized tables.
fn on_theory(problem: &Problem<'_>, budget: &Budget) -> Result<Answer> {
    let strategy = problem.strategy;
    let simplified = finish(problem.theory(View::Simplified, budget))?;
    let names = problem.question.describe.map(|namer| namer(Some(&simplified)));
    let theory = Arc::new(simplified.theory);
    let wanted = wanted_by(simplified.kept.iter().copied(), theory.var_count());
    let weighing = problem.question.weighing(simplified.kept.iter().copied().enumerate(), theory.var_count());
    let preference = problem.question.preference(simplified.kept.iter().copied().enumerate());
    let job =
        Job { weighing: weighing.as_ref(), preference: preference.as_ref(), ..problem.job(&wanted, budget) };
    let settings =
        Settings { passes: strategy.configuration().passes, describe: names.as_ref(), ..Settings::default() };
    let (tabled, width) = if let Some(kind) = strategy.named_graph() {
        on_graph(problem, kind, Arc::clone(&theory), &simplified.places, job, settings)?
    } else {
        let mut planner = finish(Planner::new(
            Arc::clone(&theory),
            strategy.seed,
            |graph| order_of(graph, strategy, budget),
            &strategy.tuning,
            budget,
        ))?;
        finish(planner.improve(PLANNING_EFFORT, 1.0, budget))?;
        budget.enter(Phase::Pass(1));
        (
            finish(planner.best().run(shape(strategy), job, settings)).map_err(Halt::into_error)?,
            planner.best().width,
        )
    };
    let mut answer = Answer::of_tables(tabled, width, job)?;
    answer.statistics.variables = theory.var_count() - 1;
    Ok(Answer { literals: simplified.kept, ..answer })
}

/// Forgets each item of the theory with the atom or rule that it comes from. Returns the width too.
fn on_graph(
    problem: &Problem<'_>,
    kind: GraphKind,
    theory: Arc<Theory>,
    places: &[Place],
    job: Job<'_>,
    settings: Settings<'_>,
) -> Result<(Tabled, usize)> {
    let (program, strategy) = (&problem.reduced.program, problem.strategy);
    let tree = decompose(&program_graph(program, kind), strategy, job.budget)?;
    let mut vertex_turns: Vec<u32> = tree.homes().into_iter().map(|node| 2 * node + 1).collect();
    if !rule_vertices(kind) {
        // What the translation of a rule adds goes just before the first of the rule's atoms.
        let before = |turn: Option<u32>| turn.map_or(0, |turn| turn - 1);
        let rules =
            program.rules().map(|rule| before(rule.atoms().map(|atom| vertex_turns[atom.index()]).min()));
        vertex_turns.extend(rules.collect::<Vec<u32>>());
    }
    let mut place_turns: Vec<Option<u32>> = vec![None; places.len().max(theory.place_count)];
    for (vertex, &turn) in vertex_turns.iter().enumerate() {
        let known = &mut place_turns[places[place_of(vertex).index()].index()];
        *known = (*known).max(Some(turn));
    }

    let network =
        Network::new(theory, Style { grouping: Grouping::None, hosting: true, clique: 2 }, job.tuning);
    let is_function = |item: usize| matches!(network.items[item], Item::Function { .. });
    let placed = |item: usize| place_turns[network.places[item].index()].filter(|_| !is_function(item));
    let mut turns: Vec<u32> = (0..network.items.len()).map(|item| placed(item).unwrap_or(u32::MAX)).collect();
    // What simplification has added goes with the first of its neighbours.
    for scope in network.scopes.iter() {
        let first = scope.iter().filter_map(|&item| placed(item as usize)).min().unwrap_or(u32::MAX);
        for &item in scope.iter().filter(|&&item| placed(item as usize).is_none()) {
            turns[item as usize] = turns[item as usize].min(first);
        }
    }
    for turn in turns.iter_mut().filter(|turn| **turn == u32::MAX) {
        *turn = 0;
    }
    for tally in &network.tallies {
        if let Some(value) = tally.value {
            turns[value as usize] = turns[tally.sum as usize];
        }
    }
    let plan = Plan::new(&network, turns, shape(strategy), job.tuning)?;
    job.budget.enter(Phase::Pass(1));
    Ok((finish(optimized::run(&plan, job, settings)).map_err(Halt::into_error)?, tree.width()))
}
