//! One step: the product of two arrays, summed over some axes. The product itself is never stored.
//!
//! The innermost axes of the product make a *block*, which fits into the first-level cache. For each value of the outer
//! axes, both sides are spread out over a block, and the two are multiplied and added in a loop that the compiler turns into
//! vector instructions. [`one_by_one`] is the scalar twin, which also takes the tiny steps.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::array::{Array, Axes, Axis, Spread, union, volume};
use crate::base::instructions::Instructions;
use crate::base::tuning::Tuning;

/// A side is spread out once and for all if it then has at most this many cells.
const MOST_SPREAD_OUT: usize = 1 << 17;

/// Counts through the values of some axes, the last fastest, and keeps up the position in each of `N` arrays.
#[derive(Clone)]
struct Odometer<const N: usize> {
    wheels: SmallVec<[Wheel<N>; 6]>,
    positions: [usize; N],
}

#[derive(Clone)]
struct Wheel<const N: usize> {
    value: usize,
    size: usize,
    strides: [usize; N],
}

impl<const N: usize> Odometer<N> {
    /// `arrays` has the axes of each array, which may lack some of these `axes` and have others.
    fn new(axes: &[Axis], arrays: [&[Axis]; N]) -> Self {
        let stride = |axis: &Axis, own: &[Axis]| {
            own.binary_search(axis).map_or(0, |at| volume(&own[at + 1..]) as usize)
        };
        let wheel = |axis: &Axis| Wheel {
            value: 0,
            size: axis.size as usize,
            strides: arrays.map(|own| stride(axis, own)),
        };
        Odometer { wheels: axes.iter().rev().map(wheel).collect(), positions: [0; N] }
    }

    /// After the last values it is at the first again.
    #[inline(always)]
    fn advance(&mut self) {
        for wheel in &mut self.wheels {
            wheel.value += 1;
            let is_round = wheel.value == wheel.size;
            for (position, stride) in self.positions.iter_mut().zip(wheel.strides) {
                *position = *position + stride - if is_round { stride * wheel.size } else { 0 };
            }
            if !is_round {
                return;
            }
            wheel.value = 0;
        }
    }

    /// Goes to where so many `steps` from the first values lead.
    fn seek(&mut self, mut steps: usize) {
        self.positions = [0; N];
        for wheel in &mut self.wheels {
            (wheel.value, steps) = (steps % wheel.size, steps / wheel.size);
            for (position, stride) in self.positions.iter_mut().zip(wheel.strides) {
                *position += wheel.value * stride;
            }
        }
    }
}

/// For each value of `axes`, its position in an array with the axes `own`.
fn positions(axes: &[Axis], own: &[Axis]) -> Vec<u32> {
    let mut positions = Vec::with_capacity(volume(axes) as usize);
    positions.push(0);
    for Wheel { size, strides: [stride], .. } in Odometer::new(axes, [own]).wheels {
        let known = positions.len();
        for value in 1..size {
            positions.extend_from_within(..known);
            positions[value * known..].iter_mut().for_each(|position| *position += (value * stride) as u32);
        }
    }
    positions
}

/// Fills the `cells` of an array with these `axes`. `all` has those and the axes of the `sides`.
pub(super) fn one_by_one(sides: [&Array<'_>; 2], all: &[Axis], axes: &[Axis], cells: &mut [f64]) {
    let mut odometer = Odometer::new(all, [&sides[0].axes, &sides[1].axes, axes]);
    cells.fill(0.0);
    for _ in 0..volume(all) as usize {
        let [left, right, cell] = odometer.positions;
        cells[cell] += sides[0].cells[left] * sides[1].cells[right];
        odometer.advance();
    }
}

/// One side of a step, as runs of cells for the inner axes that it has.
struct Side<'s> {
    cells: Cow<'s, [f64]>,
    run: usize,
    /// For each cell of a block, its position in a run. Empty if a run is a block, or a single cell.
    positions: Vec<u32>,
    /// So many cells in a row, from 1 to 8, are all one cell of the run or follow each other there.
    stretch: usize,
}

