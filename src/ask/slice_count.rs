//! The result of one slice of a count: its file, and how the results make that of the whole.

use std::fmt;
use std::io::Read;

use num_bigint::BigUint;
use num_traits::Zero;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Ranking;
use crate::{Count, Error, Result, Statistics};

/// The version of the file format.
const VERSION: u64 = 1;
const FORMAT: &str = "aspcount-slice";

pub(super) const MAX_SLICES: u32 = 1 << 20;

/// The result of one slice. It displays itself as the JSON that [`read`](Self::read) takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SliceCount {
    index: u32,
    of: u32,
    fingerprint: String,
    /// The least cost in the slice, also if the assumptions leave no answer set that has it.
    cost: Option<Vec<i128>>,
    /// False if the program's costs were ignored or bounded.
    is_optimal: bool,
    number: BigUint,
    width: usize,
}

/// The file of a slice. Costs and counts are strings, since they can be too long for the numbers of JSON.
#[derive(Serialize, Deserialize)]
struct SliceFile {
    format: String,
    version: u64,
    slice: u32,
    of: u32,
    fingerprint: String,
    #[serde(deserialize_with = "Option::deserialize")]
    cost: Option<Vec<String>>,
    /// Releases up to 0.3.0 have not written this.
    optimal: Option<bool>,
    count: String,
    width: usize,
}

impl SliceFile {
    fn to_result(&self) -> Option<SliceCount> {
        let cost = self.cost.as_ref().map(|levels| levels.iter().map(|level| level.parse()).collect());
        let result = SliceCount {
            index: self.slice,
            of: self.of,
            fingerprint: self.fingerprint.clone(),
            cost: cost.transpose().ok()?,
            is_optimal: self.optimal.unwrap_or(true),
            number: self.count.parse().ok()?,
            width: self.width,
        };
        let is_slice = (1..=self.of).contains(&self.slice) && self.of <= MAX_SLICES;
        (is_slice && (result.cost.is_some() || result.number.is_zero())).then_some(result)
    }
}

impl SliceCount {
    /// A slice with nothing counted.
    pub(super) fn blank(index: u32, of: u32, fingerprint: String, ranking: Ranking) -> Self {
        let is_optimal = ranking == Ranking::Optimal;
        SliceCount { index, of, fingerprint, cost: None, is_optimal, number: BigUint::ZERO, width: 0 }
    }

    pub(super) fn is_same_slice(&self, other: &SliceCount) -> bool {
        (self.index, self.of, &self.fingerprint) == (other.index, other.of, &other.fingerprint)
    }

    pub(super) fn add(&mut self, cost: Option<Vec<i128>>, number: BigUint, width: usize) {
        self.width = self.width.max(width);
        if cost.is_some() && (self.cost.is_none() || cost < self.cost) {
            self.cost = cost;
            self.number = number;
        } else if cost == self.cost {
            self.number += number;
        }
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
        let ranking =
            if slices.iter().all(|slice| slice.is_optimal) { Ranking::Optimal } else { Ranking::Ignored };
        Ok(Count::new(whole.number, whole.cost, ranking, statistics))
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
        let file: Value = serde_json::from_slice(&engines::read::read_text(input)?)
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
        let result = SliceFile::deserialize(file).ok().and_then(|file| file.to_result());
        result.ok_or_else(|| fault(1, "valid fields slice, of, fingerprint, cost, count and width"))
    }
}

impl fmt::Display for SliceCount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = SliceFile {
            format: FORMAT.into(),
            version: VERSION,
            slice: self.index,
            of: self.of,
            fingerprint: self.fingerprint.clone(),
            cost: self.cost.as_ref().map(|levels| levels.iter().map(i128::to_string).collect()),
            optimal: Some(self.is_optimal),
            count: self.number.to_string(),
            width: self.width,
        };
        writeln!(out, "{}", serde_json::to_value(file).map_err(|_| fmt::Error)?)
    }
}
