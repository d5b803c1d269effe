//! Makes arrays: it holds their memory to the budget, keeps their numbers in range, and gives the kernel to the threads.
//!
//! Invariant: no product or sum leaves the normal floats. Each array knows its least and greatest magnitude, so a step can
//! tell beforehand. It then shifts the exponents of its sides, or gives up.

use std::sync::{Arc, Mutex};

use super::array::{Array, Axes, Axis, Cells, Spread, union, volume};
use super::kernel::{Kernel, one_by_one};
use super::plan::{PRODUCT_EFFORT, STEP_EFFORT};
use crate::Error;
use crate::base::budget::Reservation;
use crate::base::float::Float;
use crate::base::halt::Halt;
use crate::theory::Job;

/// No magnitude is above two to this power, or below its inverse. That leaves room for what a difference cancels.
const MOST_EXPONENT: i64 = 960;

/// Smaller arrays are not worth an entry in the budget, nor a second use.
const NEGLIGIBLE_CELLS: usize = 1 << 10;

/// So many arrays are kept for their memory, since fresh pages take longer than a step.
const SPARES: usize = 3;

pub(super) enum Stop {
    Halt(Halt),
    /// The numbers of one array lie too far apart.
    OutOfRange,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Halt(error.into())
    }
}

pub(super) struct Workshop<'a> {
    job: Job<'a>,
    unit: Arc<Array<'a>>,
    spares: Vec<Cells<'a>>,
}

