//! Refuses sources that no grounder should see: terms so deep that its stack would overflow, and the syntax of
//! clingo's extensions.
//!
//! A grounder walks a term by recursion, and an overflow ends its process, which in Python is the caller's. Bodies,
//! pools and arguments are lists, so their length does not count.

use std::collections::HashSet;

use super::code_of;
use super::scanner::line_after;
use crate::{Error, Limit, Result};

/// clingo 5.8 overflows a stack of 8 MiB between 10,000 and 20,000 levels, and one of 512 KiB between 1,000 and 2,000.
const MOST_LEVELS: usize = 1000;

/// The words and the signs of `code`, each with its position. A decimal number is one word.
fn tokens(code: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = code[end..].trim_ascii_start();
        let is_decimal_point =
            |at: usize| rest[0].is_ascii_digit() && matches!(rest[at..], [b'.', b'0'..=b'9', ..]);
        let length = match rest {
            [] => return None,
            [b'.', b'.', ..]
            | [b'*', b'*', ..]
            | [b':', b'-' | b'~', ..]
            | [b'<' | b'>' | b'!', b'=', ..] => 2,
            _ if is_word(rest) || rest[0] == b'#' => (1..rest.len())
                .find(|&at| !is_word(&rest[at..]) && !is_decimal_point(at))
                .unwrap_or(rest.len()),
            _ => 1,
        };
        let start = code.len() - rest.len();
        end = start + length;
        Some((start, &rest[..length]))
    })
}

fn is_word(token: &[u8]) -> bool {
    matches!(token, [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'\'' | 128.., ..])
}

/// Whether a term can end with `token`, so that an operator after it has two operands.
fn ends_term(token: &[u8]) -> bool {
    is_word(token) && token != b"not" || matches!(token, b")" | b"#inf" | b"#sup")
}

/// The terms within one pair of brackets, or outside all. A term's levels are its operators and the levels of its
/// deepest brackets, which is never less than the height of its syntax tree.
#[derive(Default)]
struct Brackets {
    /// Whether they are the bars of an absolute value.
    are_bars: bool,
    /// The operators of the current term.
    operators: usize,
    /// The levels of the deepest brackets in the current term.
    inner_levels: usize,
    /// The levels of the deepest term so far.
    levels: usize,
}

/// The levels of the deepest term in `code`, or the position at which one gets too many.
fn levels_in(code: &[u8]) -> Result<usize, usize> {
    let (mut outer, mut current) = (Vec::new(), Brackets::default());
    let (mut most, mut follows_term) = (0, false);
    for (position, token) in tokens(code) {
        let is_closing_bar = token == b"|" && follows_term && current.are_bars;
        if matches!(token, b"(" | b"[" | b"{") || token == b"|" && !follows_term {
            outer.push(current);
            current = Brackets { are_bars: token == b"|", ..Brackets::default() };
        } else if matches!(token, b")" | b"]" | b"}") || is_closing_bar {
            let closed_levels = current.levels + 1;
            current = outer.pop().unwrap_or_default();
            current.inner_levels = current.inner_levels.max(closed_levels);
        } else if token == b"." {
            outer.clear();
            current = Brackets::default();
        } else if matches!(token, b"," | b";" | b"|" | b":" | b":-" | b":~") {
            (current.operators, current.inner_levels) = (0, 0);
        } else if !is_word(token) && token[0] != b'#' {
            current.operators += 1;
        }
        follows_term = ends_term(token) || is_closing_bar;
        current.levels = current.levels.max(current.operators + current.inner_levels);
        most = most.max(outer.len() + current.levels);
        if most > MOST_LEVELS {
            return Err(position);
        }
    }
    Ok(most)
}

fn too_deep(subject: &str) -> Error {
    let message = format!(
        "{subject} more than {MOST_LEVELS} levels of brackets and operators, which can overflow the grounder's \
         stack; split it up, or write a long sum with #sum"
    );
    Error::limit(Limit::Size, message)
}

