//! The vector kernel against its scalar twin.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::array::{Axes, Axis, union, volume};
use super::kernel::one_by_one;
use super::workshop::Workshop;
use crate::base::budget::Budget;
use crate::base::instructions::Instructions;
use crate::base::pause::finish;
use crate::base::tuning::Tuning;
use crate::theory::Job;

proptest! {
    #![proptest_config(crate::seeded(1000))]

    /// Each axis has a size, and a bit each for being in the left side, the right one and the result.
    #[test]
    fn a_step_in_blocks_is_the_step_cell_by_cell(
        shape in vec((select(&[1u32, 2, 2, 2, 2, 3, 4][..]), 1..8u8), 0..11),
        instructions in select(Instructions::available()),
        block_cells in select(&[1usize, 8, 64, 1024][..]),
        task_products in select(&[2usize, 100, 1 << 16][..]),
        seed in any::<u64>(),
    ) {
        let axes = |bit: u8| -> Axes {
            let own = shape.iter().zip(0..).filter(|((_, bits), _)| bits & bit != 0);
            own.map(|(&(size, _), id)| Axis { turn: 0, id, size }).collect()
        };
        let tuning = Tuning { instructions, block_cells, task_products, scalar_products: 0, ..Tuning::default() };
        let budget = Budget::new(&Default::default());
        let (mut workshop, mut rng) = (Workshop::new(Job::plain_count(&budget, &tuning)), fastrand::Rng::with_seed(seed));
        // Sums of small integers are exact in any order.
        let mut fill = |cells: &mut [f64]| cells.fill_with(|| rng.i8(..).into());
        let [left, right] = [1, 2].map(|bit| workshop.filled(&axes(bit), 0, &mut fill).ok().unwrap());

        let mut expected = vec![0.0; volume(&axes(4)) as usize];
        one_by_one([&left, &right], &union(&[&axes(7)]), &axes(4), &mut expected);
        let found = finish(workshop.contract([&left, &right], &axes(4))).ok().unwrap();
        prop_assert_eq!(&found.cells[..], &expected[..]);
    }
}