impl<'a> Workshop<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        let cells = Cells { numbers: vec![1.0], _memory: job.budget.reservation() };
        let unit = Arc::new(Array { axes: Axes::new(), cells, exponent: 0, spread: Spread::of(&[1.0]) });
        Workshop { job, unit, spares: Vec::new() }
    }

    /// The number 1.
    pub(super) fn unit(&self) -> Arc<Array<'a>> {
        Arc::clone(&self.unit)
    }

    pub(super) fn reserve(&self, bytes: f64) -> Result<Reservation<'a>, Error> {
        let mut memory = self.job.budget.reservation();
        let what = || format!("dense arrays of {:.0} MB", bytes / 1e6);
        if bytes > (1u64 << 46) as f64 {
            return Err(Error::limit(crate::Limit::Size, format!("{} are beyond any machine", what())));
        }
        memory.resize(bytes as usize, || format!("the room for {}", what()))?;
        Ok(memory)
    }

    /// Room for an array, with any numbers in it.
    fn cells(&mut self, axes: &[Axis]) -> Result<Cells<'a>, Stop> {
        let count = volume(axes) as usize;
        if count < NEGLIGIBLE_CELLS {
            return Ok(Cells { numbers: vec![0.0; count], _memory: self.job.budget.reservation() });
        }
        let fits = |spare: &Cells<'_>| (count..=2 * count).contains(&spare.numbers.capacity());
        if let Some(position) = self.spares.iter().rposition(fits) {
            let mut cells = self.spares.remove(position);
            cells.numbers.resize(count, 0.0);
            return Ok(cells);
        }
        let memory = self.reserve(8.0 * volume(axes)).or_else(|_| {
            self.spares.clear();
            self.reserve(8.0 * volume(axes))
        })?;
        Ok(Cells { numbers: vec![0.0; count], _memory: memory })
    }

    /// Takes an array back that may have had its last use.
    pub(super) fn recycle(&mut self, array: Arc<Array<'a>>) {
        if let Some(array) =
            Arc::into_inner(array).filter(|array| array.cells.numbers.len() >= NEGLIGIBLE_CELLS)
        {
            self.spares.push(array.cells);
            if self.spares.len() > SPARES {
                let smallest = (0..SPARES).min_by_key(|&spare| self.spares[spare].numbers.capacity());
                self.spares.remove(smallest.unwrap_or(0));
            }
        }
    }

    pub(super) fn filled(
        &mut self,
        axes: &[Axis],
        exponent: i64,
        fill: impl FnOnce(&mut [f64]),
    ) -> Result<Arc<Array<'a>>, Stop> {
        let mut cells = self.cells(axes)?;
        fill(&mut cells.numbers);
        Ok(Arc::new(Array { axes: axes.into(), spread: Spread::of(&cells.numbers), cells, exponent }))
    }

    pub(super) fn of_floats(&mut self, axes: &[Axis], floats: &[Float]) -> Result<Arc<Array<'a>>, Stop> {
        let exponents = floats.iter().filter_map(|float| float.exponent());
        let (least, greatest) = (exponents.clone().min().unwrap_or(0), exponents.max().unwrap_or(0));
        if greatest - least > MOST_EXPONENT {
            return Err(Stop::OutOfRange);
        }
        let middle = (least + greatest) / 2;
        self.filled(axes, middle, |cells| {
            for (cell, float) in cells.iter_mut().zip(floats) {
                *cell = float.shifted(-middle).to_f64();
            }
        })
    }

    /// The product of the `sides`, summed over all but these `axes`.
    pub(super) async fn contract(
        &mut self,
        sides: [&Arc<Array<'a>>; 2],
        axes: &[Axis],
    ) -> Result<Arc<Array<'a>>, Stop> {
        let all = union(&[&sides[0].axes, &sides[1].axes, axes]);
        let sides = self.in_range(sides, volume(&all) / volume(axes))?;
        let (tuning, budget) = (self.job.tuning, self.job.budget);
        budget.spend(STEP_EFFORT as u64)?;
        budget.pause_if_due().await;
        if volume(&all) <= tuning.scalar_products as f64 {
            let exponent = sides[0].exponent + sides[1].exponent;
            return self
                .filled(axes, exponent, |cells| one_by_one([&sides[0], &sides[1]], &all, axes, cells));
        }
        // Threads share out the cells of the result. Where each of those is a long sum, partial sums come first.
        let wider = Kernel::with_partial_sums(&all, axes, tuning);
        let partial = self.in_blocks([&sides[0], &sides[1]], &all, &wider).await?;
        if wider.len() == axes.len() {
            return Ok(partial);
        }
        self.in_blocks([&partial, &self.unit()], &wider, axes).await
    }

    /// The same numbers, such that no sum of so many `terms` of their products is out of range.
    fn in_range(&mut self, sides: [&Arc<Array<'a>>; 2], terms: f64) -> Result<[Arc<Array<'a>>; 2], Stop> {
        let is_in_range = |sides: &[Arc<Array<'a>>; 2]| {
            let [left, right] = sides.each_ref().map(|side| side.spread.exponents());
            let growth = i64::from((terms as u64).ilog2()) + 1;
            left[0] + right[0] >= -MOST_EXPONENT && left[1] + right[1] + growth <= MOST_EXPONENT
        };
        let mut sides = sides.map(Arc::clone);
        for side in 0..2 {
            if !is_in_range(&sides) {
                let old = Arc::clone(&sides[side]);
                let (factor, exponent) = old.spread.centring();
                sides[side] = self.filled(&old.axes, old.exponent - exponent, |cells| {
                    for (cell, old) in cells.iter_mut().zip(&old.cells.numbers) {
                        *cell = factor * old;
                    }
                })?;
            }
        }
        if is_in_range(&sides) { Ok(sides) } else { Err(Stop::OutOfRange) }
    }

    async fn in_blocks(
        &mut self,
        sides: [&Array<'a>; 2],
        all: &[Axis],
        axes: &[Axis],
    ) -> Result<Arc<Array<'a>>, Stop> {
        let Job { budget, tuning, .. } = self.job;
        let mut cells = self.cells(axes)?;
        let kernel = Kernel::new(sides, all, axes, tuning);
        let blocks_per_task = (tuning.task_products / kernel.products_per_block()).max(1);
        let effort = (PRODUCT_EFFORT * (blocks_per_task * kernel.products_per_block()) as f64)
            .min(PRODUCT_EFFORT * volume(all));
        let tasks = cells.numbers.chunks_mut(blocks_per_task * kernel.cells_per_block());
        let pool = budget.pool(tasks.len() > 2);
        let (tasks, spread) = (Mutex::new(tasks.enumerate()), Mutex::new(Spread::EMPTY));
        let next_task = || tasks.lock().expect("no panic under the lock").next();
        let work_off = || async {
            let (mut scratch, mut own) = (kernel.scratch(), Spread::EMPTY);
            while let Some((task, cells)) = next_task() {
                own = own.with(kernel.run(task * blocks_per_task, cells, &mut scratch));
                budget.spend(effort as u64)?;
                budget.pause_if_due().await;
            }
            let mut spread = spread.lock().expect("no panic under the lock");
            *spread = spread.with(own);
            Ok::<(), Halt>(())
        };
        match pool {
            Some(pool) => {
                let mut lanes = Vec::new();
                for _ in 0..pool.threads() {
                    lanes.push(work_off());
                }
                pool.run_all(lanes).await?;
                pool.stay_awake();
            }
            None => work_off().await?,
        }
        let spread = spread.into_inner().expect("no panic under the lock");
        Ok(Arc::new(Array {
            axes: axes.into(),
            cells,
            exponent: sides[0].exponent + sides[1].exponent,
            spread,
        }))
    }
}
