//! Splits a count into disjoint slices for separate machines.
//!
//! A result carries a fingerprint of the program, the options and the cut, so results that do not belong together
//! are refused.

use std::time::Instant;

use engines::Program;
use engines::base::budget::Budget;
use engines::solve::{Cut, Goal, HeadStart, Piece, Problem, Question};
use sha2::{Digest, Sha256};

use super::slice_count::MAX_SLICES;
use super::{SliceCount, Task};
use crate::{Error, Literal, Options, Result, Strategy};

/// How a program is cut into slices. It is the same on every machine.
///
/// ```
/// use aspcount::{Options, SliceCount, Subject};
///
/// let (subject, options) = (Subject::read("asp 1 0 0\n1 1 3 1 2 3 0 0\n0\n".as_bytes())?, Options::default());
/// let slicing = subject.slicing(2, &options)?;
/// assert_eq!(SliceCount::merge(&[slicing.count(1)?, slicing.count(2)?])?.number, 8u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
pub struct Slicing<'a> {
    task: Task<'a>,
    cut: Cut,
    of: u32,
    fingerprint: String,
}

impl<'a> Slicing<'a> {
    pub(crate) fn new(program: &'a Program, of: u32, options: &'a Options, budget: &Budget) -> Result<Self> {
        options.strategy.implied_method()?;
        if !(1..=MAX_SLICES).contains(&of) {
            return Err(Error::Options(format!(
                "there cannot be {of} slices: I/N needs 1 <= I <= N <= {MAX_SLICES}"
            )));
        }
        let task = Task::new(program, options, budget)?;
        let constrained = task.constrained();
        // The engines and the seed may differ from one machine to the next, so the cut is made without them.
        let neutral = Strategy::default();
        let question =
            Question { literals: &task.literals, project: task.is_projected(), ..Question::default() };
        let cut =
            Cut::new(&constrained, &Problem::new(&constrained, question, &neutral, budget)?, of, budget)?;
        let fingerprint = fingerprint(&constrained, program.rule_count(), &task, &cut);
        drop(constrained);
        Ok(Slicing { task, cut, of, fingerprint })
    }

    /// About the share of the whole work that the longest slice has. Near 1, more machines will not help.
    pub fn longest_share(&self) -> f64 {
        self.cut.longest
    }

    /// Whether `known` is what [`count`](Self::count) would compute.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if there is no such slice.
    pub fn has_result(&self, index: u32, known: &SliceCount) -> Result<bool> {
        Ok(self.blank(index)?.is_same_slice(known))
    }

    fn blank(&self, index: u32) -> Result<SliceCount> {
        if !(1..=self.of).contains(&index) {
            return Err(Error::Options(format!(
                "there is no slice {index}/{}: I/N needs 1 <= I <= N",
                self.of
            )));
        }
        Ok(SliceCount::blank(index, self.of, self.fingerprint.clone(), self.task.ranking()))
    }

    /// Counts slice `index`, from 1. The time limit holds for the cut and all slices together.
    ///
    /// # Errors
    ///
    /// Those of [`Subject::count`](crate::Subject::count), and [`Error::Options`] if there is no such slice.
    pub fn count(&self, index: u32) -> Result<SliceCount> {
        let mut slice = self.blank(index)?;
        let (mut head_start, mut longest) = (None, 0.0);
        for cube in self.cut.cubes_of(index - 1) {
            // Unlike an assumption, a cube can change the optimum.
            let (started, piece) = (Instant::now(), Piece { cube, head_start });
            let (answer, cost) = self.task.ask(Question { piece, ..self.task.question(Goal::Count) })?;
            longest = started.elapsed().as_secs_f64().max(longest);
            head_start = HeadStart::after(answer.statistics.engines, longest);
            slice.add(cost, answer.value.count, answer.statistics.width);
        }
        Ok(slice)
    }
}

/// A hash of all that decides what a slice counts. The rules after the first `own_rules` stem from the options.
fn fingerprint(program: &Program, own_rules: usize, task: &Task<'_>, cut: &Cut) -> String {
    let code = |literal: Literal| (2 * literal.atom().index()) as u64 + u64::from(literal.is_positive());
    let mut hasher = Sha256::new();
    let sizes =
        [own_rules, program.rule_count(), program.levels().count(), cut.cubes.len()].map(|size| size as u64);
    feed(
        &mut hasher,
        sizes.into_iter().chain([task.options.ignore_costs, task.is_projected()].map(u64::from)),
    );
    for rule in program.rules() {
        feed(
            &mut hasher,
            rule.head.atoms().iter().map(|atom| atom.index() as u64).chain([rule.head.is_choice().into()]),
        );
        feed(
            &mut hasher,
            rule.body
                .terms()
                .flat_map(|(literal, weight)| [code(literal), weight.into()])
                .chain([rule.body.bound()]),
        );
    }
    for terms in program.levels() {
        feed(&mut hasher, terms.iter().flat_map(|&(literal, weight)| [code(literal), weight as u64]));
    }
    feed(&mut hasher, task.literals.iter().copied().map(code));
    for cube in &cut.cubes {
        feed(&mut hasher, cube.literals.iter().copied().map(code).chain([cube.slice.into()]));
    }
    if let Some(factor) = task.original.factor() {
        feed(&mut hasher, factor.iter_u64_digits());
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A list and then its length, so that no two sequences of lists give the same bytes.
fn feed(hasher: &mut Sha256, numbers: impl Iterator<Item = u64>) {
    let mut length = 0u64;
    for number in numbers {
        hasher.update(number.to_le_bytes());
        length += 1;
    }
    hasher.update(length.to_le_bytes());
}
