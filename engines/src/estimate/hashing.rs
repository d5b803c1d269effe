//! Random parity constraints cut the solutions into cells, and one cell is listed (Stockmeyer, "The complexity of
//! approximate counting", 1983; Chakraborty, Meel and Vardi, "A scalable approximate model counter", 2013).
//!
//! A *pilot* guesses how many constraints leave cells of a good size. Nothing rests on that guess. The cells that give
//! the bounds have constraints of their own, so for them the number is just a constant.

use fastrand::Rng;

use super::confidence::Median;
use super::{Bracket, HASHING_RISK};
use crate::base::float::Float;
use crate::base::halt::Halt;
use crate::search::Lister;
use crate::solver::{Parity, Solver};
use crate::theory::{Job, Theory, Var};

/// The pilot looks for a number of constraints that leaves fewer solutions than this, but some.
const PILOT_SIZE: u64 = 8;

/// Cells are aimed at this many times the size that they need, and listed up to this many times their aim.
const MARGIN: f64 = 1.1;
const MOST_OVERSIZE: f64 = 8.0;

struct Cells<'a> {
    theory: &'a Theory,
    /// Solutions that count apart differ in these.
    support: &'a [Var],
    job: Job<'a>,
    rng: Rng,
}

/// Ends once `bracket` is tight.
pub(crate) async fn estimate_by_hashing(
    theory: &Theory,
    support: &[Var],
    job: Job<'_>,
    seed: u64,
    bracket: &Bracket,
) -> Result<(), Halt> {
    let mut cells = Cells { theory, support, job, rng: Rng::with_seed(seed) };
    let mut bits = cells.pilot().await?;
    // Each attempt takes three quarters of the risk that is left.
    let mut risk = HASHING_RISK * bracket.wanted().delta;
    while !bracket.is_tight() {
        let median = Median::for_risk(0.75 * risk);
        risk /= 4.0;
        let aim = MARGIN * median.size_for(bracket.wanted().spread()) + 1.0;
        let constraints = (bits - aim.log2()).floor().max(0.0) as usize;
        let most = (MOST_OVERSIZE * aim) as u64;
        let mut sizes = Vec::new();
        for _ in 0..if constraints == 0 { 1 } else { median.cells } {
            let parities = cells.draw(constraints);
            sizes.push(cells.size(&parities, most).await?);
        }
        sizes.sort_unstable();
        let size = sizes[sizes.len() / 2];
        // A cell that was not listed to its end is at least that large, which still gives the lower bound.
        let upper = |bound: Float| (size < most).then_some(bound);
        if constraints == 0 {
            bracket.prove(Float::of(size as f64), upper(Float::of(size as f64)));
        } else {
            let (cell_count, (least, greatest)) =
                (Float::exp2(constraints as f64), median.means(size as f64));
            bracket.narrow(Float::of(least) * cell_count, upper(Float::of(greatest) * cell_count));
        }
        bits = constraints as f64 + (size as f64).max(0.5).log2();
    }
    Ok(())
}

impl Cells<'_> {
    /// Each has each variable of the support with probability 1/2, which makes the cells of two solutions independent.
    fn draw(&mut self, count: usize) -> Vec<Parity> {
        let mut parities = Vec::new();
        for _ in 0..count {
            let vars = self.support.iter().copied().filter(|_| self.rng.bool()).collect();
            parities.push(Parity { vars, is_odd: self.rng.bool() });
        }
        parities
    }

    /// The solutions with these `parities`, or `most` if there are more.
    async fn size(&self, parities: &[Parity], most: u64) -> Result<u64, Halt> {
        let mut solver = Solver::new(self.theory, self.job.tuning, self.job.budget)?;
        solver.set_parities(parities)?;
        let mut lister = Lister::new(solver, self.theory, self.job);
        while lister.solutions < most && lister.advance().await? {}
        lister.solver.book()?;
        self.job.budget.pause_if_due().await;
        Ok(lister.solutions)
    }

    /// About the logarithm of the count. It comes from below, since a cell without a solution is the dearest to list.
    async fn pilot(&mut self) -> Result<f64, Halt> {
        let mut parities = Vec::new();
        // So many constraints have left the cell large, and so many have left it empty.
        let (mut too_few, mut too_many) = (0, self.support.len() + 8);
        let mut constraints = 0;
        loop {
            let more = self.draw(usize::saturating_sub(constraints, parities.len()));
            parities.extend(more);
            match self.size(&parities[..constraints], PILOT_SIZE).await? {
                0 => too_many = constraints,
                PILOT_SIZE => too_few = constraints,
                size => return Ok(constraints as f64 + (size as f64).log2()),
            }
            if too_few + 1 >= too_many {
                return Ok(too_many as f64 + 1.0);
            }
            constraints = ((too_few + too_many) / 2).min(2 * too_few + 3);
        }
    }
}
