//! Picks a network and an order for a theory's tables, and can look for better ones later.

use std::sync::Arc;

use super::layout::{Drawing, Layout, ROW_EFFORT};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::Tuning;
use crate::decompose::Heuristics;
use crate::graph::{Graph, Grouping, Style};
use crate::theory::Theory;

/// The styles of network that are tried. The first suits programs that state one thing for each vertex of a
/// graph, the second puzzles and formulas; the third leaves the decomposition all freedom, and is hardest to find
/// one for.
pub const STYLES: [Style; 3] = [
    Style { grouping: Grouping::Disjoint, hosting: true, clique: 3 },
    Style { grouping: Grouping::Greedy, hosting: false, clique: 8 },
    Style { grouping: Grouping::None, hosting: false, clique: 3 },
];

/// The second style is tried once the effort on the first has reached this much for each literal of the theory, and
/// the third at four times that.
const STYLE_EFFORT: u64 = 60;

/// A style that predicts less than this many times the work of the best one gets an eighth of its effort, for a
/// first impression can be wrong.
const RUNNER_UP: f64 = 1000.0;

const NARROW: usize = 14;
const HUGE_WORK: f64 = 1e11;

pub(crate) struct Planner {
    theory: Arc<Theory>,
    seed: u64,
    tuning: Tuning,
    /// One for each style so far, the best first.
    candidates: Vec<Candidate>,
    styles_left: std::ops::Range<usize>,
}

struct Candidate {
    layout: Arc<Layout>,
    /// Missing if the order is prescribed.
    heuristics: Option<Heuristics>,
}

impl Planner {
    /// `prescribed` may fix the order of the first style's graph.
    pub(crate) async fn new(
        theory: Arc<Theory>,
        seed: u64,
        prescribed: impl FnOnce(&Graph) -> Result<Option<Vec<u32>>>,
        tuning: &Tuning,
        budget: &Budget,
    ) -> Result<Self> {
        let drawing = Drawing::new(&theory, STYLES[0], tuning);
        let mut planner =
            Planner { theory, seed, tuning: tuning.clone(), candidates: Vec::new(), styles_left: 0..0 };
        if let Some(order) = prescribed(&drawing.graph)? {
            planner.candidates.push(Candidate { layout: Layout::new(&drawing, &order), heuristics: None });
        } else {
            planner.styles_left = 1..STYLES.len();
            planner.add(&drawing, budget).await?;
        }
        Ok(planner)
    }

    async fn add(&mut self, drawing: &Arc<Drawing>, budget: &Budget) -> Result<()> {
        // Styles that make as many vertices nearly always make the same graph.
        let is_alike =
            |known: &Candidate| known.layout.drawing.graph.vertex_count() == drawing.graph.vertex_count();
        if !self.candidates.iter().any(is_alike) {
            let heuristics = Heuristics::new(&drawing.graph, self.seed, &self.tuning, budget).await?;
            let layout = Layout::new(drawing, &heuristics.order());
            self.candidates.push(Candidate { layout, heuristics: Some(heuristics) });
        }
        Ok(())
    }

    pub(crate) fn best(&self) -> &Arc<Layout> {
        &self.candidates[0].layout
    }

    /// Whether some layout has small bags and yet a huge prediction. That comes of loops, whose states it overrates
    /// by any factor, so it says nothing of where the work is.
    pub(crate) fn is_guesswork(&self) -> bool {
        let is_narrow = self.candidates.iter().any(|candidate| candidate.layout.width <= NARROW);
        is_narrow && !self.theory.loops.is_empty() && self.best().work > HUGE_WORK
    }

    /// Looks for a better layout while that promises to pay, until the effort on the best style reaches `limit`.
    /// Returns true if more effort would not pay. The real work is taken to be `scale` times the predicted one.
    pub(crate) async fn improve(&mut self, limit: u64, scale: f64, budget: &Budget) -> Result<bool> {
        if self.candidates[0].improve(limit, scale, budget).await? {
            return Ok(true);
        }
        while STYLE_EFFORT * ((self.theory.size() * self.styles_left.start.pow(2)) as u64) < limit
            && let Some(style) = self.styles_left.next()
        {
            budget.pause_if_due().await;
            self.add(&Drawing::new(&self.theory, STYLES[style], &self.tuning), budget).await?;
        }
        self.rank();
        let hopeless = RUNNER_UP * self.best().work;
        for candidate in &mut self.candidates[1..] {
            if candidate.layout.work < hopeless {
                candidate.improve(limit / 8, scale, budget).await?;
            }
        }
        self.rank();
        Ok(false)
    }

    fn rank(&mut self) {
        self.candidates.sort_by(|a, b| a.layout.work.total_cmp(&b.layout.work));
    }
}

impl Candidate {
    async fn improve(&mut self, limit: u64, scale: f64, budget: &Budget) -> Result<bool> {
        let Some(heuristics) = &mut self.heuristics else { return Ok(true) };
        let before = heuristics.work;
        let is_good_enough = heuristics.improve(limit, ROW_EFFORT * scale, budget).await?;
        if heuristics.work < before {
            self.layout = Layout::new(&self.layout.drawing, &heuristics.order());
        }
        Ok(is_good_enough)
    }
}
