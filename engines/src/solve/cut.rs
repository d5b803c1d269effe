//! Cuts a problem into disjoint pieces for separate machines.
//!
//! Nothing here depends on the clock, the threads or the features, so every machine makes the same cut. Two ways:
//!
//! - Where the solutions can be listed, work is in proportion to the leaves of a tree of decisions. That tree is
//!   split into many more cubes than slices, each with a weight that random walks estimate (Knuth, "Estimating the
//!   efficiency of backtrack programs", 1975), and the cubes are dealt out.
//! - Otherwise a variable halves only the work of the bags that it is in, and the rest is done again in each cube.
//!   So the cubes fix just the variables that are in most of the work, and there may be none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::prepare::{Problem, View};
use super::walker::{Walker, Weighed};
use crate::base::budget::Budget;
use crate::base::lists::Lists;
use crate::base::pause::finish;
use crate::simplify::Simplified;
use crate::tables::{Layout, Planner};
use crate::theory::{Lit, Propagator};
use crate::{Literal, Program, Result};

/// A tree is split into this many cubes for each slice, and at most so many in all.
const CUBES_PER_SLICE: usize = 8;
const MOST_CUBES: usize = 1 << 14;

/// About the effort of a leaf when solutions are listed.
const LEAF_EFFORT: f64 = 100.0;

/// No cluster lists more leaves than this, and no tables get through more predicted work than that.
const MOST_LEAVES: f64 = 1e12;
const OUT_OF_REACH: f64 = 1e18;

/// The effort for the layout by which the tables' work is cut. It is too little for FlowCutter, which not every build has.
const PLANNING_EFFORT: u64 = 10_000_000;

/// A program is a long, thin chain if each layer of a breadth-first walk has less than one in this many of its atoms.
const THIN: usize = 200;

pub struct Cut {
    /// Disjoint, and together they have every assignment.
    pub cubes: Vec<Cube>,
    /// The predicted share of the whole work that the longest slice has.
    pub longest: f64,
}

pub struct Cube {
    pub literals: Vec<Literal>,
    /// From 0.
    pub slice: u32,
}

impl Cut {
    /// Under projection it cuts at the question's literals only. `program` is that of `problem`.
    pub fn new(program: &Program, problem: &Problem<'_>, slices: u32, budget: &Budget) -> Result<Self> {
        let whole = Cut { cubes: vec![Cube { literals: Vec::new(), slice: 0 }], longest: 1.0 };
        if slices == 1 || is_thin(&problem.reduced.program) {
            return Ok(whole);
        }
        let simplified = finish(problem.theory(View::Simplified, budget))?;
        let names = program_literals(program, problem, &simplified);
        let theory = Arc::new(simplified.theory);
        if Propagator::new(&theory).is_err() {
            return Ok(whole);
        }
        let mut planner = None;
        if !theory.has_recursive_sum() {
            planner = Some(finish(Planner::new(
                Arc::clone(&theory),
                0,
                |_| Ok(None),
                &problem.strategy.tuning,
                budget,
            ))?);
        }
        let layout = planner.as_ref().map(|planner| &**planner.best());
        let Ok(mut walker) = Walker::new(&theory, |var| names[var.index()].is_some(), layout) else {
            return Ok(whole);
        };
        let leaves = walker.weigh(&[]);
        let name = |literal: &Lit| {
            let named = names[literal.var().index()].expect("only named variables are cut");
            if literal.is_positive() { named } else { !named }
        };
        let cubes = match planner
            .filter(|planner| leaves > MOST_LEAVES || planner.best().work < LEAF_EFFORT * leaves)
        {
            Some(mut planner) => {
                finish(planner.improve(PLANNING_EFFORT, 1.0, budget))?;
                if planner.is_guesswork() {
                    return Ok(whole);
                }
                condition(planner.best(), |literal| names[literal.var().index()].is_some(), slices)
            }
            None => finish(walker.split((CUBES_PER_SLICE * slices as usize).min(MOST_CUBES), budget))?,
        };

        // The heaviest cube goes to the slice that has least. Positive floats are ordered as their bits are.
        let mut loads: BinaryHeap<_> =
            (0..slices.min(cubes.len() as u32)).map(|slice| Reverse((0, slice))).collect();
        let mut cut = Cut { cubes: Vec::new(), longest: 0.0 };
        for Weighed { share, literals } in cubes {
            let Reverse((load, slice)) = loads.pop().expect("there is a slice");
            let load = f64::from_bits(load) + share;
            loads.push(Reverse((load.to_bits(), slice)));
            cut.longest = cut.longest.max(load);
            cut.cubes.push(Cube { literals: literals.iter().map(name).collect(), slice });
        }
        Ok(cut)
    }

