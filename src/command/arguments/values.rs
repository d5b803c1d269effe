//! The values of options that are more than a number: times, sizes, costs and slices.

use std::time::Duration;

use crate::External;

/// Part `index` of `of` parts, counted from 1.
#[derive(Clone, Copy)]
pub struct Slice {
    pub index: u32,
    pub of: u32,
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    if let Ok(seconds) = text.parse::<f64>()
        && seconds > 0.0
        && let Ok(duration) = Duration::try_from_secs_f64(seconds)
    {
        return Ok(duration);
    }
    Err("expected a positive number of seconds")
}

/// A number with K, M, G or T, which are powers of 1024, or a number of bytes.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok().filter(|&bytes| bytes > 0);
    bytes.map(|bytes| bytes.try_into().unwrap_or(usize::MAX)).ok_or("expected a size such as 500M or 4G")
}

pub fn parse_slice(text: &str) -> Result<Slice, &'static str> {
    if let Some((index, of)) = text.split_once('/')
        && let Ok(index) = index.parse()
        && let Ok(of) = of.parse()
        && (1..=of).contains(&index)
    {
        return Ok(Slice { index, of });
    }
    Err("expected I/N with I from 1 to N, such as 3/8")
}

/// A cost for each level, the most significant first.
#[derive(Clone)]
pub struct Cost(pub Vec<i128>);

pub fn parse_cost(text: &str) -> Result<Cost, &'static str> {
    let levels = text.replace(',', " ").split_whitespace().map(str::parse).collect::<Result<Vec<i128>, _>>();
    match levels {
        Ok(levels) if !levels.is_empty() => Ok(Cost(levels)),
        _ => Err("expected a whole number, or one for each level such as 4,-2"),
    }
}

#[derive(Clone)]
pub struct ExternalValue {
    pub atom: Vec<u8>,
    pub value: External,
}

pub fn parse_external(text: &str) -> Result<ExternalValue, String> {
    let (atom, value) = text.rsplit_once('=').unwrap_or((text, ""));
    let value = match &*value.trim().to_ascii_lowercase() {
        "true" => External::True,
        "false" => External::False,
        "free" => External::Free,
        _ => return Err("expected ATOM=true, ATOM=false or ATOM=free".into()),
    };
    Ok(ExternalValue { atom: atom.trim().into(), value })
}
