//! Tables on one of the graphs of the DynASP report.

use super::prepare::costs;
use super::{Answer, Prepared, Question, decompose, shape};
use crate::base::budget::{Budget, Halt};
use crate::graph::{Grouping, Item, Network, Style, program_graph, rule_vertices};
use crate::simplify::{Reduced, place_of};
use crate::tables::explicit::{self, Context};
use crate::tables::optimized::{self, Plan};
use crate::tables::{Job, Tabled, orders};
use crate::{Error, GraphKind, Method, Options, Phase, Program, Result};

pub(super) fn explicitly(
    program: &Program,
    reduced: &Reduced,
    question: Question<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Answer> {
    let kind = options.graph.unwrap_or(GraphKind::Primal);
    let graph = program_graph(&reduced.program, kind);
    let tree = decompose(&graph, options, budget)?.shaped(shape(options));
    tree.validate(graph.vertex_count(), graph.cliques.iter())?;
    let context = Context::new(reduced, (kind, &tree), costs(program, options), options.whole_reducts)?;
    let names = question.describe.map(|namer| namer(None));
    let job = Job { describe: names.as_ref(), ..Job::new(options, budget) };
    budget.enter(Phase::Pass(1));
    let tabled = explicit::run(&context, options.counterwitnesses, &tree.work(&graph.weights), &job);
    Answer::of_tables(tabled.map_err(Halt::into_error)?, tree.width(), false, &job)
}

/// The circuit of the answer is good for what is possible, and for no count.
pub(super) fn by_orders(
    program: &Program,
    reduced: &Reduced,
    question: Question<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Answer> {
    if reduced.program.rules().any(|rule| !rule.head.is_choice() && rule.head.atoms().len() > 1) {
        let why = "an order of derivation does not show that a model is minimal";
        return Err(Error::Unsupported(format!("the order-based method takes no disjunctive rule: {why}")));
    }
    let graph = program_graph(&reduced.program, GraphKind::Incidence);
    let tree = decompose(&graph, options, budget)?.shaped(shape(options));
    budget.enter(Phase::Pass(1));
    let tabled = orders::run(reduced, (&tree, &tree.work(&graph.weights)), costs(program, options), budget);
    let wanted = vec![true; program.atom_count() + 1];
    let job = Job { wanted: Some(&wanted), ..Job::new(options, budget) };
    let mut answer = Answer::of_tables(tabled.map_err(Halt::into_error)?, tree.width(), true, &job)?;
    answer.literals =
        question.literals.iter().map(|&literal| orders::literal_in_trace(reduced, literal)).collect();
    answer.statistics.method = Method::Orders;
    Ok(answer)
}

/// Forgets each item of the theory with the atom or rule that it comes from. Returns the width too.
pub(super) fn optimized(
    program: &Program,
    prepared: &Prepared,
    kind: GraphKind,
    options: &Options,
    job: &Job<'_>,
) -> Result<(Tabled, usize)> {
    let tree = decompose(&program_graph(program, kind), options, job.budget)?;
    let mut vertex_turns: Vec<u32> = tree.homes().into_iter().map(|node| 2 * node + 1).collect();
    if !rule_vertices(kind) {
        // What the translation of a rule adds goes just before the first of the rule's atoms.
        let before = |turn: Option<u32>| turn.map_or(0, |turn| turn - 1);
        let rules =
            program.rules().map(|rule| before(rule.atoms().map(|atom| vertex_turns[atom.index()]).min()));
        vertex_turns.extend(rules.collect::<Vec<u32>>());
    }
    let mut place_turns: Vec<Option<u32>> =
        vec![None; prepared.places.len().max(prepared.theory.place_count)];
    for (vertex, &turn) in vertex_turns.iter().enumerate() {
        let known = &mut place_turns[prepared.places[place_of(vertex).index()].index()];
        *known = (*known).max(Some(turn));
    }

    let network =
        Network::new(&prepared.theory, Style { grouping: Grouping::None, hosting: true, clique: 2 });
    let is_function = |item: usize| matches!(network.items[item], Item::Function { .. });
    let placed = |item: usize| place_turns[network.places[item].index()].filter(|_| !is_function(item));
    let mut turns: Vec<u32> = (0..network.items.len()).map(|item| placed(item).unwrap_or(u32::MAX)).collect();
    // What simplification has added goes with the first of its neighbours.
    for scope in network.scopes.iter() {
        let first = scope.iter().filter_map(|&item| placed(item as usize)).min().unwrap_or(u32::MAX);
        scope.iter().filter(|&&item| placed(item as usize).is_none()).for_each(|&item| {
            turns[item as usize] = turns[item as usize].min(first);
        });
    }
    turns.iter_mut().filter(|turn| **turn == u32::MAX).for_each(|turn| *turn = 0);
    for tally in &network.tallies {
        tally.guess.into_iter().for_each(|guess| turns[guess as usize] = turns[tally.sum as usize]);
    }
    let plan = Plan::new(&network, turns, shape(options), job.tuning)?;
    job.budget.enter(Phase::Pass(1));
    Ok((optimized::run(&plan, job).map_err(Halt::into_error)?, tree.width()))
}