/// Refuses a source with a term that has too many levels.
pub fn check_depth(source: &[u8]) -> Result<()> {
    match levels_in(&code_of(source)) {
        Ok(_) => Ok(()),
        Err(position) => Err(too_deep(&format!("line {}: a term has", line_after(&source[..position])))),
    }
}

/// Refuses constants that have too many levels once they are put into each other. They are those of the `sources`,
/// and the `given` ones, which have the form `name=value`.
pub fn check_constants(sources: &[&[u8]], given: &[&[u8]]) -> Result<()> {
    let mut definitions: Vec<Vec<u8>> = given.iter().map(|text| code_of(text)).collect();
    for source in sources.iter().filter(|source| source.windows(6).any(|word| word == b"#const")) {
        let code = code_of(source);
        let mut tokens = tokens(&code);
        while let Some((start, keyword)) = tokens.find(|&(_, token)| token == b"#const") {
            let end = tokens.find(|&(_, token)| token == b".").map_or(code.len(), |(end, _)| end);
            definitions.push(code[start + keyword.len()..end].to_vec());
        }
    }
    let names: HashSet<&[u8]> = definitions.iter().filter_map(|code| Some(tokens(code).next()?.1)).collect();
    let mut chained_levels = 0;
    for code in &definitions {
        let levels = levels_in(code).map_err(|_| too_deep("the value of a constant has"))?;
        if tokens(code).skip(1).any(|(_, token)| names.contains(token)) {
            chained_levels += levels;
        }
    }
    if chained_levels > MOST_LEVELS {
        return Err(too_deep("a chain of constants that are defined by each other has"));
    }
    Ok(())
}

/// Refuses a source with a statement of asprin, or with a theory atom.
pub fn check_extensions(source: &[u8]) -> Result<()> {
    let code = code_of(source);
    let mut before: [&[u8]; 3] = [b"."; 3];
    for (position, token) in tokens(&code) {
        let found = match (before, token) {
            (_, b"#preference" | b"#optimize") => Some((token.escape_ascii().to_string(), "asprin")),
            ([left, b"&", name], b"{" | b"(") if is_word(name) && !ends_term(left) && left != b"|" => {
                Some((format!("&{}", name.escape_ascii()), extension_with(name)))
            }
            _ => None,
        };
        if let Some((syntax, extension)) = found {
            let line = line_after(&source[..position]);
            return Err(Error::Unsupported(format!(
                "line {line}: `{syntax}` belongs to {extension}, which is not supported; aspcount takes clingo's own \
                 language, without theory atoms"
            )));
        }
        before = [before[1], before[2], token];
    }
    Ok(())
}

fn extension_with(theory_atom: &[u8]) -> &'static str {
    match theory_atom {
        b"diff" => "clingo-dl",
        b"sum" | b"dom" | b"distinct" | b"minimize" | b"maximize" | b"show" => {
            "clingcon or a related extension"
        }
        b"tel" | b"del" => "telingo",
        b"k" | b"m" => "eclingo",
        _ => "an extension of clingo",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_and_operators_are_levels_and_lists_are_not() {
        for (code, levels) in [
            ("a :- b, not c; d.", 0),
            ("-a | -b | -c | -d.", 1),
            ("p(1; 2; 3, 4). q(5).", 1),
            ("p(f(g(1)), h(2)).", 3),
            ("p(1+2**3..4, 5*6).", 4),
            ("p(f(1+1) + f(1+1)).", 4),
            ("p(---1).", 4),
            ("p(|||1|||, |1| + |2|).", 4),
            ("p(0.5+0.5+0.5).", 3),
        ] {
            assert_eq!(levels_in(code.as_bytes()), Ok(levels), "{code}");
        }
    }

    #[test]
    fn a_bitwise_and_is_no_theory_atom() {
        assert!(check_extensions(b"p(X & f(1), (1) & g(2), |X| & h(3), \"&sum{\"). % &diff{").is_ok());
    }
}
