//! Makes arrays: it holds their memory to the budget, keeps their numbers in range, and gives the kernel to the threads.
//!
//! Invariant: no product or sum leaves the normal floats. Each array knows its least and greatest magnitude, so a step can
//! tell beforehand. It then shifts the exponents of its sides. If that is not enough, it rounds the cells that are smallest
//! by far, all in one direction, which bounds the result from that side as long as no number is negative.

use std::sync::{Arc, Mutex};

use super::array::{Array, Axes, Axis, Cells, Spread, union, volume};
use super::kernel::{Kernel, one_by_one};
use super::plan::{PRODUCT_EFFORT, STEP_EFFORT};
use crate::Error;
use crate::base::budget::Reservation;
use crate::base::float::{Float, power_of_two};
use crate::base::halt::Halt;
use crate::theory::Job;

/// No magnitude is above two to this power, or below its inverse. That leaves room for what a difference cancels.
const MOST_EXPONENT: i64 = 960;

/// Rounding leaves the magnitudes of an array so many bits apart, and then any two can be multiplied.
const ROUNDED_SPREAD: i64 = 880;

/// Smaller arrays are not worth an entry in the budget, nor a second use.
const NEGLIGIBLE_CELLS: usize = 1 << 10;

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

/// What becomes of the cells that are too small beside the others of their array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    Down,
    Up,
    Never,
}

/// One serves all runs of an engine, which pass their memory on through it.
pub(crate) struct Workshop<'a> {
    pub(super) job: Job<'a>,
    pub(super) rounding: Rounding,
    pub(super) has_rounded: bool,
    unit: Arc<Array<'a>>,
    /// The room of arrays that are done with, the smallest first. Fresh pages take longer than a step.
    spares: Vec<Cells<'a>>,
}

impl<'a> Workshop<'a> {
    pub(crate) fn new(job: Job<'a>) -> Self {
        let cells = Cells { room: vec![1.0], len: 1, _memory: job.budget.reservation() };
        let unit = Arc::new(Array { axes: Axes::new(), cells, exponent: 0, spread: Spread::of(&[1.0]) });
        Workshop { job, rounding: Rounding::Never, has_rounded: false, unit, spares: Vec::new() }
    }

    /// The number 1.
    pub(super) fn unit(&self) -> Arc<Array<'a>> {
        Arc::clone(&self.unit)
    }

    /// Gives up the spares if there is no room beside them.
    pub(super) fn reserve(&mut self, bytes: f64) -> Result<Reservation<'a>, Error> {
        self.try_to_reserve(bytes).or_else(|_| {
            self.spares.clear();
            self.try_to_reserve(bytes)
        })
    }

    fn try_to_reserve(&self, bytes: f64) -> Result<Reservation<'a>, Error> {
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
            return Ok(Cells { room: vec![0.0; count], len: count, _memory: self.job.budget.reservation() });
        }
        let larger = self.spares.partition_point(|spare| spare.room.len() < count);
        if self.spares.get(larger).is_some_and(|spare| spare.room.len() <= 4 * count) {
            return Ok(Cells { len: count, ..self.spares.remove(larger) });
        }
        // As much as is taken anew goes back, so that spares add little to the peak.
        let mut freed = 0;
        for position in (0..larger).rev() {
            if freed < count {
                freed += self.spares.remove(position).room.len();
            }
        }
        let memory = self.reserve(8.0 * volume(axes))?;
        Ok(Cells { room: vec![0.0; count], len: count, _memory: memory })
    }

    /// Takes an array back that may have had its last use.
    pub(super) fn recycle(&mut self, array: Arc<Array<'a>>) {
        if let Some(array) = Arc::into_inner(array).filter(|array| array.cells.len() >= NEGLIGIBLE_CELLS) {
            let position = self.spares.partition_point(|spare| spare.room.len() < array.cells.room.len());
            self.spares.insert(position, array.cells);
        }
    }

    pub(super) fn filled(
        &mut self,
        axes: &[Axis],
        exponent: i64,
        fill: impl FnOnce(&mut [f64]),
    ) -> Result<Arc<Array<'a>>, Stop> {
        let mut cells = self.cells(axes)?;
        fill(&mut cells);
        let spread = self.job.tuning.instructions.run(
            #[inline(always)]
            || Spread::of(&cells),
        );
        Ok(Arc::new(Array { axes: axes.into(), spread, cells, exponent }))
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
        sides.into_iter().for_each(|side| self.recycle(side));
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
        // Each remedy is tried on the smaller side first.
        let smaller = usize::from(sides[1].cells.len() < sides[0].cells.len());
        for most_spread in [i64::MAX, ROUNDED_SPREAD] {
            for side in [smaller, 1 - smaller] {
                if is_in_range(&sides) {
                    return Ok(sides);
                }
                sides[side] = self.centred(&sides[side], most_spread)?;
            }
        }
        if is_in_range(&sides) { Ok(sides) } else { Err(Stop::OutOfRange) }
    }

    /// The same numbers with 1 in the middle of their magnitudes, which are rounded to lie at most `most_spread` bits apart.
    fn centred(&mut self, old: &Array<'a>, most_spread: i64) -> Result<Arc<Array<'a>>, Stop> {
        let [least, greatest] = old.spread.exponents();
        let floor = least.max(greatest.saturating_sub(most_spread));
        if floor > least && self.rounding == Rounding::Never {
            return Err(Stop::OutOfRange);
        }
        self.has_rounded |= floor > least;
        let middle = (floor + greatest) / 2;
        let (factor, floor) = (power_of_two(-middle), power_of_two(floor));
        let rounded = if self.rounding == Rounding::Up { floor } else { 0.0 };
        self.filled(&old.axes, old.exponent + middle, |cells| {
            for (cell, &old) in cells.iter_mut().zip(old.cells.iter()) {
                *cell = factor * if (old != 0.0) & (old.abs() < floor) { rounded } else { old };
            }
        })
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
        let tasks = cells.chunks_mut(blocks_per_task * kernel.cells_per_block());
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
