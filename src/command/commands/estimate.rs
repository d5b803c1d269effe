//! Prints an interval with its guarantee.

use std::ffi::OsStr;
use std::io::Write;

use crate::{Accuracy, Error, Interval, Subject};
use serde_json::{Value, json};

use crate::command::failure::{Failure, Outcome};
use crate::command::output::{DIGITS, bounds_text, cost_json, cost_text, count_or_decimal};
use crate::command::session::Session;

pub fn run(subject: &Subject, query: Option<&OsStr>, accuracy: Accuracy, session: &Session) -> Outcome {
    session.status.stop_gently(session.options.limits.monitor.clone());
    let interval = match query {
        Some(atom) => subject.estimate_probability(atom.as_encoded_bytes(), accuracy, &session.options)?,
        None => subject.estimate(accuracy, &session.options)?,
    };
    session.answer(|out| {
        if session.json {
            session.write_json(out, as_json(&interval))
        } else {
            Ok(write!(out, "{}", as_lines(&interval))?)
        }
    })?;
    let cause = match interval.stopped_by {
        None => return Ok(()),
        Some(Error::Cancelled) => {
            session.status.reason_to_stop().unwrap_or_else(|| "the run was cancelled".into())
        }
        Some(error) => error.to_string(),
    };
    Err(Failure::Limit(format!("{cause}, so the bounds are wider than was asked")))
}

/// The estimate, the lower and the upper bound. An exact count that is whole has all its digits.
fn figures(interval: &Interval) -> [Option<String>; 3] {
    let whole = interval.exact.as_ref().filter(|exact| exact.is_integer()).map(ToString::to_string);
    if whole.is_some() {
        return [whole.clone(), whole.clone(), whole];
    }
    let (lower, upper) = bounds_text(interval.bounds, interval.decimals(DIGITS));
    [interval.estimate.map(count_or_decimal), Some(lower), upper]
}

/// 1 - δ, without the digits that binary fractions add.
fn confidence(interval: &Interval) -> f64 {
    let confidence = interval.bounds.confidence;
    if confidence == 1.0 { 1.0 } else { (confidence * 1e14 + 0.05).floor().min(1e14 - 1.0) / 1e14 }
}

fn as_lines(interval: &Interval) -> String {
    let mut lines = String::new();
    match &interval.best_cost {
        _ if interval.least_cost.is_empty() => {}
        Some(best) if *best == interval.least_cost => {
            lines += &format!("OPTIMAL WEIGHT: {}\n", cost_text(best))
        }
        _ if interval.exact.is_some() => lines += "OPTIMAL WEIGHT: N/A\n",
        best => {
            let best = best.as_deref().map_or("N/A".into(), cost_text);
            lines +=
                &format!("COST LOWER BOUND: {}\nCOST UPPER BOUND: {best}\n", cost_text(&interval.least_cost));
        }
    }
    for (label, figure) in ["ESTIMATE", "LOWER BOUND", "UPPER BOUND"].into_iter().zip(figures(interval)) {
        lines += &format!("{label}: {}\n", figure.as_deref().unwrap_or("N/A"));
    }
    lines + &format!("CONFIDENCE: {}\n", confidence(interval))
}

fn as_json(interval: &Interval) -> Value {
    let [estimate, lower, upper] = figures(interval);
    json!({
        "estimate": estimate,
        "lower_bound": lower,
        "upper_bound": upper,
        "confidence": confidence(interval),
        "exact": interval.exact.as_ref().map(ToString::to_string),
        "cost_lower_bound": interval.is_optimal.then(|| cost_json(&interval.least_cost)),
        "cost_upper_bound": interval.best_cost.as_deref().map(cost_json),
    })
}