    /// The cubes that make up `slice`.
    pub fn cubes_of(&self, slice: u32) -> impl Iterator<Item = &[Literal]> {
        self.cubes.iter().filter(move |cube| cube.slice == slice).map(|cube| &cube.literals[..])
    }
}

/// For each variable of the theory at which it may be cut, the literal of the program that it is.
fn program_literals(
    program: &Program,
    problem: &Problem<'_>,
    simplified: &Simplified,
) -> Vec<Option<Literal>> {
    let mut names = vec![None; simplified.theory.var_count()];
    if problem.question.project {
        for (&literal, image) in problem.question.literals.iter().zip(&simplified.kept) {
            names[image.var().index()] = Some(if image.is_positive() { literal } else { !literal });
        }
    } else {
        // The translation has numbered the undecided atoms from 1.
        let open: Vec<_> =
            program.atoms().filter(|atom| problem.reduced.decided[atom.index()].is_none()).collect();
        for (name, origin) in names.iter_mut().zip(&simplified.origins).skip(1) {
            *name = open.get(origin.index() - 1).map(|atom| atom.positive());
        }
    }
    names
}

/// Such a program takes about linear time, no atom is in much of its work, and planning a cut would take as long.
fn is_thin(program: &Program) -> bool {
    let rules =
        program.rules().enumerate().filter(|(_, rule)| rule.body.bound() > 0 || !rule.head.is_choice());
    let rules_of = Lists::grouped(
        program.atom_count(),
        rules.flat_map(|(index, rule)| rule.atoms().map(move |atom| (atom.index(), index))),
    );
    let (mut is_met, mut is_done) = (vec![false; program.atom_count()], vec![false; program.rule_count()]);
    let mut widest = 0;
    for start in 0..program.atom_count() {
        let mut layer = if std::mem::replace(&mut is_met[start], true) { Vec::new() } else { vec![start] };
        while !layer.is_empty() {
            widest = widest.max(layer.len());
            for &rule in std::mem::take(&mut layer).iter().flat_map(|&atom| &rules_of[atom]) {
                if !std::mem::replace(&mut is_done[rule], true) {
                    let atoms = program.rule(rule).atoms().map(|atom| atom.index());
                    layer.extend(atoms.filter(|&atom| !std::mem::replace(&mut is_met[atom], true)));
                }
            }
        }
    }
    THIN * widest < program.atom_count()
}

/// The assignments of the variables that take most off the tables' work: one for each slice, or a few where only a
/// search could finish, whose cubes differ much in size.
fn condition(layout: &Layout, may_cut: impl Fn(Lit) -> bool, slices: u32) -> Vec<Weighed> {
    let most =
        (if layout.work > OUT_OF_REACH { 4 * slices as usize } else { slices as usize }).min(MOST_CUBES);
    let (mut fixed, mut share) = (Vec::new(), 1.0);
    while 2 << fixed.len() <= most
        && let Some((literal, covered)) = layout.best_condition(&fixed, &may_cut)
    {
        fixed.push(literal);
        share *= 1.0 - covered / 2.0;
    }
    // In Gray code, so that no slice gets the same value of a variable in all its cubes.
    let cube = |number: usize| {
        let values = number ^ number >> 1;
        Weighed {
            share,
            literals: fixed
                .iter()
                .enumerate()
                .map(|(bit, literal)| literal.signed(values >> bit & 1 == 1))
                .collect(),
        }
    };
    (0..1 << fixed.len()).map(cube).collect()
}