/// Spreads a `run` out over a `block`, `STRETCH` cells at a time.
#[inline(always)]
fn spread_out<const STRETCH: usize>(run: &[f64], positions: &[u32], block: &mut [f64]) {
    let stretches = block.as_chunks_mut::<STRETCH>().0.iter_mut().zip(positions.as_chunks::<STRETCH>().0);
    if positions[1] == 0 {
        stretches.for_each(|(cells, positions)| *cells = [run[positions[0] as usize]; STRETCH]);
    } else {
        stretches
            .for_each(|(cells, positions)| cells.copy_from_slice(&run[positions[0] as usize..][..STRETCH]));
    }
}

impl<'s> Side<'s> {
    fn new(array: &'s Array<'_>, inner: &[Axis], products: f64) -> Self {
        let own: Axes = inner.iter().copied().filter(|axis| array.axes.contains(axis)).collect();
        let (cells, run, block) = (&array.cells[..], volume(&own) as usize, volume(inner) as usize);
        if run == block || run == 1 {
            return Side { cells: cells.into(), run, positions: Vec::new(), stretch: 1 };
        }
        let positions = positions(inner, &own);
        let all_blocks = cells.len() / run * block;
        if all_blocks > MOST_SPREAD_OUT || all_blocks as f64 > products / 8.0 {
            let is_had = |axis: &Axis| own.contains(axis);
            let mut innermost = inner.iter().rev().filter(|axis| axis.size > 1).peekable();
            let has_last = innermost.peek().is_some_and(|&axis| is_had(axis));
            let alike: usize = innermost
                .take_while(|&axis| is_had(axis) == has_last)
                .map(|axis| axis.size as usize)
                .product();
            return Side { cells: cells.into(), run, positions, stretch: 1 << alike.trailing_zeros().min(3) };
        }
        let blocks =
            cells.chunks(run).flat_map(|run| positions.iter().map(|&position| run[position as usize]));
        Side { cells: blocks.collect(), run: block, positions: Vec::new(), stretch: 1 }
    }

    /// The block for the run of this `number`. It is made in `spare` unless it is there already.
    #[inline(always)]
    fn block<'b>(&'b self, number: usize, spare: &'b mut Spare) -> &'b [f64] {
        let run = &self.cells[number * self.run..][..self.run];
        if run.len() == spare.cells.len() {
            return run;
        }
        if spare.number != Some(number) {
            spare.number = Some(number);
            if let [only] = *run {
                spare.cells.fill(only);
            } else if self.positions[1] == 0 && 2 * run.len() == spare.cells.len() {
                // A sweep adds one variable a step, which is the innermost.
                for (pair, &cell) in spare.cells.as_chunks_mut().0.iter_mut().zip(run) {
                    *pair = [cell; 2];
                }
            } else {
                match self.stretch {
                    8 => spread_out::<8>(run, &self.positions, &mut spare.cells),
                    4 => spread_out::<4>(run, &self.positions, &mut spare.cells),
                    2 => spread_out::<2>(run, &self.positions, &mut spare.cells),
                    _ => spread_out::<1>(run, &self.positions, &mut spare.cells),
                }
            }
        }
        &spare.cells
    }
}

struct Spare {
    cells: Vec<f64>,
    /// That of the run which it has.
    number: Option<usize>,
}

/// What each thread has of its own.
pub(super) struct Scratch {
    spares: [Spare; 2],
    sums: Vec<f64>,
    kept: Odometer<2>,
    summed: Odometer<2>,
}

pub(super) struct Kernel<'s> {
    sides: [Side<'s>; 2],
    /// The outer axes that the result has, and the others with the number of their values.
    kept: Odometer<2>,
    summed: Odometer<2>,
    terms: usize,
    /// The cells of a block of the product, and of what the result has of one.
    block: usize,
    run: usize,
    /// The cells of a block in groups, each of which has one term for each cell of the run. Empty if the run is the block.
    addends: Vec<u32>,
    instructions: Instructions,
}

/// The outer and the inner axes.
fn split<'x>(all: &'x [Axis], tuning: &Tuning) -> (&'x [Axis], &'x [Axis]) {
    let fits = |&start: &usize| volume(&all[start..]) <= tuning.block_cells as f64;
    all.split_at((0..all.len()).find(fits).unwrap_or(all.len().saturating_sub(1)))
}

