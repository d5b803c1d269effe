//! Incremental encodings, with the parts `base`, `step(t)` and `check(t)`.
//!
//! One more source, the *driver*, makes any grounder with Python go through the steps as clingo's incmode does, up to a given last
//! one. The reader joins those steps into one program. To find the step at which clingo would stop, a front end grounds with one
//! last step after the other, until [`Sources::next_step`] has no more.

use engines::Program;
use engines::read::{MORE_STEPS, Part, Signature, split_terms};

use super::hidden::show_each_atom;
use super::{Sources, Subject};
use crate::{Error, Limits, Options, Remark, Remedy, Result};

/// The part that is ground after all else. What names hidden atoms must stand in it.
pub(super) const LAST_PART: &str = "#program _aspcount_last(_aspcount_step).\n";

/// What the driver shows while the last step is open: that step, and the constants `imin`, `imax` and `istop`.
const MARKER: &str = "_aspcount_steps(";

/// The last step of incremental sources.
#[derive(Clone, Copy, Debug)]
pub(super) struct Horizon {
    pub(super) step: u32,
    /// Whether it is only the next one to try.
    pub(super) is_open: bool,
}

/// What a grounder has made of the marker.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    step: u32,
    /// clingo takes at least and at most so many steps, step 0 among them.
    fewest: i64,
    most: Option<i64>,
    /// Whether it stops at a step with an answer set, or at one without. `None` if it stops at neither.
    stops_if_consistent: Option<bool>,
}

impl Horizon {
    /// That of sources with these `parts`, given the `steps` that the caller wants, and whether they include incmode.
    pub(super) fn of(steps: Option<u32>, has_incmode: bool, parts: &[Part]) -> Result<Option<Self>> {
        match steps {
            Some(_) if !parts.iter().any(is_stepped) => Err(Error::Options(
                "a number of steps is for a program with the parts `#program step(t).` or `#program check(t).`".into(),
            )),
            Some(step) => Ok(Some(Horizon { step, is_open: false })),
            None => Ok(has_incmode.then_some(Horizon { step: 0, is_open: true })),
        }
    }

    /// An earlier `query(t)` is released at once, since only the last step is ever solved.
    pub(super) fn driver(self) -> String {
        let Horizon { step, is_open } = self;
        let marker = if is_open { format!("#show {MARKER}{step},imin,imax,istop).") } else { String::new() };
        format!(
            r#"#script (python)
def main(control):
    from clingo import Number
    for step in range({step} + 1):
        number = [Number(step)]
        control.ground([("check", number), ("step", number) if step > 0 else ("base", [])])
        control.ground([("_aspcount_last" if step == {step} else "_aspcount_earlier", number)])
        control.solve()
#end.
#program check(_aspcount_step). #external query(_aspcount_step).
#program _aspcount_earlier(_aspcount_step). #external query(_aspcount_step). [release] #show {MORE_STEPS}_aspcount_step).
{LAST_PART}#external query(_aspcount_step). [true] {marker}
"#
        )
    }
}

/// A source that shows the atoms of these `signatures` once more at the end. Without its solver, clingo 5.8 never shows an atom
/// that one step reads before a later one defines it.
pub(super) fn show_again(signatures: &[String]) -> String {
    let statement = |signature| show_each_atom(signature, str::to_owned);
    let statements = signatures.iter().filter_map(|text| Signature::parse(text.as_bytes())).map(statement);
    format!("{LAST_PART}{}", statements.collect::<String>())
}

fn is_stepped(part: &Part) -> bool {
    matches!((&*part.name, part.parameters), ("step" | "check", 1))
}

/// What to say of the `parts` that are not ground, if there are any.
pub(super) fn note_on_parts(parts: &[Part], is_incremental: bool) -> Option<Remark> {
    let is_ground =
        |part: &Part| (&*part.name, part.parameters) == ("base", 0) || is_incremental && is_stepped(part);
    let left_out: Vec<&Part> = parts.iter().filter(|part| !is_ground(part)).collect();
    let names: Vec<String> = left_out.iter().map(|part| format!("`{}`", part.name)).collect();
    let cause = match &names[..] {
        [] => return None,
        [only] => format!("the part {only} is not ground, and has no say in the answer"),
        [others @ .., last] => {
            format!(
                "the parts {} and {last} are not ground, and have no say in the answer",
                others.join(", ")
            )
        }
    };
    Some(Remark {
        cause,
        remedies: left_out.into_iter().any(is_stepped).then_some(Remedy::Steps).into_iter().collect(),
    })
}

impl Search {
    /// Takes the marker out of `program`, if it has one.
    pub(super) fn take_from(program: &mut Program) -> Option<Self> {
        let arguments = program.outputs().find_map(|output| output.name.strip_prefix(MARKER.as_bytes()))?;
        let terms: Vec<String> = split_terms(arguments.strip_suffix(b")")?, |byte| byte == b',')?
            .into_iter()
            .map(|term| String::from_utf8_lossy(term).into_owned())
            .collect();
        let [step, fewest, most, stop] = &terms[..] else { return None };
        // A constant that is not set stands for itself. clingo passes over a value of the wrong type.
        let stops_if_consistent = match stop.as_str() {
            "\"UNSAT\"" => Some(false),
            "\"SAT\"" | "istop" => Some(true),
            other if other.starts_with(|first: char| first == '"' || first.is_ascii_lowercase()) => None,
            _ => Some(true),
        };
        let search = Search {
            step: step.parse().ok()?,
            fewest: fewest.parse().unwrap_or(0),
            most: most.parse().ok(),
            stops_if_consistent,
        };
        program.rename_outputs(|output, _| {
            (!output.name.starts_with(MARKER.as_bytes())).then(|| output.name.to_vec())
        });
        Some(search)
    }
}

impl Subject {
    /// Its last step, if that is where the search of sources with `#include <incmode>` has stood.
    pub fn steps(&self) -> Option<u32> {
        self.search.map(|search| search.step)
    }
}

impl Sources {
    /// Sources with `#include <incmode>` start with step 0 as their last. Given the subject that these have been ground to, this
    /// returns the sources to ground next, or `None` if clingo would stop here. For all other sources it is `None`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if clingo would take no step, or never stop, and those of [`Subject::is_consistent`].
    pub fn next_step(&self, ground: &Subject, limits: &Limits) -> Result<Option<Sources>> {
        let Some(Search { step, fewest, most, stops_if_consistent }) = ground.search else { return Ok(None) };
        let last_allowed = most.map_or(u32::MAX.into(), |most| most - 1);
        let first_allowed = match stops_if_consistent {
            _ if last_allowed < 0 => {
                return Err(Error::Options("`imax` is below 1, so no step would be taken".into()));
            }
            None if most.is_none() => {
                let message = "the steps would never end, for `istop` is neither \"SAT\" nor \"UNSAT\" and there is no `imax`";
                return Err(Error::Options(message.into()));
            }
            None => last_allowed,
            Some(_) => last_allowed.min(fewest - 1),
        };
        let options = Options { limits: limits.clone(), ..Options::default() };
        let next = match i64::from(step) {
            step if step < first_allowed => first_allowed,
            step if step == last_allowed || Some(ground.is_consistent(&options)?) == stops_if_consistent => {
                return Ok(None);
            }
            _ if most.is_none() && !self.parts().iter().any(is_stepped) => {
                let message = "the steps would never end, for there is no part `step(t)` or `check(t)` that could change the program";
                return Err(Error::Options(message.into()));
            }
            step => step + 1,
        };
        Ok(Some(self.with_horizon(Horizon { step: next as u32, is_open: true })))
    }
}
