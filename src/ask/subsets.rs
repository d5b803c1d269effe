//! What the `#heuristic` statements of a program say to minimize, as clingo's `domRec` reads them.
//!
//! For each atom, the statement of the highest priority gives its level, and likewise its sign. clingo decides the atoms with a
//! positive level first, each to its sign, and rules out the supersets of what it finds. The order among those levels changes
//! only the order of its list.

use std::collections::BTreeMap;

use engines::Program;
use engines::program::{Modifier, Steer};
use engines::simplify::reduce;

use crate::{Atom, Error, Literal, Result};

/// What the statements of the highest priority say, each as -1, 0 or 1.
#[derive(Default)]
struct Setting {
    priority: u32,
    values: Vec<i32>,
}

impl Setting {
    fn hear(&mut self, priority: u32, value: i32) {
        if priority > self.priority {
            *self = Setting { priority, values: Vec::new() };
        }
        if priority == self.priority && !self.values.contains(&value.signum()) {
            self.values.push(value.signum());
        }
    }
}

/// Whether the heuristics of `program` look as if they were meant for `domRec`.
pub(super) fn prefers_subsets(program: &Program) -> bool {
    program
        .heuristics()
        .iter()
        .any(|heuristic| matches!(heuristic.modifier, Modifier::True | Modifier::False))
}

/// The literals that the heuristics of `program` want false, in ascending order.
pub(super) fn minimized_by_heuristics(program: &Program) -> Result<Vec<Literal>> {
    let decided = reduce(program).decided;
    let refuse = |atom: Atom, why: &str| {
        let named = program
            .outputs()
            .chain(program.hidden_outputs())
            .find(|output| output.condition == [atom.positive()]);
        let name = named
            .map_or("a hidden atom".into(), |output| format!("`{}`", String::from_utf8_lossy(output.name)));
        Err(Error::Unsupported(format!(
            "the heuristic for {name} {why}, so clingo's domRec need not list minimal sets"
        )))
    };
    // The level and the sign of each atom.
    let mut settings: BTreeMap<Atom, [Setting; 2]> = BTreeMap::new();
    let mut minimized = Vec::new();
    for &Steer { atom, modifier, bias, priority, ref condition } in program.heuristics() {
        let values = match modifier {
            Modifier::Factor | Modifier::Init => continue,
            Modifier::Level => [Some(bias), None],
            Modifier::Sign => [None, Some(bias)],
            Modifier::True => [Some(bias), Some(1)],
            Modifier::False => [Some(bias), Some(-1)],
        };
        let truths = || {
            condition
                .iter()
                .map(|literal| decided[literal.atom().index()].map(|value| value == literal.is_positive()))
        };
        if truths().any(|truth| truth == Some(false)) {
            continue;
        } else if decided[atom.index()].is_some() {
            // Its heuristic changes nothing, but it is one of the atoms that are reported.
            minimized.push(atom.positive());
            continue;
        } else if truths().any(|truth| truth.is_none()) {
            return refuse(atom, "has a condition that is no fact");
        }
        for (setting, value) in settings.entry(atom).or_default().iter_mut().zip(values) {
            value.into_iter().for_each(|value| setting.hear(priority, value));
        }
    }
    if settings.is_empty() && minimized.is_empty() {
        return Err(Error::Options(
                "the program has no `#heuristic` statement such as `#heuristic a. [1,false]` whose condition holds".into(),
            ));
    }
    for (atom, [level, sign]) in settings {
        minimized.push(match (&level.values[..], &sign.values[..]) {
            ([1], [1]) => atom.negative(),
            ([1], [-1]) => atom.positive(),
            ([_, _, ..], _) | (_, [_, _, ..]) => {
                return refuse(atom, "contradicts another of the same priority");
            }
            ([1], _) => return refuse(atom, "gives it a level and no sign"),
            _ => return refuse(atom, "gives it no level above 0"),
        });
    }
    minimized.sort_unstable();
    minimized.dedup();
    Ok(minimized)
}
