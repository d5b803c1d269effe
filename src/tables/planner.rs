//! From a theory to its tables: picks a network and an order for it, and can look for better ones later.

use std::sync::{Arc, OnceLock};

use super::optimized::{self, Plan};
use super::{Job, Sample, Tabled};
use crate::Result;
use crate::base::budget::{Budget, Halt};
use crate::decompose::{Decomposition, Portfolio, Shape, turns_of};
use crate::graph::{Graph, Grouping, Network, Style};
use crate::theory::{Lit, Theory, Var};

/// The styles of network that are tried. The first suits programs that state one thing for each vertex of a
/// graph, the second puzzles and formulas; the third leaves the decomposition all freedom, and is hardest to find
/// one for.
pub(crate) const STYLES: [Style; 3] = [
    Style { grouping: Grouping::Unrivalled, hosting: true, clique: 3 },
    Style { grouping: Grouping::Greedy, hosting: false, clique: 8 },
    Style { grouping: Grouping::None, hosting: false, clique: 3 },
];

/// The effort of a predicted row or pair, and that of a node however small. Tables are rarely full, so a row that
/// is there takes about three times the former.
const ROW_EFFORT: f64 = 2.0;
const NODE_EFFORT: f64 = 800.0;

/// A variable in less than this share of the work would double the time, and leave most large tables as they are.
const CONDITIONED_SHARE: f64 = 0.3;

/// The home of a theory's networks, so that tables can run on one while the planner goes on.
#[derive(Default)]
pub(crate) struct Networks<'a>([OnceLock<Drawn<'a>>; STYLES.len()]);

struct Drawn<'a> {
    network: Network<'a>,
    graph: Graph,
    /// The vertex of each item.
    vertices: Vec<Option<u32>>,
}

/// A network with a decomposition of its graph.
pub(crate) struct Layout<'a> {
    drawn: &'a Drawn<'a>,
    tree: Decomposition,
    /// The predicted rows and pairs of each node.
    rows: Vec<f64>,
    pub(crate) width: usize,
    /// The effort that the tables are expected to take, if they are not sparse.
    pub(crate) work: f64,
}

impl<'a> Layout<'a> {
    fn new(drawn: &'a Drawn<'a>, order: &[u32]) -> Arc<Self> {
        let tree = Decomposition::eliminate(drawn.graph.cliques.iter(), &turns_of(order));
        let rows = tree.work(&drawn.graph.weights);
        let work = ROW_EFFORT * rows.iter().sum::<f64>() + NODE_EFFORT * tree.len() as f64;
        Arc::new(Layout { drawn, width: tree.width(), tree, rows, work })
    }

    /// The effort that is to be expected after seeing a table, and tables that took `pace` times their prediction.
    pub(crate) fn expected(&self, sample: Sample, pace: f64) -> f64 {
        let rows = |&rows: &f64| if rows < 1000.0 { rows } else { sample.correct(rows) };
        let corrected = 3.0 * ROW_EFFORT * self.rows.iter().map(rows).sum::<f64>();
        (corrected.min(pace * self.work) + NODE_EFFORT * self.tree.len() as f64).min(self.work)
    }

    pub(crate) fn most_rows(&self, sample: Sample) -> f64 {
        sample.correct(self.rows.iter().copied().fold(1.0, f64::max))
    }

    /// The literal whose value takes most off the work that is left with `fixed`, if it takes a good share.
    pub(crate) fn best_condition(&self, fixed: &[Lit]) -> Option<Lit> {
        let Drawn { network, graph, vertices } = self.drawn;
        let vertex = |literal: &Lit| vertices[network.variables.group(*literal) as usize];
        let (mut covered, mut total) = (vec![0.0; graph.vertex_count()], 0.0);
        for (node, rows) in self.rows.iter().enumerate() {
            let halvings = fixed
                .iter()
                .filter(|literal| self.tree.bag(node).any(|own| Some(own) == vertex(literal)))
                .count();
            let rows = rows / f64::from(1 << halvings);
            self.tree.bag(node).for_each(|own| covered[own as usize] += rows);
            total += rows;
        }
        let open = network
            .variables
            .members
            .items()
            .iter()
            .filter(|l| fixed.iter().all(|other| other.var() != l.var()));
        let shares = open.filter_map(|literal| Some((covered[vertex(literal)? as usize] / total, *literal)));
        shares
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|best| best.0 >= CONDITIONED_SHARE)
            .map(|best| best.1)
    }

    pub(crate) fn run(&self, shape: Shape, job: &Job<'_>) -> Result<Tabled, Halt> {
        let homes = self.tree.homes();
        let turns = self
            .drawn
            .vertices
            .iter()
            .map(|vertex| vertex.map_or(0, |vertex| homes[vertex as usize]))
            .collect();
        optimized::run(&Plan::new(&self.drawn.network, turns, shape, job.tuning)?, job)
    }

    /// For each variable, the number of nodes above the one that forgets it.
    pub(crate) fn depths(&self) -> Vec<u32> {
        let Drawn { network, vertices, .. } = self.drawn;
        let mut depths = vec![0; self.tree.len()];
        for (node, children) in self.tree.children.iter().enumerate().rev() {
            children.iter().for_each(|&child| depths[child as usize] = depths[node] + 1);
        }
        let homes = self.tree.homes();
        let vertex = |var: Var| vertices[network.variables.group(var.positive()) as usize];
        let depth = |var| vertex(var).map_or(0, |vertex| depths[homes[vertex as usize] as usize]);
        [0].into_iter().chain(network.theory.vars().map(depth)).collect()
    }
}

