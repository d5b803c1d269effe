//! The graph that a run with given options decomposes, and what its vertices stand for.

use engines::base::lists::Lists;
use engines::base::pause::finish;
use engines::decompose::Decomposition;
use engines::graph::{Graph, Network, program_graph};
use engines::simplify::{Reduced, Simplified, place_of};
use engines::solve::{Goal, Problem, Question, View, decompose};
use engines::tables::STYLES;
use engines::theory::Place;

use crate::ask::Task;
use crate::{Atom, Error, Limit, Literal, Result};

pub(super) struct Decomposed {
    pub(super) reduced: Reduced,
    /// The literals that the count is about, or that have a cost.
    pub(super) observed: Vec<Literal>,
    pub(super) graph: Graph,
    /// The atoms that each vertex stands for. One without any stands for a long rule.
    pub(super) atoms: Lists<Atom>,
}

impl Decomposed {
    pub(super) fn new(task: &Task<'_>) -> Result<Self> {
        let (strategy, budget) = (&task.options.strategy, &task.budget);
        let program = task.constrained();
        let question = Question { minimality: None, ..task.question(Goal::Count) };
        let problem = Problem::new(&program, question, strategy, budget)?;
        let reduced = &problem.reduced;
        let open = reduced.program.atoms().filter(|atom| reduced.decided[atom.index()].is_none());
        let (graph, atoms) = if let Some(kind) = strategy.named_graph() {
            let graph = program_graph(&reduced.program, kind);
            let atoms = Lists::grouped(graph.vertex_count(), open.map(|atom| (atom.index(), atom)));
            (graph, atoms)
        } else {
            let Simplified { theory, places, .. } = finish(problem.theory(View::Simplified, budget))?;
            if theory.has_recursive_sum() {
                let message = "a recursive weight rule has too many partial sums for tables, so there is no graph; the search takes it as it is";
                return Err(Error::limit(Limit::Size, message));
            }
            let network = Network::new(theory.into(), STYLES[0], &strategy.tuning);
            let theory = &network.theory;
            let (graph, vertices) = network.graph();
            let mut hosts = vec![None; places.len().max(theory.place_count)];
            for (item, vertex) in vertices.iter().enumerate().rev() {
                let members =
                    if item < network.variables.len() { &network.variables.members[item] } else { &[] };
                let own = members
                    .iter()
                    .map(|member| theory.places[member.var().index()])
                    .chain([network.places[item]]);
                for place in own {
                    if place != Place::NONE {
                        hosts[place.index()] = *vertex;
                    }
                }
            }
            let hosted = open.filter_map(|atom| {
                Some((hosts[places[place_of(atom.index()).index()].index()]? as usize, atom))
            });
            let atoms = Lists::grouped(graph.vertex_count(), hosted);
            (graph, atoms)
        };
        Ok(Decomposed { observed: problem.observed(), reduced: problem.reduced, graph, atoms })
    }

    pub(super) fn decompose(&self, task: &Task<'_>) -> Result<Decomposition> {
        decompose(&self.graph, &task.options.strategy, &task.budget)
    }
}