impl<'s> Kernel<'s> {
    /// For a result with these `axes`. `all` has those and the axes of the `sides`.
    pub(super) fn new(sides: [&'s Array<'_>; 2], all: &[Axis], axes: &[Axis], tuning: &Tuning) -> Self {
        let (outer, inner) = split(all, tuning);
        let kept_and_summed =
            |some: &[Axis]| -> (Axes, Axes) { some.iter().copied().partition(|axis| axes.contains(axis)) };
        let ((kept, summed), (inner_kept, inner_summed)) = (kept_and_summed(outer), kept_and_summed(inner));
        let own_outer =
            sides.map(|side| &side.axes[..side.axes.partition_point(|axis| !inner.contains(axis))]);
        Kernel {
            sides: sides.map(|side| Side::new(side, inner, volume(all))),
            kept: Odometer::new(&kept, own_outer),
            summed: Odometer::new(&summed, own_outer),
            terms: volume(&summed) as usize,
            block: volume(inner) as usize,
            run: volume(&inner_kept) as usize,
            addends: match volume(&inner_summed) > 1.0 {
                true => positions(&[&inner_summed[..], &inner_kept].concat(), inner),
                false => Vec::new(),
            },
            instructions: tuning.instructions,
        }
    }

    /// These `axes`, and as many more as it takes for one run of the result to be a small task.
    pub(super) fn with_partial_sums(all: &[Axis], axes: &[Axis], tuning: &Tuning) -> Axes {
        let (outer, inner) = split(all, tuning);
        let summed: Axes = outer.iter().copied().filter(|axis| !axes.contains(axis)).collect();
        let is_small =
            |&start: &usize| volume(&summed[start..]) * volume(inner) <= tuning.task_products as f64;
        union(&[axes, &summed[..(0..summed.len()).find(is_small).unwrap_or(summed.len())]])
    }

    pub(super) fn products_per_block(&self) -> usize {
        self.block * self.terms
    }

    /// Those of the result.
    pub(super) fn cells_per_block(&self) -> usize {
        self.run
    }

    pub(super) fn scratch(&self) -> Scratch {
        Scratch {
            spares: [(); 2].map(|()| Spare { cells: vec![0.0; self.block], number: None }),
            sums: vec![0.0; self.addends.len()],
            kept: self.kept.clone(),
            summed: self.summed.clone(),
        }
    }

    /// Fills `cells`, which are those of the result from its run of the number `first` on.
    pub(super) fn run(&self, first: usize, cells: &mut [f64], scratch: &mut Scratch) -> Spread {
        let Scratch { spares: [left_spare, right_spare], sums, kept, summed } = scratch;
        kept.seek(first);
        self.instructions.run(
            #[inline(always)]
            || {
                let mut spread = Spread::EMPTY;
                for run in cells.chunks_mut(self.run) {
                    let block = if self.addends.is_empty() { &mut *run } else { &mut sums[..] };
                    for term in 0..self.terms {
                        let left = self.sides[0].block(kept.positions[0] + summed.positions[0], left_spare);
                        let right = self.sides[1].block(kept.positions[1] + summed.positions[1], right_spare);
                        let products = left.iter().zip(right).map(|(left, right)| left * right);
                        if term == 0 {
                            block.iter_mut().zip(products).for_each(|(sum, product)| *sum = product);
                        } else {
                            block.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
                        }
                        summed.advance();
                    }
                    if !self.addends.is_empty() {
                        self.fold(sums, run);
                    }
                    spread = spread.with(Spread::of(run));
                    kept.advance();
                }
                spread
            },
        )
    }

    /// Sums a `block` over the inner axes that the result lacks.
    #[inline(always)]
    fn fold(&self, block: &[f64], run: &mut [f64]) {
        if self.addends[run.len()] == 1 && block.len() == 2 * run.len() {
            // The way back of a sweep.
            for (cell, [first, second]) in run.iter_mut().zip(block.as_chunks().0) {
                *cell = first + second;
            }
            return;
        }
        run.fill(0.0);
        for positions in self.addends.chunks(run.len()) {
            for (cell, &position) in run.iter_mut().zip(positions) {
                *cell += block[(position as usize).min(block.len() - 1)];
            }
        }
    }
}
