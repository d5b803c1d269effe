//! Splits a count into disjoint parts for separate machines, and puts their results together.
//!
//! The parts are the assignments of a few atoms at the top of a min-fill order. Nothing in that choice depends
//! on time, threads or features. A result carries a fingerprint of the program, the options and those atoms, so
//! results that do not belong together are refused.

use std::fmt;
use std::io::Read;

use num_bigint::BigUint;
use num_traits::Zero;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Task;
use crate::base::budget::Budget;
use crate::solve::top_literals;
use crate::{Count, Error, Literal, Options, Program, Result, Statistics};

/// The version of the file format.
const VERSION: u64 = 1;
const FORMAT: &str = "aspcount-slice";

const MAX_SLICES: u32 = 1 << 20;

/// A slice has two to this power assignments or more, so that their uneven sizes average out.
const SPREAD: u32 = 1;

/// The result of one slice. It displays itself as the JSON that [`read`](Self::read) takes.
///
/// ```
/// use aspcount::{Options, Program, SliceCount};
///
/// let program = Program::read("asp 1 0 0\n1 1 3 1 2 3 0 0\n0\n".as_bytes())?;
/// let slices = [1, 2, 3].map(|index| program.count_slice(index, 3, &Options::default()).unwrap());
/// assert_eq!(SliceCount::merge(&slices)?.number, 8u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SliceCount {
    index: u32,
    of: u32,
    fingerprint: String,
    /// The least cost in the slice, also if the assumptions leave no answer set that has it.
    cost: Option<Vec<i128>>,
    number: BigUint,
    width: usize,
}

impl Program {
    /// Counts part `index` of `of` disjoint parts, numbered from 1.
    ///
    /// # Errors
    ///
    /// Those of [`count`](Self::count), and [`Error::Options`] if there is no such part.
    pub fn count_slice(&self, index: u32, of: u32, options: &Options) -> Result<SliceCount> {
        let budget = Budget::new(options);
        let (task, literals, mut slice) = SliceCount::plan(self, (index, of), options, &budget)?;
        for assignment in (u64::from(index - 1)..1 << literals.len()).step_by(of as usize) {
            // In Gray code, so that no slice gets the same value of an atom in all its assignments.
            let values = assignment ^ assignment >> 1;
            let mut part = task.clone();
            literals
                .iter()
                .zip(0..)
                .for_each(|(&l, bit)| part.restrict(if values >> bit & 1 == 1 { l } else { !l }));
            let (answer, cost) = part.run(false, &budget)?;
            slice.add(cost, answer.value.count, answer.statistics.width);
        }
        Ok(slice)
    }
}

