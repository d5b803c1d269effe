//! The results that several commands print, as lines and as JSON.

use std::io::{self, BufWriter, StdoutLock, Write};

pub use crate::name_as_text as text;
use crate::{Bounds, Count, Float, Method, Statistics};
use serde_json::{Value, json};

use crate::command::failure::{Outcome, note};

pub type Out = BufWriter<StdoutLock<'static>>;

pub fn print(print: impl FnOnce(&mut Out) -> Outcome) -> Outcome {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    print(&mut out)?;
    Ok(out.flush()?)
}

pub fn count_json(count: &Count, seed: Option<u64>, input_hash: Option<&str>) -> Value {
    json!({
        "count": count.number.to_string(),
        "cost": count.is_optimal.then(|| cost_json(count.cost.as_deref().unwrap_or_default())),
        "width": count.statistics.width,
        "statistics": statistics(&count.statistics),
        "version": env!("CARGO_PKG_VERSION"),
        "seed": seed,
        "input_sha256": input_hash,
    })
}

pub fn count_lines(count: &Count) -> String {
    let weight = count.cost.as_deref().map_or("N/A".into(), cost_text);
    let optimum = if count.is_optimal { format!("OPTIMAL WEIGHT: {weight}\n") } else { String::new() };
    format!("TREEWIDTH: {}\n{optimum}SOLUTION COUNT: {}", count.statistics.width, count.number)
}

pub fn cost_text(levels: &[i128]) -> String {
    if levels.is_empty() {
        "0".into()
    } else {
        levels.iter().map(i128::to_string).collect::<Vec<_>>().join(" ")
    }
}

/// A level beyond 64 bits is a string.
pub fn cost_json(levels: &[i128]) -> Value {
    levels
        .iter()
        .map(|&cost| i64::try_from(cost).map_or_else(|_| cost.to_string().into(), Value::from))
        .collect()
}

pub fn statistics(statistics: &Statistics) -> Value {
    let method = match statistics.method {
        Method::Tables => "tables",
        Method::Search => "search",
        _ => "slices",
    };
    let seconds =
        statistics.engines.spent().map(|(engine, time)| (engine.to_string(), time.as_secs_f64().into()));
    json!({
        "method": method,
        "engine_seconds": Value::Object(seconds.collect()),
        "winner": statistics.engines.winner().map(|engine| engine.to_string()),
        "paths": statistics.engines.paths().map(|path| path.to_string()).collect::<Value>(),
        "variables": statistics.variables,
        "largest_table": statistics.largest_table,
        "purged_witnesses": statistics.purged[0],
        "purged_counterwitnesses": statistics.purged[1],
        "decisions": statistics.decisions,
        "conflicts": statistics.conflicts,
        "tabled_components": statistics.tabled_components,
    })
}

/// The significant digits of a number that is not exact.
pub const DIGITS: u32 = 12;

/// A share to twelve digits, in scientific notation only if it is tiny or huge.
pub fn decimal(number: Float) -> String {
    plain_if_moderate(number, number.to_string())
}

fn plain_if_moderate(number: Float, rounded: String) -> String {
    let is_extreme = number.log10().is_finite() && number.log10().abs() > 6.0;
    match rounded.parse::<f64>() {
        Ok(plain) if !is_extreme => plain.to_string(),
        _ => rounded,
    }
}

/// A whole number that an `f64` has exactly comes with all its digits, and any other as a [`decimal`].
pub fn count_or_decimal(number: Float) -> String {
    count_or(number, number.to_string())
}

/// The same for `bounds`, given their [`decimals`](Bounds::decimals).
pub fn bounds_text(bounds: Bounds, (lower, upper): (String, Option<String>)) -> (String, Option<String>) {
    (
        count_or(bounds.lower, lower),
        bounds.upper.zip(upper).map(|(number, rounded)| count_or(number, rounded)),
    )
}

fn count_or(number: Float, rounded: String) -> String {
    let plain = number.to_f64();
    if (1.0..1e15).contains(&plain) && plain.fract() == 0.0 {
        plain.to_string()
    } else {
        plain_if_moderate(number, rounded)
    }
}

/// A share as a JSON number, which a reader may round to zero.
pub fn number(number: Float) -> Value {
    json!(number.to_string().parse::<f64>().ok())
}

/// An empty list looks the same whether there is no solution or nothing to list.
pub fn note_if_none(none: bool) {
    if none {
        note("there is no solution");
    }
}
