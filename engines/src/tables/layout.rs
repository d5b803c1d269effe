//! A network with a decomposition of its graph: all that tables need to run, and a prediction of their work.

use std::sync::Arc;

use super::optimized::{self, Plan};
use super::turns::turns;
use super::{Contraction, Density, Settings, Tabled};
use crate::base::halt::Halt;
use crate::base::tuning::Tuning;
use crate::decompose::{Decomposition, Descent, Shape, turns_of};
use crate::graph::{Graph, Network, Style};
use crate::theory::{Job, Lit, Theory, Var};

/// The effort of a predicted row or pair, and that of a node however small. Tables are rarely full, so a row that
/// is there takes about three times the former.
pub(super) const ROW_EFFORT: f64 = 2.0;
const NODE_EFFORT: f64 = 800.0;

const ROW_BYTES: f64 = 64.0;

/// A variable in less than this share of the work would double the time, and leave most large tables as they are.
const CONDITIONED_SHARE: f64 = 0.3;

/// No array of more axes than this could be filled.
const WIDEST_ARRAYS: usize = 44;

/// A network with its graph.
pub(super) struct Drawing {
    network: Arc<Network>,
    pub(super) graph: Graph,
    /// The vertex of each item.
    vertices: Vec<Option<u32>>,
}

impl Drawing {
    pub(super) fn new(theory: &Arc<Theory>, style: Style, tuning: &Tuning) -> Arc<Self> {
        let network = Network::new(Arc::clone(theory), style, tuning);
        let (graph, vertices) = network.graph();
        Arc::new(Drawing { network: Arc::new(network), graph, vertices })
    }

    fn vertex(&self, var: Var) -> Option<u32> {
        self.vertices[self.network.variables.group(var.positive()) as usize]
    }
}

pub(crate) struct Layout {
    pub(super) drawing: Arc<Drawing>,
    pub(crate) tree: Decomposition,
    /// The predicted rows and pairs of each node.
    rows: Vec<f64>,
    pub(crate) width: usize,
    /// The effort that the tables are expected to take, if they are not sparse.
    pub(crate) work: f64,
}

impl Layout {
    pub(super) fn new(drawing: &Arc<Drawing>, order: &[u32]) -> Arc<Self> {
        let tree = Decomposition::eliminate(drawing.graph.cliques.iter(), &turns_of(order));
        let rows = tree.work_on(&drawing.graph);
        let work = ROW_EFFORT * rows.iter().sum::<f64>() + NODE_EFFORT * tree.len() as f64;
        Arc::new(Layout { drawing: Arc::clone(drawing), width: tree.width(), tree, rows, work })
    }

    /// The effort that is to be expected of tables with this `density`, and at most `pace` times the prediction.
    pub(crate) fn expected(&self, density: Density, pace: f64) -> f64 {
        let rows = |&rows: &f64| if rows < 1000.0 { rows } else { density.correct(rows) };
        let corrected = 3.0 * ROW_EFFORT * self.rows.iter().map(rows).sum::<f64>();
        (corrected.min(pace * self.work) + NODE_EFFORT * self.tree.len() as f64).min(self.work)
    }

    /// About what the largest table takes, with the room that its join needs.
    pub(crate) fn bytes(&self, density: Density) -> f64 {
        ROW_BYTES * density.correct(self.rows.iter().copied().fold(1.0, f64::max))
    }

    /// The literal whose value takes most off the work that is left with `fixed`, and the share of that work in whose
    /// bags it stands, if that is a good share.
    pub(crate) fn best_condition(&self, fixed: &[Lit], may_fix: impl Fn(Lit) -> bool) -> Option<(Lit, f64)> {
        let drawing = &self.drawing;
        let fixed_vertices: Vec<u32> =
            fixed.iter().filter_map(|literal| drawing.vertex(literal.var())).collect();
        let (mut covered, mut total) = (vec![0.0; drawing.graph.vertex_count()], 0.0);
        for (node, rows) in self.rows.iter().enumerate() {
            let halvings =
                fixed_vertices.iter().filter(|&&vertex| self.tree.bag(node).any(|own| own == vertex));
            let rows = rows / f64::from(halvings.count() as u32).exp2();
            for vertex in self.tree.bag(node) {
                covered[vertex as usize] += rows;
            }
            total += rows;
        }
        let members = drawing.network.variables.members.items().iter();
        let open = members
            .filter(|&&literal| may_fix(literal) && fixed.iter().all(|other| other.var() != literal.var()));
        let shares = open
            .filter_map(|&literal| Some((literal, covered[drawing.vertex(literal.var())? as usize] / total)));
        shares.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, share)| share >= CONDITIONED_SHARE)
    }

    pub(crate) async fn run(
        &self,
        shape: Shape,
        job: Job<'_>,
        settings: Settings<'_>,
    ) -> Result<Tabled, Halt> {
        let network = &self.drawing.network;
        let plan = Plan::new(network, turns(network, &self.drawing.vertices, &self.tree), shape, job.tuning)?;
        optimized::run(&plan, job, settings).await
    }

    /// The same tables as dense arrays, if `job` can be done on those.
    pub(crate) fn contraction(&self, fixed: &[Lit], job: Job<'_>) -> Option<Contraction> {
        let Drawing { network, vertices, .. } = &*self.drawing;
        if !Contraction::suits(network, job) || self.width > WIDEST_ARRAYS {
            return None;
        }
        let homes = self.tree.homes();
        let homes: Vec<u32> = vertices.iter().flatten().map(|&vertex| homes[vertex as usize]).collect();
        Some(Contraction::new(Arc::clone(network), &self.tree, &homes, fixed))
    }

    /// For each variable, how early a search should decide it: 0 for those at the top of the decomposition.
    pub(crate) fn depths(&self, descent: Descent) -> Vec<u32> {
        let depths = self.tree.depths(descent);
        let depth = |var: Var| self.drawing.vertex(var).map_or(0, |vertex| depths[vertex as usize]);
        [0].into_iter().chain(self.drawing.network.theory.vars().map(depth)).collect()
    }
}