pub(crate) struct Planner<'a> {
    theory: &'a Theory,
    networks: &'a Networks<'a>,
    seed: u64,
    /// The best is first. One without a portfolio has a prescribed order.
    candidates: Vec<(Arc<Layout<'a>>, Option<Portfolio>)>,
    styles_left: std::ops::Range<usize>,
}

impl<'a> Planner<'a> {
    /// `prescribed` may fix the order of the first style's graph.
    pub(crate) fn new(
        (theory, networks): (&'a Theory, &'a Networks<'a>),
        seed: u64,
        prescribed: impl FnOnce(&Graph) -> Result<Option<Vec<u32>>>,
        budget: &Budget,
    ) -> Result<Self> {
        let mut planner = Planner { theory, networks, seed, candidates: Vec::new(), styles_left: 0..0 };
        let drawn = planner.draw(0);
        if let Some(order) = prescribed(&drawn.graph)? {
            planner.candidates.push((Layout::new(drawn, &order), None));
        } else {
            planner.styles_left = 1..STYLES.len();
            planner.add(drawn, budget)?;
        }
        Ok(planner)
    }

    fn draw(&self, style: usize) -> &'a Drawn<'a> {
        self.networks.0[style].get_or_init(|| {
            let network = Network::new(self.theory, STYLES[style]);
            let (graph, vertices) = network.graph();
            Drawn { network, graph, vertices }
        })
    }

    fn add(&mut self, drawn: &'a Drawn<'a>, budget: &Budget) -> Result<()> {
        // Styles that make as many vertices nearly always make the same graph.
        if self
            .candidates
            .iter()
            .all(|(known, _)| known.drawn.graph.vertex_count() != drawn.graph.vertex_count())
        {
            let portfolio = Portfolio::new(&drawn.graph, self.seed, budget)?;
            self.candidates.push((Layout::new(drawn, &portfolio.order()), Some(portfolio)));
        }
        Ok(())
    }

    pub(crate) fn best(&self) -> &Arc<Layout<'a>> {
        &self.candidates[0].0
    }

    pub(crate) fn effort(&self) -> u64 {
        self.candidates.iter().flat_map(|(_, portfolio)| portfolio).map(|portfolio| portfolio.effort).sum()
    }

    /// Looks for a better layout while that promises to pay, until the effort so far reaches `limit`. Returns
    /// whether it has stopped by itself. The real work is taken to be `scale` times the predicted one.
    pub(crate) fn improve(&mut self, limit: u64, scale: f64, budget: &Budget) -> Result<bool> {
        let settled = self.improve_candidate(0, limit, scale, budget)?;
        while !settled
            && STYLE_EFFORT * ((self.theory.size() * self.styles_left.start.pow(2)) as u64) < limit
            && let Some(style) = self.styles_left.next()
        {
            self.add(self.draw(style), budget)?;
        }
        self.candidates.sort_by(|a, b| a.0.work.total_cmp(&b.0.work));
        // A runner-up that is not far behind gets a little effort too, for a first impression can be wrong.
        for rank in (1..self.candidates.len()).filter(|_| !settled) {
            if self.candidates[rank].0.work < 1000.0 * self.best().work {
                self.improve_candidate(rank, limit / 8, scale, budget)?;
            }
        }
        self.candidates.sort_by(|a, b| a.0.work.total_cmp(&b.0.work));
        Ok(settled)
    }

    fn improve_candidate(&mut self, rank: usize, limit: u64, scale: f64, budget: &Budget) -> Result<bool> {
        let (layout, Some(portfolio)) = &mut self.candidates[rank] else { return Ok(true) };
        let before = portfolio.work;
        let settled = portfolio.improve(limit, ROW_EFFORT * scale, budget)?;
        if portfolio.work < before {
            *layout = Layout::new(layout.drawn, &portfolio.order());
        }
        Ok(settled)
    }
}

/// The second style is tried once the effort on the first has reached this much for each literal of the theory, and
/// the third at four times that.
const STYLE_EFFORT: u64 = 150;
