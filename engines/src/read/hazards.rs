//! Refuses sources that no grounder should see: terms so deep that its stack would overflow, and the syntax of
//! clingo's extensions.
//!
//! A grounder walks a term by recursion, and an overflow ends its process, which in Python is the caller's. Bodies,
//! pools and arguments are lists, so their length does not count.

use std::collections::HashSet;

use super::lexer::{Token, TokenKind, code, code_with, directives};
use super::scanner::line_after;
use crate::{Error, Limit, Result};

/// clingo 5.8 overflows a stack of 8 MiB between 10,000 and 20,000 levels, and one of 512 KiB between 1,000 and 2,000.
const MOST_LEVELS: usize = 1000;

/// Whether a term can end with `token`, so that an operator after it has two operands.
fn ends_term(token: Token<'_>) -> bool {
    !matches!(token.kind, TokenKind::Symbol | TokenKind::Keyword) && !token.is("not")
        || matches!(token.text, b")" | b"#inf" | b"#sup")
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

/// The levels of the deepest term among these `tokens`, or the position at which one gets too many.
fn levels_in<'t>(tokens: impl Iterator<Item = Token<'t>>) -> Result<usize, usize> {
    let (mut outer, mut current) = (Vec::new(), Brackets::default());
    let (mut most, mut follows_term) = (0, false);
    for whole @ Token { kind, start: position, text: token } in tokens {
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
        } else if kind == TokenKind::Symbol {
            current.operators += 1;
        }
        follows_term = ends_term(whole) || is_closing_bar;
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
    match levels_in(code(source)) {
        Ok(_) => Ok(()),
        Err(position) => Err(too_deep(&format!("line {}: a term has", line_after(&source[..position])))),
    }
}

/// Refuses constants that have too many levels once they are put into each other. They are those of the `sources`,
/// and the `given` ones, which have the form `name=value`.
pub fn check_constants(sources: &[&[u8]], given: &[&[u8]]) -> Result<()> {
    let mut definitions: Vec<Vec<Token<'_>>> = given.iter().map(|text| code(text).collect()).collect();
    definitions.extend(sources.iter().flat_map(|source| directives(source, "#const")));
    let names: HashSet<&[u8]> = definitions.iter().filter_map(|tokens| Some(tokens.first()?.text)).collect();
    let mut chained_levels = 0;
    for tokens in &definitions {
        let levels =
            levels_in(tokens.iter().copied()).map_err(|_| too_deep("the value of a constant has"))?;
        if tokens.iter().skip(1).any(|token| names.contains(token.text)) {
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
    let mut before = [Token { kind: TokenKind::Symbol, start: 0, text: b"." }; 3];
    for token in code_with(source, &["#preference", "#optimize", "&"]) {
        let [left, sign, name] = before;
        let starts_atom = sign.is("&") && name.kind == TokenKind::Name && !ends_term(left) && !left.is("|");
        let found = match token.text {
            b"#preference" | b"#optimize" => Some((token.text.escape_ascii().to_string(), "asprin")),
            b"{" | b"(" if starts_atom => {
                Some((format!("&{}", name.text.escape_ascii()), extension_with(name.text)))
            }
            _ => None,
        };
        if let Some((syntax, extension)) = found {
            let line = line_after(&source[..token.start]);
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
        for (source, levels) in [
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
            assert_eq!(levels_in(code(source.as_bytes())), Ok(levels), "{source}");
        }
    }

    #[test]
    fn a_bitwise_and_is_no_theory_atom() {
        assert!(check_extensions(b"p(X & f(1), (1) & g(2), |X| & h(3), \"&sum{\"). % &diff{").is_ok());
    }
}