impl SliceCount {
    /// The task, the literals that split it, and the slice with nothing counted.
    fn plan<'a>(
        program: &'a Program,
        (index, of): (u32, u32),
        options: &'a Options,
        budget: &Budget,
    ) -> Result<(Task<'a>, Vec<Literal>, SliceCount)> {
        options.refuse_orders()?;
        if !(1..=of).contains(&index) || of > MAX_SLICES {
            return Err(Error::Options(format!(
                "there is no slice {index}/{of}: I/N needs 1 <= I <= N <= {MAX_SLICES}"
            )));
        }
        let task = Task::new(program, options)?;
        let constrained = task.constrained();
        let all: Vec<Literal> = constrained.atoms().map(|atom| atom.positive()).collect();
        let wanted = if of == 1 { 0 } else { of.next_power_of_two().ilog2() + SPREAD };
        let literals = top_literals(
            &constrained,
            if options.project { &task.literals } else { &all },
            wanted as usize,
            budget,
        )?;
        let fingerprint =
            fingerprint(&constrained, (program.rule_count(), options), [&task.literals, &literals]);
        drop(constrained);
        Ok((
            task,
            literals,
            SliceCount { index, of, fingerprint, cost: None, number: BigUint::ZERO, width: 0 },
        ))
    }

    fn add(&mut self, cost: Option<Vec<i128>>, number: BigUint, width: usize) {
        self.width = self.width.max(width);
        if cost.is_some() && (self.cost.is_none() || cost < self.cost) {
            (self.cost, self.number) = (cost, number);
        } else if cost == self.cost {
            self.number += number;
        }
    }

    /// Whether [`Program::count_slice`] would compute this result for these arguments, so that it need not.
    pub fn is_result_of(&self, program: &Program, index: u32, of: u32, options: &Options) -> Result<bool> {
        let (.., planned) = SliceCount::plan(program, (index, of), options, &Budget::new(options))?;
        Ok((self.index, self.of, &self.fingerprint) == (index, of, &planned.fingerprint))
    }

    /// The count of the whole: the lowest cost wins, and the counts at that cost add up.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if a slice is missing, is there twice, or comes from another program or other options.
    pub fn merge(slices: &[SliceCount]) -> Result<Count> {
        let refuse = |why: String| Err(Error::Options(format!("the slices do not make a whole: {why}")));
        let Some(first) = slices.first() else { return refuse("there are none".into()) };
        let mut whole = SliceCount { cost: None, number: BigUint::ZERO, ..first.clone() };
        let mut seen = std::collections::BTreeSet::new();
        for slice @ SliceCount { index, of, .. } in slices {
            if *of != first.of {
                return refuse(format!(
                    "slice {index}/{of} and slice {}/{} split it differently",
                    first.index, first.of
                ));
            } else if slice.fingerprint != first.fingerprint {
                return refuse(format!(
                    "slices {} and {index} come from different programs or options",
                    first.index
                ));
            } else if !seen.insert(*index) {
                return refuse(format!("slice {index}/{of} is there twice"));
            }
            whole.add(slice.cost.clone(), slice.number.clone(), slice.width);
        }
        let missing =
            (1..=first.of).filter(|index| !seen.contains(index)).take(20).map(|index| index.to_string());
        if seen.len() < first.of as usize {
            let (lacking, examples) =
                (first.of as usize - seen.len(), missing.collect::<Vec<_>>().join(", "));
            return refuse(format!("{lacking} of {} missing ({examples})", first.of));
        }
        let statistics = Statistics { width: whole.width, ..Statistics::default() };
        Ok(Count { cost: whole.cost.filter(|_| !whole.number.is_zero()), number: whole.number, statistics })
    }

    /// Reads the result of a slice.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] for anything else, and [`Error::Unsupported`] for a later version of the format.
    pub fn read(input: impl Read) -> Result<Self> {
        let fault = |line: usize, what: &str| Error::Malformed {
            line: line.max(1) as u64,
            message: format!("expected {what}"),
        };
        let file: Value = serde_json::from_slice(&crate::read::read_text(input)?)
            .map_err(|error| fault(error.line(), &format!("the result of a slice in JSON: {error}")))?;
        match (file["format"].as_str(), file["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => {}
            (Some(FORMAT), Some(version)) => {
                return Err(Error::Unsupported(format!(
                    "version {version} of the slice format needs a newer aspcount"
                )));
            }
            _ => return Err(fault(1, "the result of a slice, with its format and version")),
        }
        let fields = || {
            let small = |name: &str| file[name].as_u64().and_then(|number| u32::try_from(number).ok());
            let levels = || {
                file["cost"]
                    .as_array()?
                    .iter()
                    .map(|level| level.as_str()?.parse::<i128>().ok())
                    .collect::<Option<_>>()
            };
            let slice = SliceCount {
                index: small("slice")?,
                of: small("of")?,
                fingerprint: file["fingerprint"].as_str()?.into(),
                cost: if file.get("cost")?.is_null() { None } else { Some(levels()?) },
                number: file["count"].as_str()?.parse::<BigUint>().ok()?,
                width: small("width")? as usize,
            };
            let is_sound =
                (1..=slice.of).contains(&slice.index) && (slice.cost.is_some() || slice.number.is_zero());
            (is_sound && slice.of <= MAX_SLICES).then_some(slice)
        };
        fields().ok_or_else(|| fault(1, "valid fields slice, of, fingerprint, cost, count and width"))
    }
}

impl fmt::Display for SliceCount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cost: Option<Vec<String>> =
            self.cost.as_ref().map(|levels| levels.iter().map(i128::to_string).collect());
        let file = json!({
            "format": FORMAT, "version": VERSION, "slice": self.index, "of": self.of, "fingerprint": self.fingerprint,
            "cost": cost, "count": self.number.to_string(), "width": self.width,
        });
        writeln!(out, "{file}")
    }
}

/// A hash of all that decides what a slice counts. The rules after the first `own_rules` stem from the options.
fn fingerprint(program: &Program, (own_rules, options): (usize, &Options), lists: [&[Literal]; 2]) -> String {
    let code = |literal: Literal| (2 * literal.atom().index()) as u64 + u64::from(literal.is_positive());
    let mut hasher = Sha256::new();
    let mut feed = |numbers: &mut dyn Iterator<Item = u64>| {
        let length = numbers.fold(0u64, |length, number| (hasher.update(number.to_le_bytes()), length + 1).1);
        hasher.update(length.to_le_bytes());
    };
    let sizes = [own_rules, program.rule_count(), program.levels().count()].map(|size| size as u64);
    feed(&mut sizes.into_iter().chain([options.ignore_costs, options.project].map(u64::from)));
    for rule in program.rules() {
        feed(
            &mut rule
                .head
                .atoms()
                .iter()
                .map(|atom| atom.index() as u64)
                .chain([rule.head.is_choice().into()]),
        );
        feed(
            &mut rule
                .body
                .terms()
                .flat_map(|(l, weight)| [code(l), weight.into()])
                .chain([rule.body.bound()]),
        );
    }
    program
        .levels()
        .for_each(|terms| feed(&mut terms.iter().flat_map(|&(l, weight)| [code(l), weight as u64])));
    lists.iter().for_each(|literals| feed(&mut literals.iter().copied().map(code)));
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
