//! Each node's table against its definition: once purged, its witnesses are just what the optimal answer sets
//! show in the bag, and each has as many ways to the root as there are answer sets that show it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use engines::base::budget::Budget;
use engines::base::halt::Halt;
use engines::base::limbs::{add_product, to_number};
use engines::base::pause::finish;
use engines::circuit::Step;
use engines::decompose::Shape;
use engines::graph::Network;
use engines::program::reference::{holds, optimal_answer_sets};
use engines::simplify::Simplified;
use engines::solve::{Problem, Question, View};
use engines::tables::optimized::counts::Counts;
use engines::tables::optimized::node::NodeTables;
use engines::tables::optimized::plan::Plan;
use engines::tables::optimized::run::{Mode, Run};
use engines::tables::optimized::witnesses::{NodeWitnesses, Witnesses};
use engines::tables::{STYLES, Settings};
use engines::theory::Job;
use num_bigint::BigUint;
use proptest::prelude::*;

use super::generate::programs;
use super::settings::options;
use crate::{Literal, Method};

/// For each row of each step, the number of derivations of the root that pass through it.
fn ways_through(steps: &[Step]) -> Vec<Vec<usize>> {
    let mut below: Vec<Vec<usize>> = Vec::new();
    for step in steps {
        let mut ways = vec![usize::from(matches!(step, Step::Leaf { .. })); step.len()];
        if let Step::Join { sides: [left, right], links, .. } = step {
            for l in links {
                ways[l[2] as usize] +=
                    below[*left as usize][l[0] as usize] * below[*right as usize][l[1] as usize];
            }
        }
        below.push(ways);
    }
    let mut above: Vec<Vec<usize>> = steps.iter().map(|step| vec![0; step.len()]).collect();
    above.last_mut().unwrap()[0] = 1;
    for (number, step) in steps.iter().enumerate().rev() {
        let Step::Join { sides, links, .. } = step else { continue };
        for (link, side) in links.iter().flat_map(|link| [(link, 0), (link, 1)]) {
            let ways =
                above[number][link[2] as usize] * below[sides[1 - side] as usize][link[1 - side] as usize];
            above[sides[side] as usize][link[side] as usize] += ways;
        }
    }
    above
        .iter()
        .zip(below)
        .map(|(above, below)| above.iter().zip(below).map(|(a, b)| a * b).collect())
        .collect()
}

proptest! {
    #![proptest_config(super::config(1500))]

    #[test]
    fn each_purged_table_shows_the_optimal_answer_sets(sketch in programs(8), options in options(Method::Tables), style in 0..2usize) {
let program = sketch.build();
let budget = Budget::new(&options.limits);
        let atoms: Vec<Literal> = program.atoms().map(|atom| atom.positive()).collect();
        let problem = Problem::new(&program, Question { literals: &atoms, ..Question::default() }, &options.strategy, &budget)?;
        let Simplified { theory, kept, .. } = finish(problem.theory(View::Simplified, &budget))?;
        let network = Network::new(theory.clone().into(), STYLES[style], &options.strategy.tuning);
        // Any order must do, so this takes a random one.
        let (graph, vertices) = network.graph();
        let mut turns: Vec<u32> = (0..graph.vertex_count() as u32).collect();
        fastrand::Rng::with_seed(options.strategy.seed).shuffle(&mut turns);
        let turns = vertices.iter().map(|vertex| vertex.map_or(0, |vertex| turns[vertex as usize])).collect();
        let shape = Shape { max_children: options.strategy.configuration().max_children.max(2), weakly_normalized: false };
        let plan = Plan::new(&network, turns, shape, &options.strategy.tuning)?;
        if plan.tree.width() > 24 {
            return Ok(());
        }

let job = Job::plain_count(&budget, &options.strategy.tuning);
let wanted = vec![false; theory.var_count()];
        let run = Run::new(&plan, job, Settings::default(), Mode::Record { wanted: &wanted, weighing: None });
        let tables = NodeTables::<Vec<u64>, BigUint>::new(run, Witnesses::Collected(Mutex::default()));
let trace = finish(tables.traverse()).map_err(Halt::into_error)?.trace;
let sets = optimal_answer_sets(&program).0;
        prop_assert_eq!(trace.is_none(), sets.is_empty());
        let Some(trace) = trace else { return Ok(()) };
        let ways = ways_through(trace.steps());
        for (node, NodeWitnesses { step, keys }) in tables.into_witnesses().into_collected().into_iter().enumerate() {
            let in_bag = |&atom: &usize| !kept[atom].is_constant() && plan.tree.separators[node].contains(&network.variables.group(kept[atom]));
            let columns: Vec<usize> = (0..atoms.len()).filter(in_bag).collect();
            let (mut computed, mut defined) = (BTreeMap::<Vec<bool>, usize>::new(), BTreeMap::<Vec<bool>, usize>::new());
            for (key, &ways) in keys.iter().zip(&ways[step as usize]).filter(|(_, ways)| **ways > 0) {
                let value = |&atom: &usize| plan.holds(kept[atom], key);
                *computed.entry(columns.iter().map(value).collect()).or_default() += ways;
            }
            for &set in &sets {
                *defined.entry(columns.iter().map(|&atom| holds(atoms[atom], set)).collect()).or_default() += 1;
            }
            prop_assert_eq!(computed, defined);
        }
    }

    #[test]
    fn limb_arithmetic_agrees_with_num_bigint(
        numbers in prop::collection::vec(prop::collection::vec(prop_oneof![Just(0), Just(u64::MAX), any::<u64>()], 1..4), 3),
        stretch in prop_oneof![Just(1usize), Just(1), Just(30)],
        shift in 0..130usize,
    ) {
        let [sum, x, y] = [0, 1, 2].map(|index| to_number(&numbers[index].repeat(stretch)) + 1u8);
        let total = &sum + &x * &y;
        let mut counts = Counts::from_numbers(&[sum, total.clone()]);
        add_product(counts.row_mut(0), &x.to_u64_digits(), &y.to_u64_digits());
        prop_assert_eq!(to_number(counts.row(0)), total);

        let originals = [x << shift, y << shift];
        let mut counts = Counts::from_numbers(&originals);
        let factor = counts.normalize().unwrap_or(1u8.into());
        prop_assert_eq!([0, 1].map(|row| to_number(counts.row(row)) * &factor), originals);
    }
}
